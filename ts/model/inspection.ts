import type { OpacityTable } from './model.js';
import type { WarningFields } from './warnings.js';

/** A summary of a model, in cgs units. */
export interface Inspection extends Required<WarningFields> {
  radiusWalls: Float64Array;
  thetaWalls: Float64Array;
  /** The cell edges in φ, in radians. An axisymmetric grid has none. */
  phiWalls?: Float64Array;
  wavelengths: Float64Array;
  /** The mass of each dust species, and its opacity on the model's wavelength grid. */
  species: { mass: number; opacity: OpacityTable }[];
  /** The stellar luminosity within the wavelength grid. */
  luminosity: number;
  /** The star's L_ν at each wavelength, in erg/s/Hz. Like `luminosity`, it is attenuated by `star.innerDepth`. */
  spectralLuminosity: Float64Array;
  /** The total power of the internal heating. */
  heating: number;
  /** The wavelength at which the star's L_ν peaks. */
  peakWavelength: number;
  /** The largest optical depths at `peakWavelength`: along r, and along θ through the whole disk. */
  radialDepth: number;
  verticalDepth: number;
  /** The memory required by the solver's arrays, in bytes. */
  memory: number;
}
