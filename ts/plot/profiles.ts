import { LATITUDES_DEG, findThetaIndex, getCommonGrid } from '../model/comparison.js';
import { formatNumber } from './drawing/axes.js';
import { CellGrid, type PlottableResult } from './cell-grid.js';
import { formatLatitudeSuffix } from './cuts.js';
import { BLACK_COLOUR_INDEX, lineFigure, type Line } from './lines.js';
import type { Figure, Size } from './drawing/svg.js';

export interface ProfileOptions extends Size {
  /**
   * `radial` (the default) plots against radius at latitudes of 30°, 10° and 0°. `vertical` plots against latitude and
   * `azimuthal` against azimuth, each at three radii.
   */
  direction?: 'radial' | 'vertical' | 'azimuthal';
  /**
   * Azimuth in degrees of radial and vertical profiles. The default is 0, or the centre of a φ range that excludes 0.
   */
  azimuth?: number;
  /** Latitude in degrees north of azimuthal profiles. The default is the midplane. */
  latitude?: number;
  /** The default is `temperature`. `difference` compares each result in `others` with `result`, in per cent. */
  quantity?: 'temperature' | 'density' | 'difference';
  /** Zero-based index of the dust species. */
  species?: number;
  /** Additional results on the same grid, keyed by legend label. Their lines are dashed. */
  others?: Record<string, PlottableResult>;
  title?: string;
}

const QUANTITY_AXES = {
  temperature: { label: 'Temperature (K)', log: true },
  density: { label: 'Dust density (g cm⁻³)', log: true, decades: 14 },
  difference: { label: '2(b − a) / (a + b) (%)' },
};

const DIRECTIONS = {
  radial: { title: 'Radial profiles', axis: { label: 'Radius r (au)', log: true } },
  vertical: { title: 'Vertical profiles', axis: { label: 'Latitude (°)', isLatitude: true } },
  azimuthal: { title: 'Azimuthal profiles', axis: { label: 'Azimuth φ (°)' } },
};

/** Radii of vertical and azimuthal profiles, as fractions of the grid's range of log r. */
const LOG_RADIUS_FRACTIONS = [0.23, 0.6, 0.9];

/** `x` is the coordinate of each cell in `cellIndices` along the profile's direction. */
interface Profile {
  name: string;
  x: number[];
  cellIndices: number[];
}

function selectProfiles(grid: CellGrid, options: ProfileOptions): { titleSuffix: string; profiles: Profile[] } {
  const { radialCellCount, thetaCellCount, phiCellCount, phiStride } = grid;
  if (options.direction === 'azimuthal') {
    const { thetaIndex, latitude } = grid.selectThetaCell(options.latitude);
    const x = Array.from({ length: phiCellCount }, (_, phiIndex) => grid.interpolateAzimuth(phiIndex + 0.5));
    const profiles = selectAngularProfiles(grid, x, (phiIndex) => phiIndex * phiStride + thetaIndex * radialCellCount);
    return { titleSuffix: formatLatitudeSuffix(latitude), profiles };
  }
  const { phiIndex, azimuth } = grid.selectPhiCell(options.azimuth);
  const getRowOffset = (thetaIndex: number) => phiIndex * phiStride + thetaIndex * radialCellCount;
  const titleSuffix = grid.isAxisymmetric ? '' : ` at φ = ${formatNumber(azimuth, 4)}°`;
  if (options.direction === 'vertical') {
    const x = Array.from({ length: thetaCellCount }, (_, thetaIndex) => grid.interpolateLatitude(thetaIndex + 0.5));
    return { titleSuffix, profiles: selectAngularProfiles(grid, x, getRowOffset) };
  }
  const x = Array.from({ length: radialCellCount }, (_, radialIndex) => grid.interpolateRadius(radialIndex + 0.5));
  const profiles = LATITUDES_DEG.flatMap((latitude) => {
    const thetaIndex = findThetaIndex(grid.thetaEdges, latitude);
    if (thetaIndex === undefined) return [];
    const name = latitude ? `latitude ${latitude}°` : 'midplane';
    return [{ name, x, cellIndices: x.map((_, radialIndex) => getRowOffset(thetaIndex) + radialIndex) }];
  });
  return { titleSuffix, profiles };
}

/** `getRowOffset` returns the flat index of the innermost cell at the angle `x[angleIndex]`. */
function selectAngularProfiles(grid: CellGrid, x: number[], getRowOffset: (angleIndex: number) => number): Profile[] {
  const [innerRadius, outerRadius] = [grid.radii[0], grid.radii[grid.radialCellCount]];
  const radialIndices = LOG_RADIUS_FRACTIONS.map((fraction) =>
    grid.findRadialIndex(innerRadius * (outerRadius / innerRadius) ** fraction),
  );
  return Array.from(new Set(radialIndices), (radialIndex) => ({
    name: `r = ${formatNumber(grid.interpolateRadius(radialIndex + 0.5), 2)} au`,
    x,
    cellIndices: x.map((_, angleIndex) => getRowOffset(angleIndex) + radialIndex),
  }));
}

export function profileFigure(result: PlottableResult, options: ProfileOptions = {}): Figure {
  const { direction = 'radial', quantity = 'temperature', species: speciesIndex = 0, others = {} } = options;
  const comparedResults = Object.values(others);
  const grid = new CellGrid(result, comparedResults[0]);
  for (const comparedResult of comparedResults) if (comparedResult.radiusWalls) getCommonGrid(result, comparedResult);
  const [baseField, ...comparedFields] = [result, ...comparedResults].map(({ density, temperature }) =>
    grid.getSpeciesValues((quantity === 'density' ? density : temperature) ?? temperature.map(() => NaN), speciesIndex),
  );
  const fields = quantity === 'difference' ? comparedFields : [baseField, ...comparedFields];
  const getValue = (field: Float64Array, cellIndex: number) =>
    quantity === 'difference'
      ? (200 * (field[cellIndex] - baseField[cellIndex])) / (field[cellIndex] + baseField[cellIndex])
      : field[cellIndex];
  const { titleSuffix, profiles } = selectProfiles(grid, options);
  const lines: Line[] = profiles.flatMap(({ name, x, cellIndices }, profileIndex) =>
    fields.map((field, fieldIndex) => ({
      name: fieldIndex ? undefined : name,
      x,
      y: cellIndices.map((cellIndex) => getValue(field, cellIndex)),
      colour: profileIndex,
      dash: fieldIndex,
    })),
  );
  const legendLines = Object.keys(others).map((name, index) => ({
    name,
    x: [],
    y: [],
    colour: BLACK_COLOUR_INDEX,
    dash: index + fields.length - comparedFields.length,
  }));
  const { title: baseTitle, axis: xAxis } = DIRECTIONS[direction];
  const speciesSuffix = baseField.length < result.temperature.length ? `, species ${speciesIndex + 1}` : '';
  const title = options.title ?? `${baseTitle}${titleSuffix}${speciesSuffix}`;
  return lineFigure(title, [...lines, ...legendLines], [xAxis, QUANTITY_AXES[quantity]], options);
}
