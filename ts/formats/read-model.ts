import { createInputError } from '../model/input-error.js';
import type { Model, OpacityTable } from '../model/model.js';
import { openAthenaInput, type AthenaInput } from './athena/model.js';
import { isAthenaInput } from './athena/parameters.js';
import { getDirectoryPrefix, requireFile, type ModelFiles } from './bytes/files.js';
import type { Overrides } from './model-file/overrides.js';
import { openRadmcDirectory, type RadmcDirectory } from './radmc/directory.js';

export const isModelFile = (name: string): boolean => /\.(toml|json)$/i.test(name);
export const isRadmcGrid = (name: string): boolean => /(^|\/)amr_grid\.[bu]?inp$/.test(name);

/**
 * Reads the TOML, JSON, Athena++ or zip file named `modelFile`, with the tables that it refers to. Without `modelFile`,
 * it reads the RADMC-3D directory or other model among `files`. `dust` replaces the opacity of a single-species model.
 * Invalid input rejects with an `InputError` that names the file and the line.
 */
export async function readModel(
  files: ModelFiles,
  modelFile?: string,
  { dust }: { dust?: OpacityTable } = {},
): Promise<Model> {
  return (await openModel(files, modelFile, { dust })).model;
}

interface OpenedModel {
  model: Model;
  /** Set if the model was read from a RADMC-3D directory, which may be inside a zip archive. */
  radmc?: RadmcDirectory;
  athena?: AthenaInput;
  /** The keys among `radius`, `temperature` and `luminosity` that define the star. Set only for a model file. */
  starKeys?: string[];
}

export interface OpenOptions {
  dust?: OpacityTable;
  overrides?: Overrides;
  /** Validates a model before its densities are read. `radmcFiles` is passed only for a RADMC-3D directory. */
  checkOutline?: (outline: Model, radmcFiles?: ModelFiles) => Promise<void>;
}

export async function openModel(
  files: ModelFiles,
  modelFile?: string,
  options: OpenOptions = {},
): Promise<OpenedModel> {
  const { dust, overrides } = options;
  if (modelFile === undefined) return discoverModel(files, options);
  if (/\.zip$/i.test(modelFile)) {
    const { openZipArchive } = await import('./bytes/zip-files.js');
    return discoverModel(openZipArchive(requireFile(files, modelFile)), options);
  }
  if (isModelFile(modelFile)) {
    // The import is lazy because loading the schema and parsers takes longer than reading a RADMC-3D directory.
    const { openModelFile } = await import('./model-file/read.js');
    const modelReader = openModelFile(files, modelFile, overrides);
    if (!modelReader.modelMetadata.disk)
      await options.checkOutline?.(replaceDustOpacity(modelReader.modelMetadata, dust));
    return { model: replaceDustOpacity(modelReader.readModel(), dust), starKeys: modelReader.starKeys };
  }
  const file = requireFile(files, modelFile);
  if (isAthenaInput(file)) {
    const athena = await openAthenaInput(files, file, dust);
    return { model: await applyModelOverrides(athena.model, overrides), athena };
  }
  throw createInputError(
    'unsupported',
    'a model must be a .toml file, a .json file, an Athena++ input file, a RADMC-3D directory or a .zip of one',
    { file: modelFile },
  );
}

/** Matches hidden files, the metadata that macOS adds to zip archives, and the JSON files of results. */
const IGNORED_PATH_PATTERN = /(^|\/)(\.(?!\.?\/)|__MACOSX|(summary|row)\.json)/;

/** Opens the only model among `files`, at any depth. Subdirectories of a RADMC-3D directory are ignored. */
async function discoverModel(files: ModelFiles, options: OpenOptions): Promise<OpenedModel> {
  const paths = [...(files.keys?.() ?? [])].filter((path) => !IGNORED_PATH_PATTERN.test(path));
  const [outerDirectory, ...otherDirectories] = paths.filter(isRadmcGrid).map(getDirectoryPrefix).sort();
  const [modelPath = '', conflictingPath] =
    outerDirectory === undefined
      ? paths.filter((path) => isModelFile(path) || /(^|\/)athinput/.test(path))
      : [outerDirectory, ...otherDirectories.filter((directory) => !directory.startsWith(outerDirectory))];
  if (conflictingPath !== undefined)
    throw createInputError(
      'conflict',
      `there are several models, such as ${modelPath} and ${conflictingPath}; give only one`,
    );
  if (outerDirectory === undefined && modelPath) return openModel(files, modelPath, options);
  const sliceFile = files.slice?.bind(files);
  const directoryFiles: ModelFiles = {
    has: (name) => files.has(modelPath + name),
    get: (name) => files.get(modelPath + name),
    getSize: (name) => files.getSize?.(modelPath + name),
    slice: sliceFile && ((name, start, end) => sliceFile(modelPath + name, start, end)),
  };
  const directoryReader = openRadmcDirectory(directoryFiles);
  await options.checkOutline?.(replaceDustOpacity(directoryReader.modelMetadata, options.dust), directoryFiles);
  const radmc = directoryReader.readDirectory();
  return { model: replaceDustOpacity(await applyModelOverrides(radmc.model, options.overrides), options.dust), radmc };
}

/** Applies `overrides` to a model that was not read from a model file. */
export const applyModelOverrides = async (model: Model, overrides?: Overrides): Promise<Model> =>
  overrides ? (await import('./model-file/override-model.js')).applyModelOverrides(model, overrides) : model;

export function replaceDustOpacity(model: Model, opacity?: OpacityTable): Model {
  if (!opacity) return model;
  if (model.dust.length > 1) {
    const reason = `a single opacity file cannot replace the opacities of the model's ${model.dust.length} species`;
    throw createInputError('conflict', reason, { key: 'dust' });
  }
  return { ...model, dust: [{ ...model.dust[0], name: 'the dust', opacity }] };
}
