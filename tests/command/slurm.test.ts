import { once } from 'node:events';
import { appendFileSync, chmodSync, cpSync, existsSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { findBlockingCondition } from '../../ts/cli/sweep/slurm-queue.js';
import { ROOT, runProgram, createDirectory, runIrradia, startIrradia } from '../support/command.js';
import { readSnippets } from '../support/manual.js';
import { selectTest } from '../support/optional.js';
import { METACHARACTER_STRING, THIN_MODEL_TOML, createSweepToml, readSweepTable } from '../support/sweeps.js';

const hasSlurm = existsSync('/usr/sbin/slurmd') && process.getuid() === 0;
const slurmTest = selectTest('Slurm, and root', hasSlurm);
const clusterDirectory = createDirectory();
process.env.SLURM_CONF = join(clusterDirectory, 'slurm.conf');

test.before(() => {
  if (!hasSlurm) return;
  const { status, stderr } = runProgram('bash', ['scripts/slurm.sh', 'start', clusterDirectory]);
  assert.is(status, 0, stderr);
});
test.after(() => void (hasSlurm && runProgram('bash', ['scripts/slurm.sh', 'stop', clusterDirectory])));

const createSweepDirectory = () =>
  createDirectory({
    'thin.toml': THIN_MODEL_TOML,
    's.toml': createSweepToml('parameters.star.temperature = [4000, 5000]'),
  });
const startSlurmSweep = (cwd: string, flags: string, env = {}) =>
  startIrradia(`sweep s.toml --out out --slurm ${flags}`.split(' '), cwd, env);
const listPendingJobs = () =>
  runProgram('squeue', ['--noheader', '--all', '--states=PENDING', '--format=%F']).stdout.trim();
const readStatuses = (cwd: string) => readSweepTable(join(cwd, 'out')).match(/(?<=^\d+,)\w+/gm);

async function waitForJobId({ child }: ReturnType<typeof startIrradia>): Promise<string> {
  const stderrChunk = String(await once(child.stderr, 'data'));
  assert.match(stderrChunk, /submitted job \d+/, stderrChunk);
  return /\d+/.exec(stderrChunk)[0];
}

slurmTest(
  "the manual's Slurm example, rerun after one task is cancelled, is byte-identical to a local run",
  async () => {
    const cwd = join(createDirectory(), METACHARACTER_STRING);
    cpSync('examples', join(cwd, 'examples'), { recursive: true });
    const args = readSnippets(ROOT)
      .find(({ code }) => code.includes('--slurm'))
      .code.trim()
      .split(' ')
      .slice(1);
    const firstRun = startIrradia(args, cwd);
    runProgram('scancel', [`${await waitForJobId(firstRun)}_5`]);
    const { status, stderr } = await firstRun.completion;
    assert.is(status, 1);
    assert.match(stderr, '20 models in 6 tasks');
    const outputDirectory = join(cwd, args[args.indexOf('--out') + 1]);
    assert.is(readSweepTable(outputDirectory).match(/,missing,/g).length, 3);
    const secondRun = runIrradia(args, cwd);
    assert.is(secondRun.status, 0, secondRun.stderr);
    assert.match(secondRun.stderr, '3 models in 1 tasks');

    assert.is(runIrradia(['sweep', 'examples/sweep.toml', '--out', 'local'], cwd).status, 0);
    const fileNames = readdirSync(join(cwd, 'local'), { recursive: true, encoding: 'utf8' }).filter((fileName) =>
      /\.(dat|npz|csv)$/.test(fileName),
    );
    assert.is(fileNames.length, 41);
    for (const fileName of fileNames)
      assert.ok(
        readFileSync(join(outputDirectory, fileName)).equals(readFileSync(join(cwd, 'local', fileName))),
        fileName,
      );
    assert.not(existsSync(join(outputDirectory, 'slurm/oops')));
  },
);

slurmTest(
  'fluxes added to a finished parameter sweep are computed on the cluster, and equal those of a local run',
  async () => {
    const cwd = createSweepDirectory();
    assert.is(runIrradia(['sweep', 's.toml', '--out', 'out'], cwd).status, 0);
    appendFileSync(join(cwd, 's.toml'), '\nfluxes = { wavelengths = ["20 um", "1 mm"], inclinations = 30 }');
    const { status, stderr } = await startSlurmSweep(cwd, '--partition short').completion;
    assert.equal([status, /2 models in 2 tasks/.test(stderr)], [0, true], stderr);
    assert.is(runIrradia(['sweep', 's.toml', '--out', 'local'], cwd).status, 0);
    assert.match(readSweepTable(join(cwd, 'out')), 'flux_Jy_1000um_30deg');
    assert.is(readSweepTable(join(cwd, 'out')), readSweepTable(join(cwd, 'local')));
    assert.not.match((await startSlurmSweep(cwd, '--partition short').completion).stderr, 'submitted');
  },
);

slurmTest("a job that exceeds its partition's time limit is cancelled, and the reason is reported", async () => {
  const cwd = createSweepDirectory();
  const { status, stderr } = await startSlurmSweep(cwd, '--partition brief --time 60').completion;
  assert.equal([status, listPendingJobs(), readStatuses(cwd)], [1, '', ['missing', 'missing']], stderr);
  assert.match(stderr, /job \d+ cannot start \(PartitionTimeLimit\): .* lower --time/);
});

slurmTest('a held job ends the polling but stays queued, and the next invocation replaces it', async () => {
  const cwd = createSweepDirectory();
  const firstRun = startSlurmSweep(cwd, '--partition closed');
  const jobId = await waitForJobId(firstRun);
  runProgram('scontrol', ['uhold', jobId]);
  const { status, stderr } = await firstRun.completion;
  assert.equal([status, listPendingJobs()], [1, jobId], stderr);
  assert.match(stderr, `cannot start (JobHeldUser): the job is held until \`scontrol release ${jobId}\``);
  const secondRun = await startSlurmSweep(cwd, '--partition short', { SCANCEL_PARTITION: 'short' }).completion;
  assert.equal([secondRun.status, listPendingJobs(), readStatuses(cwd)], [0, '', ['done', 'done']], secondRun.stderr);
});

slurmTest('the results of a job from an interrupted invocation are collected without a second submission', async () => {
  const cwd = createSweepDirectory();
  const firstRun = startSlurmSweep(cwd, '--partition short');
  await waitForJobId(firstRun);
  firstRun.child.kill('SIGHUP');
  assert.match((await firstRun.completion).stderr, 'the jobs keep running');
  const { status, stderr } = await startSlurmSweep(cwd, '--partition short').completion;
  assert.equal([status, /submitted job/.test(stderr), readStatuses(cwd)], [0, false, ['done', 'done']], stderr);
});

slurmTest(
  'a job is tracked despite a hidden partition, Slurm environment variables and a backslash in the path',
  async () => {
    const cwd = join(createDirectory(), 'a\\b%j');
    cpSync(createSweepDirectory(), cwd, { recursive: true });
    const env = {
      ...{ SQUEUE_PARTITION: 'short', SQUEUE_STATES: 'SUSPENDED', SQUEUE_USERS: 'nobody', SQUEUE_FORMAT2: 'Account' },
      ...{ SBATCH_PARTITION: 'hidden', SBATCH_MEM_PER_CPU: '100', SBATCH_ERROR: '/dev/null' },
    };
    const { status, stderr } = await startSlurmSweep(cwd, '--memory 1G', env).completion;
    assert.equal([status, readStatuses(cwd)], [0, ['done', 'done']], stderr);
    assert.match(readFileSync(join(cwd, 'out/slurm/tasks.log'), 'utf8'), 'model 2 of 2: done');
  },
);

// Slurm's commands are mocked here: root sees hidden partitions without --all, and a second cluster requires a
// database.
(process.platform === 'win32' ? test.skip : test)(
  'a job on another cluster is tracked, and its timeout is reported',
  async () => {
    const binDirectory = createDirectory({
      scontrol: '#!/bin/sh\necho MaxArraySize = 9',
      sbatch: '#!/bin/sh\n[ -z "$SBATCH_WAIT" ] && touch submitted && echo Welcome && echo "7;far"',
      squeue: `#!/bin/sh\necho CLUSTER: far
      case "$SLURM_CLUSTERS $*" in far*--all*) if [ -f submitted ]; then echo 'task|7|TIMEOUT|1|p|TimeLimit'; fi; esac`,
    });
    for (const fileName of readdirSync(binDirectory)) chmodSync(join(binDirectory, fileName), 0o755);
    const env = { PATH: `${binDirectory}:${process.env.PATH}`, SBATCH_CLUSTERS: 'far', SBATCH_WAIT: '1' };
    const { status, stderr } = await startSlurmSweep(createSweepDirectory(), '--time 1', env).completion;
    assert.is(status, 1);
    assert.match(stderr, 'a task of job 7 exceeded its time limit; raise --time');
  },
);

test('a per-job limit blocks a job permanently, a hold blocks it temporarily, and a busy cluster does not block it', () => {
  const isBlockedPermanently = (reason: string, overrides = {}) =>
    findBlockingCondition({ jobId: '1', state: 'PENDING', partition: 'p', priority: 9, reason, ...overrides })
      ?.isPermanent;
  const reasonsByPermanence = new Map([
    [true, 'QOSMaxWallDurationPerJobLimit AssocMaxCpuPerJobLimit QOSMinGRES InvalidAccount BadConstraints'],
    [false, 'JobHeldAdmin JobHoldMaxRequeue PartitionDown PartitionInactive'],
    [undefined, 'None Priority Resources QOSMaxJobsPerUserLimit AssocGrpCpuLimit QOSUsageThreshold ReqNodeNotAvail'],
  ]);
  for (const [expected, reasonList] of reasonsByPermanence)
    for (const reason of reasonList.split(' ')) assert.is(isBlockedPermanently(reason), expected, reason);
  assert.is(isBlockedPermanently('launch failed requeued held'), false);
  assert.is(isBlockedPermanently('PartitionTimeLimit', { partition: 'p,q' }), false);
  assert.is(isBlockedPermanently('PartitionTimeLimit', { state: 'RUNNING' }), undefined);
});

test.run();
