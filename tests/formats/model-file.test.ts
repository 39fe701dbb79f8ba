import { paperDisk, readModel } from 'irradia';
import { parse } from 'smol-toml';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { assertNear, assertInputError } from '../support/assertions.js';
import { AU, joinLines, createThinDiskFiles, toBytes } from '../support/models.js';

const TOML_TEXT = `formatVersion = 1
[star]
radius = "2 R_sun"
spectrum = "star.txt"
[grid]
radiusWalls = ["1 au", "2 AU", "3e13 cm"]
thetaWalls = [0.5, 1.0, 1.5708]

[[dust]]
opacity = "dustkappa_gray.inp"
density = [[1e-18, 2e-18], [3e-18, 4e-18]]

[[dust]]
opacity = { absorption = "1 m2/kg", turnover = "1.3 mm" }
density = "density.txt"
`;
const JSON_TEXT = JSON.stringify(parse(TOML_TEXT), null, 2);

function readModelText(text: string | Uint8Array, name = 'disk.toml') {
  const tables = {
    'models/dustkappa_gray.inp': createThinDiskFiles()['dustkappa_gray.inp'],
    'models/star.txt': joinLines('# µm, flux', '10 1e-22', '1 3e-20'),
    'models/density.txt': '1 2\n3 4',
  };
  return readModel(toBytes({ ...tables, [`models/${name}`]: text }), `models/${name}`);
}

test('units are converted to cgs, and table paths are relative to the model file', async () => {
  const { star, grid, dust } = await readModelText(TOML_TEXT);
  assert.equal(grid.radiusWalls, [AU, 2 * AU, 3e13]);
  assert.is(star.radius, 2 * 6.957e10);
  assert.equal(star.spectrum, { wavelengths: [1e-4, 1e-3], fluxAtParsec: [3e-20, 1e-22] });
  assert.equal([...dust[0].density, ...dust[1].density], [1e-18, 2e-18, 3e-18, 4e-18, 1, 2, 3, 4]);
  assert.equal([dust[0].opacity.absorption, dust[1].opacity.absorption], [[300, 300, 300], 10]);
  assertNear(dust[1].opacity.turnover, 0.13, 1e-15);
});

test('a JSON model file gives the same model as the equivalent TOML file', async () => {
  assert.equal(await readModelText(JSON_TEXT, 'disk.json'), await readModelText(TOML_TEXT));
});

test('the profile "paper" defaults to the star and grid of Baronett et al.', async () => {
  const { star, grid } = await readModelText('formatVersion = 1\ndisk.profile = "paper"');
  assert.equal([star, grid], [paperDisk().star, paperDisk().grid]);
});

const INVALID_EDITS: [string, string, RegExp][] = [
  ['formatVersion = 1', '', /disk.toml: formatVersion is missing/],
  ['formatVersion = 1', 'formatVersion = 2', /disk.toml:1: formatVersion must be 1/],
  ['[star]', '[star', /disk.toml:2: Invalid TOML/],
  ['"2 R_sun"', '2', /disk.toml:3: star.radius must be a number and a unit/],
  ['"2 R_sun"', '"2 Msun"', /disk.toml:3: star.radius must be a number and a unit/],
  ['"2 R_sun"', '"2 Mm"', /disk.toml:3: star.radius must be a number and a unit/],
  ['"2 R_sun"', '"-2 Rsun"', /disk.toml:3: star.radius must be positive/],
  ['radius = "2 R_sun"', '', /disk.toml:2: star.radius is missing/],
  ['radius =', 'raduis =', /disk.toml:3: star.raduis is not a known key/],
  ['star.txt', 'sun.txt', /disk.toml:4: star.spectrum: models\/sun.txt is missing/],
  ['4e-18', '\n-4e-18', /disk.toml:12: dust\[0\].density\[1\]\[1\] must not be negative/],
  ['4e-18', 'nan', /disk.toml:11: dust\[0\].density\[1\]\[1\] must be a finite number/],
  [', 4e-18', '', /disk.toml:11: dust\[0\].density\[1\]: has 1 values/],
  ['turnover', 'turnaround', /disk.toml:14: dust\[1\].opacity.turnaround is not a known key/],
];
for (const [original, replacement, message] of INVALID_EDITS)
  test(`an invalid model file is rejected with ${message}`, () =>
    assertInputError(readModelText(TOML_TEXT.replace(original, replacement)), message));

test('an error in a JSON model file reports its line number', async () => {
  await assertInputError(
    readModelText(JSON_TEXT.replace('"2 AU"', '"2 K"'), 'disk.json'),
    /disk.json:10: grid.radiusWalls\[1\]/,
  );
  await assertInputError(
    readModelText(JSON_TEXT.replace('"2 AU",', '"2 AU"'), 'disk.json'),
    /disk.json:11: invalid JSON/,
  );
  await assertInputError(readModelText(JSON_TEXT.replace('"2 AU"', 'NaN'), 'disk.json'), /disk.json:10: invalid JSON/);
});

test('Latin-1 bytes in a model file are rejected, except in a comment', async () => {
  assert.equal(await readModelText(Buffer.from(`${TOML_TEXT}# 1 µm`, 'latin1')), await readModelText(TOML_TEXT));
  await assertInputError(
    readModelText(Buffer.from(`${TOML_TEXT}name = "1 µm"`, 'latin1')),
    /disk.toml:16: this line is not UTF-8/,
  );
});

test.run();
