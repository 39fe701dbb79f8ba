// Access to the reference models in ../shared and their scoring script, and table output for the benchmarks.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import type { Quality } from '../../ts/model/options.js';
import { CLI_PATH } from './measure.js';

const REFERENCE_DIRECTORY = resolve('../shared/reference');
const SCORER_PATH = resolve('../shared/tools/score.mjs');

/** Input files of the 64-band time-dependent run of Baronett et al. */
export const PAPER_RUN = {
  modelPath: '../shared/samples/athena/64-bands/athinput.dsharp',
  opacityPath: '../shared/samples/athena/dustkappa_dsharp.inp',
};

export interface ReferenceCase {
  name: string;
  directory: string;
}

export interface RunSummary {
  converged: boolean;
  iterations: number;
  seconds: number;
  energyError: number;
  estimatedError: number;
}

/**
 * Resolves `names`, which are case names or directories; an empty list selects every reference case. Prints a notice
 * and exits with code 0 if ../shared is missing.
 */
export function selectCases(names: string[]): ReferenceCase[] {
  if (!existsSync(SCORER_PATH)) {
    console.log('Skipped: the reference models are not in ../shared.');
    process.exit(0);
  }
  const caseNames = readdirSync(REFERENCE_DIRECTORY).filter((name) => !name.includes('.'));
  return (names.length > 0 ? names : caseNames).map((name) => {
    const directory = caseNames.includes(name) ? join(REFERENCE_DIRECTORY, name) : resolve(name);
    if (!existsSync(directory))
      throw new Error(`case must be a directory or one of ${caseNames.join(', ')}, got ${name}`);
    return { name: basename(directory), directory };
  });
}

/** Creates a temporary directory that is deleted when the process exits. */
export function createTempDirectory(): string {
  const directory = mkdtempSync(join(tmpdir(), 'irradia-'));
  process.on('exit', () => rmSync(directory, { recursive: true, force: true }));
  return directory;
}

/**
 * Runs `irradia run`, and returns its summary and its wall time in seconds. Exit code 3 (not converged) is accepted.
 */
export function runIrradia(modelPath: string, outputDirectory: string, flags: string[]) {
  rmSync(outputDirectory, { recursive: true, force: true });
  const args = [CLI_PATH, 'run', modelPath, '--out', outputDirectory, '--json', ...flags];
  const startTime = performance.now();
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' });
  const seconds = (performance.now() - startTime) / 1000;
  if (status !== 0 && status !== 3) throw new Error(`irradia run ${modelPath} exited with code ${status}: ${stderr}`);
  return { summary: JSON.parse(stdout) as RunSummary, seconds };
}

/** Scores dust_temperature.dat of `resultDirectory` against the tolerances of `quality`. The errors are in percent. */
export function scoreTemperatures(caseDirectory: string, resultDirectory: string, quality: Quality) {
  const args = [SCORER_PATH, caseDirectory, join(resultDirectory, 'dust_temperature.dat'), quality];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' });
  if (!stdout.includes('per cent:')) throw new Error(`${SCORER_PATH} failed on ${caseDirectory}: ${stderr}`);
  const parseMaxError = (label: string) => {
    const errors = Array.from(stdout.matchAll(new RegExp(`${label} ([^\\s,]+)`, 'g')), ([, token]) => Number(token));
    return errors.length > 0 ? Math.max(...errors) : undefined;
  };
  return {
    isWithinTolerance: status === 0,
    mean: parseMaxError('mean'),
    max: parseMaxError('max'),
    p99: parseMaxError('p99'),
  };
}

/** Returns the mean and the maximum temperature error in percent at each of the latitudes 30°, 10° and 0°. */
export function computeLatitudeErrors(caseDirectory: string, resultDirectory: string): number[] {
  const args = [SCORER_PATH, caseDirectory, join(resultDirectory, 'dust_temperature.dat')];
  const { stdout } = spawnSync(process.execPath, args, { encoding: 'utf8' });
  return Array.from(stdout.matchAll(/° \w+ ([\d.]+)/g), ([, token]) => Number(token));
}

/** Reads the rows of a numeric table with one header line, such as history.csv. */
export function readRows(path: string): number[][] {
  const [, ...lines] = readFileSync(path, 'utf8').trim().split('\n');
  return lines.map((line) => line.split(/[\t,]/).map(Number));
}

/** Reads dust_temperature.dat of `resultDirectory`, and returns one array of temperatures in K per species. */
export function readTemperatures(resultDirectory: string): number[][] {
  const [, cellCount, speciesCount, ...values] = readFileSync(join(resultDirectory, 'dust_temperature.dat'), 'utf8')
    .trim()
    .split('\n')
    .map(Number);
  return Array.from({ length: speciesCount }, (_, index) => values.slice(index * cellCount, (index + 1) * cellCount));
}

/**
 * Returns the mean and the maximum flux difference in percent between the texts of two spectrum.out files, over the
 * wavelengths where the reference's νF_ν exceeds 1e-6 of its peak.
 */
export function computeSpectrumDifferences(actualText: string, referenceText: string): [number, number] {
  // RADMC-3D's fluxes at the first and the last wavelength are unreliable, so both rows are dropped.
  const [actualRows, referenceRows] = [actualText, referenceText].map((text) =>
    text
      .trim()
      .split('\n')
      .slice(4, -1)
      .map((line) => line.trim().split(/\s+/).map(Number)),
  );
  const peak = Math.max(...referenceRows.map(([wavelength, flux]) => flux / wavelength));
  const differences = referenceRows.flatMap(([wavelength, flux], index) =>
    flux / wavelength > 1e-6 * peak
      ? [(200 * Math.abs(actualRows[index][1] - flux)) / (actualRows[index][1] + flux)]
      : [],
  );
  return [differences.reduce((sum, value) => sum + value) / differences.length, Math.max(...differences)];
}

export const formatStatus = (hasPassed: boolean): string => (hasPassed ? 'pass' : 'fail');

export function printRow(cells: (string | number | undefined)[]): void {
  console.log(`| ${cells.map((cell) => cell ?? '').join(' | ')} |`);
}

export function printHeader(columnNames: string[]): void {
  printRow(columnNames);
  printRow(columnNames.map(() => '---'));
}
