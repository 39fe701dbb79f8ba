/** Results of release 2afc86f have no subgrid, so their model is solved again for a spectrum or an image. */
import type { TemperatureField } from '../model/observation.js';
import type { Result } from '../model/result.js';
import { toWarningFields, getWarnings } from '../model/warnings.js';

/** In 90 % of the cells, two solves of one model agree within this relative tolerance plus three times their error. */
const RELATIVE_TOLERANCE = 0.01;

/** Returns whether `result` is an equilibrium by discrete ordinates that was stored without its subgrid. */
export function isMissingSubgrid(result: TemperatureField): boolean {
  const isEquilibrium = result.method === 'ordinates' && result.scheme === 'default' && !('time' in result);
  return isEquilibrium && result.modelDigests !== undefined && result.subgrid === undefined;
}

/**
 * Returns `newResult`, unless the temperatures of `storedResult` differ from it, which means that the user edited them.
 */
export function migrateResult(storedResult: TemperatureField, newResult: Result): TemperatureField {
  const { temperature: temperatures, temperatureError: errors } = newResult;
  const isDifferent = (temperature: number, index: number) =>
    !(
      Math.abs(storedResult.temperature[index] / temperature - 1) <=
      RELATIVE_TOLERANCE + 3 * errors[index % errors.length]
    );
  if (temperatures.filter(isDifferent).length > 0.1 * temperatures.length) return storedResult;
  const message =
    'The result was written by an earlier release, which did not store the temperature structure within optically thick cells. The model was solved again; repeat `irradia run` to save that time in future.';
  return {
    ...newResult,
    ...toWarningFields([{ code: 'solved-again', key: 'options.result', message }, ...getWarnings(newResult)]),
  };
}
