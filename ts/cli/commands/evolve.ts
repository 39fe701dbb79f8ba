import { join } from 'node:path';
import type { Argv } from 'yargs';
import type { EvolveOptions } from '../../engine/evolution/evolve.js';
import { mergeSettings } from '../../engine/evolution/session.js';
import { CHECKPOINT_FILE, NPZ_CHECKPOINT } from '../../formats/results/checkpoint.js';
import { evolve } from '../../formats/results/evolution.js';
import { HISTORY_FILE } from '../../formats/results/file-names.js';
import { encodeHistoryCsv } from '../../formats/results/history-csv.js';
import {
  encodeResultArrays,
  encodeResultFiles,
  formatSummaryJson,
  getDefaultFileNames,
} from '../../formats/results/result-files.js';
import { readLightCurve } from '../../formats/tables/light-curve.js';
import { createInputError, InputError, amendInputError } from '../../model/input-error.js';
import type { Model, Variability } from '../../model/model.js';
import { resolveScheme } from '../../model/options.js';
import { toWarningFields, getWarnings, type Warning } from '../../model/warnings.js';
import { readNamedFile } from '../files/disk-files.js';
import { waitForUnlock } from '../files/directory-lock.js';
import { isSnapshotFile, type CleanupAction } from '../files/stale-files.js';
import { ResultDirectory } from '../files/result-directory.js';
import {
  AS_PUBLISHED_FLAG,
  FORCE_FLAG,
  NUMBER_FLAG,
  OUT_FLAG,
  QUALITY_FLAG,
  SCHEME_FLAG,
  STRING_FLAG,
  THREADS_FLAG,
  parseQuantityFlag,
  type ParsedOptions,
} from '../options/flags.js';
import { getFileWarnings, loadModelFromFlags, defineModelOptions } from '../options/model-flags.js';
import { EXIT_CODES } from '../terminal/exit-codes.js';
import { createInterruptSignal } from '../terminal/interrupt.js';
import { startProgressBar } from '../terminal/progress-bar.js';
import { formatEvolutionReport } from '../terminal/report.js';
import { printWarnings } from '../terminal/warnings.js';

export function defineOptions(parser: Argv) {
  const group = 'A variable star:';
  return defineModelOptions(parser).options({
    out: OUT_FLAG,
    until: { ...STRING_FLAG, describe: 'The final simulated time, in seconds or with a unit' },
    start: {
      ...STRING_FLAG,
      describe:
        'The initial state: "dark" (no radiation), "equilibrium", or a dust temperature in K. The default is "equilibrium" for a variable star, else "dark"',
    },
    snapshots: { ...STRING_FLAG, describe: 'The times at which to write snapshots: TIME,TIME,...' },
    'reduced-light': {
      ...NUMBER_FLAG,
      defaultDescription: '1',
      describe: 'The reduced speed of light, as a fraction of c',
    },
    heating: {
      type: 'boolean',
      describe: 'With --no-heating, the dust attenuates the radiation, but neither warms nor emits',
    },
    explicit: {
      type: 'boolean',
      describe: 'Use explicit time steps, limited by the light-crossing time of the smallest cell',
    },
    step: { ...STRING_FLAG, describe: 'A fixed time step, in seconds or with a unit. By default the step is adaptive' },
    'whole-grid': {
      type: 'boolean',
      describe: "Keep every cell edge of the model's grid in the solver's internal mesh",
    },
    'light-curve': {
      ...STRING_FLAG,
      group,
      conflicts: ['outburst', 'period'],
      describe: "A file that tabulates the star's luminosity or temperature against time",
    },
    outburst: {
      ...STRING_FLAG,
      group,
      conflicts: 'period',
      describe:
        'An outburst, as FACTOR,START,RISE,DURATION,DECAY. The luminosity rises linearly to FACTOR times its steady value, stays there, and decays exponentially',
    },
    period: {
      ...STRING_FLAG,
      group,
      implies: 'amplitude',
      describe: 'The period of a sinusoidal variation in luminosity, in seconds or with a unit',
    },
    amplitude: {
      ...NUMBER_FLAG,
      group,
      implies: 'period',
      describe: 'The relative amplitude of the sinusoidal variation, from 0 to 1',
    },
    resume: { type: 'boolean', conflicts: 'force', describe: 'Continue from the checkpoint in the --out directory' },
    'checkpoint-every': { ...NUMBER_FLAG, default: 60, describe: 'The real time between checkpoints, in seconds' },
    quality: QUALITY_FLAG,
    scheme: SCHEME_FLAG,
    'as-published': AS_PUBLISHED_FLAG,
    threads: THREADS_FLAG,
    force: FORCE_FLAG,
    json: { type: 'boolean', describe: 'Print summary.json instead of the report' },
  });
}

