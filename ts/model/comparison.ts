/** Relative difference 2|a − b| / (a + b) of two temperature fields on one grid, as in Baronett et al. */
import { createInputError } from './input-error.js';
import type { TemperatureField } from './observation.js';
import type { Result } from './result.js';

/** Latitudes at which temperatures are compared, in degrees north. */
export const LATITUDES_DEG = [30, 10, 0];

/** Statistics of the temperature difference 2|a − b| / (a + b), as fractions. Each is the largest over the species. */
export interface Comparison {
  /**
   * The differences at the latitudes 30°, 10° and 0° north, where the grid reaches them, over all radii and azimuths.
   */
  latitudes: { degrees: number; mean: number; max: number }[];
  cells: { mean: number; p50: number; p90: number; p99: number; max: number };
}

/** Returns the index of the θ cell that contains `latitude` (degrees north), or undefined outside the grid. */
export function findThetaIndex(thetaEdges: Float64Array, latitude: number): number | undefined {
  const theta = ((90 - latitude) * Math.PI) / 180;
  if (theta < thetaEdges[0] - 1e-3 || theta > thetaEdges[thetaEdges.length - 1] + 1e-3) return undefined;
  return Math.max(
    0,
    Math.min(
      thetaEdges.findLastIndex((edge) => edge <= theta + 1e-9),
      thetaEdges.length - 2,
    ),
  );
}

type GridEdges = Pick<Result, 'radiusWalls' | 'thetaWalls' | 'phiWalls'>;
type GriddedTemperatures = TemperatureField & Partial<GridEdges>;

const AXIS_SYMBOLS = { radiusWalls: 'r', thetaWalls: 'θ', phiWalls: 'φ' };
const FULL_CIRCLE_EDGES = Float64Array.of(0, 2 * Math.PI);

/** Returns the cell edges that `a` and `b` have in common. Throws if their grids differ, or if neither has one. */
export function getCommonGrid(a: GriddedTemperatures, b: GriddedTemperatures): GridEdges {
  const [gridA, gridB] = [a, b].map(({ radiusWalls, thetaWalls, phiWalls }) => ({
    radiusWalls,
    thetaWalls,
    phiWalls: phiWalls ?? (radiusWalls && FULL_CIRCLE_EDGES),
  }));
  const [radiusWalls, thetaWalls, phiWalls] = (['radiusWalls', 'thetaWalls', 'phiWalls'] as const).map((key) => {
    const [edges, referenceEdges] = [gridA[key] ?? gridB[key], gridB[key] ?? gridA[key]];
    if (!edges || !referenceEdges)
      throw createInputError(
        'missing-file',
        'neither set of temperatures has a grid; add amr_grid.inp to the directory of one of them',
      );
    // The solver extends a φ range within 0.01 rad of 2π to exactly 2π, so the end edges have a larger tolerance.
    const getAngleTolerance = (index: number) => (key === 'phiWalls' && index % (edges.length - 1) === 0 ? 1e-2 : 1e-3);
    const isMismatched = (edge: number, index: number) =>
      Math.abs(edge - referenceEdges[index]) > (key === 'radiusWalls' ? 1e-4 * edge : getAngleTolerance(index));
    if (edges.length === referenceEdges.length && !edges.some(isMismatched)) return edges;
    throw createInputError(
      'result-mismatch',
      `the two grids differ in ${AXIS_SYMBOLS[key]}, with ${edges.length - 1} and ${referenceEdges.length - 1} cells`,
    );
  });
  return { radiusWalls, thetaWalls, ...(phiWalls !== FULL_CIRCLE_EDGES && { phiWalls }) };
}

/** Compares two sets of temperatures on the same grid. At least one of them must include the cell edges. */
export function compare(a: TemperatureField, b: TemperatureField): Comparison {
  const { radiusWalls, thetaWalls, phiWalls = FULL_CIRCLE_EDGES } = getCommonGrid(a, b);
  const [radialCellCount, thetaCellCount, phiCellCount] = [radiusWalls, thetaWalls, phiWalls].map(
    (edges) => edges.length - 1,
  );
  const [cellCount, valueCount] = [radialCellCount * thetaCellCount * phiCellCount, a.temperature.length];
  if (valueCount !== b.temperature.length || valueCount % cellCount !== 0) {
    throw createInputError(
      'result-mismatch',
      `the two results have ${valueCount} and ${b.temperature.length} temperatures, on a grid of ${cellCount} cells`,
    );
  }
  const relativeDifferences = a.temperature.map(
    (temperature, index) =>
      (2 * Math.abs(temperature - b.temperature[index])) / (temperature + b.temperature[index] || 1),
  );
  const speciesDifferences = Array.from({ length: valueCount / cellCount }, (_, speciesIndex) =>
    relativeDifferences.subarray(speciesIndex * cellCount, (speciesIndex + 1) * cellCount),
  );
  const latitudes = LATITUDES_DEG.flatMap((degrees) => {
    const thetaIndex = findThetaIndex(thetaWalls, degrees);
    if (thetaIndex === undefined) return [];
    const selectLatitude = (values: Float64Array) =>
      new Float64Array(radialCellCount * phiCellCount).map(
        (_, index) =>
          values[
            (Math.floor(index / radialCellCount) * thetaCellCount + thetaIndex) * radialCellCount +
              (index % radialCellCount)
          ],
      );
    const { mean, max } = computeStatistics(speciesDifferences.map(selectLatitude));
    return [{ degrees, mean, max }];
  });
  return { latitudes, cells: computeStatistics(speciesDifferences) };
}

/** Returns the maximum of each statistic over `speciesDifferences`. Sorts the arrays in place, as they may be large. */
function computeStatistics(speciesDifferences: Float64Array[]): Comparison['cells'] {
  const mean = Math.max(
    ...speciesDifferences.map((differences) => differences.reduce((sum, value) => sum + value) / differences.length),
  );
  speciesDifferences.forEach((differences) => differences.sort());
  const getQuantile = (fraction: number) =>
    Math.max(
      ...speciesDifferences.map(
        (differences) => differences[Math.min(Math.floor(fraction * differences.length), differences.length - 1)],
      ),
    );
  return { mean, p50: getQuantile(0.5), p90: getQuantile(0.9), p99: getQuantile(0.99), max: getQuantile(1) };
}
