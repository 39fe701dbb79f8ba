import type { OpacityTable } from './model.js';
import type { WarningFields } from './warnings.js';

/**
 * Band-mean opacities in cm²/g. In each array the band varies fastest, by increasing frequency, then the temperature.
 */
export interface BandMeans {
  /**
   * The frequencies that separate the bands, in Hz. The first band starts at zero, and the last extends to infinity.
   */
  edges: Float64Array;
  /** The temperatures of the table, in K. */
  temperatures: Float64Array;
  /** The Planck mean of absorption. */
  planck: Float64Array;
  /** The Rosseland mean of extinction: absorption plus scattering. */
  rosseland: Float64Array;
  /** The Rosseland mean of scattering. */
  scattering: Float64Array;
  /** `rosseland` minus `scattering`. */
  absorption: Float64Array;
}

export interface GrainOpacity extends Required<WarningFields> {
  table: OpacityTable;
  /** The bulk density of a grain, including its pores, in g/cm³. */
  density: number;
}

export interface BandChoice extends Required<WarningFields> {
  /** The frequencies that separate the bands, in Hz and in increasing order. */
  edges: Float64Array;
  /**
   * Statistics over cells of the temperature difference 2|a − b| / (a + b) from a reference solve with many bands, for
   * the species with the largest difference.
   */
  error: { mean: number; p99: number; max: number };
  /** Whether the solves converged. If false, `error` is unreliable. */
  converged: boolean;
}

/** Returns `count` logarithmically spaced values from `from` to `to`, or `[from]` if `count` is 1. */
export function createLogGrid(from: number, to: number, count: number): number[] {
  return Array.from({ length: count }, (_, index) =>
    index > 0 && index === count - 1 ? to : from * (to / from) ** (index / (count - 1) || 0),
  );
}
