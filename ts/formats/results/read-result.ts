/** Reads temperatures stored by Irradia or by RADMC-3D. */
import { createInputError, createNewerFormatError } from '../../model/input-error.js';
import type { TemperatureField } from '../../model/observation.js';
import type { Result } from '../../model/result.js';
import { getWarnings } from '../../model/warnings.js';
import { toText } from '../bytes/encoding.js';
import { findFile, getDirectoryPrefix, requireFile, type ModelFiles, type NamedFile } from '../bytes/files.js';
import { readNpz } from '../bytes/npz.js';
import { readTemperatures } from '../radmc/cell-fields.js';
import { readGrid } from '../radmc/grid.js';
import { FORMAT_VERSIONS, RESULT_ARRAYS, SUBGRID_PREFIX } from './result-files.js';

export type StoredResult = TemperatureField & Partial<Result> & Pick<Result, 'speciesCount'>;

function checkVersion(version: unknown, file: NamedFile): void {
  if (Object.values<unknown>(FORMAT_VERSIONS).includes(version)) return;
  if (typeof version === 'number') throw createNewerFormatError(version, file.name);
  throw createInputError('malformed-file', 'the file was not written by Irradia', { file: file.name });
}

/**
 * Reads the files of a result directory. Without a `result.npz`, it reads RADMC-3D's `dust_temperature.dat` or `.bdat`,
 * and the grid file if that exists. `name` selects one file of either format.
 */
export function readResult(files: ModelFiles, name?: string): StoredResult {
  const directory = getDirectoryPrefix(name ?? '');
  const file =
    name === undefined
      ? (findFile(files, 'result.npz') ?? findFile(files, 'dust_temperature.dat', 'dust_temperature.bdat'))
      : requireFile(files, name);
  if (!file)
    throw createInputError('missing-file', 'there is no result.npz, dust_temperature.dat or dust_temperature.bdat');
  if (file.name.endsWith('.npz')) {
    const summaryFile =
      file.name === `${directory}result.npz` ? findFile(files, `${directory}summary.json`) : undefined;
    return { ...(summaryFile && readSummary(summaryFile)), ...readArrays(file) };
  }
  const gridFile = findFile(files, `${directory}amr_grid.inp`, `${directory}amr_grid.binp`);
  const grid = gridFile && readGrid(gridFile);
  return { ...grid?.meridionalEdges, ...readTemperatures(file, grid) };
}

function readArrays(file: NamedFile): StoredResult {
  const arrays = readNpz(file);
  checkVersion(arrays.formatVersion?.[0], file);
  const hasPhi = arrays.formatVersion[0] === FORMAT_VERSIONS.threeDimensional;
  const getArrayLength = (key: keyof typeof RESULT_ARRAYS) => arrays[RESULT_ARRAYS[key][0]]?.length ?? NaN;
  const phiCellCount = hasPhi ? getArrayLength('phiWalls') - 1 : 1;
  const cellCount = (getArrayLength('radiusWalls') - 1) * (getArrayLength('thetaWalls') - 1) * phiCellCount;
  const expectedArrays = Object.entries(RESULT_ARRAYS).filter(([key]) => hasPhi || !key.startsWith('phi'));
  const entries = expectedArrays.map(([key, [name, layout]]) => {
    if (hasPhi && layout === 'optionalGrid' && !(name in arrays)) return [key, new Float32Array()] as const;
    const length = arrays[name]?.length ?? NaN;
    const isValidByLayout = {
      vector: length >= 0,
      grid: length === cellCount,
      optionalGrid: length === cellCount,
      gridStack: length % cellCount === 0,
    };
    if (!isValidByLayout[layout] || !(cellCount > 0)) {
      const invalidArrayName = phiCellCount > 0 ? name : RESULT_ARRAYS.phiWalls[0];
      throw createInputError('malformed-file', `the array ${invalidArrayName} is missing, or does not match the grid`, {
        file: file.name,
      });
    }
    return [key, arrays[name]] as const;
  });
  const resultFields: Record<string, unknown> = Object.fromEntries(entries);
  const subgridEntries = Object.entries(arrays)
    .filter(([name]) => name.startsWith(SUBGRID_PREFIX))
    .map(([name, values]) => [name.slice(SUBGRID_PREFIX.length), values] as const);
  // A snapshot never has subgrid arrays, so its `subgrid` is empty rather than missing.
  if (subgridEntries.length > 0 || 'time_s' in arrays) resultFields.subgrid = Object.fromEntries(subgridEntries);
  return { ...(resultFields as TemperatureField), speciesCount: getArrayLength('temperature') / cellCount };
}

function readSummary(file: NamedFile): Partial<Result> {
  let summary: (Partial<Result> & { formatVersion?: unknown }) | null;
  try {
    summary = JSON.parse(toText(file)) as typeof summary;
  } catch (error) {
    throw createInputError('malformed-file', `invalid JSON: ${(error as Error).message}`, { file: file.name });
  }
  checkVersion(summary?.formatVersion, file);
  const { converged, warnings, warningDetails, modelDigests, quality, method, scheme, estimatedError } = summary ?? {};
  const warningMessages = Array.isArray(warnings) ? warnings.map(String) : [];
  const validDetails = Array.isArray(warningDetails)
    ? warningDetails.filter((warning) => typeof warning?.code === 'string')
    : [];
  return {
    converged: converged === true,
    warnings: warningMessages,
    warningDetails: getWarnings({ warnings: warningMessages, warningDetails: validDetails }),
    modelDigests,
    quality,
    method,
    scheme,
    estimatedError,
  };
}
