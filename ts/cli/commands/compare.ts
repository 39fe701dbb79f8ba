import type { Argv } from 'yargs';
import { compare } from '../../model/comparison.js';
import { InputError, amendInputError } from '../../model/input-error.js';
import { loadResultPair } from '../files/load-result.js';
import type { ParsedOptions } from '../options/flags.js';
import { EXIT_CODES } from '../terminal/exit-codes.js';
import { formatColumns } from '../terminal/report.js';
import { printWarnings } from '../terminal/warnings.js';

export function defineOptions(parser: Argv) {
  const description =
    'An Irradia result directory, a RADMC-3D directory with dust temperatures, or a temperature file from either';
  return parser
    .positional('a', { type: 'string', demandOption: true, describe: description })
    .positional('b', { type: 'string', demandOption: true, describe: 'A second set of temperatures, on the same grid' })
    .options({ json: { type: 'boolean', describe: 'Print JSON instead of the table, with differences as fractions' } });
}

const formatStatistics = (statistics: Record<string, number>) =>
  Object.entries(statistics)
    .map(([name, fraction]) => `${name} ${(100 * fraction).toFixed(2)}`.padEnd(12))
    .join('')
    .trimEnd();

export function runCommand({ a: pathA, b: pathB, json }: ParsedOptions<typeof defineOptions>): number {
  const results = loadResultPair(pathA, pathB);
  let comparison;
  try {
    comparison = compare(results[0], results[1]);
  } catch (error) {
    throw error instanceof InputError ? amendInputError(error, { file: `${pathA} and ${pathB}` }) : error;
  }
  const table = formatColumns([
    ['difference, %', '2|a − b| / (a + b) of the temperatures, for the species that differs most'],
    ...comparison.latitudes.map(({ degrees, ...statistics }) => [`latitude ${degrees}°`, formatStatistics(statistics)]),
    ['all cells', formatStatistics(comparison.cells)],
  ]);
  process.stdout.write(json ? `${JSON.stringify({ formatVersion: 1, ...comparison }, null, 2)}\n` : table);
  const unconvergedPaths = [pathA, pathB].filter((_, index) => results[index].converged === false);
  printWarnings(unconvergedPaths.map((path) => `${path} did not converge.`));
  return EXIT_CODES.done;
}
