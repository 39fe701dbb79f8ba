/** Geometry and cell indexing of a result's grid. */
import { isFullCircle } from '../engine/phi-cells.js';
import { findThetaIndex, getCommonGrid } from '../model/comparison.js';
import { createInputError } from '../model/input-error.js';
import type { TemperatureField } from '../model/observation.js';
import type { Result } from '../model/result.js';
import { AU } from '../model/units.js';
import { formatNumber } from './drawing/axes.js';

/** A `Result`, or the subset of its members that a stored file contains. */
export type PlottableResult = TemperatureField & Partial<Result>;

export const DEGREES_PER_RADIAN = 180 / Math.PI;
/** Exceeds the rounding error of φ edges in a file. An azimuth on an edge selects the φ cell that starts there. */
const AZIMUTH_TOLERANCE_DEG = 0.01;
/** A grid is mirrored about the equator if its last θ edge equals π/2 to three decimals. */
const EQUATOR_TOLERANCE_DEG = 1e-3 * DEGREES_PER_RADIAN;

export class CellGrid {
  /** Radial edges in au. */
  readonly radii: Float64Array;
  /** Latitudes of the θ edges in degrees north, in decreasing order. */
  readonly latitudes: Float64Array;
  /** Azimuths of the φ edges in degrees, in increasing order. */
  readonly azimuths: Float64Array;
  readonly thetaEdges: Float64Array;
  readonly radialCellCount: number;
  readonly thetaCellCount: number;
  readonly phiCellCount: number;
  /** Difference between the flat indices of cells that are adjacent in φ. */
  readonly phiStride: number;
  readonly isAxisymmetric: boolean;
  readonly isFullCircle: boolean;
  readonly isMirrored: boolean;

  constructor(result: PlottableResult, reference: PlottableResult = result) {
    if (!result.radiusWalls && !reference.radiusWalls)
      throw createInputError('missing-file', 'the temperatures have no grid; put amr_grid.inp in the same directory');
    const { radiusWalls: radialEdges, thetaWalls: thetaEdges, phiWalls: phiEdges } = getCommonGrid(result, reference);
    this.radii = radialEdges.map((radius) => radius / AU);
    this.latitudes = thetaEdges.map((theta) => 90 - (180 * theta) / Math.PI);
    this.azimuths = phiEdges?.map((phi) => DEGREES_PER_RADIAN * phi) ?? Float64Array.of(0, 360);
    this.thetaEdges = thetaEdges;
    this.radialCellCount = radialEdges.length - 1;
    this.thetaCellCount = thetaEdges.length - 1;
    this.phiCellCount = this.azimuths.length - 1;
    this.phiStride = this.radialCellCount * this.thetaCellCount;
    this.isAxisymmetric = !phiEdges;
    this.isFullCircle = !phiEdges || isFullCircle(phiEdges);
    this.isMirrored = Math.abs(this.latitudes[this.thetaCellCount]) < EQUATOR_TOLERANCE_DEG;
  }

  getSpeciesValues<Values extends Float64Array | Float32Array>(values: Values, speciesIndex: number): Values {
    const cellCount = this.phiStride * this.phiCellCount;
    if (!((speciesIndex + 1) * cellCount <= values.length && speciesIndex >= 0)) {
      const speciesCount = Math.floor(values.length / cellCount);
      const message = `there is no species ${speciesIndex + 1}: the result has ${speciesCount} species`;
      throw createInputError('invalid-value', message, { key: 'options.species' });
    }
    return values.subarray(speciesIndex * cellCount, (speciesIndex + 1) * cellCount) as Values;
  }

  /** Returns the flat index, at φ index 0, of the cell at `radius` (au) and `latitude` (degrees), or −1. */
  findCellIndex(radius: number, latitude: number): number {
    const radialIndex = this.findRadialIndex(radius);
    const thetaIndex = findInterval(this.latitudes, latitude, -1);
    return radialIndex < 0 || thetaIndex < 0 ? -1 : thetaIndex * this.radialCellCount + radialIndex;
  }

  /** Returns −1 if `radius` (au) is outside the grid. */
  findRadialIndex(radius: number): number {
    return findInterval(this.radii, radius, 1);
  }

  /** Returns −1 if `azimuth` (degrees) is outside the grid's φ range. */
  findPhiIndex(azimuth: number): number {
    const revolutionCount = Math.floor((azimuth - this.azimuths[0]) / 360);
    return findInterval(this.azimuths, azimuth - 360 * revolutionCount, 1);
  }

