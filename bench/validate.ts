// npm run validate [-- CASE_OR_DIRECTORY ...]: the accuracy of each quality on models with reference solutions.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { QUALITIES } from '../ts/model/options.js';
import {
  createTempDirectory,
  formatStatus,
  printHeader,
  printRow,
  readTemperatures,
  runIrradia,
  scoreTemperatures,
  selectCases,
} from './support/reference.js';

const REFINED_RUN_FLAGS = ['--quality', 'fine', '--refinement', '1.5'];
const MAX_ENERGY_ERROR = 1e-3;

/** Returns the 99th percentile over cells of the maximum over species of 2|a − b| / (a + b), as in `estimatedError`. */
function computeP99Difference(actual: number[][], reference: number[][]): number {
  const computeCellDifference = (_: number, cellIndex: number) =>
    Math.max(
      ...actual.map((temperatures, speciesIndex) => {
        const [a, b] = [temperatures[cellIndex], reference[speciesIndex][cellIndex]];
        return (2 * Math.abs(a - b)) / (a + b);
      }),
    );
  const sortedDifferences = Float64Array.from(actual[0], computeCellDifference).sort();
  return sortedDifferences[Math.floor(0.99 * sortedDifferences.length)];
}

const cases = selectCases(process.argv.slice(2));
const outputDirectory = join(createTempDirectory(), 'result');
printHeader([
  'case',
  'quality',
  'status',
  'mean error %',
  'max error %',
  'p99 error %',
  'iterations',
  'energyError',
  'estimatedError %',
  'p99 difference from refined run %',
  'wall time s',
]);

for (const { name, directory } of cases) {
  if (!runIrradia(directory, outputDirectory, REFINED_RUN_FLAGS).summary.converged) {
    throw new Error(`the refined run of ${name} did not converge`);
  }
  const refinedTemperatures = readTemperatures(outputDirectory);
  const hasPerCellReference = existsSync(join(directory, 'reference_temperature.dat'));
  const hasReference = hasPerCellReference || existsSync(join(directory, 'published.tsv'));

  for (const quality of QUALITIES) {
    const { summary, seconds } = runIrradia(directory, outputDirectory, ['--quality', quality]);
    const score = hasReference ? scoreTemperatures(directory, outputDirectory, quality) : undefined;
    const refinementDifference = computeP99Difference(readTemperatures(outputDirectory), refinedTemperatures);
    printRow([
      name,
      quality,
      summary.converged ? score && formatStatus(score.isWithinTolerance) : 'not converged',
      ...[score?.mean, score?.max, score?.p99].map((error) => error?.toFixed(2)),
      summary.iterations,
      summary.energyError.toExponential(1),
      ...[summary.estimatedError, refinementDifference].map((error) => (100 * error).toFixed(2)),
      seconds.toFixed(2),
    ]);
    // The published codes differ from each other by more than the tolerances of `fine`.
    const hasFailed = score?.isWithinTolerance === false && (hasPerCellReference || quality !== 'fine');
    if (hasFailed || !summary.converged || !(Math.abs(summary.energyError) < MAX_ENERGY_ERROR)) process.exitCode = 1;
  }
}
