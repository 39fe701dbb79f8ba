// Model files with Python or Fortran syntax, or with the conventions of other codes.
import * as fc from 'fast-check';
import { evolve, inspect, readModel, solve } from 'irradia';
import { parse } from 'smol-toml';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { getSyntaxHint } from '../../ts/formats/model-file/syntax-hints.js';
import { assertNear, assertInputError, captureRejection } from '../support/assertions.js';
import { WAVELENGTHS, joinLines, createThinDiskFiles, toBytes } from '../support/models.js';

const TOML_TEXT = `formatVersion = 1
accretionRate = 0
[star]
radius = "2 solRad"
temperature = 4000
[disk]
profile = "power-law"
dustMass = "1e-8 solMass"
innerRadius = "1 AU"
outerRadius = "50 AU"
surfaceDensityIndex = 1
referenceRadius = "50 AU"
aspectRatio = 0.1
flaringIndex = 0.125
hydrostatic = false
[grid]
radialCells = 8
thetaWalls = [
  0, 0.5,
  1.2, 1.5708]
`;
const SOLAR_LUMINOSITY_CGS = 3.828e33;
const SPECTRUM_TABLE = joinLines(
  WAVELENGTHS.map((wavelengthMicrons) => `${wavelengthMicrons} ${1e-20 / (1 + wavelengthMicrons ** 2)}`),
);

const readModelText = (text: string, name = 'm.toml') =>
  readModel(toBytes({ [name]: text, 'star.txt': SPECTRUM_TABLE }), name);
const readEditedModel = (original: string, replacement: string) =>
  readModelText(TOML_TEXT.replace(original, replacement));

const HINT_CASES: [from: string, to: string, line: number, hint: string][] = [
  ['4000', '4000.', 5, '4000. must be written 4000.0'],
  ['4000', '4.e3 # K, not .5', 5, '4.e3 must be written 4.0e3'],
  ['4000', '4.D3', 5, '4.D3 must be written 4.0e3'],
  ['4000', '04000', 5, '04000 must be written 4000'],
  ['4000', '4000 K', 5, '4000 K must be written "4000 K"'],
  ['4000', '4*10**3', 5, 'no arithmetic'],
  ['4000', 'None', 5, 'omit the key'],
  ['4000', '4000 ! K', 5, 'a comment begins with #'],
  ['4000', '4000;', 5, 'remove the ;'],
  ['4000', '4000,', 5, 'remove the ,'],
  [' = 4000', ': 4000', 5, 'write temperature = in place of temperature:'],
  [' = 4000', '\u00a0= 4000', 5, 'no-break'],
  ['formatVersion', '```toml\nformatVersion', 1, 'remove the ```'],
  ['formatVersion = 1', 'formatVersion = "1"', 1, 'must be 1, without quotes'],
  ['0.1\n', '.1\n', 13, '.1 must be written 0.1'],
  ['0.1\n', '0,1\n', 13, 'the decimal mark is a point'],
  ['0.125', '-.125', 14, '-.125 must be written -0.125'],
  ['0.125', '−0.125', 14, 'must be written -0.125'],
  ['0.125', '2/7', 14, 'no arithmetic'],
  ['false', 'False', 15, 'False must be written false'],
  ['false', '.TRUE.', 15, '.TRUE. must be written true'],
  ['false', 'no', 15, 'no must be written false'],
  ['false', '"False"', 15, 'must be true or false, without quotes'],
  ['"power-law"', 'power-law', 7, 'must be written "power-law"'],
  ['"1 AU"', '1*u.au', 9, 'must be written "1 au"'],
  ['"1 AU"', '“1 AU”', 9, 'straight quotes'],
  ['0, 0.5', '0, .5', 19, '.5 must be written 0.5'],
  ['1.2,', '1.,', 20, '1. must be written 1.0'],
  ['radialCells = 8', 'radiusWalls = ("1 au", "2 au")', 17, 'square brackets'],
  ['temperature = 4000', 'spectrum = "C:\\stars\\sun.txt"', 5, 'write a path with /'],
  ['hydrostatic = false', 'gaps = [{ radius = "5. au", depth = 1. }]', 15, ' 1. must be written 1.0'],
  ['dustMass', 'gasMass', 8, 'the mass of its dust alone: that of the gas times the dust-to-gas ratio'],
  ['dustMass', 'disk_mass', 8, 'the mass of its dust alone'],
  ['accretionRate = 0', 'gasToDust = 100', 2, 'give its inverse as dustToGas'],
  ['aspectRatio', 'scaleHeight', 13, 'the scale height over the radius'],
  ['accretionRate = 0', 'accretionRate = 1e-8', 2, 'must be a number and a unit'],
  ['"1 AU"', '0', 9, 'must be positive'],
];
for (const [original, replacement, line, hint] of HINT_CASES) {
  test(`${JSON.stringify(replacement)} is rejected with the hint "${hint}"`, async () => {
    const { message } = await captureRejection(readEditedModel(original, replacement));
    assert.ok(message.startsWith(`m.toml:${line}: `) && message.includes(hint), message);
  });
}

test('JSON syntax errors have the same hints as TOML syntax errors', async () => {
  const json = JSON.stringify(parse(TOML_TEXT), null, 1);
  await assertInputError(
    readModelText(json.replace('4000', '4000.'), 'm.json'),
    /^m.json:6: .* must be written 4000.0/,
  );
  await assertInputError(
    readModelText(json.replace('false', 'False'), 'm.json'),
    /^m.json:17: .* must be written false/,
  );
  await assertInputError(
    readModelText(json.replace('"power-law"', "'power-law'"), 'm.json'),
    /^m.json:9: .* double quotes/,
  );
});

