/** Conversion factors to cgs for the units that the page uses, and number formatting. */

export const UNITS = {
  K: 1,
  Rsun: 6.957e10,
  Lsun: 3.828e33,
  Msun: 1.98841e33,
  au: 1.495978707e13,
  pc: 3.085677581491367e18,
  um: 1e-4,
  'g/cm3': 1,
  d: 86400,
};

/** Formats `value` with `digitCount` significant digits, for example as 0.25, 4000 or 3e-5. */
export function formatNumber(value: number, digitCount = 3): string {
  const roundedValue = Number(value.toPrecision(digitCount));
  const magnitude = Math.abs(roundedValue);
  const isFixedNotation = magnitude === 0 || (magnitude >= 1e-3 && magnitude < 1e6);
  return isFixedNotation ? String(roundedValue) : roundedValue.toExponential().replace('+', '');
}
