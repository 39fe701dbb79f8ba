import * as fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { formatColumn, parseDecimalBytes, parseDecimal } from '../../ts/formats/bytes/decimal.js';
import { assertNear } from '../support/assertions.js';

const PROPERTY_OPTIONS = { seed: 1, numRuns: 3000 };
const arbitraryFloat = fc
  .tuple(fc.double({ min: 1, max: 10, noNaN: true }), fc.integer({ min: -300, max: 300 }), fc.constantFrom(1, -1))
  .map(([mantissa, exponent, sign]) => sign * mantissa * 10 ** exponent);

function parseFromBytes(text: string): number {
  const values = new Float64Array(1);
  return parseDecimalBytes(new TextEncoder().encode(text), 0, values, 0) === text.length ? values[0] : NaN;
}

test('parseDecimalBytes agrees with Number for any digit count', () => {
  const property = fc.property(arbitraryFloat, fc.integer({ min: 0, max: 40 }), (value, digitCount) => {
    for (const text of [value.toExponential(digitCount), value.toFixed(digitCount)])
      assertNear(parseFromBytes(text), Number(text), 2e-15);
  });
  fc.assert(property, PROPERTY_OPTIONS);
});

test("both decimal parsers accept Fortran's notations and reject other text", () => {
  for (const parseNumber of [parseFromBytes, parseDecimal]) {
    for (const text of ['1d5', '0.1E+06', '+.1D6', '100000.', '1.0+005', '100000.000'])
      assert.is(parseNumber(text), 1e5, text);
    assertNear(parseNumber('1.0-100'), 1e-100, 1e-15);
    assert.is(parseNumber('0e999'), 0);
    assert.is(parseNumber('1e999'), Infinity);
    for (const text of ['1e', '.', '-', '1.2.3', 'NaN', '0x10', '1e5x', '3*1.0'])
      assert.ok(Number.isNaN(parseNumber(text)), text);
  }
});

test('formatColumn preserves eight significant digits', () => {
  const property = fc.property(arbitraryFloat, (value) => {
    const text = new TextDecoder().decode(formatColumn(Float64Array.of(value)));
    assert.match(text, /^-?[1-9]\.\d{7}e[+-]\d{2,3}\n$/);
    assertNear(Number(text), value, 5.1e-8);
  });
  fc.assert(property, PROPERTY_OPTIONS);
});

test('formatColumn carries rounding into the exponent, and writes NaN literally', () => {
  const text = new TextDecoder().decode(formatColumn(Float64Array.of(0, 99.999999999, 1000, NaN)));
  assert.is(text, '0.0000000e+00\n1.0000000e+02\n1.0000000e+03\nNaN\n');
});

test.run();