test('a syntax error without a hint keeps the message of the TOML parser', async () => {
  await assertInputError(readEditedModel('aspectRatio', 'flaringIndex'), /^m.toml:14: Invalid TOML .* redefine/);
});

test('the literal suggested for a malformed number is valid TOML with the same value', () => {
  const literalArbitrary = fc.stringMatching(/^[+-]?(\d{1,4}\.?\d{0,3}|\.\d{1,3})([eEdD][+-]?\d{1,2})?$/);
  const property = fc.property(literalArbitrary, (literal) => {
    const suggestedLiteral = getSyntaxHint(`x = ${literal}`, 'TOML')?.split(' ').at(-1) ?? literal;
    return parse(`x = ${suggestedLiteral}`).x === Number(literal.replace(/d/i, 'e'));
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
});

test('a corrupted model file is either read or rejected with a line number', async () => {
  const insertionArbitrary = fc.string({ unit: fc.constantFrom(...'.,;:=!#"\'\\[]{}()*/ \n01eT−“'), maxLength: 5 });
  const property = fc.asyncProperty(
    fc.nat(TOML_TEXT.length),
    fc.nat(5),
    insertionArbitrary,
    (offset, deleteCount, insertion) =>
      readModelText(TOML_TEXT.slice(0, offset) + insertion + TOML_TEXT.slice(offset + deleteCount)).then(
        (model) => model.dust.length === 1,
        (error) => error.name === 'InputError' && (error.line > 0 || error.code !== 'malformed-file'),
      ),
  );
  await fc.assert(property, { seed: 1, numRuns: 2000 });
});

test('an accretion rate of 0 gives no heating, and does not require star.mass', async () => {
  const { heating, warnings } = await inspect(await readModelText(TOML_TEXT));
  assert.equal([heating, warnings], [0, []]);
});

test('star.luminosity sets the luminosity with any consistent combination of star keys', async () => {
  const readModelWithStar = (...starLines: string[]) =>
    readEditedModel('radius = "2 solRad"\ntemperature = 4000', starLines.join('\n'));
  const [radiusLine, temperatureLine, luminosityLine] = [
    'radius = "2 Rsun"',
    'temperature = 5772',
    'luminosity = "4 solLum"',
  ];
  // The IAU nominal solar temperature is 5772 K.
  assertNear((await readModelWithStar(temperatureLine, luminosityLine)).star.radius, 2 * 6.957e10, 1e-5);
  assertNear((await readModelWithStar(radiusLine, luminosityLine)).star.temperature, 5772, 1e-5);
  for (const starLines of [
    [temperatureLine],
    [radiusLine],
    [radiusLine, temperatureLine],
    [radiusLine, 'spectrum = "star.txt"'],
  ]) {
    assertNear(
      (await inspect(await readModelWithStar(...starLines, luminosityLine))).luminosity,
      4 * SOLAR_LUMINOSITY_CGS,
      5e-3,
    );
  }
  await assertInputError(
    readModelWithStar(radiusLine, temperatureLine, 'luminosity = "5 Lsun"'),
    /^m.toml:6: star.luminosity differs from the 4.000/,
  );
  await assertInputError(readModelWithStar(luminosityLine), /^m.toml:3: star.radius is missing; give it, or both/);
});

test('a flaringIndex that is the exponent of H instead of H/R causes an error or a warning', async () => {
  await assertInputError(inspect(await readEditedModel('0.125', '1.125')), /not of H: for H ∝ R\^1.125, write 0.125$/);
  const { warnings } = await solve(await readEditedModel('0.125', '1'), { quality: 'draft' });
  assert.match(warnings.join(), 'for H ∝ R^1, write 0.');
});

test('--dust-to-gas is suggested only if it would reduce the dust mass', async () => {
  const massiveDiskModel = await readEditedModel('1e-8', '0.1');
  const massiveGridModel = await readModel(
    toBytes({ ...createThinDiskFiles(), 'dust_density.inp': joinLines(1, 12, 1, Array(12).fill(1e-7)) }),
  );
  for (const [model, isSuggested] of [
    [massiveGridModel, true],
    [{ ...massiveGridModel, dustToGas: 0.01 }, false],
    [massiveDiskModel, false],
  ] as const) {
    const warnings = (await inspect(model)).warnings.join();
    assert.equal([warnings.includes('The dust mass is'), warnings.includes('--dust-to-gas')], [true, isSuggested]);
  }
});

test('a dustToGas that has no effect causes a warning', async () => {
  const model = await readEditedModel('accretionRate = 0', 'dustToGas = 0.01');
  for (const { warningDetails } of [await inspect(model), await solve(model, { quality: 'draft' })])
    assert.ok(warningDetails.some(({ code, key }) => code === 'setting-ignored' && key === 'dustToGas'));

  // In a time-dependent run, `dustToGas` sets the heat capacity, even if an equilibrium is solved first.
  const hydrostaticModel = {
    ...model,
    star: { ...model.star, mass: 2e33 },
    disk: { ...model.disk, hydrostatic: true },
  };
  const { warnings } = await evolve(
    { ...hydrostaticModel, grid: { radialCells: 8, thetaCells: 16 } },
    { quality: 'draft', until: 1, step: 1 },
  );
  assert.not.match(warnings.join(), 'dust-to-gas');
});

test.run();
