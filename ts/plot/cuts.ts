/** Meridional and face-on cuts through a grid: their axes, coordinate transforms and contours. */
import { contours } from 'd3-contour';
import { computeTicks, createScale, formatNumber, type Axis, type Span } from './drawing/axes.js';
import { DEGREES_PER_RADIAN, type CellGrid } from './cell-grid.js';
import type { Point, Size } from './drawing/svg.js';

export interface CutOptions extends Size {
  /** The default, `meridional`, contains the polar axis, and shows both sides of it if the result has cells in φ. */
  cut?: 'meridional' | 'face-on';
  /**
   * Azimuth in degrees of the right half of a meridional cut. The default is 0, or the centre of a φ range that
   * excludes 0.
   */
  azimuth?: number;
  /** Latitude in degrees north of the cone of cells that a face-on cut shows. The default is the midplane. */
  latitude?: number;
  /** Uses a logarithmic radial axis, which resolves the inner rim. */
  logRadius?: boolean;
  /**
   * The vertical axis of a meridional cut: the latitude, against the spherical radius r, or `z` or `z/R`, against the
   * cylindrical radius R. The default is `latitude` with `logRadius`, and otherwise `z`.
   */
  vertical?: 'latitude' | 'z' | 'z/R';
}

/** A two-dimensional slice of the grid. Its columns are radial cells, and its rows are θ or φ cells. */
interface Slice {
  /** Flat cell indices in row-major order. */
  cellIndices: number[];
  /** Converts fractional indices within the slice to the coordinates of the cut's axes. */
  toPoint: (radialIndex: number, rowIndex: number) => Point;
  /** Number of straight segments per row of a contour line. The default is 1. */
  segmentCount?: number;
}

export interface Cut {
  titleSuffix: string;
  axes: [Axis, Axis];
  aspectRatio?: number;
  slices: Slice[];
  /** Returns the flat index of the cell at the axis coordinates `x` and `y`, or −1 outside the grid. */
  findCellIndex(x: number, y: number): number;
  formatPosition(x: number, y: number): string;
}

/** Fraction of a two-sided logarithmic radial axis that is reserved for the inner cavity. */
const CAVITY_FRACTION = 0.06;
/** Maximum angle of an arc that is drawn as one straight segment. */
const MAX_SEGMENT_ANGLE_DEG = 3;
/** Minimum ratio of panel height to width at which the colour bar's label fits. */
const MIN_ASPECT_RATIO = 0.4;
/** Limit of the z/R axis, because z/R is infinite at the pole. Disks have little dust above this value. */
const MAX_Z_OVER_R = 0.6;

const createRange = (length: number) => Array.from({ length }, (_, index) => index);
const formatSphericalPosition = (radius: number, latitude: number) =>
  `r = ${formatNumber(radius)} au, latitude ${formatNumber(latitude)}°`;

export const formatLatitudeSuffix = (latitude: number): string =>
  latitude === 0 ? ' in the midplane' : ` at latitude ${formatNumber(latitude)}°`;

export function createCut(grid: CellGrid, options: CutOptions): Cut {
  if (options.cut === 'face-on') return createFaceOnCut(grid, options);
  return grid.isAxisymmetric ? createHalfPlaneCut(grid, options) : createFullPlaneCut(grid, options);
}

/** Transforms between polar coordinates (radius in au, latitude in degrees) and the coordinates of the axes. */
interface Projection {
  toPoint: (radius: number, latitude: number) => Point;
  toPolar: (x: number, y: number) => Point;
}

const PROJECTIONS: Record<NonNullable<CutOptions['vertical']>, Projection> = {
  latitude: { toPoint: (radius, latitude) => [radius, latitude], toPolar: (x, y) => [x, y] },
  z: {
    toPoint: (radius, latitude) => [
      radius * Math.cos(latitude / DEGREES_PER_RADIAN),
      radius * Math.sin(latitude / DEGREES_PER_RADIAN),
    ],
    toPolar: (x, y) => [Math.sqrt(x * x + y * y), DEGREES_PER_RADIAN * Math.atan2(y, x)],
  },
  'z/R': {
    toPoint: (radius, latitude) => [
      radius * Math.cos(latitude / DEGREES_PER_RADIAN),
      Math.tan(latitude / DEGREES_PER_RADIAN),
    ],
    toPolar: (x, y) => [x * Math.sqrt(1 + y * y), DEGREES_PER_RADIAN * Math.atan(y)],
  },
};

