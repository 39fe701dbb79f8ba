import { join } from 'node:path';
import type { Argv } from 'yargs';
import { getCoreCount } from '#platform';
import { ROW_STATUSES, SWEEP_TABLE } from '../../formats/results/sweep-rows.js';
import { checkCount, checkThreads } from '../../model/options.js';
import { waitForUnlock } from '../files/directory-lock.js';
import { NUMBER_FLAG, STRING_FLAG, type ParsedOptions } from '../options/flags.js';
import type { PendingModels, Shard, StatusCounts } from '../sweep/sweep-directory.js';
import { EXIT_CODES } from '../terminal/exit-codes.js';
import { createInterruptSignal } from '../terminal/interrupt.js';
import { formatColumns } from '../terminal/report.js';

const MAX_ARRAY_LIMIT = 1e7;
const EXIT_CODES_BY_STATUS = {
  done: EXIT_CODES.done,
  unconverged: EXIT_CODES.notConverged,
  refused: EXIT_CODES.badInput,
  failed: EXIT_CODES.failed,
  missing: EXIT_CODES.failed,
};

export function defineOptions(parser: Argv) {
  const clusterFlag = { ...STRING_FLAG, group: 'On a cluster:', implies: 'slurm' };
  return parser
    .positional('file', {
      type: 'string',
      demandOption: true,
      describe: 'A TOML or JSON file that names a model file and the parameters to vary',
    })
    .options({
      out: {
        ...STRING_FLAG,
        demandOption: true,
        describe: 'The directory for the results. Models that are already solved there are skipped',
      },
      threads: {
        ...NUMBER_FLAG,
        conflicts: 'slurm',
        defaultDescription: 'one per core',
        describe: 'The number of models to solve at the same time',
      },
      slurm: {
        type: 'boolean',
        group: clusterFlag.group,
        describe: 'Submit a Slurm job array, wait for it and collect its results',
      },
      partition: { ...clusterFlag, describe: 'The Slurm partition (sbatch --partition)' },
      time: { ...clusterFlag, describe: 'The time limit of each task (sbatch --time)' },
      memory: { ...clusterFlag, describe: 'The memory of each task (sbatch --mem)' },
      account: { ...clusterFlag, describe: 'The Slurm account (sbatch --account)' },
      'array-limit': {
        ...clusterFlag,
        ...NUMBER_FLAG,
        describe: "The maximum number of tasks in the job array. The cluster's own limit also applies",
      },
      // The job script passes each array task its shard, as TASK_INDEX/TASK_COUNT.
      share: { ...STRING_FLAG, hidden: true },
    });
}

export async function runCommand(options: ParsedOptions<typeof defineOptions>): Promise<number> {
  const { file, out: outputPath, threads = getCoreCount() } = options;
  checkThreads(options.threads);
  checkCount(options.arrayLimit, MAX_ARRAY_LIMIT, '--array-limit');
  // `--help` does not require these modules.
  const [{ SweepModels }, { SweepDirectory: SweepDirectory }, { solveModels }, { observeModels }] = await Promise.all([
    import('../sweep/models.js'),
    import('../sweep/sweep-directory.js'),
    import('../sweep/solve-models.js'),
    import('../sweep/observe-models.js'),
  ]);
  const models = new SweepModels(file);
  const directory = new SweepDirectory(outputPath, models);
  const modelCount = models.sweep.modelCount;
  // The lock of a killed parameter sweep may not be stale yet. Array tasks do not lock `outputPath`.
  if (options.share === undefined) await waitForUnlock(outputPath);
  const signal = createInterruptSignal(
    `interrupted; ${options.slurm ? 'the jobs keep running, and the same command collects their results' : 'run the same command to solve the remaining models'}`,
  );
  const solveLocally = async (pendingModels: PendingModels, shard?: Shard) => {
    await solveModels(models, directory, pendingModels, threads, signal);
    await observeModels(models, directory, { threads: options.threads, signal, shard });
  };
  if (options.share !== undefined) {
    const [taskIndex, taskCount] = options.share.split('/').map(Number);
    const shard: Shard = { taskIndex, taskCount };
    await solveLocally(await directory.findPendingModels(signal, shard), shard);
    return EXIT_CODES.done;
  }

  const solveOnCluster = async (pendingModels: PendingModels) => {
    const { JobArray } = await import('../sweep/slurm.js');
    const jobArray = new JobArray(file, outputPath);
    if (jobArray.adoptPreviousJobs()) {
      console.error('waiting for the jobs that were submitted earlier');
      await jobArray.waitForTasks(signal);
      pendingModels = await directory.findPendingModels(signal, undefined, true);
    }
    if (pendingModels.count === 0) return;
    jobArray.submitTasks(pendingModels, modelCount, options);
    await jobArray.waitForTasks(signal);
  };
  directory.acquireLock();
  let statusCounts: StatusCounts;
  try {
    const pendingModels = await directory.findPendingModels(signal, undefined, options.slurm);
    directory.writeMarker();
    try {
      await (options.slurm ? solveOnCluster(pendingModels) : solveLocally(pendingModels));
    } finally {
      statusCounts = await directory.writeTable();
    }
  } finally {
    directory.releaseLock();
  }
  const statuses = ROW_STATUSES.filter((status) => statusCounts.has(status));
  const statusRows = statuses.map((status) => [status, `${statusCounts.get(status)} of ${modelCount}`]);
  process.stdout.write(formatColumns([...statusRows, ['table', join(outputPath, SWEEP_TABLE)]]));
  const exitCode = EXIT_CODES_BY_STATUS[statuses[statuses.length - 1]];
  if (exitCode !== EXIT_CODES.done)
    console.error(
      `irradia: not all models are done; the table says why${exitCode === EXIT_CODES.notConverged ? '' : ', and the same command retries those that have no result'}`,
    );
  return exitCode;
}
