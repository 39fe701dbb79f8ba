// npm run bench [-- [--search] CASE ...]: the wall time of Irradia and RADMC-3D to reach the accuracy of `standard`.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { computeGeometricMean, measureRuns, printHardware } from './support/measure.js';
import { RADMC_EXECUTABLE, getStoredSettings, runRadmc, searchSettings, storeSettings } from './support/radmc.js';
import {
  createTempDirectory,
  printHeader,
  printRow,
  scoreTemperatures,
  selectCases,
  type ReferenceCase,
} from './support/reference.js';

/** RADMC-3D's timeout as a multiple of Irradia's wall time, on the published benchmarks, where it can take hours. */
const TIMEOUT_FACTOR = 30;

const { values: options, positionals } = parseArgs({
  options: { search: { type: 'boolean' } },
  allowPositionals: true,
});
const cases = selectCases(positionals);
const outputDirectory = join(createTempDirectory(), 'result');

function benchmarkRadmc({ name, directory }: ReferenceCase, timeoutSeconds: number) {
  if (!RADMC_EXECUTABLE) return undefined;
  if (options.search) storeSettings(name, searchSettings(RADMC_EXECUTABLE, directory, timeoutSeconds));
  const settings = getStoredSettings(name);
  if (!settings) console.error(`${name} has no stored packet count: find one with --search.`);
  return settings && { ...settings, ...runRadmc(RADMC_EXECUTABLE, directory, settings, timeoutSeconds) };
}

printHardware();
console.log("Wall times of the commands on two threads; Irradia's times are medians of five runs.\n");
if (!RADMC_EXECUTABLE) console.log('RADMC-3D is skipped: the environment variable RADMC3D is not set.\n');
printHeader(['case', 'Irradia s', 'RADMC-3D s', 'packets', 'speed-up', 'Irradia peak memory MB']);

const speedups = [];
for (const { name, directory } of cases) {
  const irradiaUsage = measureRuns(directory, outputDirectory);
  const { isWithinTolerance } = scoreTemperatures(directory, outputDirectory, 'standard');
  if (!isWithinTolerance) process.exitCode = 1;
  const hasPerCellReference = existsSync(join(directory, 'reference_temperature.dat'));
  const radmcRun = benchmarkRadmc(
    { name, directory },
    hasPerCellReference ? Infinity : TIMEOUT_FACTOR * irradiaUsage.seconds,
  );
  const boundPrefix = radmcRun?.hasTimedOut ? '> ' : '';
  if (radmcRun && hasPerCellReference) speedups.push(radmcRun.seconds / irradiaUsage.seconds);
  printRow([
    name,
    irradiaUsage.seconds.toFixed(2) + (isWithinTolerance ? '' : ' (fail)'),
    radmcRun &&
      boundPrefix +
        radmcRun.seconds.toFixed(1) +
        (radmcRun.isWithinTolerance || radmcRun.hasTimedOut ? '' : ' (fail in this run)'),
    radmcRun && radmcRun.packets.toExponential() + (radmcRun.randomWalk ? ', random walk' : ''),
    radmcRun && boundPrefix + (radmcRun.seconds / irradiaUsage.seconds).toFixed(0),
    irradiaUsage.peakMemoryMb.toFixed(0),
  ]);
}
if (speedups.length > 0) {
  const meanSpeedup = computeGeometricMean(speedups).toFixed(1);
  console.log(`\nGeometric mean speed-up of the ${speedups.length} cases with Monte Carlo references: ${meanSpeedup}.`);
}