function createHalfPlaneCut(grid: CellGrid, { logRadius, vertical = logRadius ? 'latitude' : 'z' }: CutOptions): Cut {
  const { radii, latitudes, radialCellCount, thetaCellCount } = grid;
  const outerRadius = radii[radialCellCount];
  const { toPoint, toPolar } = PROJECTIONS[vertical];
  const [minY, maxY] = [latitudes[thetaCellCount], latitudes[0]].map((latitude) => toPoint(outerRadius, latitude)[1]);
  const spanWithMidplane: Span = [Math.min(minY, 0), Math.max(maxY, 0)];
  const clampedSpan = spanWithMidplane.map((bound) => Math.max(-MAX_Z_OVER_R, Math.min(bound, MAX_Z_OVER_R))) as Span;
  const yAxis: Axis = {
    latitude: { label: 'Latitude (°)', isLatitude: true, span: [minY, maxY] as Span },
    z: { label: 'Height z (au)', span: spanWithMidplane },
    'z/R': { label: 'z / R', span: clampedSpan },
  }[vertical];
  const label = `Radius ${vertical === 'latitude' ? 'r' : 'R'} (au)`;
  const formatCylindricalPosition = (x: number, y: number) =>
    `R = ${formatNumber(x)} au, z = ${formatNumber(vertical === 'z' ? y : x * y)} au`;
  const slice: Slice = {
    cellIndices: createRange(grid.phiStride),
    toPoint: (radialIndex, thetaIndex) =>
      toPoint(grid.interpolateRadius(radialIndex), grid.interpolateLatitude(thetaIndex)),
  };
  return {
    titleSuffix: '',
    axes: [{ label, log: logRadius, span: [logRadius ? radii[0] : 0, outerRadius] }, yAxis],
    slices: [slice],
    findCellIndex: (x, y) => grid.findCellIndex(...toPolar(x, y)),
    formatPosition: vertical === 'latitude' ? formatSphericalPosition : formatCylindricalPosition,
  };
}

function createFullPlaneCut(grid: CellGrid, options: CutOptions): Cut {
  const halfPlane = createHalfPlaneCut(grid, options);
  const radialScale = createRadialScale(grid, options.logRadius);
  const { azimuth } = grid.selectPhiCell(options.azimuth);
  const [rightSide, leftSide] = [azimuth, azimuth + (azimuth < 180 ? 180 : -180)].map((sideAzimuth, sideIndex) => ({
    label: `φ = ${formatNumber(sideAzimuth, 4)}°`,
    cellOffset: grid.findNearestPhiIndex(sideAzimuth) * grid.phiStride,
    sign: sideIndex ? -1 : 1,
  }));
  const getSide = (x: number) => (x < 0 ? leftSide : rightSide);
  const [{ cellIndices, toPoint }] = halfPlane.slices;
  const createSlice = ({ cellOffset, sign }: typeof rightSide): Slice => ({
    cellIndices: cellIndices.map((cellIndex) => cellOffset + cellIndex),
    toPoint(radialIndex, thetaIndex) {
      const [radius, y] = toPoint(radialIndex, thetaIndex);
      // On a logarithmic axis, R below the inner radius would map to a negative distance.
      return [sign * Math.max(radialScale.toDistance(radius), 0), y];
    },
  });
  // Without `options.height`, linear axes get equal scales, so that a tilt angle is not distorted.
  const [xAxis, yAxis] = halfPlane.axes;
  const [minY, maxY] = yAxis.span;
  const aspectRatio = Math.max((maxY - minY) / (2 * grid.radii[grid.radialCellCount]), MIN_ASPECT_RATIO);
  return {
    titleSuffix: ` at ${rightSide.label}`,
    aspectRatio: options.logRadius || options.height || (options.vertical ?? 'z') !== 'z' ? undefined : aspectRatio,
    axes: [radialScale.createAxis(`← ${leftSide.label}  ·  ${xAxis.label}  ·  ${rightSide.label} →`), yAxis],
    slices: [rightSide, leftSide].filter(({ cellOffset }) => cellOffset >= 0).map(createSlice),
    findCellIndex(x, y) {
      const { cellOffset } = getSide(x);
      const cellIndex = halfPlane.findCellIndex(radialScale.toRadius(Math.abs(x)), y);
      return cellOffset < 0 || cellIndex < 0 ? -1 : cellOffset + cellIndex;
    },
    formatPosition: (x, y) => `${halfPlane.formatPosition(radialScale.toRadius(Math.abs(x)), y)}, ${getSide(x).label}`,
  };
}

