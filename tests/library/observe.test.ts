import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compare, fitsFile, image, solve, spectrum } from 'irradia';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { computeSpectrumDifferences } from '../../bench/support/reference.js';
import { assertNear, assertInputError } from '../support/assertions.js';
import { runProgram, createDirectory, runIrradia } from '../support/command.js';
import { AU, joinLines, createSmallDisk, createThinDiskFiles, computePlanckIntensity } from '../support/models.js';
import { findPython, selectTest } from '../support/optional.js';
import { REFERENCE, sharedTest } from '../support/shared.js';

const PARSEC = 3.085677581491367e18;
const readText = (...path: string[]) => readFileSync(join(...path), 'utf8');
const modelDirectory = createDirectory(createThinDiskFiles());
const resultDirectory = runIrradia(['run', modelDirectory]).out;

test('a seed gives the same bytes on any number of threads, and another seed gives different bytes', () => {
  const [oneThreadBytes, fiveThreadBytes, otherSeedBytes] = ['1 --seed 7', '5 --seed 7', '2'].map((flags) => {
    const { status, stdout, out } = runIrradia([
      'run',
      modelDirectory,
      ...`--method montecarlo --packets 1e5 --threads ${flags}`.split(' '),
    ]);
    assert.is(status, 0);
    assert.match(stdout, /Monte Carlo[^]*noise +0\.\d+ %/);
    assert.ok(JSON.parse(runIrradia(['compare', out, resultDirectory, '--json']).stdout).cells.max < 0.01);
    return readFileSync(join(out, 'result.npz'));
  });
  assert.ok(oneThreadBytes.equals(fiveThreadBytes) && !oneThreadBytes.equals(otherSeedBytes));
  assert.match(runIrradia(['run', modelDirectory, '--packets', '10']).stderr, 'apply only to the method montecarlo');
});

test('Monte Carlo warns of cells that no packet reached', async () => {
  const { warnings, temperatureError } = await solve(createSmallDisk(), { method: 'montecarlo', packets: 100 });
  assert.match(warnings.join(), /reached by no packet/);
  assert.ok(temperatureError.includes(1));
});

test('spectrum.out is at 1 pc, and spectrum.csv at the distance; a stored result gives the SED of a new solve', () => {
  const { status, stderr, out } = runIrradia([
    'sed',
    modelDirectory,
    '--inclination',
    '10,60',
    '--distance',
    '100',
    '--result',
    resultDirectory,
  ]);
  assert.equal(
    [status, stderr.includes('warning'), readdirSync(out)],
    [0, false, ['spectrum.csv', 'spectrum.out', 'spectrum_10.out', 'spectrum_60.out']],
  );
  assert.is(
    readText(out, 'spectrum.out'),
    readText(runIrradia(['sed', modelDirectory, '--inclination', '10']).out, 'spectrum.out'),
  );
  const [wavelengthMicrons, flux] = readText(out, 'spectrum.out').split('\n')[15].split(' ').map(Number);
  const planckIntensity = computePlanckIntensity(wavelengthMicrons, 5780);
  assertNear(flux, Math.PI * planckIntensity * (6.96e10 / PARSEC) ** 2, 1e-4);
  assertNear(Number(readText(out, 'spectrum.csv').split('\n')[13].split(',')[3]), (1e23 * flux) / 100 ** 2, 1e-6);
});

test('the result of another model is rejected', () => {
  const hotterDirectory = createDirectory({
    ...createThinDiskFiles(),
    'stars.inp': createThinDiskFiles()['stars.inp'].replace('-5780', '-6000'),
  });
  const { status, stderr } = runIrradia(['sed', hotterDirectory, '--inclination', '0', '--result', resultDirectory]);
  assert.is(status, 2);
  assert.match(stderr, /irradia-result: the result belongs to another model: its star differs/);
});

