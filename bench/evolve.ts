// npm run bench:evolve: the 64-band run of Baronett et al. from zero radiation energy, continued to its steady state.
import { join } from 'node:path';
import { measureCommand, printHardware } from './support/measure.js';
import {
  PAPER_RUN,
  createTempDirectory,
  printHeader,
  printRow,
  readRows,
  readTemperatures,
  runIrradia,
  selectCases,
} from './support/reference.js';

const COMMON_FLAGS = ['--dust', PAPER_RUN.opacityPath, '--threads', '2'];
/** Simulation time in seconds, much longer than the heating time of the midplane. */
const STEADY_STATE_TIME_S = '1e12';
/** Index of the energy error among the columns of history.csv. */
const ENERGY_ERROR_COLUMN = 7;

// This call exits if ../shared is missing.
selectCases([]);
const evolutionDirectory = join(createTempDirectory(), 'evolution');
const equilibriumDirectory = join(createTempDirectory(), 'equilibrium');

/** Runs `irradia evolve`, prints its table row, and returns the rows of history.csv. */
function runEvolution(label: string, flags: string[]): number[][] {
  const { seconds, peakMemoryMb } = measureCommand([
    'evolve',
    PAPER_RUN.modelPath,
    '--out',
    evolutionDirectory,
    ...COMMON_FLAGS,
    ...flags,
  ]);
  const rows = readRows(join(evolutionDirectory, 'history.csv'));
  const maxEnergyError = Math.max(...rows.map((row) => Math.abs(row[ENERGY_ERROR_COLUMN])));
  printRow([label, rows.length - 1, seconds.toFixed(0), peakMemoryMb.toFixed(0), maxEnergyError.toExponential(1)]);
  return rows;
}

printHardware();
printHeader(['run', 'time steps', 'wall time s', 'peak memory MB', 'max energy error']);
const history = runEvolution('to the published final time', []);
runEvolution(`resumed to ${STEADY_STATE_TIME_S} s`, ['--resume', '--until', STEADY_STATE_TIME_S]);

console.log();
printHeader(['time s', 'radiation energy erg', 'fraction of the final energy']);
const [, finalEnergy] = history[history.length - 1];
for (const time of [1e6, 2.5e6, 5.1e6, 1.13e7, 2.5e7, 6.4e7]) {
  const upperIndex = history.findIndex((row) => row[0] >= time);
  const [[startTime, startEnergy], [endTime, endEnergy]] = history.slice(upperIndex - 1);
  const energy = startEnergy + ((endEnergy - startEnergy) * (time - startTime)) / (endTime - startTime);
  printRow([time.toExponential(), energy.toExponential(2), (energy / finalEnergy).toFixed(3)]);
}

runIrradia(PAPER_RUN.modelPath, equilibriumDirectory, COMMON_FLAGS);
const [[evolvedTemperatures], [equilibriumTemperatures]] = [evolutionDirectory, equilibriumDirectory].map(
  readTemperatures,
);
const maxDifference = evolvedTemperatures.reduce(
  (max, temperature, cellIndex) => Math.max(max, Math.abs(temperature / equilibriumTemperatures[cellIndex] - 1)),
  0,
);
console.log(`\nThe steady state is within ${(100 * maxDifference).toFixed(2)} % of the equilibrium in every cell.`);
