import * as fc from 'fast-check';
import { readModel } from 'irradia';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { assertNear, assertInputError } from '../support/assertions.js';
import { AU, WAVELENGTHS, joinLines, createThinDiskFiles, toBytes, type Files } from '../support/models.js';

const BASE_FILES = createThinDiskFiles();
const readModelWithChanges = (changes: Files = {}) => readModel(toBytes({ ...BASE_FILES, ...changes }));
const editFile = (name: string, pattern: string | RegExp, replacement: string) => ({
  [name]: BASE_FILES[name].replace(pattern, replacement),
});

function encodeBinaryFile(integers: number[], reals: Float64Array | Float32Array): Uint8Array {
  return Buffer.concat([BigInt64Array.from(integers, BigInt), reals].map((array) => new Uint8Array(array.buffer)));
}

test('a RADMC-3D directory is read as a model in cgs units', async () => {
  const model = await readModelWithChanges();
  assert.is(model.grid.radiusWalls[0], 10 * AU);
  assert.equal(model.star, { radius: 6.96e10, mass: 2e33, temperature: 5780, finiteSize: false });
  assertNear(model.wavelengths.values[60], 1, 1e-15);
  assertNear(model.dust[0].density[11], 1.5e-22, 1e-15);
  assert.equal(model.dust[0].opacity.asymmetry, [0.5, 0.25, 0]);
  assert.is(model.scattering, 'isotropic');
});

