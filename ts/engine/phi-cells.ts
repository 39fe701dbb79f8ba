/**
 * The densities and the temperatures of a RADMC-3D directory are each read as axisymmetric if they do not vary in φ.
 */
import type { Model, NumberList } from '../model/model.js';
import type { TemperatureField } from '../model/observation.js';

/**
 * If only one of `model` and `result` has φ edges, repeats the other in each φ cell. The result of a solve, a
 * parametric disk and arrays of the wrong length are returned unchanged, for the core to validate.
 */
export function alignPhiCells(model: Model, result?: TemperatureField): [Model, TemperatureField | undefined] {
  const { radiusWalls, thetaWalls, phiWalls } = model?.grid ?? {};
  if (!result || result.modelDigests || !radiusWalls || !thetaWalls || model.disk) return [model, result];
  const phiEdges = phiWalls ?? result.phiWalls;
  if (!phiEdges || (phiWalls && result.phiWalls) || !isFullCircle(phiEdges)) return [model, result];

  const planeCellCount = (radiusWalls.length - 1) * (thetaWalls.length - 1);
  const repeatValues = (values: NumberList) => repeatInPhi(values, planeCellCount, phiEdges.length - 1);
  if (phiWalls) {
    const isAxisymmetric =
      result.radiusWalls && !result.density && result.temperature.length === planeCellCount * model.dust.length;
    return [model, isAxisymmetric ? { ...result, temperature: repeatValues(result.temperature) } : result];
  }
  if (!model.dust.every(({ density }) => density?.length === planeCellCount)) return [model, result];
  const dust = model.dust.map((species) => ({ ...species, density: species.density && repeatValues(species.density) }));
  const heating = model.heating?.length === planeCellCount ? repeatValues(model.heating) : model.heating;
  return [{ ...model, grid: { ...model.grid, phiWalls: phiEdges }, dust, heating }, result];
}

export const isFullCircle = (phiEdges: NumberList): boolean =>
  phiEdges[phiEdges.length - 1] - phiEdges[0] > 2 * Math.PI - 1e-9;

/** Repeats each block of `planeCellCount` values `phiCellCount` times. */
export function repeatInPhi(values: NumberList, planeCellCount: number, phiCellCount: number): Float64Array {
  const repeatedValues = new Float64Array(values.length * phiCellCount);
  for (let offset = 0; offset < values.length; offset += planeCellCount) {
    const plane = values.slice(offset, offset + planeCellCount);
    for (let phiIndex = 0; phiIndex < phiCellCount; phiIndex++)
      repeatedValues.set(plane, offset * phiCellCount + phiIndex * planeCellCount);
  }
  return repeatedValues;
}
