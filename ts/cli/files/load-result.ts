import { statSync } from 'node:fs';
import { join } from 'node:path';
import { repeatInPhi, isFullCircle } from '../../engine/phi-cells.js';
import { reduceToAxisymmetric } from '../../formats/radmc/azimuth.js';
import { TEMPERATURE_FILES, readDirectoryTemperatures } from '../../formats/radmc/directory.js';
import { readResult, type StoredResult } from '../../formats/results/read-result.js';
import { createInputError, InputError, amendInputError } from '../../model/input-error.js';
import type { TemperatureField } from '../../model/observation.js';
import type { Warning } from '../../model/warnings.js';
import { openDirectoryFiles } from './disk-files.js';
import type { LoadedModel } from './load-model.js';

/** `path` is a result directory, a RADMC-3D directory with temperatures, or a temperature file of either. */
export function loadResult(path: string): StoredResult {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats) throw createInputError('missing-file', 'there is no such file or directory', { file: path });
  if (!stats.isDirectory()) return readResult(openDirectoryFiles('.'), path);
  try {
    return readResult(openDirectoryFiles(path));
  } catch (error) {
    throw error instanceof InputError ? amendInputError(error, { file: join(path, error.file ?? '') }) : error;
  }
}

/** Loads two results for a comparison. If one is axisymmetric, both are returned with the same φ cells. */
export function loadResultPair(pathA: string, pathB: string): [StoredResult, StoredResult] {
  const [resultA, resultB] = [pathA, pathB].map(loadResult);
  return [matchPhiCells(resultA, resultB, pathA), matchPhiCells(resultB, resultA, pathB)];
}

/** Returns `result`, which was read from `path`, on the φ cells of `reference` if that loses no information. */
function matchPhiCells(result: StoredResult, reference: StoredResult, path: string): StoredResult {
  const { radiusWalls, thetaWalls, speciesCount, converged } = result;
  const cellCount = result.temperature.length / speciesCount;
  if (radiusWalls && !result.phiWalls && reference.phiWalls && isFullCircle(reference.phiWalls)) {
    console.error(`note: ${path} is axisymmetric, and is compared with every φ cell of the other result`);
    const temperature = repeatInPhi(result.temperature, cellCount, reference.phiWalls.length - 1);
    return { radiusWalls, thetaWalls, phiWalls: reference.phiWalls, temperature, speciesCount, converged };
  }
  if (radiusWalls || !reference.radiusWalls || reference.phiWalls) return result;
  // A temperature file without a grid file may repeat the cells of `reference` once for each φ cell.
  const referenceCellCount = reference.temperature.length / reference.speciesCount;
  const phiCellCount = cellCount / referenceCellCount;
  if (!Number.isInteger(phiCellCount) || phiCellCount === 1) return result;
  let offset = 0;
  const readNextPhiCell = () => result.temperature.subarray(offset, (offset += referenceCellCount));
  const temperature = reduceToAxisymmetric(readNextPhiCell, phiCellCount, speciesCount);
  // If the repetitions differ, the file may instead belong to a finer axisymmetric grid.
  return temperature ? { ...result, temperature } : result;
}

/**
 * If a RADMC-3D model has a temperature file, returns a `note` that says whether the file is used. `temperatures` is
 * defined only if the model has no heat source; otherwise `advice`, on how to use the file, is appended to the note.
 */
export function loadDirectoryTemperatures(
  { radmc, model }: LoadedModel,
  advice = '',
): { temperatures?: TemperatureField; note: Warning } | undefined {
  const file = TEMPERATURE_FILES.find((name) => radmc?.files.has(name));
  if (!radmc || !file) return undefined;
  if ((model.star ?? model.heating ?? model.externalIntensity ?? model.interstellarField) !== undefined) {
    const message = `the temperatures are computed again, and ${file} is not used${advice}`;
    return { note: { code: 'temperature-file', file, message } };
  }
  const message = `the temperatures are read from ${file}, since nothing in the directory heats the dust`;
  return { temperatures: readDirectoryTemperatures(radmc), note: { code: 'temperature-file', file, message } };
}
