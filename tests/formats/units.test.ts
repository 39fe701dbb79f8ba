import * as fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { UNITS, toCgs, type Dimension } from '../../ts/model/units.js';
import { assertNear } from '../support/assertions.js';

/** Each row has a dimension, astropy's cgs value, and spellings of the unit, starting with astropy's. */
const UNIT_SPELLINGS: [Dimension, number, string[]][] = [
  ['mass', 1.98841e33, ['solMass', 'M_sun', 'M☉', 'u.Msun', '* u.M_sun', 'M sun', 'MSUN', 'Msol', 'M_odot']],
  ['mass', 1.89812e30, ['jupiterMass', 'M_jup', 'Mjupiter', 'M♃', 'MJ']],
  ['mass', 5.97217e27, ['earthMass', 'M_earth', 'M⊕']],
  ['mass', 1e3, ['kilogram']],
  ['length', 6.957e10, ['solRad', 'R_sun', 'R☉']],
  ['length', 7.1492e9, ['jupiterRad', 'R_jup']],
  ['length', 6.3781e8, ['earthRad', 'Rearth']],
  ['length', 1.49598e13, ['AU', 'astronomical_unit']],
  ['length', 9.46073e17, ['lyr', 'lightyear']],
  ['length', 1e-8, ['Angstrom', 'AA', '\u212b']],
  ['length', 1e-4, ['micron', '\u00b5m', 'micrometer']],
  ['length', 1, ['centimeter']],
  ['luminosity', 3.828e33, ['solLum', 'L_sun']],
  ['luminosity', 1e7, ['Watt', 'J / s', 'kg m2 / s3']],
  ['mass rate', 6.30089e25, ['solMass / yr', 'solMass.yr-1', 'M☉ yr⁻¹', 'solMass.yr**-1', 'M_sun/year']],
  ['mass rate', 6.01478e16, ['jupiterMass / Myr']],
  ['density', 1, ['g / cm3', 'g.cm-3', 'g cm^-3', 'g cm⁻³', 'g/cm³', 'u.g / u.cm**3', 'g cm^{-3}', 'g*cm**(-3)']],
  ['opacity', 1, ['cm2 / g', 'cm+2.g-1', 'cm² g⁻¹', 'cm**2.g**-1']],
  ['heat capacity', 1, ['erg / (K g)', 'erg K-1 g-1', 'erg/K/g']],
  ['heat capacity', 1e4, ['J / (K kg)']],
  ['speed', 4.74047e5, ['AU / yr']],
  ['frequency', 1, ['1 / s', 's-1', 'Hertz']],
];

test("astropy's unit names and formats are parsed", () => {
  for (const [dimension, expected, spellings] of UNIT_SPELLINGS) {
    for (const unit of spellings) {
      assert.ok(toCgs(`2.5 ${unit}`, dimension), unit);
      assertNear(toCgs(`2.5 ${unit}`, dimension), 2.5 * expected, 1e-5);
    }
  }
});

test('each unit in UNITS converts to exactly its listed value, which stored checksums depend on', () => {
  for (const [dimension, units] of Object.entries(UNITS)) {
    for (const [unit, expected] of Object.entries(units))
      assert.is(toCgs(`1 ${unit}`, dimension as Dimension), expected, unit);
  }
});

test('toCgs returns undefined for a unit of another dimension or with invalid syntax', () => {
  for (const text of [
    '1',
    '1 000 au',
    '1,5 au',
    '1 au2',
    '1 /au',
    '1 (au',
    '1 au)',
    '1 au/',
    '1 Mm',
    '1 solMass',
    '1 au 10',
  ])
    assert.is(toCgs(text, 'length'), undefined, text);
  for (const text of ['1 g/cm2', '1 g cm3', '1 g/cm-3', '1 g/cm33', '1 g/(cm)3'])
    assert.is(toCgs(text, 'density'), undefined, text);
});

test('arbitrary text parses as a positive quantity in at most one dimension', () => {
  const tokenArbitrary = fc.constantFrom(...'au g s K cm pc Msun erg / ( ) ^ ** - 1 2 9 . { _ ⁻ ☉'.split(' '), ' ');
  const property = fc.property(
    fc.array(fc.oneof(tokenArbitrary, tokenArbitrary, fc.string({ maxLength: 1 }))),
    (tokens) => {
      const values = Object.keys(UNITS).flatMap(
        (dimension: Dimension) => toCgs(`3 ${tokens.join('')}`, dimension) ?? [],
      );
      return values.length <= 1 && values.every((cgsValue) => cgsValue > 0);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 5000 });
});

test.run();
