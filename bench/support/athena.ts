/** Reference solutions of Athena++, in ../shared. */
import { join, resolve } from 'node:path';
import { readRows } from './reference.js';

export const ATHENA_REFERENCE_DIRECTORY = resolve('../shared/reference-athena');

/** Returns the maximum relative difference between the radiation energies of a result and of Athena++, at its times. */
export function computeEnergyHistoryError(problem: string, resultDirectory: string): number {
  const actualRows = readRows(join(resultDirectory, 'history.csv'));
  const [, ...referenceRows] = readRows(join(ATHENA_REFERENCE_DIRECTORY, problem, 'corrected_code_history.tsv'));
  const differences = referenceRows.map(([time, energy]) => {
    // Athena++ writes times with seven significant digits.
    const upperIndex = actualRows.findIndex(([actualTime]) => actualTime >= time * (1 - 1e-6));
    const [[startTime, startEnergy], [endTime, endEnergy]] = actualRows.slice(upperIndex - 1);
    return Math.abs(
      (startEnergy + ((endEnergy - startEnergy) * (time - startTime)) / (endTime - startTime)) / energy - 1,
    );
  });
  return Math.max(...differences);
}
