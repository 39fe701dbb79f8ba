/** The model in the current directory, and the input files that its errors refer to. */
import { checkSize } from '../../engine/inspect.js';
import { openRadmcDirectory, type RadmcDirectory } from '../../formats/radmc/directory.js';
import { SUBGRID_FILE } from '../../formats/results/subgrid-file.js';
import { createInputError, InputError, amendInputError } from '../../model/input-error.js';
import type { Model } from '../../model/model.js';
import type { SolveOptions } from '../../model/options.js';
import { openDirectoryFiles } from '../files/disk-files.js';
import { createRadmcErrorLocator } from '../files/load-model.js';
import type { RadmcArguments } from './arguments.js';

/** An engine error for one of these keys means that the view exceeds a limit, not that it is invalid. */
const LIMITED_OPTION_KEYS = ['options.pixels', 'options.rows', 'options.height', 'options.centre'];

/** Reads the current directory. Rejects a model that is too large for `solveOptions` before reading its densities. */
export async function readModelDirectory(solveOptions: SolveOptions): Promise<RadmcDirectory> {
  const { modelMetadata, readDirectory } = openRadmcDirectory(openDirectoryFiles('.'));
  await checkSize(modelMetadata, solveOptions).catch(rethrowWithContext);
  return readDirectory();
}

/** Returns the directory's model, with scattering disabled if the arguments include `noscat`. */
export const getRequestedModel = ({ model }: RadmcDirectory, { hasScattering }: RadmcArguments): Model =>
  hasScattering === false ? { ...model, scattering: 'none' } : model;

/** Rethrows an engine error, adding the name of the input file that caused it. */
export function rethrowWithContext(error: unknown): never {
  if (!(error instanceof InputError) || error.file !== undefined) throw error;
  if (!error.key?.startsWith('options.')) return createRadmcErrorLocator(openDirectoryFiles('.'), process.cwd())(error);
  if (LIMITED_OPTION_KEYS.includes(error.key)) throw createInputError('over-limit', error.reason);
  throw error.key === 'options.result.subgrid' ? amendInputError(error, { file: SUBGRID_FILE }) : error;
}