type EvolveFlags = ParsedOptions<typeof defineOptions>;

const parseSeconds = (text: string, flag: string) => parseQuantityFlag(text, 'time', 's', flag);
const getSnapshotFileName = (snapshotNumber: number) => `snapshot-${String(snapshotNumber).padStart(4, '0')}.npz`;

function parseVariability({ lightCurve, outburst, period, amplitude = NaN }: EvolveFlags): Variability | undefined {
  if (lightCurve !== undefined) return readLightCurve(readNamedFile(lightCurve));
  if (period !== undefined) return { kind: 'periodic', period: parseSeconds(period, '--period'), amplitude };
  if (outburst === undefined) return undefined;
  const [factor, ...times] = outburst.split(',');
  if (times.length !== 4 || !(Number(factor) >= 0))
    throw createInputError('usage', `--outburst takes FACTOR,START,RISE,DURATION,DECAY, got "${outburst}"`);
  const [start, rise, duration, decay] = times.map((time) => parseSeconds(time, '--outburst'));
  return { kind: 'outburst', factor: Number(factor), start, rise, duration, decay };
}

function applyVariability(model: Model, variability?: Variability): void {
  if (!variability) return;
  if (!model.star) throw createInputError('missing-key', 'a light curve requires a model with a star', { key: 'star' });
  model.star.variability = variability;
}

function toEvolveOptions(flags: EvolveFlags): EvolveOptions {
  const { quality, asPublished, threads, reducedLight, heating, explicit, wholeGrid, start, checkpointEvery } = flags;
  if (!(checkpointEvery >= 0))
    throw createInputError(
      'usage',
      `--checkpoint-every takes a number of seconds that is at least 0, got ${checkpointEvery}`,
    );
  const [until, step] = (['until', 'step'] as const).map((key) =>
    flags[key] === undefined ? undefined : parseSeconds(flags[key], `--${key}`),
  );
  const isStartKeyword = start === undefined || start === 'dark' || start === 'equilibrium';
  return {
    ...{ quality, asPublished, threads, reducedLight, heating, explicit, wholeGrid, until, step },
    scheme: resolveScheme(flags),
    start: isStartKeyword
      ? start
      : parseQuantityFlag(start, 'temperature', 'K', '--start, unless dark or equilibrium,'),
    snapshots: flags.snapshots?.split(',').map((time) => parseSeconds(time, '--snapshots')),
    checkpointSeconds: checkpointEvery,
  };
}

/** The message suggests `--resume` only if the checkpoint `file` is compatible with `model` and `options`. */
function createCheckpointExistsError(file: string, model: Model, options: EvolveOptions): InputError {
  let advice = 'use --resume to continue from it, or --force to discard it and start again';
  try {
    mergeSettings(model, options, true, NPZ_CHECKPOINT.read(readNamedFile(file).bytes).notes);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    advice = `it cannot be continued (${error.reason}). Use another --out, or --force to discard it`;
  }
  return createInputError('output-exists', `a checkpoint already exists; ${advice}`, { file });
}

