import type { ErrorCode } from '../../model/input-error.js';

/** The closed, finite interval that a number in a file must lie in. */
export interface RangeConstraint {
  min: number;
  max: number;
  /** Text that follows "must be" in an error message. */
  description: string;
}

export const FINITE: RangeConstraint = { min: -Number.MAX_VALUE, max: Number.MAX_VALUE, description: 'finite' };
export const NON_NEGATIVE: RangeConstraint = { min: 0, max: Number.MAX_VALUE, description: 'finite and not negative' };
export const POSITIVE: RangeConstraint = {
  min: Number.MIN_VALUE,
  max: Number.MAX_VALUE,
  description: 'positive and finite',
};
export const COSINE: RangeConstraint = { min: -1, max: 1, description: 'from -1 to 1' };

/**
 * A sequential reader of the numbers in a text or binary file. Its methods throw an `InputError` with the line or byte
 * offset, in which `label` names the quantity.
 */
export interface NumberSource {
  /** Reads a non-negative integer. */
  readCount(label: string): number;
  /** Reads `valueCount` numbers that satisfy `constraint` and `order`. */
  readNumbers(valueCount: number, label: string, constraint: RangeConstraint, order?: SortOrder): Float64Array;
  /** Throws if the file has more numbers than its header declares. */
  expectEnd(): void;
  /** Throws an `InputError` located at the last value read. `code` defaults to `malformed-file`. */
  throwError(reason: string, code?: ErrorCode): never;
}

/** Both orders are strict. `monotonic` values may increase or decrease. */
export type SortOrder = 'increasing' | 'monotonic';

/** Returns the predicate of an error message if `values[index]` violates `order`. */
export function findOrderViolation(values: ArrayLike<number>, index: number, order: SortOrder): string | undefined {
  if (index === 0) return undefined;
  const [previousValue, value] = [values[index - 1], values[index]];
  const isIncreasing = order !== 'monotonic' || values[1] >= values[0];
  if (isIncreasing ? value > previousValue : value < previousValue) return undefined;
  return `is out of order: ${value} follows ${previousValue}, and the values must ${isIncreasing ? 'increase' : 'decrease'}`;
}
