import type { Method, Quality, RestartState, Scheme } from './options.js';
import type { WarningFields } from './warnings.js';

/**
 * The temperatures and the radiation field, in cgs units. In arrays over cells r varies fastest, then θ, then φ, then
 * the species or wavelength. Monte Carlo has no bands, and its UV field and fluxes are NaN. On a three-dimensional grid
 * of over two million cells, `meanIntensity`, `uvField`, `stellarDepth` and the fluxes are empty.
 */
export interface Solution extends WarningFields {
  /** The cell edges in r, in cm. */
  radiusWalls: Float64Array;
  /** The cell edges in θ, in radians from the north pole. */
  thetaWalls: Float64Array;
  /** The cell edges in φ, in radians. An axisymmetric grid has none. */
  phiWalls?: Float64Array;
  speciesCount: number;
  /** The dust density of each species, in g/cm³. */
  density: Float64Array;
  /** The dust temperature of each species, in K. Where a species is absent, it is the temperature of a test grain. */
  temperature: Float64Array;
  /**
   * dT/dp for each requested parameter p, in K per cgs unit of p, shaped like `temperature`. The cells stay fixed,
   * unless p is the disk's inner or outer radius. Then they stretch uniformly in ln r.
   */
  derivatives?: Record<string, Float64Array>;
  /** The estimated relative temperature error in each cell, maximised over species. For Monte Carlo, the noise. */
  temperatureError: Float32Array;
  /** The representative wavelength of each of the solver's frequency bands, in cm. */
  bandWavelengths: Float64Array;
  /** Δν of each band, in Hz: Σ J_ν Δν is the integral over frequency. */
  bandWidths: Float64Array;
  /** The mean intensity J_ν in each band, including starlight, in erg/s/cm²/Hz/sr. */
  meanIntensity: Float32Array;
  /** The wavelengths requested with the option `probeWavelengths`, in cm. */
  probeWavelengths: Float64Array;
  /** The mean intensity J_ν at `probeWavelengths`, in erg/s/cm²/Hz/sr. */
  probedIntensity: Float32Array;
  /** The energy density from 6 to 13.6 eV, in Habing units. */
  uvField: Float32Array;
  /** The bolometric flux along r, including starlight, in erg/s/cm². */
  radialFlux: Float32Array;
  /** The bolometric flux along θ, in erg/s/cm². */
  thetaFlux: Float32Array;
  /** The bolometric flux along φ, in erg/s/cm², on a grid with `phiWalls`. */
  phiFlux?: Float32Array;
  /** The radial optical depth from the inner edge to each cell's centre, at the peak of the star's L_ν. */
  stellarDepth: Float32Array;
  /** Whether the solver converged. If false, the temperatures are unreliable. */
  converged: boolean;
  /** The number of iterations at full resolution, summed over all hydrostatic iterations. */
  iterations: number;
  /** The number of hydrostatic iterations, or 1 if the disk is not hydrostatic. */
  rounds: number;
  /** The relative error of energy conservation: outgoing power / input power − 1. */
  energyError: number;
  /** The 99th percentile of `temperatureError`. With `scheme: 'paper'` both are NaN, and so is `uvField`. */
  estimatedError: number;
  /** The resolution of the solver's internal mesh, directions and frequency bands. */
  discretisation: { radialCells: number; thetaCells: number; phiCells?: number; directions: number; bands: number };
  /** The solver's state, which the option `startFrom` reads. Its contents are internal. */
  restart: RestartState;
  /** The structure resolved within cells, for SEDs and images. Only an equilibrium by discrete ordinates has it. */
  subgrid?: Record<string, Float64Array | Float32Array>;
}

/** An additional output of the core, for the table of a parameter sweep. It is not part of the public `Result`. */
export interface MeanTemperature {
  /** The mass-weighted mean temperature of all species, in K. */
  meanTemperature: number;
}

/** A checksum of each part of a model. */
export type Digests = Record<string, number | undefined>;

export interface Result extends Solution {
  modelDigests: Digests;
  quality: Quality;
  method: Method;
  scheme: Scheme;
  threads: number;
  /** The elapsed time of the solve, in s. */
  seconds: number;
}
