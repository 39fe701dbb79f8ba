/** Builds the results of the pipe's responses. Keys include their unit, and `docs/reference/pipe.md` lists them. */
import type { DerivativeFields } from '../../engine/model-series.js';
import { fillImageDefaults, type SkyImage, type Spectrum } from '../../model/observation.js';
import type { Result } from '../../model/result.js';
import { AU, MICRON, PARSEC } from '../../model/units.js';
import { toWarningFields, getWarnings } from '../../model/warnings.js';
import { getImageUnit } from '../bytes/fits.js';
import { NumberArray } from '../bytes/number-array.js';
import { getCellCounts } from '../results/result-files.js';
import { convertLength, toSpectrumRecord } from '../results/spectrum-record.js';

/** Concatenates `planes` of equal length into one array with `shape`. */
function stackPlanes(planes: NumberArray['values'][], shape: number[]): NumberArray {
  if (planes.length === 1) return new NumberArray(planes[0], shape);
  const planeLength = planes[0].length;
  const values = new (planes[0] instanceof Float64Array ? Float64Array : Float32Array)(planes.length * planeLength);
  planes.forEach((plane, index) => values.set(plane, index * planeLength));
  return new NumberArray(values, shape);
}

function collectDerivatives(planes: DerivativeFields[], shape: number[]) {
  const [{ derivatives = {}, parameters = {} }] = planes;
  const stackDerivative = (key: string) =>
    stackPlanes(
      planes.flatMap((plane) => plane.derivatives?.[key] ?? []),
      shape,
    );
  return {
    derivatives: Object.fromEntries(Object.keys(derivatives).map((key) => [key, stackDerivative(key)])),
    parameters,
  };
}

export function createSolveResponse(result: Result & DerivativeFields) {
  const { converged, quality, iterations, estimatedError, energyError, phiWalls: phiEdges } = result;
  const gridShape = Object.values(getCellCounts(result)).reverse();
  const perSpeciesShape = [result.speciesCount, ...gridShape];
  return {
    ...{ converged, quality, iterations, estimatedError, energyError },
    radius_walls_cm: new NumberArray(result.radiusWalls),
    theta_walls_rad: new NumberArray(result.thetaWalls),
    phi_walls_rad: phiEdges ? new NumberArray(phiEdges) : null,
    density_g_cm3: new NumberArray(result.density, perSpeciesShape),
    temperature_K: new NumberArray(result.temperature, perSpeciesShape),
    temperature_relative_error: new NumberArray(result.temperatureError, gridShape),
    ...collectDerivatives([result], perSpeciesShape),
    ...toWarningFields(getWarnings(result)),
  };
}

export function createSedResponse(spectrum: Spectrum & DerivativeFields) {
  const record = toSpectrumRecord(spectrum);
  return { ...record, ...collectDerivatives([spectrum], record.flux_Jy.shape) };
}

const computePixelCentres = (pixelCount: number, imageCentre: number, step: number) =>
  Float64Array.from({ length: pixelCount }, (_, index) => imageCentre + (index - Math.floor(pixelCount / 2)) * step);

const convertOffsets = (offsetsCm: Float64Array, cmPerUnit: number) =>
  new NumberArray(offsetsCm.map((offsetCm) => offsetCm / cmPerUnit));

export function createImageResponse(cube: (SkyImage & DerivativeFields)[]) {
  const firstImage = fillImageDefaults(cube[0]);
  const { pixels: columnCount, rows: rowCount, centre, distance } = firstImage;
  const shape = [cube.length, rowCount, columnCount];
  const eastOffsets = computePixelCentres(columnCount, centre.east, -firstImage.pixelSize);
  const northOffsets = computePixelCentres(rowCount, centre.north, firstImage.pixelHeight);
  const cmPerArcsecond = (distance * Math.PI) / (180 * 3600);
  return {
    converged: firstImage.converged,
    distance_pc: convertLength(distance, PARSEC),
    inclination_deg: firstImage.inclination,
    wavelengths_um: new NumberArray(Float64Array.from(cube, ({ wavelength }) => convertLength(wavelength, MICRON))),
    east_au: convertOffsets(eastOffsets, AU),
    north_au: convertOffsets(northOffsets, AU),
    east_arcsec: convertOffsets(eastOffsets, cmPerArcsecond),
    north_arcsec: convertOffsets(northOffsets, cmPerArcsecond),
    quantity: firstImage.quantity,
    unit: getImageUnit(firstImage),
    values: stackPlanes(
      cube.map(({ values }) => values),
      shape,
    ),
    ...collectDerivatives(cube, shape),
    ...toWarningFields(getWarnings(firstImage)),
  };
}