test("an image has the spectrum's flux, and invalid views are rejected", async () => {
  const [model, quality] = [createSmallDisk(), 'draft' as const];
  const view = { result: await solve(model, { quality }), quality, inclination: 50, wavelength: 3.3e-4 };
  const [{ values }, { flux }] = [
    await image(model, { ...view, pixels: 33 }),
    await spectrum(model, { ...view, inclinations: [50], wavelengths: [3.3e-4] }),
  ];
  assertNear(
    values.reduce((sum, value) => sum + value),
    flux[0],
    0.01,
  );
  await assertInputError(image(model, { ...view, inclination: 200 }), /inclination: must be from 0 to 180/);
  await assertInputError(image(model, { ...view, wavelength: 100 }), /outside the model's wavelengths/);
  await assertInputError(image(model, { ...view, pixels: 1e5 }), /number of pixels/);
  await assertInputError(image(model, { ...view, beam: { major: 1e-3 } }), /the beam: its widths/);
});

test('any object name stays text in the FITS header', async () => {
  const skyImage = await image(createSmallDisk(), { quality: 'draft', inclination: 0, wavelength: 0.1, pixels: 4 });
  const [header, data] = fitsFile(skyImage, "=it's\n$(é)");
  assert.equal([header.length % 2880, data.length], [0, 2880]);
  assert.match(Buffer.from(header).toString(), "OBJECT  = '=it''s?$(?)'");
});

const ASTROPY_SCRIPT = `
import sys, warnings
from astropy import units, wcs
from astropy.io import fits
warnings.simplefilter("error")
with fits.open(sys.argv[1]) as file:
    file.verify("exception")
    sky, header = wcs.WCS(file[0].header), file[0].header
    print(3600 * wcs.utils.proj_plane_pixel_scales(sky)[0], *sky.world_to_pixel_values(0, 0), file[0].data[20, 20], header["RESTFRQ"])
    units.Unit(header["BUNIT"], format="fits")
`;
const python = findPython('astropy');
selectTest('astropy', python)('astropy reads an image with no warning', () => {
  for (const beam of [[], ['--beam', '0.05,0.03,20']]) {
    const { out } = runIrradia([
      'image',
      modelDirectory,
      ...'--inclination 30 --wavelength 1 --pixels 40 --size 40 --distance 100'.split(' '),
      ...beam,
    ]);
    const { stdout, stderr } = runProgram(python, ['-c', ASTROPY_SCRIPT, join(out, 'image.fits')]);
    assert.is(stderr, '');
    const stellarFlux = 1e23 * Math.PI * computePlanckIntensity(1, 5780) * (6.96e10 / (100 * PARSEC)) ** 2;
    const actualValues = stdout.split(' ').map(Number);
    [0.01, 20, 20, stellarFlux, 2.99792458e14].forEach((expected, index) =>
      assertNear(actualValues[index], expected, index === 3 ? 1e-3 : 1e-6),
    );
  }
});

test("compare gives the difference measure of Baronett et al., for RADMC-3D's text and binary files too", () => {
  const grid = { radiusWalls: Float64Array.of(AU, 2 * AU, 3 * AU), thetaWalls: Float64Array.of(1.2, 1.5, Math.PI / 2) };
  const { latitudes, cells } = compare(
    { ...grid, temperature: Float64Array.of(90, 10, 5, 5) },
    { temperature: Float64Array.of(110, 10, 5, 15) },
  );
  assert.equal(latitudes, [
    { degrees: 10, mean: 0.1, max: 0.2 },
    { degrees: 0, mean: 0.5, max: 1 },
  ]);
  assert.equal([cells.mean, cells.max], [0.3, 1]);

  const scaledTemperatures = readText(resultDirectory, 'dust_temperature.dat')
    .trim()
    .split('\n')
    .slice(3)
    .map((temperature) => (Number(temperature) * 101) / 99);
  const binary = Buffer.concat(
    [BigInt64Array.of(1n, 8n, 12n, 1n), Float64Array.from(scaledTemperatures)].map(({ buffer }) => Buffer.from(buffer)),
  );
  for (const files of [
    { 'dust_temperature.dat': joinLines(1, 12, 1, scaledTemperatures) },
    { 'dust_temperature.bdat': binary },
  ]) {
    assert.match(
      runIrradia(['compare', resultDirectory, createDirectory(files)]).stdout,
      /latitude 0° +mean 2.00 +max 2.00\nall cells +mean 2.00/,
    );
  }
  const truncatedDirectory = createDirectory();
  writeFileSync(join(truncatedDirectory, 'dust_temperature.dat'), joinLines(1, 2, 1, 5, 5));
  assert.match(
    runIrradia(['compare', resultDirectory, truncatedDirectory]).stderr,
    'the two results have 12 and 2 temperatures',
  );
});

test('the studies of Baronett et al. run', () => {
  const out = join(createDirectory(), 'figures');
  const { status, stdout, stderr } = runProgram(process.execPath, [
    'examples/paper/studies.mjs',
    '--quick',
    '--out',
    out,
  ]);
  assert.is(status, 0, stderr);
  assert.match(stdout, /\| 64 \| .* \| 0\.\d\d, 0\.\d\d, 0\.\d\d \|[^]*absorption, hybrid[^]*N_ζ = 8/);
  assert.not.match(stdout, 'NaN');
  assert.ok(['evolution.svg', 'cost.svg', 'report.html'].every((name) => readdirSync(out).includes(name)));
});

sharedTest("spectra are within 3 % of RADMC-3D's on average, and 10 % at most", () => {
  const directory = join(REFERENCE, 'gap_two_species');
  const { out } = runIrradia(['sed', directory, '--inclination', '20,70']);
  for (const angle of [20, 70]) {
    const [meanDifference, maxDifference] = computeSpectrumDifferences(
      readText(out, `spectrum_${angle}.out`),
      readText(directory, `reference_spectrum_${angle}.out`),
    );
    assert.ok(meanDifference < 3 && maxDifference < 10, `${meanDifference} and ${maxDifference} at ${angle}°`);
  }
});

test.run();
