/** The state that `solve` and the observations share within a series of models. */
import { createInputError } from '../model/input-error.js';
import type { RestartState } from '../model/options.js';

export interface SeriesState {
  /**
   * The star's keys in the model file, among radius, temperature and luminosity. A derivative holds the others fixed.
   */
  starKeys?: readonly string[];
  /** If present, the model starts from `restart`, which is then replaced by the state for the next model. */
  warm?: { restart?: RestartState };
}

export interface ParameterValues {
  /** The value of each differentiated key, in cgs units. */
  parameters?: Record<string, number>;
}

/** The counterpart of `Inquiry` in `crates/disk/src/jobs/perturbation/derivatives.rs`. */
export interface DerivativeRequest {
  derivatives: string[];
  derivedStarKey?: string;
}

export function createDerivativeRequest(
  derivatives: readonly string[] | undefined,
  { starKeys }: SeriesState,
): DerivativeRequest {
  const keys: unknown = derivatives ?? [];
  if (!Array.isArray(keys) || !keys.every((key) => typeof key === 'string')) {
    const reason = "the derivatives must be a list of the model's keys, such as ['disk.dustMass']";
    throw createInputError('invalid-value', reason, { key: 'options.derivatives' });
  }
  const derivedStarKey = starKeys && ['luminosity', 'radius', 'temperature'].find((key) => !starKeys.includes(key));
  return { derivatives: [...new Set(keys)], derivedStarKey };
}
