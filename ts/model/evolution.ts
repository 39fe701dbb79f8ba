import type { NumberList } from './model.js';
import type { Quality, SchemeOptions, ExecutionOptions } from './options.js';
import type { Result } from './result.js';

/** An omitted option is taken from the checkpoint, then from the model's `evolution`, then from the defaults here. */
export interface SimulationOptions extends ExecutionOptions, SchemeOptions {
  /** The accuracy of the solution. The default is `standard`. */
  quality?: Quality;
  /**
   * The initial state. The default is `equilibrium` for a variable star, and `dark` otherwise. `dark` starts with no
   * radiation, and with dust at the CMB temperature, or in the disk of Baronett et al. at the temperature that its
   * scale height implies. A number, or an array over cells and species, is a dust temperature in K, with no radiation.
   */
  start?: 'dark' | 'equilibrium' | number | NumberList;
  /**
   * The reduced speed of light as a fraction of c; by default 1. It is the only setting that may change on resuming.
   */
  reducedLight?: number;
  /** If false, the dust attenuates the radiation, but neither warms nor emits. The default is true. */
  heating?: boolean;
  /** Whether to use explicit time steps, limited by the light-crossing time of the smallest cell. */
  explicit?: boolean;
  /** A fixed time step, in s. By default the step is adaptive. */
  step?: number;
  /**
   * Whether the solver's internal mesh keeps every cell edge of the grid, to resolve structure in the temperature or
   * velocity.
   */
  wholeGrid?: boolean;
  /** The bytes of a checkpoint of the same model, from which to continue. */
  resume?: Uint8Array;
}

/** Time-stepping options passed to the core. The Rust counterpart is in `crates/disk/src/description/stepping.rs`. */
export interface SteppingOptions {
  start: NonNullable<SimulationOptions['start']>;
  reducedLight: number;
  heating: boolean;
  explicit: boolean;
  step?: number;
  wholeGrid: boolean;
  /** Whether the caller cannot update the matter, so that a symmetric disk stays symmetric. */
  fixedMatter: boolean;
}

/** New values for each cell, with r varying fastest. An omitted array keeps its values. */
export interface Matter {
  /** The dust density in g/cm³: all cells of the first species, then those of the next. */
  density?: NumberList;
  /** The dust temperature in K, ordered like `density`. */
  temperature?: NumberList;
  /** The dust velocity, in cm/s. */
  radialVelocity?: NumberList;
  thetaVelocity?: NumberList;
  /** Resets the diffuse radiation field to an isotropic blackbody of this temperature, in K. */
  radiationTemperature?: NumberList;
}

/** The state at one time. It has no error estimate, and `energyError` refers to the energy budget since the start. */
export interface Snapshot extends Result {
  /** The simulated time, in s. */
  time: number;
  steps: number;
  /** The heat capacity, in erg/K per gram of dust. */
  heatCapacity: number;
  /** The net heating rate of the matter in erg/s/cm³, averaged over the last `advance`. */
  heatingRate: Float64Array;
  /** The radiation force per volume, in dyn/cm³. */
  radialForce: Float64Array;
  thetaForce: Float64Array;
  /** The radiation energy density, including starlight, in erg/cm³. */
  energyDensity: Float64Array;
  /** The components P_rr, P_θθ and P_rθ of the radiation pressure tensor, in erg/cm³. */
  radialPressure: Float64Array;
  thetaPressure: Float64Array;
  shearPressure: Float64Array;
}

/** The energy budget at the start and after each step, in erg. `energyIn`, `energyOut` and `work` are cumulative. */
export interface History {
  /** The simulated time, in s. */
  time: Float64Array;
  radiationEnergy: Float64Array;
  thermalEnergy: Float64Array;
  energyIn: Float64Array;
  energyOut: Float64Array;
  /** The work that the radiation has done on moving dust. */
  work: Float64Array;
  reducedLight: Float64Array;
  /**
   * The relative error of energy conservation: the change in (thermal + radiation / reducedLight) minus (in − out −
   * work), divided by all the energy involved so far.
   */
  energyError: Float64Array;
}
