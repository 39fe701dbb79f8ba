/** Builds a model from a model file and the tables that it references. */
import { createInputError, InputError, type ErrorCode } from '../../model/input-error.js';
import type { Dust, Model, NumberList } from '../../model/model.js';
import { paperDisk } from '../../model/presets.js';
import { getDirectoryPrefix, requireFile, type ModelFiles, type NamedFile } from '../bytes/files.js';
import type { NumberArray } from '../bytes/number-array.js';
import { FINITE, NON_NEGATIVE } from '../bytes/number-source.js';
import { TextSource } from '../bytes/text-source.js';
import { readOpacityTable } from '../radmc/opacity-table.js';
import { readLightCurve } from '../tables/light-curve.js';
import { readOpticalConstants } from '../tables/optical-constants.js';
import { readStellarSpectrum } from '../tables/stellar-spectrum.js';
import { validateCellArray, convertArraysToLists } from './binary-arrays.js';
import { findKeyLine } from './key-location.js';
import type { Overrides } from './overrides.js';
import { validateDocument, parseSyntax } from './parse.js';
import { modelFileSchema, type CellValues, type ModelFile } from './schema.js';
import { completeStar } from './star.js';

export const readModelFile = (files: ModelFiles, name: string): Model => openModelFile(files, name).readModel();

export interface ModelReader {
  /** The model without its per-cell arrays, which `readModel` adds. */
  modelMetadata: Model;
  readModel: () => Model;
  /** The keys among `radius`, `temperature` and `luminosity` that the `star` table specifies. */
  starKeys?: string[];
}

/** The source of parsed contents. File names in the contents are relative to `file`, if it is defined. */
interface ContentSource {
  files: ModelFiles;
  file?: NamedFile;
}

export function openModelFile(files: ModelFiles, name: string, overrides?: Overrides): ModelReader {
  const file = requireFile(files, name);
  return openContents(parseSyntax(file), { files, file }, overrides);
}

/** Validates the parsed `contents` of a model file, which may contain binary arrays, after applying `overrides`. */
export function openContents(contents: unknown, source: ContentSource, overrides?: Overrides): ModelReader {
  if (!overrides) return buildModel(contents, source);
  /** Runs `action`. An error that does not also occur without `overrides` is attributed to them. */
  function attributeErrors<Value>(action: () => Value, overrides: Overrides): Value {
    try {
      return action();
    } catch (error) {
      if (!(error instanceof InputError) || error.file !== source.file?.name) throw error;
      const isPreexisting =
        !overrides.hasKey(error.key ?? '') && findErrorWithoutOverrides(contents, source) === error.reason;
      throw isPreexisting ? error : overrides.attributeError(error);
    }
  }
  const updatedContents = overrides.applyToContents(contents);
  const modelReader = attributeErrors(() => buildModel(updatedContents, source, overrides), overrides);
  return { ...modelReader, readModel: () => attributeErrors(modelReader.readModel, overrides) };
}

function findErrorWithoutOverrides(contents: unknown, source: ContentSource): string | undefined {
  try {
    buildModel(contents, source).readModel();
    return undefined;
  } catch (error) {
    if (error instanceof InputError) return error.reason;
    throw error;
  }
}

