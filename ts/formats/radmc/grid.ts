/** Reader of amr_grid.inp and amr_grid.binp. */
import { LIMITS } from '../../model/limits.js';
import type { NamedFile } from '../bytes/files.js';
import { FINITE, POSITIVE, type NumberSource, type RangeConstraint } from '../bytes/number-source.js';
import { openNumberSource, readCount, readFormat } from './header.js';

/** Valid range of θ edges. The upper limit allows for π rounded up. */
const THETA_RANGE: RangeConstraint = { min: 0, max: 1.001 * Math.PI, description: 'in radians from 0 to π' };

/** As in RADMC-3D, φ edges that span 2π within this tolerance, in radians, cover the full circle. */
const PHI_TOLERANCE_RAD = 0.01;

export interface RadmcGrid {
  meridionalEdges: { radiusWalls: Float64Array; thetaWalls: Float64Array };
  /** The cell edges in φ, in radians. Undefined if a single φ cell spans 2π. */
  phiEdges?: Float64Array;
  cellsPerPhiSlice: number;
  phiCellCount: number;
  isFullCircle: boolean;
}

export function readGrid(file: NamedFile): RadmcGrid {
  const source = openNumberSource(file);
  readFormat(source, 1);
  const gridStyle = source.readCount('the grid style');
  if (gridStyle !== 0)
    source.throwError(
      `refined grids (style ${gridStyle}) are not supported, only regular ones (style 0)`,
      'unsupported',
    );
  const coordinateSystem = source.readCount('the coordinate system');
  if (coordinateSystem < 100 || coordinateSystem > 199) {
    const kind = coordinateSystem < 100 ? 'Cartesian' : 'not spherical';
    source.throwError(
      `coordinate system ${coordinateSystem} is ${kind}; only spherical grids (100 to 199) are supported`,
      'unsupported',
    );
  }
  const gridInfoFlag = source.readCount('the grid information flag');
  if (gridInfoFlag !== 0) source.throwError(`the grid information flag must be 0, but is ${gridInfoFlag}`);

  const [hasRadius, hasTheta, hasPhi] = ['r', 'θ', 'φ'].map((axis) => source.readCount(`the flag of ${axis}`) !== 0);
  if (!hasRadius) source.throwError('a spherical grid must include r', 'unsupported');
  const [radialCellCount, thetaCellCount, phiCellCount] = ['r', 'θ', 'φ'].map((axis) =>
    readCount(source, `the number of ${axis} cells`, 1, LIMITS.maxCells),
  );
  const cellCount = radialCellCount * thetaCellCount * phiCellCount;
  if (cellCount > LIMITS.maxCells)
    source.throwError(`the grid has ${cellCount} cells, and the limit is ${LIMITS.maxCells}`, 'over-limit');
  if (!hasPhi && phiCellCount !== 1) source.throwError(`φ is disabled, but has ${phiCellCount} cells`);
  if (!hasTheta && thetaCellCount !== 1) source.throwError(`θ is disabled, but has ${thetaCellCount} cells`);

  const radiusEdges = source.readNumbers(radialCellCount + 1, 'the r cell edge', POSITIVE, 'increasing');
  const thetaEdges = source.readNumbers(
    thetaCellCount + 1,
    'the θ cell edge',
    hasTheta ? THETA_RANGE : FINITE,
    hasTheta ? 'increasing' : undefined,
  );
  const phiEdges = source.readNumbers(phiCellCount + 1, 'the φ cell edge', FINITE, hasPhi ? 'increasing' : undefined);
  const isFullCircle = !hasPhi || snapToFullCircle(phiEdges, source);
  source.expectEnd();
  // If θ is disabled, the model is spherically symmetric and the θ edges in the file are ignored.
  const edges = { radiusWalls: radiusEdges, thetaWalls: hasTheta ? thetaEdges : Float64Array.of(0, Math.PI / 2) };
  const isAxisymmetric = phiCellCount === 1 && isFullCircle;
  return {
    meridionalEdges: edges,
    ...(!isAxisymmetric && { phiEdges }),
    cellsPerPhiSlice: radialCellCount * thetaCellCount,
    phiCellCount,
    isFullCircle,
  };
}

/** Returns whether `edges` span 2π within the tolerance. If so, sets the last edge to exactly `edges[0]` + 2π. */
function snapToFullCircle(edges: Float64Array, source: NumberSource): boolean {
  const [lastIndex, fullCircleEnd] = [edges.length - 1, edges[0] + 2 * Math.PI];
  if (edges[lastIndex] < fullCircleEnd - PHI_TOLERANCE_RAD) return false;
  if (edges[lastIndex] > fullCircleEnd + PHI_TOLERANCE_RAD || edges[lastIndex - 1] >= fullCircleEnd) {
    const range = `run from ${edges[0]} to ${edges[lastIndex]}`;
    source.throwError(
      `the φ cell edges must be in radians and span no more than 2π, but they ${range}`,
      'invalid-value',
    );
  }
  edges[lastIndex] = fullCircleEnd;
  return true;
}
