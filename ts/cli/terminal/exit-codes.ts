import { InputError } from '../../model/input-error.js';

export const EXIT_CODES = { done: 0, failed: 1, badInput: 2, notConverged: 3 } as const;

/** Prints `error`, and returns the exit code for its kind. */
export function reportFailure(error: unknown): number {
  console.error(`irradia: ${error instanceof Error ? error.message : String(error)}`);
  return error instanceof InputError ? EXIT_CODES.badInput : EXIT_CODES.failed;
}