function buildModel(contents: unknown, { files, file }: ContentSource, overrides?: Overrides): ModelReader {
  const binaryArrays = new Map<string, NumberArray>();
  const modelFile = validateDocument(convertArraysToLists(contents, binaryArrays), modelFileSchema, file);
  const { $schema, formatVersion, star, dust = [{}], heating, velocity, ...modelOptions } = modelFile;
  const createLocatedError = (key: string, reason: string, code: ErrorCode) =>
    createInputError(code, reason, { file: file?.name, line: file && findKeyLine(file, key), key });
  const createKeyError = (key: string, message: string, code: ErrorCode = 'invalid-value') =>
    createLocatedError(key, `${key}: ${message}`, code);

  function openReferencedFile(reference: string, key: string): NamedFile {
    const [sourceFiles, directory] = overrides?.hasKey(key)
      ? [overrides.files, '']
      : [files, getDirectoryPrefix(file?.name ?? '')];
    const path = /^([a-z]:)?[\\/]/i.test(reference) ? reference : directory + reference.replace(/^\.\//, '');
    if (!sourceFiles.has(path)) throw createKeyError(key, `${path} is missing`, 'missing-file');
    return requireFile(sourceFiles, path);
  }

  function readCellValues(
    values: CellValues | undefined,
    key: string,
    valueConstraint = NON_NEGATIVE,
  ): NumberList | undefined {
    if (typeof values === 'string')
      return new TextSource(openReferencedFile(values, key)).readRemainingNumbers('each value', valueConstraint);
    const array = binaryArrays.get(key);
    if (array) {
      const message = validateCellArray(array, modelOptions.grid, valueConstraint);
      if (message) throw createKeyError(key, message);
      return array.values instanceof Float64Array ? array.values : Float64Array.from(array.values);
    }
    const radialCellCount = modelOptions.grid?.radiusWalls
      ? modelOptions.grid.radiusWalls.length - 1
      : modelOptions.grid?.radialCells;
    for (const [index, row] of values?.entries() ?? []) {
      if (Array.isArray(row) && radialCellCount !== undefined && row.length !== radialCellCount) {
        throw createKeyError(
          `${key}[${index}]`,
          `has ${row.length} values, but the grid has ${radialCellCount} cells in r`,
          'conflict',
        );
      }
    }
    return values && Float64Array.from(values.flat());
  }

  function readDust(species: NonNullable<ModelFile['dust']>[number], index: number): Dust {
    const { opacity, builtIn, grains, density, ...speciesOptions } = species;
    const key = `dust[${index}]`;
    if ([opacity, builtIn, grains].filter((value) => value !== undefined).length > 1) {
      throw createKeyError(key, 'may have only one of opacity, builtIn and grains', 'conflict');
    }
    if (grains) {
      const materials = grains.materials.map(({ file, massFraction, density }, materialIndex) => ({
        ...readOpticalConstants(openReferencedFile(file, `${key}.grains.materials[${materialIndex}].file`), density),
        massFraction,
      }));
      return { ...speciesOptions, opacity: { kind: 'grains', ...grains, materials } };
    }
    if (typeof opacity === 'string')
      return {
        name: opacity,
        ...speciesOptions,
        opacity: readOpacityTable(openReferencedFile(opacity, `${key}.opacity`)),
      };
    return {
      ...speciesOptions,
      opacity: opacity ? { kind: 'analytic', ...opacity } : builtIn && { kind: 'built-in', name: builtIn },
    };
  }

  const spectrum =
    star?.spectrum === undefined ? undefined : readStellarSpectrum(openReferencedFile(star.spectrum, 'star.spectrum'));
  const variabilityTable = star?.variability;
  const variability =
    variabilityTable?.kind === 'table'
      ? {
          ...readLightCurve(openReferencedFile(variabilityTable.file, 'star.variability.file')),
          periodic: variabilityTable.periodic,
        }
      : variabilityTable;
  const defaults = modelOptions.disk?.profile === 'paper' ? paperDisk() : undefined;
  const modelMetadata = {
    ...defaults,
    ...modelOptions,
    ...(defaults && { grid: modelOptions.grid ?? defaults.grid }),
    star: star ? completeStar({ ...star, spectrum, variability }, createLocatedError) : defaults?.star,
    dust: dust.map(readDust),
  };
  const readModel = (): Model => {
    const [radial, theta] = (['radial', 'theta'] as const).map((axis) => {
      const speeds = velocity?.[axis];
      return typeof speeds === 'number' ? speeds : readCellValues(speeds, `velocity.${axis}`, FINITE);
    });
    return {
      ...modelMetadata,
      dust: modelMetadata.dust.map((species, index) => ({
        ...species,
        density: readCellValues(dust[index].density, `dust[${index}].density`),
      })),
      heating: readCellValues(heating, 'heating'),
      velocity: velocity && { radial, theta },
    };
  };
  const starKeys = star && (['radius', 'temperature', 'luminosity'] as const).filter((key) => star[key] !== undefined);
  return { modelMetadata, readModel, starKeys };
}