/** The cut is viewed from the north, with φ increasing anticlockwise from the positive x axis. */
function createFaceOnCut(grid: CellGrid, options: CutOptions): Cut {
  const { radialCellCount, phiCellCount, phiStride, azimuths } = grid;
  const { thetaIndex, latitude } = grid.selectThetaCell(options.latitude);
  const radialScale = createRadialScale(grid, options.logRadius);
  const toPolar = (x: number, y: number): Point => [
    radialScale.toRadius(Math.hypot(x, y)),
    DEGREES_PER_RADIAN * Math.atan2(y, x),
  ];
  const toCellIndex = (radialIndex: number, phiIndex: number) =>
    phiIndex * phiStride + thetaIndex * radialCellCount + radialIndex;
  const maxPhiWidth = createRange(phiCellCount).reduce(
    (maxWidth, phiIndex) => Math.max(maxWidth, azimuths[phiIndex + 1] - azimuths[phiIndex]),
    0,
  );
  const slice: Slice = {
    // On a full circle, the first φ cell is repeated as the last row, so that contours are closed.
    cellIndices: createRange(radialCellCount * (phiCellCount + Number(grid.isFullCircle))).map((index) =>
      toCellIndex(index % radialCellCount, Math.floor(index / radialCellCount) % phiCellCount),
    ),
    toPoint(radialIndex, phiIndex) {
      const distance = radialScale.toDistance(grid.interpolateRadius(radialIndex));
      const phi = grid.interpolateAzimuth(phiIndex) / DEGREES_PER_RADIAN;
      return [distance * Math.cos(phi), distance * Math.sin(phi)];
    },
    segmentCount: Math.ceil(maxPhiWidth / MAX_SEGMENT_ANGLE_DEG),
  };
  const [xLabel, yLabel] = options.logRadius
    ? ['← φ = 180°  ·  Radius r (au)  ·  φ = 0° →', '← φ = 270°  ·  Radius r (au)  ·  φ = 90° →']
    : latitude === 0
      ? ['x (au)', 'y (au)']
      : ['r cos φ (au)', 'r sin φ (au)'];
  return {
    titleSuffix: formatLatitudeSuffix(latitude),
    axes: [radialScale.createAxis(xLabel), radialScale.createAxis(yLabel)],
    aspectRatio: 1,
    slices: [slice],
    findCellIndex(x, y) {
      const [radius, azimuth] = toPolar(x, y);
      const [radialIndex, phiIndex] = [grid.findRadialIndex(radius), grid.findPhiIndex(azimuth)];
      return radialIndex < 0 || phiIndex < 0 ? -1 : toCellIndex(radialIndex, phiIndex);
    },
    formatPosition(x, y) {
      const [radius, azimuth] = toPolar(x, y);
      return `${formatSphericalPosition(radius, latitude)}, φ = ${formatNumber((azimuth + 360) % 360)}°`;
    },
  };
}

/** Converts between a radius in au and the distance from the origin of a two-sided axis. */
function createRadialScale({ radii, radialCellCount }: CellGrid, isLogarithmic = false) {
  const [innerRadius, outerRadius] = [radii[0], radii[radialCellCount]];
  if (!isLogarithmic) {
    const createAxis = (label: string): Axis => ({ label, span: [-outerRadius, outerRadius] });
    return { toDistance: Number, toRadius: Number, createAxis };
  }
  const logSlope = Math.log(outerRadius / innerRadius) / (1 - CAVITY_FRACTION);
  const toDistance = (radius: number) => CAVITY_FRACTION + Math.log(radius / innerRadius) / logSlope;
  const toRadius = (distance: number) => innerRadius * Math.exp((distance - CAVITY_FRACTION) * logSlope);
  const computeTwoSidedTicks: Axis['marks'] = (span, toPixel, spacing) =>
    [1, -1].flatMap((sign) => {
      const [minDistance, maxDistance] = span
        .map((bound) => Math.max(sign * bound, CAVITY_FRACTION))
        .sort((a, b) => a - b);
      const halfAxis: Axis = { label: '', log: true, span: [toRadius(minDistance), toRadius(maxDistance)] };
      const pixelRange: Span = [toPixel(sign * minDistance), toPixel(sign * maxDistance)];
      return maxDistance > minDistance ? computeTicks(halfAxis, createScale(halfAxis, pixelRange), spacing) : [];
    });
  const createAxis = (label: string): Axis => ({ label, span: [-1, 1], marks: computeTwoSidedTicks });
  return { toDistance, toRadius, createAxis };
}

/**
 * Returns the contour of `values` at `level` in axis coordinates, with NaN points between its polylines. d3-contour
 * closes each contour along the boundary of a slice; those segments are omitted.
 */
export function computeContour(cut: Cut, radialCellCount: number, values: ArrayLike<number>, level: number): Point[] {
  return cut.slices.flatMap(({ cellIndices, toPoint, segmentCount = 1 }) => {
    const rowCount = cellIndices.length / radialCellCount;
    const sliceValues = cellIndices.map((cellIndex) => values[cellIndex]);
    const { coordinates } = contours().size([radialCellCount, rowCount]).contour(sliceValues, level);
    const isInterior = ([radialIndex, rowIndex]: number[] = []) =>
      radialIndex > 0.25 && radialIndex < radialCellCount - 0.25 && rowIndex > 0.25 && rowIndex < rowCount - 0.25;
    const subdivideEdge = (start: number[], end: number[]): Point[] => {
      if (!isInterior(end)) return [[NaN, NaN]];
      if (!isInterior(start)) return [toPoint(end[0], end[1])];
      const interpolateCoordinate = (axisIndex: number, segmentIndex: number) =>
        end[axisIndex] + (start[axisIndex] - end[axisIndex]) * (1 - (segmentIndex + 1) / segmentCount);
      return createRange(segmentCount).map((segmentIndex) =>
        toPoint(interpolateCoordinate(0, segmentIndex), interpolateCoordinate(1, segmentIndex)),
      );
    };
    return coordinates
      .flat()
      .flatMap((ring) => [...ring, [NaN]].flatMap((vertex, index) => subdivideEdge(ring[index - 1], vertex)));
  });
}
