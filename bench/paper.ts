// npm run bench:paper [-- athena radmc evolution]: the scheme of Baronett et al. against Athena++, against their
// RADMC-3D runs, and in their time-dependent run.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import type { Comparison } from '../ts/model/comparison.js';
import { ATHENA_REFERENCE_DIRECTORY, computeEnergyHistoryError } from './support/athena.js';
import { CLI_PATH, measureCommand, printHardware } from './support/measure.js';
import {
  PAPER_RUN,
  createTempDirectory,
  computeLatitudeErrors,
  printHeader,
  printRow,
  readRows,
  runIrradia,
  selectCases,
} from './support/reference.js';
import { runSections } from './support/sections.js';

const SCHEME_FLAGS = { corrected: '--scheme=paper', published: '--as-published' };
const OPACITY_FLAGS = ['--dust', PAPER_RUN.opacityPath];
/** Total radiation energy of the disk at the end of the published run. */
const PUBLISHED_ENERGY_ERG = 1.641e38;

const [grayCase, scatteringCase] = selectCases(['smooth_gray', 'smooth_scattering']);
const outputDirectory = join(createTempDirectory(), 'result');
const formatPercent = (fraction: number) => (100 * fraction).toFixed(3);

function runJsonCommand<Output>(args: string[]): Output {
  const { stdout } = spawnSync(process.execPath, [CLI_PATH, ...args, '--json'], { encoding: 'utf8' });
  return JSON.parse(stdout) as Output;
}

function compareWithAthena(): void {
  printHeader(['problem', 'Athena++', '`run`', '`evolve`', 'radiation energy']);
  for (const problem of ['gray', '3-bands']) {
    for (const [variant, flag] of Object.entries(SCHEME_FLAGS)) {
      const temperatureErrors = ['run', 'evolve'].map((command) => {
        measureCommand([command, join(ATHENA_REFERENCE_DIRECTORY, problem), flag, '--out', outputDirectory, '--force']);
        const referencePath = join(ATHENA_REFERENCE_DIRECTORY, problem, `${variant}_code_temperature.dat`);
        const { cells } = runJsonCommand<Comparison>(['compare', outputDirectory, referencePath]);
        return [cells.mean, cells.p99, cells.max].map(formatPercent).join(' / ');
      });
      const energyError =
        variant === 'corrected' ? formatPercent(computeEnergyHistoryError(problem, outputDirectory)) : '';
      printRow([problem, variant, ...temperatureErrors, energyError]);
    }
  }
}

function compareWithRadmc(): void {
  printHeader(['input', 'flag', '30°', '10°', '0°']);
  const printErrorRow = (sample: string, label: string, referenceDirectory: string, flags: string[]) => {
    runIrradia(`../shared/samples/athena/${sample}`, outputDirectory, flags);
    const errors = computeLatitudeErrors(referenceDirectory, outputDirectory).map((error) => error.toFixed(1));
    printRow([sample, label, ...[0, 2, 4].map((index) => `${errors[index]} / ${errors[index + 1]}`)]);
  };
  for (const [sample, { directory }, flags] of [
    ['gray', grayCase, []],
    ['3-bands', scatteringCase, []],
    ['64-bands', scatteringCase, OPACITY_FLAGS],
  ] as const) {
    for (const schemeFlag of [SCHEME_FLAGS.published, SCHEME_FLAGS.corrected, '--scheme=default']) {
      printErrorRow(sample, `\`${schemeFlag}\``, directory, [...flags, schemeFlag]);
    }
  }
  for (const bandCount of ['3', '8']) {
    const { edges } = runJsonCommand<{ edges: number[] }>([
      'bands',
      PAPER_RUN.modelPath,
      ...OPACITY_FLAGS,
      '--count',
      bandCount,
    ]);
    const flags = [...OPACITY_FLAGS, '--edges', edges.join()];
    printErrorRow('64-bands', `default, with ${bandCount} from \`irradia bands\``, scatteringCase.directory, flags);
  }
}

function benchmarkEvolution(): void {
  printHardware();
  printHeader([
    'flag',
    'time steps',
    'wall time s',
    'peak memory MB',
    'final radiation energy erg',
    'ratio to published',
  ]);
  for (const schemeFlag of Object.values(SCHEME_FLAGS)) {
    const flags = [schemeFlag, ...OPACITY_FLAGS, '--threads', '2', '--out', outputDirectory, '--force'];
    const { seconds, peakMemoryMb } = measureCommand(['evolve', PAPER_RUN.modelPath, ...flags]);
    const rows = readRows(join(outputDirectory, 'history.csv'));
    const [, energy] = rows[rows.length - 1];
    const costs = [rows.length - 1, seconds.toFixed(0), peakMemoryMb.toFixed(0)];
    printRow([schemeFlag, ...costs, energy.toExponential(4), (energy / PUBLISHED_ENERGY_ERG).toFixed(4)]);
  }
}

await runSections({ athena: compareWithAthena, radmc: compareWithRadmc, evolution: benchmarkEvolution });
