// npm run bench:3d [-- accuracy montecarlo speed snapshot]: three-dimensional disks against RADMC-3D and Monte Carlo.
import { closeSync, copyFileSync, mkdirSync, openSync, readFileSync, writeFileSync, writeSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { loadResult } from '../ts/cli/files/load-result.js';
import { QUALITIES } from '../ts/model/options.js';
import { computeQuantile, measureCommand, measureRuns, printHardware } from './support/measure.js';
import { RADMC_EXECUTABLE, getStoredSettings, runRadmc } from './support/radmc.js';
import {
  createTempDirectory,
  formatStatus,
  printHeader,
  printRow,
  runIrradia,
  scoreTemperatures,
  selectCases,
} from './support/reference.js';
import { runSections } from './support/sections.js';

/** Packet count of the Monte Carlo reference solution of each three-dimensional model in bench/disks. */
const REFERENCE_PACKET_COUNTS = { twisted_tau1e3: 5e7, vortex_tau1e5: 3e7 };
/** Cell counts of the synthetic hydrodynamic snapshot in r, θ and φ. */
const SNAPSHOT_CELL_COUNTS = [384, 96, 512];

const cases = selectCases(['misaligned', 'spiral'].map((name) => resolve('../shared/reference-3d', name)));
const tempDirectory = createTempDirectory();
const outputDirectory = join(tempDirectory, 'result');
const getMonteCarloFlags = (packetCount: number) => ['--method', 'montecarlo', '--packets', String(packetCount)];
const formatPercent = (fraction: number) => (100 * fraction).toFixed(2);

function benchmarkAccuracy(): void {
  printHeader([
    'case',
    'quality',
    'status',
    'mean error %',
    'max error %',
    'p99 error %',
    'energyError',
    'estimatedError %',
    'wall time s',
  ]);
  for (const { name, directory } of cases) {
    // The reference solution of `spiral` is too noisy for the tolerances of `fine`.
    for (const quality of QUALITIES.filter((quality) => quality !== 'fine' || name !== 'spiral')) {
      const { summary, seconds } = runIrradia(directory, outputDirectory, ['--quality', quality]);
      const { isWithinTolerance, mean, max, p99 } = scoreTemperatures(directory, outputDirectory, quality);
      if (!isWithinTolerance || !summary.converged) process.exitCode = 1;
      printRow([
        name,
        quality,
        formatStatus(isWithinTolerance),
        ...[mean, max, p99].map((error) => error?.toFixed(2)),
        summary.energyError.toExponential(1),
        formatPercent(summary.estimatedError),
        seconds.toFixed(1),
      ]);
    }
  }
}

function compareWithMonteCarlo(): void {
  printHeader([
    'disk',
    'packets',
    'mean difference %',
    'p99 difference %',
    'p99 noise %',
    'p99 excess over 3 σ %',
    'estimatedError %',
  ]);
  for (const [name, packetCount] of Object.entries(REFERENCE_PACKET_COUNTS)) {
    const [actual, reference] = [[], getMonteCarloFlags(packetCount)].map((flags) => {
      const { summary } = runIrradia(`bench/disks/${name}.toml`, outputDirectory, flags);
      if (!summary.converged) process.exitCode = 1;
      return { ...loadResult(outputDirectory), summary };
    });
    const differences = actual.temperature.map(
      (temperature, index) => 2 * Math.abs(1 - (2 * temperature) / (temperature + reference.temperature[index])),
    );
    const noise = Float64Array.from(reference.temperatureError ?? []);
    const excesses = differences.map((difference, index) => Math.max(difference - 3 * noise[index], 0));
    const meanDifference = differences.reduce((sum, difference) => sum + difference) / differences.length;
    const p99Values = [differences, noise, excesses].map((values) => computeQuantile(values, 0.99));
    printRow([
      name,
      packetCount.toExponential(),
      ...[meanDifference, ...p99Values, actual.summary.estimatedError].map(formatPercent),
    ]);
  }
}

/** Irradia's Monte Carlo doubles its packet count, from half to twice RADMC-3D's stored count, until it passes. */
function benchmarkSpeed(): void {
  if (!RADMC_EXECUTABLE) console.log('RADMC-3D is skipped: the environment variable RADMC3D is not set.\n');
  printHeader([
    'case',
    'discrete ordinates s',
    'peak memory MB',
    'Monte Carlo s',
    'packets',
    'RADMC-3D s',
    'packets',
    'speed-up',
  ]);
  for (const { name, directory } of cases) {
    const settings = getStoredSettings(name);
    if (!settings) throw new Error(`${name} has no stored packet count`);
    const ordinatesUsage = measureRuns(directory, outputDirectory, [], 3);
    let [packetCount, monteCarloUsage, isWithinTolerance] = [settings.packets / 4, ordinatesUsage, false];
    while (!isWithinTolerance && packetCount < 2 * settings.packets) {
      packetCount *= 2;
      monteCarloUsage = measureRuns(directory, outputDirectory, getMonteCarloFlags(packetCount), 1);
      ({ isWithinTolerance } = scoreTemperatures(directory, outputDirectory, 'standard'));
    }
    const radmcRun = RADMC_EXECUTABLE ? runRadmc(RADMC_EXECUTABLE, directory, settings) : undefined;
    printRow([
      name,
      ordinatesUsage.seconds.toFixed(1),
      ordinatesUsage.peakMemoryMb.toFixed(0),
      monteCarloUsage.seconds.toFixed(1) + (isWithinTolerance ? '' : ' (fail)'),
      packetCount.toExponential(),
      radmcRun && radmcRun.seconds.toFixed(0) + (radmcRun.isWithinTolerance ? '' : ' (fail in this run)'),
      radmcRun && settings.packets.toExponential(),
      radmcRun && (radmcRun.seconds / ordinatesUsage.seconds).toFixed(0),
    ]);
  }
}

/**
 * Writes a mirrored disk with two spiral arms, a gap and a vortex. The star and the dust are copied from `misaligned`.
 */
function writeSnapshot(directory: string): void {
  const [radialCellCount, thetaCellCount, phiCellCount] = SNAPSHOT_CELL_COUNTS;
  const createEdges = (cellCount: number, toCoordinate: (fraction: number) => number) =>
    Array.from({ length: cellCount + 1 }, (_, index) => toCoordinate(index / cellCount));
  const radialEdges = createEdges(radialCellCount, (fraction) => 7.5e13 * 30 ** fraction);
  const thetaEdges = createEdges(thetaCellCount, (fraction) => Math.PI / 2 - 0.5 * (1 - fraction));
  const phiEdges = createEdges(phiCellCount, (fraction) => 2 * Math.PI * fraction);
  mkdirSync(directory);
  for (const name of ['dustkappa_dsharp.inp', 'dustopac.inp', 'stars.inp', 'wavelength_micron.inp']) {
    copyFileSync(join(cases[0].directory, name), join(directory, name));
  }
  writeFileSync(
    join(directory, 'radmc3d.inp'),
    `${readFileSync(join(cases[0].directory, 'radmc3d.inp'), 'utf8')}\nrto_style = 3\n`,
  );
  writeFileSync(
    join(directory, 'amr_grid.inp'),
    [1, 0, 100, 0, 1, 1, 1, ...SNAPSHOT_CELL_COUNTS, ...radialEdges, ...thetaEdges, ...phiEdges].join('\n'),
  );
  const descriptor = openSync(join(directory, 'dust_density.binp'), 'w');
  writeSync(descriptor, BigInt64Array.from([1, 8, radialCellCount * thetaCellCount * phiCellCount, 1], BigInt));
  for (const phi of phiEdges.slice(1)) {
    const computeDensity = (_: unknown, cellIndex: number) => {
      const radius = radialEdges[cellIndex % radialCellCount] / radialEdges[0];
      const theta = thetaEdges[Math.floor(cellIndex / radialCellCount) + 1];
      const spiralTerm = Math.exp(2 * (Math.cos(2 * phi - 6 * Math.log(radius)) - 1));
      const vortexTerm = 5 * Math.exp(-(((radius - 12) / 1.5) ** 2) + 6 * (Math.cos(phi - 2) - 1));
      const gapFactor = 1 - 0.95 * Math.exp(-((radius - 8) ** 2));
      const aspectRatio = 0.05 * radius ** 0.25 * (1 + 0.2 * spiralTerm);
      const verticalFactor = Math.exp(-0.5 * (Math.cos(theta) / aspectRatio) ** 2);
      return 1e-15 * radius ** -2.25 * (1 + 2 * spiralTerm + vortexTerm) * gapFactor * verticalFactor;
    };
    writeSync(descriptor, Float64Array.from({ length: radialCellCount * thetaCellCount }, computeDensity));
  }
  closeSync(descriptor);
}

function benchmarkSnapshot(): void {
  const directory = join(tempDirectory, 'snapshot');
  writeSnapshot(directory);
  const { seconds, peakMemoryMb } = measureCommand([
    'run',
    directory,
    '--out',
    outputDirectory,
    '--force',
    '--threads',
    '2',
  ]);
  const summary = JSON.parse(readFileSync(join(outputDirectory, 'summary.json'), 'utf8')) as Record<string, number>;
  printHeader(['cells', 'wall time s', 'peak memory MB', 'energyError', 'estimatedError %']);
  printRow([
    SNAPSHOT_CELL_COUNTS.join(' × '),
    seconds.toFixed(0),
    peakMemoryMb.toFixed(0),
    summary.energyError.toExponential(1),
    formatPercent(summary.estimatedError),
  ]);
}

printHardware();
await runSections({
  accuracy: benchmarkAccuracy,
  montecarlo: compareWithMonteCarlo,
  speed: benchmarkSpeed,
  snapshot: benchmarkSnapshot,
});
