import { getCellCounts, computeTemperatureRange } from '../../formats/results/result-files.js';
import type { Snapshot } from '../../model/evolution.js';
import type { Spectrum } from '../../model/observation.js';
import type { Result } from '../../model/result.js';
import { EXIT_CODES } from './exit-codes.js';

export const formatCount = (count: number, noun: string) => `${count} ${noun}${count === 1 ? '' : 's'}`;
const formatPercent = (fraction: number) =>
  `${fraction < 0.995 ? (100 * fraction).toPrecision(2) : (100 * fraction).toFixed()} %`;

/** Returns the summary that a run prints. */
export function formatRunReport(result: Result, outputPath: string): string {
  const { min, max } = computeTemperatureRange(result);
  const hydrostaticText = result.rounds > 1 ? `, ${result.rounds} hydrostatic iterations` : '';
  const isMonteCarlo = result.method === 'montecarlo';
  const iterationText = `${isMonteCarlo ? 'Monte Carlo' : formatCount(result.iterations, 'iteration')}${hydrostaticText}`;
  const timeText = `${result.seconds.toFixed(2)} s on ${formatCount(result.threads, 'thread')}`;
  const errorText = `${formatPercent(result.estimatedError)} (99th percentile of the cells)`;
  return formatColumns([
    ['grid', `${Object.values(getCellCounts(result)).join(' × ')} cells, ${result.speciesCount} species`],
    [result.converged ? 'converged' : 'NOT CONVERGED', `${result.quality} quality, ${iterationText}, ${timeText}`],
    ['temperature', `${min.toFixed(1)} to ${max.toFixed(1)} K`],
    [isMonteCarlo ? 'noise' : 'estimated error', Number.isNaN(result.estimatedError) ? 'not estimated' : errorText],
    ['energy error', result.energyError.toExponential(1)],
    ['result', outputPath],
  ]);
}

export function formatEvolutionReport(result: Snapshot, outputPath: string): string {
  const { min, max } = computeTemperatureRange(result);
  const iterationText = `${formatCount(result.steps, 'step')}, ${formatCount(result.iterations, 'iteration')}`;
  return formatColumns([
    [
      result.converged ? 'reached' : 'NOT CONVERGED at',
      `${result.time.toPrecision(4)} s in ${iterationText}, ${result.seconds.toFixed(1)} s on ${formatCount(result.threads, 'thread')}`,
    ],
    ['heat capacity', `${result.heatCapacity.toPrecision(3)} erg/K per gram of dust`],
    ['temperature', `${min.toFixed(1)} to ${max.toFixed(1)} K`],
    ['energy error', result.energyError.toExponential(1)],
    ['result', outputPath],
  ]);
}

/** Returns the energy budget and the estimated error of an SED, as far as it has them. */
export function formatSpectrumReport({ luminosity, powerIn = NaN, estimatedError = NaN }: Spectrum): string {
  const errorText = formatColumns([
    ['estimated error', `${formatPercent(estimatedError)} (99th percentile of the fluxes)`],
  ]);
  if (luminosity === undefined) return Number.isNaN(estimatedError) ? '' : errorText;
  const ratioText = powerIn > 0 ? `; the luminosity is ${(luminosity / powerIn).toFixed(3)} times that` : '';
  const budgetText = formatColumns([
    ['luminosity', `${luminosity.toExponential(3)} erg/s, averaged over all directions`],
    ['input power', `${powerIn.toExponential(3)} erg/s${ratioText}`],
  ]);
  return budgetText + errorText;
}

/** Returns the exit code of a solve, and prints a message if it did not converge. */
export function reportSolveStatus({ converged, method, iterations }: Result): number {
  if (converged) return EXIT_CODES.done;
  const limitText = method === 'montecarlo' ? 'with so few packets' : `in ${formatCount(iterations, 'iteration')}`;
  console.error(`irradia: the run did not converge ${limitText}; do not trust its temperatures`);
  return EXIT_CODES.notConverged;
}

/** Returns the exit code of an SED or an image, and prints a message if it did not converge. */
export function reportObservationStatus(converged: boolean): number {
  if (converged) return EXIT_CODES.done;
  console.error('irradia: the temperatures or the scattered light did not converge; do not trust the fluxes');
  return EXIT_CODES.notConverged;
}

/** Formats band edges in the syntax of `--edges`. */
export const formatBandEdges = (edges: number[]): string =>
  edges.map((edge) => edge.toExponential().replace('+', '')).join(',') || 'none';

export function formatColumns(rows: string[][]): string {
  return rows.map(([name, value]) => `${name.padEnd(17)}${value}\n`).join('');
}
