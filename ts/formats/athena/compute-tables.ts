import { bandMeans } from '../../engine/opacities.js';
import type { OpacityTable } from '../../model/model.js';
import type { BandMeans } from '../../model/opacities.js';
import type { ExecutionOptions } from '../../model/options.js';
import { requireFile, type ModelFiles } from '../bytes/files.js';
import { FREQUENCY_FILE, hasFrequencyTable, readBandEdges, readCodeUnits } from './bands.js';
import { AthenaParameters } from './parameters.js';
import { formatAthenaTable, formatAthenaTables, readTemperatureGrid } from './tables.js';

/**
 * Computes the mean opacities of `table` for the bands and temperatures of the Athena++ input file `inputFile`, and
 * returns them with the table files that Athena++ reads.
 */
export async function athenaTables(
  table: OpacityTable,
  files: ModelFiles,
  inputFile: string,
  options: ExecutionOptions = {},
): Promise<{ means: BandMeans; files: Map<string, Uint8Array[]> }> {
  const input = new AthenaParameters(requireFile(files, inputFile));
  const [units, edges] = [readCodeUnits(input), readBandEdges(input, files)];
  const means = await bandMeans(table, { ...options, edges, temperatures: readTemperatureGrid(input) });
  const tables = formatAthenaTables(means, units);
  if (hasFrequencyTable(input)) tables.set(FREQUENCY_FILE, formatAthenaTable(edges));
  return { means, files: tables };
}
