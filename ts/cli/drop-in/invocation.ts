/** One invocation of `radmc3d`: its arguments, merged with the settings file and the environment variables. */
import { getCoreCount } from '#platform';
import { sharedQueue } from '../../engine/workers/queue.js';
import { SETTINGS_FILES, requireSettingsFile } from '../../formats/radmc/directory.js';
import { readCommandDefaults } from '../../formats/radmc/settings.js';
import { createInputError } from '../../model/input-error.js';
import { METHODS, QUALITIES, type Method, type Quality } from '../../model/options.js';
import { openDirectoryFiles } from '../files/disk-files.js';
import { printWarnings } from '../terminal/warnings.js';
import type { OutputFiles } from './output-files.js';
import type { RadmcArguments } from './arguments.js';

export interface Invocation {
  args: RadmcArguments;
  outputFiles: OutputFiles;
  quality?: Quality;
  method?: Method;
  threads?: number;
}

const FORTRAN_MODEL_FILE = 'userdef_module.f90';

function readEnvironmentChoice<Choice extends string>(name: string, choices: readonly Choice[]): Choice | undefined {
  const value = process.env[name];
  const choice = choices.find((candidate) => candidate === value);
  if (choice || !value) return choice;
  throw createInputError('usage', `${name} must be one of ${choices.join(', ')}, got ${JSON.stringify(value)}`);
}

/** Rejects unsupported features in the arguments and the settings file, and then starts the workers. */
export function prepareInvocation(explicitArgs: RadmcArguments, outputFiles: OutputFiles): Invocation {
  const quality = readEnvironmentChoice('IRRADIA_QUALITY', QUALITIES);
  const method = readEnvironmentChoice('IRRADIA_METHOD', METHODS);
  const files = openDirectoryFiles('.');
  if (!SETTINGS_FILES.some((name) => files.has(name)))
    throw createInputError('missing-file', `the file is missing from the current directory, ${process.cwd()}`, {
      file: SETTINGS_FILES[0],
    });
  const settings = requireSettingsFile(files);
  const { warnings, isFortranStyle, ...defaultArgs } = readCommandDefaults(settings);
  const args = { ...defaultArgs, ...explicitArgs };
  const hasImage = args.image ?? args.tausurf;
  if ((hasImage ?? args.spectrum) && (args.hasLines ?? files.has('lines.inp'))) {
    const message = 'line transfer is not supported; use `noline` or incl_lines = 0 for the dust continuum alone';
    throw createInputError('unsupported', message, {
      file: explicitArgs.hasLines ? undefined : defaultArgs.hasLines ? settings.name : 'lines.inp',
    });
  }
  if (isFortranStyle && (args.mctherm ?? args.mcmono ?? (hasImage && args.isImageBinary)))
    throw createInputError('unsupported', 'Fortran unformatted output (rto_style = 2) is not supported', {
      file: settings.name,
    });
  const hasDensityFile = ['inp', 'binp', 'uinp'].some((extension) => files.has(`dust_density.${extension}`));
  if (!hasDensityFile && files.has(FORTRAN_MODEL_FILE))
    throw createInputError('unsupported', 'a model that is defined in Fortran is not supported', {
      file: FORTRAN_MODEL_FILE,
    });
  printWarnings(warnings.map(({ message }) => message));

  // Scripts often hard-code the thread count of a larger machine, so `setthreads` is clamped to the core count.
  const threads = args.threads === undefined ? undefined : Math.max(Math.min(args.threads, getCoreCount()), 1);
  sharedQueue.prestartWorkers(threads);
  return { args, outputFiles, quality, method, threads };
}
