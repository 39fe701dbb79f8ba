import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { AthenaInput } from '../../formats/athena/model.js';
import { findFile, type ModelFiles } from '../../formats/bytes/files.js';
import { findKeyLine } from '../../formats/model-file/key-location.js';
import type { Overrides } from '../../formats/model-file/overrides.js';
import type { RadmcDirectory } from '../../formats/radmc/directory.js';
import { readOpacityTable } from '../../formats/radmc/opacity-table.js';
import { readProbeWavelengths } from '../../formats/radmc/wavelengths.js';
import {
  isModelFile,
  isRadmcGrid,
  openModel,
  replaceDustOpacity,
  applyModelOverrides,
} from '../../formats/read-model.js';
import { createInputError, InputError, amendInputError } from '../../model/input-error.js';
import type { Model } from '../../model/model.js';
import type { SolveOptions } from '../../model/options.js';
import { paperDisk } from '../../model/presets.js';
import { readNamedFile, openDirectoryFiles, openSiblingFiles } from './disk-files.js';

export interface LoadedModel {
  model: Model;
  /** The path of the model, if the model is a RADMC-3D directory. */
  directory?: string;
  /** The files, settings and warnings of a RADMC-3D directory or of its zip archive. */
  radmc?: RadmcDirectory;
  /** The opacities and warnings of an Athena++ input file. */
  athena?: AthenaInput;
  /** The keys among `radius`, `temperature` and `luminosity` by which a model file specifies the star. */
  starKeys?: string[];
  probeWavelengths: SolveOptions['probeWavelengths'];
  /** Rethrows `error`. An `InputError` of the solver gets its location in the user's files or `--set` flags. */
  locateError: (error: unknown) => never;
}

/** The file of a RADMC-3D directory that defines the model keys with each prefix. */
const RADMC_FILES_BY_KEY_PREFIX = {
  grid: 'amr_grid.inp',
  star: 'stars.inp',
  heating: 'heatsource.inp',
  'options.probeWavelengths': 'mcmono_wavelength_micron.inp',
};

/** Grain parameters are under `opacity` in a `Model`, but under `grains` in a model file. */
const toModelFileKey = (key: string) => key.replace(/\.opacity(?=\.(mat|m..Radius|slope|poro))/, '.grains');

function createErrorLocator(
  getLocation: (key: string) => { file?: string; line?: number },
  overrides?: Overrides,
): LoadedModel['locateError'] {
  return (error) => {
    if (!(error instanceof InputError)) throw error;
    const key = toModelFileKey(error.key ?? '');
    const locatedError = amendInputError(error, getLocation(key));
    throw overrides && !key.startsWith('options.') ? overrides.addErrorContext(locatedError, key) : locatedError;
  };
}

export const createRadmcErrorLocator = (
  files: ModelFiles,
  path: string,
  overrides?: Overrides,
): LoadedModel['locateError'] =>
  createErrorLocator((key) => {
    const [, file = path] =
      Object.entries(RADMC_FILES_BY_KEY_PREFIX).find(([prefix, name]) => key.startsWith(prefix) && files.has(name)) ??
      [];
    return { file };
  }, overrides);

/** Returns the Athena++ input file in `path`, if `path` is a directory with one and no RADMC-3D grid; else `path`. */
function resolveModelPath(path: string): string {
  const names = statSync(path).isDirectory() ? readdirSync(path) : [];
  // The pattern excludes editors' backup files, which end in a tilde.
  const inputNames = names.some(isRadmcGrid) ? [] : names.filter((name) => /^athinput(\..*[^~])?$/.test(name)).sort();
  if (inputNames.length < 2) return inputNames.length === 0 ? path : join(path, inputNames[0]);
  throw createInputError(
    'conflict',
    `the directory has several Athena++ input files (${inputNames.join(', ')}); name one`,
    {
      file: path,
    },
  );
}

/** Loads the model at `requestedPath`, or the built-in disk if `requestedPath` is undefined. */
export async function loadModel(
  requestedPath: string | undefined,
  requiresMeanIntensity: boolean,
  dustFile?: string,
  checkSize?: (outline: Model, probeWavelengths: LoadedModel['probeWavelengths']) => Promise<void>,
  overrides?: Overrides,
): Promise<LoadedModel> {
  const defaultProbeWavelengths = requiresMeanIntensity ? 'model' : undefined;
  const dust = dustFile === undefined ? undefined : readOpacityTable(readNamedFile(dustFile));
  if (requestedPath === undefined) {
    const model = replaceDustOpacity(await applyModelOverrides(paperDisk(), overrides), dust);
    return { model, probeWavelengths: defaultProbeWavelengths, locateError: createErrorLocator(() => ({}), overrides) };
  }
  if (!existsSync(requestedPath))
    throw createInputError('missing-file', 'there is no such file or directory', { file: requestedPath });
  const path = resolveModelPath(requestedPath);
  const directory = statSync(path).isDirectory() ? path : undefined;
  const getProbeWavelengths = (files: ModelFiles) => {
    const file = requiresMeanIntensity ? findFile(files, 'mcmono_wavelength_micron.inp') : undefined;
    return file ? readProbeWavelengths(file) : defaultProbeWavelengths;
  };
  const checkOutline = async (outline: Model, files: ModelFiles = new Map()) =>
    checkSize?.(outline, getProbeWavelengths(files)).catch(createRadmcErrorLocator(files, path));
  const options = { dust, overrides, checkOutline };
  const { model, radmc, athena, starKeys } = await (directory
    ? openModel(openDirectoryFiles(directory), undefined, options)
    : openModel(openSiblingFiles(path), path, options));
  if (!radmc) {
    const getLocation = (key: string) => ({
      file: path,
      line: isModelFile(path) ? findKeyLine(readNamedFile(path), key) : undefined,
    });
    return {
      model,
      athena,
      starKeys,
      probeWavelengths: defaultProbeWavelengths,
      locateError: createErrorLocator(getLocation, overrides),
    };
  }
  return {
    model,
    directory,
    radmc,
    probeWavelengths: getProbeWavelengths(radmc.files),
    locateError: createRadmcErrorLocator(radmc.files, path, overrides),
  };
}

/**
 * Loads a model from the parsed `contents` of a model file, in which `formatVersion` is optional. File names are
 * relative to the working directory.
 */
export async function loadModelContents(contents: object, overrides?: Overrides): Promise<LoadedModel> {
  const { openContents } = await import('../../formats/model-file/read.js');
  const modelFile = openContents({ formatVersion: 1, ...contents }, { files: openDirectoryFiles('.') }, overrides);
  return {
    model: modelFile.readModel(),
    starKeys: modelFile.starKeys,
    probeWavelengths: undefined,
    locateError: createErrorLocator(() => ({}), overrides),
  };
}
