/** Observed fluxes, and a fit of a model to them. */
import type { Model } from './model.js';
import type { Quality, ExecutionOptions } from './options.js';
import type { WarningFields } from './warnings.js';

/** Observed flux densities. The points may be in any order, and wavelengths may repeat. */
export interface Photometry {
  /** The wavelength of each point, in cm. */
  wavelengths: number[];
  /** F_ν in Jy. A measurement at low signal-to-noise may be zero or negative. */
  flux: number[];
  /** The standard deviation of `flux`, in Jy. */
  error: number[];
}

export interface FitParameter {
  /** A key that has derivatives, such as `disk.dustMass`. The fit starts from the model's value. */
  key: string;
  /** The minimum and maximum value, in cgs units. The range is widened to include the initial value. */
  range: [number, number];
  /** Whether the optimiser varies the logarithm of the value, which is appropriate for a mass or a radius. */
  logarithmic?: boolean;
}

export interface FitOptions extends ExecutionOptions {
  parameters: FitParameter[];
  /** The viewing angle, in degrees from the north pole. */
  inclination: number;
  /** The distance to the source, in cm. */
  distance: number;
  /** The observer's φ in degrees; by default 0. */
  azimuth?: number;
  /** The accuracy of each SED. The default is `standard`. */
  quality?: Quality;
  /** The stellar parameter that is derived from the other two, and so cannot be fitted. By default `luminosity`. */
  derivedStarKey?: 'luminosity' | 'radius' | 'temperature';
}

export interface FittedParameter {
  key: string;
  /** The best-fit value, in cgs units. */
  value: number;
  /** The 1σ uncertainty in cgs units, from the curvature of χ². It is infinite if it exceeds the width of `range`. */
  error: number;
  /** Whether `value` is at a bound of `range`, where `error` is not meaningful. */
  isAtBound: boolean;
}

export interface Fit extends Required<WarningFields> {
  /** The model with the best-fit values. */
  model: Model;
  parameters: FittedParameter[];
  /** The χ² of the best fit: Σ ((model − data) / error)². */
  chiSquared: number;
  /** Whether the optimiser converged. If false, the values are those with the lowest χ² so far. */
  converged: boolean;
  /** The number of models that were computed. */
  evaluations: number;
}