export async function runCommand(flags: EvolveFlags): Promise<number> {
  const options = toEvolveOptions(flags);
  const { quality, scheme, threads } = options;
  const input = await loadModelFromFlags(flags, { quality, scheme, threads });
  const { model, radmc: { layout = {} } = {} } = input;
  applyVariability(model, parseVariability(flags));
  const directory = new ResultDirectory(flags.out, flags.force === true, input.directory);
  // These flags often restart a killed run, whose lock is not yet stale.
  if (flags.resume || flags.force) await waitForUnlock(directory.path);
  const checkpointPath = join(directory.path, CHECKPOINT_FILE);
  const isResumed = flags.resume === true && directory.hasFile(CHECKPOINT_FILE);
  if (!isResumed && !flags.force && directory.hasFile(CHECKPOINT_FILE))
    throw createCheckpointExistsError(checkpointPath, model, options);
  const existingSnapshots = directory.listFiles().filter(isSnapshotFile);
  directory.acquireLock(
    isResumed ? [] : [CHECKPOINT_FILE, HISTORY_FILE, ...getDefaultFileNames(layout), ...existingSnapshots],
  );
  if (flags.resume && !isResumed)
    printWarnings([`${directory.path} has no checkpoint, so the run starts from the beginning.`]);

  // The files of an earlier run are removed only when this run has its first checkpoint to replace them.
  const cleanupActions = new Map<string, CleanupAction | undefined>([
    ...getDefaultFileNames(layout)
      .reverse()
      .map((name) => [name, 'remove'] as const),
    ...[HISTORY_FILE, ...existingSnapshots].map((name) => [name, isResumed ? undefined : 'remove'] as const),
    [CHECKPOINT_FILE, undefined],
  ]);
  let staleFileWarnings: Warning[] | undefined;
  let canResume = isResumed;
  const writeFile = (name: string, parts: Uint8Array[]) => directory.writeFiles(new Map([[name, parts]]));
  const progress = await startProgressBar();
  try {
    const result = await evolve(model, {
      ...options,
      resume: isResumed ? readNamedFile(checkpointPath).bytes : undefined,
      signal: createInterruptSignal('interrupted', 'finishing this time step, to write a checkpoint'),
      onProgress: progress?.update,
      onSnapshot: (snapshot, snapshotNumber) =>
        writeFile(getSnapshotFileName(snapshotNumber), encodeResultArrays(snapshot)),
      onCheckpoint(checkpoint, history) {
        staleFileWarnings ??= directory.clearResult(cleanupActions);
        writeFile(CHECKPOINT_FILE, checkpoint);
        canResume = true;
        writeFile(HISTORY_FILE, encodeHistoryCsv(history));
      },
    })
      .catch((error: unknown) => {
        const isCheckpointError =
          error instanceof InputError && (error.code === 'checkpoint-mismatch' || error.file === CHECKPOINT_FILE);
        if (isCheckpointError) throw amendInputError(error, { file: checkpointPath });
        return input.locateError(error);
      })
      .finally(progress?.stop);
    const runWarnings = toWarningFields([...getWarnings(result), ...(staleFileWarnings ?? [])]);
    Object.assign(result, toWarningFields([...getFileWarnings(input, result.scheme), ...runWarnings.warningDetails]));
    directory.writeFiles(encodeResultFiles(result, layout));
    process.stdout.write(flags.json ? formatSummaryJson(result) : formatEvolutionReport(result, directory.path));
    printWarnings(runWarnings.warnings);
    if (result.converged) return EXIT_CODES.done;
    console.error(`irradia: the run did not converge at ${result.time} s, and ends there`);
    return EXIT_CODES.notConverged;
  } catch (error) {
    if (!canResume || error instanceof InputError || !(error instanceof Error)) throw error;
    throw new Error(`${error.message}; --resume continues from the last checkpoint`, { cause: error });
  } finally {
    directory.releaseLock();
  }
}
