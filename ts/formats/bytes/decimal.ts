/**
 * Converts decimal numbers directly from and to bytes, since per-cell files contain millions of them. This is several
 * times as fast as `Number` and `toExponential` (`npm run bench:formats`), and it accepts Fortran's exponent notations.
 */

const [PLUS, MINUS, POINT, ZERO, NEWLINE, LETTER_D, LETTER_E] = [43, 45, 46, 48, 10, 100, 101];
const POWERS_OF_TEN = Float64Array.from({ length: 309 }, (_, exponent) => Number(`1e${exponent}`));

/** Returns `value` × 10^`exponent`. */
function scaleByPowerOfTen(value: number, exponent: number): number {
  if (exponent >= 0) return exponent <= 308 ? value * POWERS_OF_TEN[exponent] : value && Infinity;
  if (exponent >= -308) return value / POWERS_OF_TEN[-exponent];
  return value / 1e308 / POWERS_OF_TEN[Math.min(-exponent - 308, 308)];
}

/** Parses `token` in any notation that Fortran reads, with correct rounding. Returns NaN if it is not a number. */
export function parseDecimal(token: string): number {
  const [, mantissa, exponentAfterLetter, exponentWithoutLetter] =
    /^([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[ed]([+-]?\d+)|([+-]\d+))?$/i.exec(token) ?? [];
  return mantissa === undefined ? NaN : Number(`${mantissa}e${exponentAfterLetter ?? exponentWithoutLetter ?? 0}`);
}

/**
 * Parses the number at offset `start` into `values[index]`, with an error of a few ulp. Returns the offset after the
 * number, or `start` if there is no number.
 */
export function parseDecimalBytes(bytes: Uint8Array, start: number, values: Float64Array, index: number): number {
  const length = bytes.length;
  let offset = start;
  const isNegative = bytes[offset] === MINUS;
  if (isNegative || bytes[offset] === PLUS) offset++;

  // Zeros enter the mantissa only when a nonzero digit follows, so that 1.5 and 1.500 parse to the same bits.
  let mantissa = 0;
  let pendingZeroCount = 0;
  let digitCount = 0;
  let pointIndex = -1;
  for (; offset < length; offset++) {
    const digit = bytes[offset] - ZERO;
    if (digit >= 0 && digit <= 9) {
      digitCount++;
      if (digit === 0 || mantissa > 1e20) pendingZeroCount++;
      else if (pendingZeroCount === 0) mantissa = 10 * mantissa + digit;
      else {
        mantissa = mantissa === 0 ? digit : mantissa * POWERS_OF_TEN[Math.min(pendingZeroCount + 1, 308)] + digit;
        pendingZeroCount = 0;
      }
    } else if (bytes[offset] === POINT && pointIndex < 0) pointIndex = digitCount;
    else break;
  }
  if (digitCount === 0) return start;

  let exponent = 0;
  const nextByte = offset < length ? bytes[offset] : 0;
  const hasExponentLetter = (nextByte | 32) === LETTER_E || (nextByte | 32) === LETTER_D;
  if (hasExponentLetter || nextByte === MINUS || nextByte === PLUS) {
    if (hasExponentLetter) offset++;
    const exponentSign = bytes[offset] === MINUS ? -1 : 1;
    if (exponentSign < 0 || bytes[offset] === PLUS) offset++;
    const exponentStart = offset;
    for (; offset < length && bytes[offset] >= ZERO && bytes[offset] <= ZERO + 9; offset++)
      exponent = 10 * exponent + bytes[offset] - ZERO;
    if (offset === exponentStart) return start;
    exponent *= exponentSign;
  }
  const fractionDigitCount = pointIndex < 0 ? 0 : digitCount - pointIndex;
  const magnitude = scaleByPowerOfTen(mantissa, exponent + pendingZeroCount - fractionDigitCount);
  values[index] = isNegative ? -magnitude : magnitude;
  return offset;
}

const MAX_LINE_BYTES = '-1.2345678e-100\n'.length;

/** Formats `values` one per line, with eight significant digits: 1.2345678e+02. */
export function formatColumn(values: Float64Array | Float32Array): Uint8Array {
  const bytes = new Uint8Array(MAX_LINE_BYTES * values.length);
  let offset = 0;
  for (let index = 0; index < values.length; index++) offset = formatLine(values[index], bytes, offset);
  return bytes.subarray(0, offset);
}

/** Writes `value` and a newline to `bytes` at offset `start`. Returns the offset after the newline. */
function formatLine(value: number, bytes: Uint8Array, start: number): number {
  const magnitude = Math.abs(value);
  if (magnitude !== 0 && !(magnitude > 1e-290 && magnitude < 1e290)) {
    return start + new TextEncoder().encodeInto(`${value.toExponential(7)}\n`, bytes.subarray(start)).written;
  }
  let exponent = magnitude === 0 ? 0 : Math.floor(Math.log10(magnitude));
  let mantissa = (scaleByPowerOfTen(magnitude, 7 - exponent) + 0.5) | 0;
  if (mantissa >= 1e8) mantissa = (scaleByPowerOfTen(magnitude, 7 - ++exponent) + 0.5) | 0;

  let offset = start;
  if (value < 0) bytes[offset++] = MINUS;
  for (let digitIndex = 8; digitIndex > 1; digitIndex--) {
    const quotient = (mantissa / 10) | 0;
    bytes[offset + digitIndex] = ZERO + mantissa - 10 * quotient;
    mantissa = quotient;
  }
  bytes[offset] = ZERO + mantissa;
  bytes[offset + 1] = POINT;
  bytes[offset + 9] = LETTER_E;
  bytes[offset + 10] = exponent < 0 ? MINUS : PLUS;
  offset += 11;
  const absoluteExponent = Math.abs(exponent) | 0;
  if (absoluteExponent >= 100) bytes[offset++] = ZERO + ((absoluteExponent / 100) | 0);
  bytes[offset++] = ZERO + (((absoluteExponent / 10) | 0) % 10);
  bytes[offset++] = ZERO + (absoluteExponent % 10);
  bytes[offset++] = NEWLINE;
  return offset;
}
