/** Reader of the `<mesh>` block of an Athena++ input file. */
import { FINITE, NON_NEGATIVE, POSITIVE } from '../bytes/number-source.js';
import type { AthenaParameters } from './parameters.js';

const OPEN_BOUNDARY_TYPES = ['user', 'outflow', 'vacuum'];

export function readMesh(input: AthenaParameters, lengthUnit: number): { radiusWalls: number[]; thetaWalls: number[] } {
  const [, coordinateSystem = 'spherical_polar'] =
    /--coord[= ]+(\w+)/.exec(input.getString('comment/configure') ?? '') ?? [];
  if (coordinateSystem !== 'spherical_polar')
    input.rejectKey(
      'comment/configure',
      `names ${coordinateSystem} coordinates; only spherical_polar is supported`,
      'unsupported',
    );
  if ((input.getString('mesh/refinement') ?? 'none') !== 'none')
    input.rejectKey('mesh/refinement', 'is not supported', 'unsupported');
  if (input.getNumber('mesh/nx3', FINITE, 1) !== 1)
    input.rejectKey('mesh/nx3', 'must be 1: only axisymmetric grids are supported', 'unsupported');
  input.getNumber('mesh/x1min', POSITIVE);
  const thetaEdges = readCellEdges(input, 2);
  const boundaryAngles = { ix1: undefined, ox1: undefined, ix2: thetaEdges[0], ox2: thetaEdges[thetaEdges.length - 1] };
  for (const [boundary, theta = NaN] of Object.entries(boundaryAngles)) {
    const isAtAngle = (angle: number) => Math.abs(theta - angle) < 1e-3;
    if (isAtAngle(0) || isAtAngle(Math.PI)) continue;
    const [key, allowedTypes] = [
      `mesh/${boundary}_bc`,
      boundary === 'ox2' && isAtAngle(Math.PI / 2) ? ['reflecting'] : OPEN_BOUNDARY_TYPES,
    ];
    if (!allowedTypes.includes(input.getString(key) ?? allowedTypes[0]))
      input.rejectKey(key, `must be ${allowedTypes.join(' or ')} at this boundary`, 'unsupported');
  }
  return { radiusWalls: readCellEdges(input, 1).map((edge) => edge * lengthUnit), thetaWalls: thetaEdges };
}

/** Returns the cell edges along `axis`, in code units. The width ratio of consecutive cells is `x<axis>rat`. */
function readCellEdges(input: AthenaParameters, axis: number): number[] {
  const cellCount = input.getInteger(`mesh/nx${axis}`, [1, 1e5]);
  const [min, max] = ['min', 'max'].map((suffix) => input.getNumber(`mesh/x${axis}${suffix}`, NON_NEGATIVE));
  if (max <= min) input.rejectKey(`mesh/x${axis}max`, `must be above x${axis}min (${min}), got ${max}`);
  const logRatio = Math.log(
    input.getNumber(`mesh/x${axis}rat`, { ...POSITIVE, description: 'positive (no mesh generator)' }, 1),
  );
  const getFraction = (index: number) =>
    logRatio === 0 ? index / cellCount : Math.expm1(index * logRatio) / Math.expm1(cellCount * logRatio);
  return Array.from({ length: cellCount + 1 }, (_, index) => min * (1 - getFraction(index)) + max * getFraction(index));
}
