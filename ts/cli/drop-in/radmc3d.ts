/** `irradia radmc3d ACTION [OPTION...]`: runs a RADMC-3D command line in the current directory. */
import manifest from '../../../package.json' with { type: 'json' };
import { sharedQueue } from '../../engine/workers/queue.js';
import { createInputError, InputError } from '../../model/input-error.js';
import { EXIT_CODES, reportFailure } from '../terminal/exit-codes.js';
import { prepareInvocation } from './invocation.js';
import { OutputFiles } from './output-files.js';
import { ACTIONS, parseRadmcArguments } from './arguments.js';

const USAGE = `Irradia ${manifest.version} as a drop-in replacement for RADMC-3D: irradia radmc3d ACTION [OPTION...]

It accepts RADMC-3D's command line, and reads and writes RADMC-3D's files in the current directory.

Actions:  mctherm, mcmono, sed, spectrum, image, tausurf TAU
Options:  RADMC-3D's options for the dust continuum, such as incl, lambda and npix;
          docs/guides/radmc3d.md lists them

Environment:
  IRRADIA_QUALITY   the accuracy: draft, standard (the default) or fine
  IRRADIA_METHOD    the method of mctherm: ordinates (the default), hybrid or montecarlo
  IRRADIA_FALLBACK  the real RADMC-3D program, which runs the calls that Irradia does not support`;

/** An action's module is imported after the workers have started, so that both load concurrently. */
const ACTION_LOADERS = {
  mctherm: async () => (await import('./mctherm.js')).runMctherm,
  mcmono: async () => (await import('./observing.js')).runMcmono,
  spectrum: async () => (await import('./observing.js')).runSpectrum,
  image: async () => (await import('./observing.js')).runImage,
  tausurf: async () => (await import('./observing.js')).runTausurf,
};

/** Runs the command line `tokens` and returns the exit code. */
export async function runRadmc3dCommand(tokens: string[]): Promise<number> {
  if (tokens.length === 0 || tokens.includes('--help')) {
    console.log(USAGE);
    return EXIT_CODES.done;
  }
  const outputFiles = new OutputFiles();
  process.on('exit', () => outputFiles.reportBackups());
  try {
    outputFiles.createBackups(tokens);
    return await runActions(tokens, outputFiles).catch((error: unknown) =>
      forwardCommandLine(error, tokens, outputFiles),
    );
  } catch (error) {
    return reportFailure(error);
  }
}

async function runActions(tokens: string[], outputFiles: OutputFiles): Promise<number> {
  const args = parseRadmcArguments(tokens);
  const actions = ACTIONS.filter((action) => args[action]);
  if (actions.length === 0)
    throw createInputError('usage', 'an action is required: mctherm, mcmono, sed, spectrum, image or tausurf');
  const invocation = prepareInvocation(args, outputFiles);
  let exitCode: number = EXIT_CODES.done;
  for (const action of actions) {
    const runAction = await ACTION_LOADERS[action]();
    exitCode = Math.max(exitCode, await runAction(invocation));
  }
  outputFiles.finalizeOutputs();
  return exitCode;
}

/** Invalid densities are forwarded too: RADMC-3D treats a negative density as zero, and its examples contain some. */
const isForwardable = ({ code, file }: InputError) =>
  ['unsupported', 'over-limit'].includes(code) || (code === 'invalid-value' && file?.startsWith('dust_density.'));

/** Runs the fallback and returns its exit code. Rethrows `error` if the fallback does not apply to it. */
async function forwardCommandLine(error: unknown, tokens: string[], outputFiles: OutputFiles): Promise<number> {
  if (!(error instanceof InputError && isForwardable(error))) throw error;
  const { requireFallback, runFallback } = await import('./fallback.js');
  const program = requireFallback(error);
  console.error(`irradia: forwarded to ${program}: ${error.message}`);
  sharedQueue.close();
  outputFiles.restoreBackups();
  return runFallback(program, tokens);
}
