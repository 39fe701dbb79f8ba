// npm run bench:rays [-- accuracy packets observations shadows]: Monte Carlo, SEDs and images against RADMC-3D.
import { execFileSync } from 'node:child_process';
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CLI_PATH, computeMedian, printHardware } from './support/measure.js';
import { RADMC_EXECUTABLE, stageModel, timeExecutable } from './support/radmc.js';
import {
  createTempDirectory,
  formatStatus,
  printHeader,
  printRow,
  runIrradia,
  scoreTemperatures,
  selectCases,
  computeSpectrumDifferences,
} from './support/reference.js';
import { runSections } from './support/sections.js';
import { benchmarkShadows } from './support/shadows.js';

/** RADMC-3D's timeout for an SED or an image, as a multiple of Irradia's wall time. */
const TIMEOUT_FACTOR = 20;

const cases = selectCases(['smooth_scattering', 'smooth_anisotropic', 'gap_two_species', 'heated']);
const outputDirectory = join(createTempDirectory(), 'result');
const getMonteCarloFlags = (packetCount: number, threadCount: number) =>
  `--method montecarlo --packets ${packetCount} --threads ${threadCount}`.split(' ');
const formatTimes = (irradiaSeconds: number, radmcSeconds?: number) => [
  irradiaSeconds.toFixed(2),
  radmcSeconds?.toFixed(1),
  radmcSeconds && (radmcSeconds / irradiaSeconds).toFixed(1),
];

function benchmarkAccuracy(): void {
  printHeader([
    'case',
    'packets',
    'status',
    'mean error %',
    'max error %',
    'p99 error %',
    'estimated noise %',
    'wall time s',
  ]);
  for (const { name, directory } of cases) {
    const { summary, seconds } = runIrradia(directory, outputDirectory, getMonteCarloFlags(1e7, 2));
    const { isWithinTolerance, mean, max, p99 } = scoreTemperatures(directory, outputDirectory, 'standard');
    const metrics = [mean, max, p99, 100 * summary.estimatedError, seconds].map((value) => value?.toFixed(2));
    printRow([name, '1e7', formatStatus(isWithinTolerance && summary.converged), ...metrics]);
  }
}

function benchmarkPacketRate(): void {
  printHeader(['3e5 packets on one thread', 'Irradia s', 'RADMC-3D s', 'speed-up']);
  for (const { name, directory } of cases) {
    const irradiaSeconds = runIrradia(directory, outputDirectory, getMonteCarloFlags(3e5, 1)).seconds;
    const radmcSeconds = RADMC_EXECUTABLE
      ? timeExecutable(RADMC_EXECUTABLE, stageModel(directory, { nphot: 3e5, setthreads: 1 }), ['mctherm'])
      : undefined;
    printRow([name, ...formatTimes(irradiaSeconds, radmcSeconds)]);
  }
}

/** RADMC-3D uses its default scattering packet counts: 1e4 per wavelength of an SED, and 1e5 for an image. */
function benchmarkObservations(): void {
  const { directory } = cases[2];
  runIrradia(directory, outputDirectory, []);
  const radmcDirectory = stageModel(directory, { setthreads: 2 });
  copyFileSync(join(outputDirectory, 'dust_temperature.dat'), join(radmcDirectory, 'dust_temperature.dat'));
  const outputFlags = ['--out', outputDirectory, '--force'];
  const printTimeRow = (label: string, irradiaLine: string, radmcLine: string) => {
    const args = [
      CLI_PATH,
      ...irradiaLine.split(' '),
      directory,
      '--result',
      outputDirectory,
      '--threads',
      '2',
      ...outputFlags,
    ];
    const timeRun = () => {
      const startTime = performance.now();
      execFileSync(process.execPath, args);
      return (performance.now() - startTime) / 1000;
    };
    const irradiaSeconds = computeMedian(Array.from({ length: 3 }, timeRun));
    const timeoutSeconds = TIMEOUT_FACTOR * irradiaSeconds;
    const radmcSeconds = RADMC_EXECUTABLE
      ? timeExecutable(RADMC_EXECUTABLE, radmcDirectory, radmcLine.split(' '), timeoutSeconds)
      : undefined;
    const [irradiaCell, ...radmcCells] = formatTimes(irradiaSeconds, radmcSeconds);
    printRow([
      label,
      irradiaCell,
      ...radmcCells.map((cell) => ((radmcSeconds ?? 0) >= timeoutSeconds ? `> ${cell}` : cell)),
    ]);
  };
  printHeader(['gap_two_species on two threads', 'Irradia s', 'RADMC-3D s', 'speed-up']);
  printTimeRow('SED, 120 wavelengths', 'sed --inclination 70', 'sed incl 70');
  for (const wavelengthUm of [1.6, 1300]) {
    printTimeRow(
      `512 × 512 image, ${wavelengthUm} µm`,
      `image --inclination 45 --pixels 512 --wavelength ${wavelengthUm}`,
      `image incl 45 npix 512 lambda ${wavelengthUm}`,
    );
  }
  console.log();
  printHeader(['SED inclination', 'mean error %', 'max error %']);
  execFileSync(process.execPath, [CLI_PATH, 'sed', directory, '--inclination', '20,70', ...outputFlags]);
  for (const inclination of [20, 70]) {
    const actualText = readFileSync(join(outputDirectory, `spectrum_${inclination}.out`), 'utf8');
    const referenceText = readFileSync(join(directory, `reference_spectrum_${inclination}.out`), 'utf8');
    printRow([
      `${inclination}°`,
      ...computeSpectrumDifferences(actualText, referenceText).map((error) => error.toFixed(2)),
    ]);
  }
}

printHardware();
await runSections({
  accuracy: benchmarkAccuracy,
  packets: benchmarkPacketRate,
  observations: benchmarkObservations,
  shadows: benchmarkShadows,
});
