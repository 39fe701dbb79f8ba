/** Loads the dust temperatures for an observation. */
import { findDifferingKey, computeDigests } from '../../engine/digests.js';
import { findFile } from '../../formats/bytes/files.js';
import { readDirectoryTemperatures, type RadmcDirectory } from '../../formats/radmc/directory.js';
import { SUBGRID_FILE, readSubgridFile, type StoredSubgrid } from '../../formats/results/subgrid-file.js';
import { createInputError, InputError } from '../../model/input-error.js';
import type { Model } from '../../model/model.js';
import type { TemperatureField } from '../../model/observation.js';
import { formatColumns } from '../terminal/report.js';
import { printWarnings } from '../terminal/warnings.js';

/** Relative rounding error of a temperature file, which has eight significant digits or single precision. */
const ROUNDING_TOLERANCE = 1e-7;

/**
 * Reads the temperature file of `directory`. If the directory is unchanged since `mctherm`, returns the temperatures
 * with their subgrid, and the element of `candidateModels` that was solved. Otherwise returns the cell temperatures and
 * the first candidate. Prints which case applies.
 */
export function loadTemperatures(
  directory: RadmcDirectory,
  candidateModels: Model[],
): { model: Model; result: TemperatureField } {
  const fileResult = readDirectoryTemperatures(directory);
  if (!fileResult)
    throw createInputError('missing-file', 'the file is missing; run `radmc3d mctherm` first', {
      file: 'dust_temperature.dat',
    });
  const subgridResult = loadSubgrid(directory);
  const isUnchanged = (temperature: number, cellIndex: number) =>
    Math.abs(fileResult.temperature[cellIndex] - temperature) <= ROUNDING_TOLERANCE * temperature;
  const solvedModel =
    subgridResult?.temperature.length === fileResult.temperature.length &&
    subgridResult.temperature.every(isUnchanged) &&
    candidateModels.find((model) => !findDifferingKey(subgridResult.modelDigests, computeDigests(model)));

  const description = solvedModel
    ? 'from mctherm, resolved within cells'
    : `read from the file, uniform within each cell${subgridResult ? ', since the directory changed after mctherm' : ''}`;
  process.stdout.write(formatColumns([['temperatures', description]]));
  if (solvedModel) return { model: solvedModel, result: subgridResult };
  return { model: candidateModels[0], result: fileResult };
}

function loadSubgrid({ files }: RadmcDirectory): StoredSubgrid | undefined {
  try {
    const file = findFile(files, SUBGRID_FILE);
    return file && readSubgridFile(file);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    printWarnings([`${error.message}. The file is ignored; run mctherm to write it again.`]);
    return undefined;
  }
}