const TEXT_TRANSFORMS: Record<string, (text: string) => string | Uint8Array> = {
  'CRLF and a byte-order mark': (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`,
  'CR line endings': (text) => text.replaceAll('\n', '\r'),
  'UTF-16 encoding': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'tabs and no final newline': (text) => text.replaceAll(' ', '\t').trimEnd(),
  'comments and blank lines': (text) => `# a\n; b\n${text.replaceAll('\n', ' ! c\n\n')}`,
  'Fortran exponents': (text) => text.replace(/(\d)e([\d-])/g, '$1D$2'),
};
for (const [name, transformText] of Object.entries(TEXT_TRANSFORMS)) {
  test(`RADMC-3D files with ${name} give the same model`, async () => {
    const files = Object.fromEntries(Object.entries(BASE_FILES).map(([file, text]) => [file, transformText(text)]));
    assert.equal(await readModelWithChanges(files), await readModelWithChanges());
  });
}

test('a grid on one line, extra columns, decreasing rows and trailing text give the same model', async () => {
  const changes = {
    'amr_grid.inp': BASE_FILES['amr_grid.inp'].replaceAll('\n', ' '),
    'dustkappa_gray.inp': joinLines(
      3,
      3,
      '1e4 300 100 0 7',
      '10.0,300.0,100.0,0.25',
      '0.1 300 100 0.5 7',
      'Made by hand',
    ),
    'radmc3d.inp': 'scattering_mode_max=1',
  };
  assert.equal(await readModelWithChanges(changes), await readModelWithChanges());
});

test('spectra are reordered with a decreasing wavelength grid', async () => {
  const decreasingWavelengths = WAVELENGTHS.toReversed();
  const model = await readModelWithChanges({
    'wavelength_micron.inp': joinLines(61, decreasingWavelengths),
    'stars.inp': joinLines(2, '1 61', '6.96e10 2e33 0 0 0', decreasingWavelengths, decreasingWavelengths),
    'external_source.inp': joinLines(2, 61, decreasingWavelengths, decreasingWavelengths),
  });
  assert.equal(model.wavelengths, (await readModelWithChanges()).wavelengths);
  for (const values of [model.star.spectrum.fluxAtParsec, model.externalIntensity]) {
    WAVELENGTHS.forEach((wavelength, index) => assertNear(values[index], wavelength, 1e-15));
  }
});

test('binary grids, densities and heat sources are read in both precisions', async () => {
  const { grid } = await readModelWithChanges();
  const values = Array.from({ length: 12 }, (_, index) => index / 4);
  const model = await readModelWithChanges({
    'amr_grid.inp': undefined,
    'dust_density.inp': undefined,
    'amr_grid.binp': encodeBinaryFile(
      [1, 0, 100, 0, 1, 1, 0, 4, 3, 1],
      Float64Array.of(...grid.radiusWalls, ...grid.thetaWalls, 0, 0),
    ),
    'dust_density.binp': encodeBinaryFile([1, 4, 12, 1], Float32Array.from(values)),
    'heatsource.binp': encodeBinaryFile([1, 8, 12], Float64Array.from(values)),
  });
  assert.equal([model.grid, [...model.dust[0].density], [...model.heating]], [grid, values, values]);
});

test('the phase function is the Z11 element of the scattering matrix', async () => {
  const matrix = [1, 2, 3, 4, 5, 6].map((z11) => `${z11} -9 9 9 9 9`);
  const { dust } = await readModelWithChanges({
    ...editFile('dustopac.inp', '1 style', '10'),
    'dustkapscatmat_gray.inp': joinLines(1, 2, 3, '100 1 2 0.1', '1 3 4 0.2', [0, 90, 180], matrix),
  });
  assert.equal(dust[0].opacity.absorption, [3, 1]);
  assert.equal(dust[0].opacity.phaseFunction, { angles: [0, Math.PI / 2, Math.PI], values: [4, 5, 6, 1, 2, 3] });
});

test('istar_sphere and itempdecoup in radmc3d.inp are applied to the model', async () => {
  const model = await readModelWithChanges({ 'radmc3d.inp': joinLines('istar_sphere = 1', 'itempdecoup = 0') });
  assert.equal([model.star.finiteSize, model.sharedTemperature, model.scattering], [true, true, 'full']);
});

const INVALID_INPUTS: [Files, RegExp][] = [
  [{ 'stars.inp': undefined }, /^stars.inp: the file is missing/],
  [{ 'dustkappa_gray.inp': undefined }, /^dustopac.inp:6: dustkappa_gray.inp is missing/],
  [{ 'dust_density.binp': 'x' }, /keep only one/],
  [{ 'stellarsrc_density.inp': '' }, /^stellarsrc_density.inp: smooth stellar sources/],
  [editFile('amr_grid.inp', '1\n0\n', '1\n1\n'), /^amr_grid.inp:2: refined grids/],
  [editFile('amr_grid.inp', '100', '1'), /^amr_grid.inp:3: .*Cartesian/],
  [editFile('amr_grid.inp', '4 3 1', '4 3 8'), /^amr_grid.inp:6: φ is disabled, but has 8 cells/],
  [editFile('amr_grid.inp', '4 3 1', '1000000000000 3 1'), /^amr_grid.inp:6: .* the limit is/],
  [editFile('amr_grid.inp', '4 3 1', '1000000 3 1'), /^amr_grid.inp:12: the r cell edge must be positive/],
  [editFile('amr_grid.inp', '1.2\n', '0.5\n'), /^amr_grid.inp:14: the θ cell edge is out of order/],
  [editFile('amr_grid.inp', '1.5708', '90'), /^amr_grid.inp:15: .*radians/],
  [editFile('dust_density.inp', '12', '13'), /^dust_density.inp:2: .* is 13, but the grid has 12/],
  [editFile('dust_density.inp', '1.5e-22', '-1e-22'), /^dust_density.inp:4: .*not negative, but is -1e-22/],
  [editFile('dust_density.inp', /1.5e-22\n$/, 'NaN'), /^dust_density.inp:15: .*"NaN"/],
  [editFile('dust_density.inp', '1.5e-22', '1e999'), /^dust_density.inp:4: .*finite/],
  [editFile('dust_density.inp', '1.5e-22', '1,5e-22'), /^dust_density.inp:4: .*decimal mark/],
  [editFile('dust_density.inp', '1.5e-22\n', ''), /^dust_density.inp:14: the file ends after 11 of its 12/],
  [editFile('dust_density.inp', /$/, '1e-22'), /^dust_density.inp:16: there are more values/],
  [
    { 'heatsource.binp': encodeBinaryFile([1, 8, 12], new Float64Array(11)) },
    /^heatsource.binp: at byte 112: .* 11 of its 12/,
  ],
  [editFile('stars.inp', '0 0 0', '0 0 1e12'), /^stars.inp:3: an off-centre star/],
  [editFile('stars.inp', '\n0.1\n', '\n0.11\n'), /^stars.inp:4: the wavelength is 0.11/],
  [editFile('stars.inp', '-5780', '5780'), /^stars.inp:65: .*-5780/],
  [editFile('dustopac.inp', '0 thermal', '1'), /^dustopac.inp:5: quantum/],
  [editFile('dustkappa_gray.inp', '100 0.25', '100'), /^dustkappa_gray.inp:4: the line ends before the asymmetry/],
  [editFile('dustkappa_gray.inp', '3\n3', '3\n2'), /^dustkappa_gray.inp:5: there are more values/],
  [editFile('radmc3d.inp', /$/, 'incl_quantum = 1'), /^radmc3d.inp:3: .*quantum heating/],
  [editFile('radmc3d.inp', /$/, 'scattering_mode_max = 0'), /^radmc3d.inp:3: .*already set/],
];
for (const [changes, message] of INVALID_INPUTS)
  test(`an invalid RADMC-3D directory is rejected with ${message}`, () =>
    assertInputError(readModelWithChanges(changes), message));

test('a corrupted RADMC-3D file is either read or rejected with an InputError that names the file', async () => {
  const corruptionArbitrary = fc.tuple(
    fc.constantFrom(...Object.keys(BASE_FILES)),
    fc.nat(90),
    fc.nat(6),
    fc.string({ maxLength: 4 }),
  );
  const property = fc.asyncProperty(corruptionArbitrary, async ([name, offset, deleteCount, text]) => {
    const modelPromise = readModelWithChanges({
      [name]: BASE_FILES[name].slice(0, offset) + text + BASE_FILES[name].slice(offset + deleteCount),
    });
    return modelPromise.then(
      (model) => model.dust[0].density.length === 12,
      (error) => error.name === 'InputError' && error.file in BASE_FILES,
    );
  });
  await fc.assert(property, { seed: 1, numRuns: 1500 });
});

test.run();
