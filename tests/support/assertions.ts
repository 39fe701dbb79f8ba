import * as assert from 'uvu/assert';

export function assertNear(actual: number, expected: number, tolerance: number): void {
  assert.ok(
    Math.abs(actual - expected) <= tolerance * Math.abs(expected),
    `${actual} is not within ${tolerance} of ${expected}`,
  );
}

export async function captureRejection(promise: Promise<unknown>): Promise<Error> {
  const outcome = await promise.then(
    () => undefined,
    (error: Error) => error,
  );
  assert.ok(outcome, 'the promise did not reject');
  return outcome;
}

export async function assertInputError(promise: Promise<unknown>, message: RegExp): Promise<void> {
  const error = await captureRejection(promise);
  assert.is(error.name, 'InputError', error.stack);
  assert.match(error.message, message, `"${error.message}" does not match ${message}`);
}