  /** Applies `AZIMUTH_TOLERANCE_DEG` to `findPhiIndex`, because a requested `azimuth` often coincides with an edge. */
  findNearestPhiIndex(azimuth: number): number {
    const phiIndex = this.findPhiIndex(azimuth + AZIMUTH_TOLERANCE_DEG);
    return phiIndex < 0 ? this.findPhiIndex(azimuth - AZIMUTH_TOLERANCE_DEG) : phiIndex;
  }

  /**
   * `requestedAzimuth` defaults to 0°, or to the centre of a φ range that excludes 0°. The returned `azimuth` is
   * within [0°, 360°).
   */
  selectPhiCell(requestedAzimuth?: number): { phiIndex: number; azimuth: number } {
    const [minAzimuth, maxAzimuth] = [this.azimuths[0], this.azimuths[this.phiCellCount]];
    const azimuth = requestedAzimuth ?? (this.findNearestPhiIndex(0) < 0 ? (minAzimuth + maxAzimuth) / 2 : 0);
    const phiIndex = this.findNearestPhiIndex(azimuth);
    if (phiIndex < 0) throw createAngleError('azimuth', azimuth, minAzimuth, maxAzimuth);
    return { phiIndex, azimuth: ((azimuth % 360) + 360) % 360 };
  }

  /**
   * `requestedLatitude` defaults to the grid's latitude nearest to the midplane. On a mirrored grid, a southern
   * latitude selects the corresponding northern cell.
   */
  selectThetaCell(requestedLatitude?: number): { thetaIndex: number; latitude: number } {
    const maxLatitude = this.latitudes[0];
    const minLatitude = this.isMirrored ? -maxLatitude : this.latitudes[this.thetaCellCount];
    const latitude = requestedLatitude ?? Math.max(minLatitude, Math.min(0, maxLatitude));
    const thetaIndex = findThetaIndex(this.thetaEdges, this.isMirrored ? Math.abs(latitude) : latitude);
    if (thetaIndex === undefined || Number.isNaN(latitude))
      throw createAngleError('latitude', latitude, minLatitude, maxLatitude);
    return { thetaIndex, latitude };
  }

  /** Returns the radius in au at the fractional edge index `radialIndex`. */
  interpolateRadius(radialIndex: number): number {
    return interpolateEdges(this.radii, radialIndex);
  }

  /** Returns the latitude in degrees at the fractional edge index `thetaIndex`. */
  interpolateLatitude(thetaIndex: number): number {
    return interpolateEdges(this.latitudes, thetaIndex);
  }

  /** Returns the azimuth in degrees at the fractional edge index `phiIndex`, which may exceed `phiCellCount`. */
  interpolateAzimuth(phiIndex: number): number {
    return phiIndex > this.phiCellCount
      ? 360 + interpolateEdges(this.azimuths, phiIndex - this.phiCellCount)
      : interpolateEdges(this.azimuths, phiIndex);
  }
}

function createAngleError(optionName: string, angle: number, minAngle: number, maxAngle: number): Error {
  const [minText, maxText] = [minAngle, maxAngle].map((bound) => formatNumber(Number(bound.toFixed(2)), 4));
  const message = `the ${optionName} must be within the grid's ${minText}° to ${maxText}°, but is ${angle}`;
  return createInputError('invalid-value', message, { key: `options.${optionName}` });
}

function interpolateEdges(edges: Float64Array, fractionalIndex: number): number {
  const index = Math.max(0, Math.min(Math.floor(fractionalIndex), edges.length - 2));
  return edges[index] + (fractionalIndex - index) * (edges[index + 1] - edges[index]);
}

/** Returns the index of the interval that contains `value`, or −1. `sign` is 1 for increasing `edges`, else −1. */
function findInterval(edges: Float64Array, value: number, sign: number): number {
  let [lowIndex, highIndex] = [0, edges.length - 1];
  if (!(sign * value >= sign * edges[lowIndex] && sign * value <= sign * edges[highIndex])) return -1;
  while (highIndex - lowIndex > 1) {
    const middleIndex = (lowIndex + highIndex) >> 1;
    if (sign * edges[middleIndex] <= sign * value) lowIndex = middleIndex;
    else highIndex = middleIndex;
  }
  return lowIndex;
}
