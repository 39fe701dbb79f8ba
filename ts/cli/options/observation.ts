/** The flags and the control flow that `irradia sed` and `irradia image` have in common. */
import { join } from 'node:path';
import type { Argv } from 'yargs';
import { InputError, amendInputError } from '../../model/input-error.js';
import type { Model } from '../../model/model.js';
import type { ObservationOptions, SkyImage, Spectrum } from '../../model/observation.js';
import { toWarningFields, getWarnings } from '../../model/warnings.js';
import { loadDirectoryTemperatures, loadResult } from '../files/load-result.js';
import { ResultDirectory } from '../files/result-directory.js';
import { startProgressBar } from '../terminal/progress-bar.js';
import {
  FORCE_FLAG,
  NUMBER_FLAG,
  OUT_FLAG,
  QUALITY_FLAG,
  STRING_FLAG,
  THREADS_FLAG,
  parseQuantityFlag,
  type ParsedOptions,
} from './flags.js';
import { loadObservedModel, defineModelOptions, getObservationWarnings } from './model-flags.js';
import { defineSetOption, type RepeatPolicy } from './set-flag.js';
import { reportObservationStatus, formatSpectrumReport } from '../terminal/report.js';
import { printWarnings } from '../terminal/warnings.js';

export function defineObservationOptions(parser: Argv, repeatPolicy?: RepeatPolicy) {
  return defineSetOption(defineModelOptions(parser), repeatPolicy).options({
    out: OUT_FLAG,
    result: {
      ...STRING_FLAG,
      describe:
        'Use the temperatures in this directory instead of computing them. It is a result of this model, from Irradia or RADMC-3D',
    },
    azimuth: {
      ...NUMBER_FLAG,
      defaultDescription: '0',
      describe: "The observer's azimuth, in degrees from +x toward +y",
    },
    distance: { ...STRING_FLAG, defaultDescription: '1', describe: 'The distance to the source, in pc or with a unit' },
    star: { type: 'boolean', describe: '--no-star omits the direct starlight' },
    scattering: {
      type: 'boolean',
      describe: '--no-scattering omits scattering from the ray tracing; the temperatures do not change',
    },
    quality: QUALITY_FLAG,
    threads: THREADS_FLAG,
    force: FORCE_FLAG,
  });
}

/** The parts of a run that differ between `irradia sed` and `irradia image`. */
interface ObservationSteps<Observation> {
  /** The names of the files that `toFiles` returns. */
  fileNames: string[];
  computeObservation: (model: Model, options: ObservationOptions) => Promise<Observation>;
  toFiles: (observation: Observation) => Map<string, Uint8Array[]>;
  /** If defined, its result is printed instead of the file names, and files are written only with `--out`. */
  toJson?: (observation: Observation) => string;
  requiresTemperatures?: boolean;
}

/** Loads the model, computes and writes the observation, and returns the exit code. */
export async function runObservationCommand<Observation extends Spectrum | SkyImage[]>(
  options: ParsedOptions<typeof defineObservationOptions>,
  { fileNames, computeObservation, toFiles, toJson, requiresTemperatures = true }: ObservationSteps<Observation>,
): Promise<number> {
  const { azimuth, quality, threads, star, scattering } = options;
  const distance =
    options.distance === undefined ? undefined : parseQuantityFlag(options.distance, 'length', 'pc', '--distance');
  const input = await loadObservedModel(options);
  const { model, directory: modelDirectory } = input;
  const inputWarnings = getObservationWarnings(input);
  printWarnings(inputWarnings.map(({ message }) => message));
  const outputDirectory =
    toJson && options.out === undefined
      ? undefined
      : new ResultDirectory(options.out, options.force ?? false, modelDirectory);
  outputDirectory?.checkWritable(fileNames);
  const storedResult = options.result === undefined ? undefined : loadResult(options.result);
  const advice =
    modelDirectory === undefined
      ? 'unpack the archive and name its directory with --result'
      : `add --result ${modelDirectory}`;
  const temperatureInput =
    !storedResult && requiresTemperatures ? loadDirectoryTemperatures(input, `. To use it, ${advice}`) : undefined;
  if (temperatureInput) console.error(`note: ${temperatureInput.note.message}`);
  const progress = await startProgressBar();
  const observation = await computeObservation(model, {
    result: storedResult ?? temperatureInput?.temperatures,
    azimuth,
    distance,
    star,
    scattering,
    quality,
    threads,
    onProgress: progress?.update,
  })
    .catch((error: unknown) => {
      if (!(error instanceof InputError && error.key?.startsWith('options.'))) return input.locateError(error);
      if (!error.key?.startsWith('options.result') || options.result === undefined) throw error;
      const reason = `${error.reason}. Give the model from which this result was computed, with the same flags`;
      throw amendInputError(error, { reason, file: options.result });
    })
    .finally(progress?.stop);
  outputDirectory?.writeFiles(toFiles(observation));
  const [firstObservation] = [observation].flat<(Spectrum | SkyImage[])[]>();
  const runWarnings = [...getWarnings(firstObservation), ...(outputDirectory?.getMismatchWarnings(model) ?? [])];
  if (toJson) {
    const notes = temperatureInput ? [temperatureInput.note] : [];
    Object.assign(firstObservation, toWarningFields([...inputWarnings, ...notes, ...runWarnings]));
    process.stdout.write(toJson(observation));
  } else if (outputDirectory) {
    for (const name of fileNames) console.log(join(outputDirectory.path, name));
    if ('flux' in firstObservation) process.stderr.write(formatSpectrumReport(firstObservation));
  }
  printWarnings(runWarnings.map(({ message }) => message));
  return reportObservationStatus(firstObservation.converged);
}
