import type { Snapshot } from '../../model/evolution.js';
import type { Result } from '../../model/result.js';
import { getWarnings } from '../../model/warnings.js';
import { encodeNpz, type ShapedArray } from '../bytes/npz.js';
import {
  formatMeanIntensityFile,
  getMeanIntensityFileName,
  formatTemperatureFile,
  getTemperatureFileName,
  type OutputLayout,
} from '../radmc/outputs.js';

/** Results with φ cell edges have a separate format version, so that a reader of axisymmetric results rejects them. */
export const FORMAT_VERSIONS = { axisymmetric: 1, threeDimensional: 2 };

const getFormatVersion = (result: Result) => FORMAT_VERSIONS[result.phiWalls ? 'threeDimensional' : 'axisymmetric'];

type GridEdges = Pick<Result, 'radiusWalls' | 'thetaWalls' | 'phiWalls'>;

/** Returns the number of cells along each axis. `phiCells` is absent for an axisymmetric grid. */
export const getCellCounts = (grid: GridEdges): { radialCells: number; thetaCells: number; phiCells?: number } => ({
  radialCells: grid.radiusWalls.length - 1,
  thetaCells: grid.thetaWalls.length - 1,
  ...(grid.phiWalls && { phiCells: grid.phiWalls.length - 1 }),
});

/** Lists the default result files in write order. `summary.json` is last, so it marks a directory as complete. */
export const getDefaultFileNames = (layout: OutputLayout): string[] => [
  getTemperatureFileName(layout),
  'result.npz',
  'summary.json',
];

/** Returns the files of a result directory. Each is a list of chunks, to be written in order or passed to `Blob`. */
export const resultFiles = (result: Result): Map<string, Uint8Array[]> =>
  new Map([...encodeResultFiles(result, {})].map(([name, chunks]) => [name, [...chunks]]));

/** Returns the result files in `layout`. The chunks of large files are generated lazily, and can be iterated once. */
export function encodeResultFiles(result: Result, layout: OutputLayout): Map<string, Iterable<Uint8Array>> {
  const [temperatureName, arraysName, summaryName] = getDefaultFileNames(layout);
  const files = new Map([[temperatureName, formatTemperatureFile(result, layout)]]);
  if (result.probeWavelengths.length > 0)
    files.set(getMeanIntensityFileName(layout), formatMeanIntensityFile(result, layout));
  return files
    .set(arraysName, encodeResultArrays(result))
    .set(summaryName, [new TextEncoder().encode(formatSummaryJson(result))]);
}

export function computeTemperatureRange({ temperature }: Result): { min: number; max: number } {
  let min = Infinity;
  let max = -Infinity;
  for (let index = 0; index < temperature.length; index++) {
    min = Math.min(min, temperature[index]);
    max = Math.max(max, temperature[index]);
  }
  return { min, max };
}

export function formatSummaryJson(result: Result): string {
  const { converged, quality, iterations, rounds, seconds, threads, energyError, estimatedError } = result;
  const summary = {
    formatVersion: getFormatVersion(result),
    converged,
    quality,
    method: result.method,
    scheme: result.scheme,
    iterations,
    rounds,
    seconds,
    threads,
    energyError,
    estimatedError,
    temperatureKelvin: computeTemperatureRange(result),
    grid: getCellCounts(result),
    speciesCount: result.speciesCount,
    discretisation: result.discretisation,
    modelDigests: result.modelDigests,
    ...(isSnapshot(result) && { time: result.time, steps: result.steps, heatCapacity: result.heatCapacity }),
    warnings: result.warnings,
    warningDetails: getWarnings(result),
  };
  return `${JSON.stringify(summary, null, 2)}\n`;
}

const isSnapshot = (result: Result): result is Snapshot => 'time' in result;

/**
 * Name and layout of each array in `result.npz`. A `vector` is one-dimensional, a `grid` has one value per cell, and a
 * `gridStack` has one grid per species or wavelength. A large three-dimensional result omits each `optionalGrid`.
 */
export const RESULT_ARRAYS = {
  radiusWalls: ['radius_walls_cm', 'vector'],
  thetaWalls: ['theta_walls_rad', 'vector'],
  phiWalls: ['phi_walls_rad', 'vector'],
  density: ['density_g_cm3', 'gridStack'],
  temperature: ['temperature_K', 'gridStack'],
  temperatureError: ['temperature_relative_error', 'grid'],
  bandWavelengths: ['band_wavelengths_cm', 'vector'],
  bandWidths: ['band_widths_Hz', 'vector'],
  meanIntensity: ['mean_intensity_erg_s_cm2_Hz_sr', 'gridStack'],
  probeWavelengths: ['probe_wavelengths_cm', 'vector'],
  probedIntensity: ['probed_intensity_erg_s_cm2_Hz_sr', 'gridStack'],
  uvField: ['uv_field_habing', 'optionalGrid'],
  radialFlux: ['radial_flux_erg_s_cm2', 'optionalGrid'],
  thetaFlux: ['theta_flux_erg_s_cm2', 'optionalGrid'],
  phiFlux: ['phi_flux_erg_s_cm2', 'optionalGrid'],
  stellarDepth: ['stellar_optical_depth', 'optionalGrid'],
} as const;

/** Prefix of the stored name of each array in `Result.subgrid`. */
export const SUBGRID_PREFIX = 'subgrid_';

export function encodeResultArrays(result: Result): Uint8Array[] {
  const gridShape = Object.values(getCellCounts(result)).reverse();
  const cellCount = gridShape.reduce((product, length) => product * length);
  const shapedArrays = Object.entries(RESULT_ARRAYS).flatMap(([key, [name, arrayLayout]]): [string, ShapedArray][] => {
    const values = result[key as keyof typeof RESULT_ARRAYS];
    if (!values || (arrayLayout === 'optionalGrid' && values.length === 0)) return [];
    const shapes = {
      vector: [values.length],
      grid: gridShape,
      optionalGrid: gridShape,
      gridStack: [values.length / cellCount, ...gridShape],
    };
    return [[name, [values, shapes[arrayLayout]]]];
  });
  const subgridEntries = Object.entries(result.subgrid ?? {});
  return encodeNpz({
    formatVersion: [Int32Array.of(getFormatVersion(result)), []],
    ...Object.fromEntries(shapedArrays),
    ...Object.fromEntries(subgridEntries.map(([name, values]) => [SUBGRID_PREFIX + name, [values, [values.length]]])),
    ...(isSnapshot(result) && getSnapshotArrays(result, gridShape)),
  });
}

function getSnapshotArrays(snapshot: Snapshot, gridShape: number[]): Record<string, ShapedArray> {
  return {
    time_s: [Float64Array.of(snapshot.time), []],
    heating_rate_erg_s_cm3: [snapshot.heatingRate, gridShape],
    radial_force_dyn_cm3: [snapshot.radialForce, gridShape],
    theta_force_dyn_cm3: [snapshot.thetaForce, gridShape],
    energy_density_erg_cm3: [snapshot.energyDensity, gridShape],
    radial_pressure_erg_cm3: [snapshot.radialPressure, gridShape],
    theta_pressure_erg_cm3: [snapshot.thetaPressure, gridShape],
    shear_pressure_erg_cm3: [snapshot.shearPressure, gridShape],
  };
}
