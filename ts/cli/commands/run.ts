import type { Argv } from 'yargs';
import { solveAndConsume } from '../../engine/solve.js';
import { getMeanIntensityFileName } from '../../formats/radmc/outputs.js';
import { encodeResultFiles, formatSummaryJson, getDefaultFileNames } from '../../formats/results/result-files.js';
import { METHODS, checkOptions, resolveScheme } from '../../model/options.js';
import { toWarningFields, getWarnings } from '../../model/warnings.js';
import { ResultDirectory } from '../files/result-directory.js';
import {
  AS_PUBLISHED_FLAG,
  FORCE_FLAG,
  NUMBER_FLAG,
  OUT_FLAG,
  QUALITY_FLAG,
  SCHEME_FLAG,
  THREADS_FLAG,
  type ParsedOptions,
} from '../options/flags.js';
import { getFileWarnings, loadModelFromFlags, defineModelOptions } from '../options/model-flags.js';
import { defineSetOption } from '../options/set-flag.js';
import { startProgressBar } from '../terminal/progress-bar.js';
import { formatRunReport, reportSolveStatus } from '../terminal/report.js';
import { printWarnings } from '../terminal/warnings.js';

export function defineOptions(parser: Argv) {
  return defineSetOption(defineModelOptions(parser)).options({
    out: OUT_FLAG,
    quality: QUALITY_FLAG,
    method: {
      choices: METHODS,
      requiresArg: true,
      defaultDescription: 'ordinates',
      describe:
        'The transfer method: multigroup discrete ordinates, ray-traced starlight with a gray diffuse field (hybrid), or Monte Carlo',
    },
    packets: {
      ...NUMBER_FLAG,
      defaultDescription: '1e6, 1e7 or 1e8, by --quality',
      describe: 'The number of photon packets, for --method montecarlo',
    },
    seed: { ...NUMBER_FLAG, defaultDescription: '1', describe: 'The random seed, for --method montecarlo' },
    scheme: SCHEME_FLAG,
    'as-published': AS_PUBLISHED_FLAG,
    threads: THREADS_FLAG,
    force: FORCE_FLAG,
    json: { type: 'boolean', describe: 'Print summary.json instead of the report' },
    'mean-intensity': { type: 'boolean', describe: "Also write RADMC-3D's mean_intensity.out" },
    'max-iterations': {
      ...NUMBER_FLAG,
      defaultDescription: '100, or 1000 with --scheme paper',
      describe: 'The maximum number of iterations',
    },
    refinement: {
      ...NUMBER_FLAG,
      defaultDescription: '1',
      describe: "Multiply the solver's internal resolution by this factor, from 1 to 4, to check convergence",
    },
  });
}

export async function runCommand(options: ParsedOptions<typeof defineOptions>): Promise<number> {
  const { quality, method, asPublished, threads, maxIterations, refinement, packets, seed, meanIntensity } = options;
  const scheme = resolveScheme(options);
  const solveOptions = { quality, method, scheme, asPublished, threads, maxIterations, refinement, packets, seed };
  checkOptions(solveOptions);
  const input = await loadModelFromFlags(options, solveOptions, meanIntensity);
  const directory = new ResultDirectory(options.out, options.force ?? false, input.directory);
  const { layout = {} } = input.radmc ?? {};
  const fileNames = [...getDefaultFileNames(layout), ...(meanIntensity ? [getMeanIntensityFileName(layout)] : [])];
  directory.checkWritable(fileNames);

  const progress = await startProgressBar();
  const result = await solveAndConsume(input.model, {
    ...solveOptions,
    probeWavelengths: input.probeWavelengths,
    onProgress: progress?.update,
  })
    .catch(input.locateError)
    .finally(progress?.stop);

  directory.addStaleFileWarnings(result, fileNames);
  const runWarnings = getWarnings(result);
  Object.assign(result, toWarningFields([...getFileWarnings(input, scheme), ...runWarnings]));
  directory.writeFiles(encodeResultFiles(result, layout));
  process.stdout.write(options.json ? formatSummaryJson(result) : formatRunReport(result, directory.path));
  printWarnings(runWarnings.map(({ message }) => message));
  return reportSolveStatus(result);
}
