// Compares the drop-in's actions with closed forms. `npm run bench:drop-in` compares them with RADMC-3D itself.
import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { readNumberFile, splitImagePlanes, readImage, sumValues } from '../../bench/support/radmc-outputs.js';
import { assertNear } from '../support/assertions.js';
import { createDirectory, runIrradia } from '../support/command.js';
import { createShellFiles, runRadmc3d, runRadmc3dToSuccess } from '../support/drop-in.js';
import {
  AU,
  WAVELENGTHS,
  joinLines,
  createThinDiskFiles,
  computeThinTemperature,
  computePlanckIntensity,
} from '../support/models.js';

const [RADMC_AU, PARSEC] = [1.496e13, 3.0857e18];
const createOpaqueShell = () => createDirectory(createShellFiles(Array(4).fill(1e-10), Array(4).fill(100)));
const computeImage = (commandLine: string, cwd: string) => (
  runRadmc3dToSuccess(commandLine, cwd),
  readImage(join(cwd, 'image.out'))
);
const computeFluxes = (commandLine: string, cwd: string) =>
  (runRadmc3dToSuccess(commandLine, cwd), readNumberFile(join(cwd, 'spectrum.out')))
    .slice(2)
    .filter((_, index) => index % 2);
const computeStarFlux = (wavelengthUm: number) =>
  Math.PI * computePlanckIntensity(wavelengthUm, 5780) * (6.96e10 / PARSEC) ** 2;

/** Returns the intensity-weighted mean position, in au from the image centre. */
function computeCentroid({ header: [, columnCount, rowCount, , pixelWidth, pixelHeight], values }) {
  const computeMean = (getPosition) =>
    sumValues(values.map((value, index) => value * getPosition(index))) / sumValues(values) / RADMC_AU;
  return [
    computeMean((index) => ((index % columnCount) + 0.5 - columnCount / 2) * pixelWidth),
    computeMean((index) => (Math.floor(index / columnCount) + 0.5 - rowCount / 2) * pixelHeight),
  ];
}

test('mctherm writes the temperatures in place, in the format that radmc3d.inp selects', () => {
  const cwd = createDirectory({ ...createThinDiskFiles(), 'dust_temperature.dat': 'old' });
  runRadmc3dToSuccess('mctherm nphot_therm 1e6 setthreads 64 countwrite 10', cwd);
  const [format, cellCount, speciesCount, firstTemperature] = readNumberFile(join(cwd, 'dust_temperature.dat'));
  assert.equal([format, cellCount, speciesCount], [1, 12, 1]);
  assertNear(firstTemperature, computeThinTemperature(10.05), 0.01);

  writeFileSync(join(cwd, 'radmc3d.inp'), 'rto_style = 3\nrto_single = 1\n');
  assert.match(
    runRadmc3dToSuccess('mctherm image lambda 10', cwd),
    /resolved within cells[^]*dust_temperature.dat.irradia-old/,
  );
  assert.is(readFileSync(join(cwd, 'dust_temperature.bdat')).length, 32 + 4 * 12);
  assert.equal(
    ['dust_temperature.dat', 'radmc3d.out'].map((fileName) => existsSync(join(cwd, fileName))),
    [false, true],
  );
});

test('environment variables select the quality and the method', () => {
  const cwd = createDirectory(createThinDiskFiles());
  assert.match(runRadmc3dToSuccess('mctherm', cwd, { IRRADIA_QUALITY: 'fine' }), 'fine quality');
  assert.match(
    runRadmc3dToSuccess('mctherm', cwd, { IRRADIA_QUALITY: 'draft', IRRADIA_METHOD: 'montecarlo' }),
    'Monte Carlo',
  );
  assert.match(runRadmc3dToSuccess('sed', cwd), /read from the file, uniform within each cell\n/);
  const { status, stderr } = runRadmc3d('mctherm', cwd, { IRRADIA_QUALITY: 'best' });
  assert.equal([status, stderr.includes('IRRADIA_QUALITY must be one of')], [2, true]);
});

test('an image has the line layout, the units and the default frame of RADMC-3D, as text and as binary', () => {
  const cwd = createOpaqueShell();
  const textImage = computeImage('image lambdarange 1000 10 nlam 3 noscat', cwd);
  const pixelSize = (2 * Math.fround(1.1) * 10 * AU) / 100;
  [1, 100, 100, 3, pixelSize, pixelSize, 1000, 100, 10].forEach((value, index) =>
    assertNear(textImage.header[index], value, 1e-13),
  );
  splitImagePlanes(textImage).forEach((plane, index) =>
    assertNear(plane[4070], computePlanckIntensity(1000 / 10 ** index, 100), 1e-4),
  );
  const blankLineIndices = readFileSync(join(cwd, 'image.out'), 'utf8')
    .split('\n')
    .flatMap((text, index) => (text ? [] : [index]));
  assert.equal(blankLineIndices, [7, 10008, 20009, 30010, 30011]);

  runRadmc3dToSuccess('image lambdarange 1000 10 nlam 3 noscat imageunform', cwd);
  const binaryImage = readImage(join(cwd, 'image.bout'));
  binaryImage.header.forEach((value, index) => assertNear(value, textImage.header[index], 1e-13));
  assert.ok(
    binaryImage.values.length === 3e4 &&
      binaryImage.values.every((value, index) => Math.abs(value - textImage.values[index]) <= 1e-7 * value),
  );
  assert.ok(existsSync(join(cwd, 'image.out')), 'the other format is kept');
});

test("each wavelength option preserves the order of the wavelengths, also outside the model's grid", () => {
  const cwd = createOpaqueShell();
  writeFileSync(join(cwd, 'camera_wavelength_micron.inp'), joinLines(3, 850, 3e4, 20));
  for (const [options, expected] of [
    ['nuhz 2.99792458d11', [1000]],
    ['ilambda 37', [WAVELENGTHS[36]]],
    ['loadlambda', [850, 3e4, 20]],
    ['allwl', WAVELENGTHS],
  ] as const) {
    const { header } = computeImage(`image npix 5 noscat ${options}`, cwd);
    assert.is(header[3], expected.length);
    expected.forEach((wavelengthUm, index) => assertNear(header[6 + index], wavelengthUm, 1e-12));
  }
  const computeSphereFlux = (wavelengthUm: number) =>
    Math.PI * computePlanckIntensity(wavelengthUm, 100) * ((10 * AU) / PARSEC) ** 2;
  computeFluxes('spectrum loadlambda noscat', cwd).forEach((flux, index) =>
    assertNear(flux, computeSphereFlux([850, 3e4, 20][index]), 1e-3),
  );
  assert.match(runRadmc3dToSuccess('spectrum loadlambda', cwd), "Outside the model's wavelength grid");
});

test('the image position of a clump above the north pole follows the angles, the pointing and the zoom', () => {
  const cwd = createDirectory(createShellFiles([1e-22, 0, 0, 0], Array(4).fill(100)));
  // Height of the clump's centre of mass, in au.
  const z = (0.75 * (10 ** 4 - 5 ** 4)) / (10 ** 3 - 5 ** 3);
  const [zSin30, zCos30] = [z / 2, (z * Math.sqrt(3)) / 2];
  for (const [options, expected] of [
    ['incl 30', [0, zSin30]],
    ['theta -30 phi 77', [0, -zSin30]],
    ['incl 90 posang 30', [-zSin30, zCos30]],
    ['incl 150 posang -90', [zSin30, 0]],
    ['incl 30 pointau 2 0 0', [-2, zSin30]],
    ['incl 0 phi 90 pointau 3 1 0', [1, -3]],
    ['incl 90 posang 90 pointpc 0 0 4.8481e-5', [10 - z, 0]],
    ['incl 90 zoomau -3 1 4 12', [1, z - 8]],
  ] as const) {
    const actual = computeCentroid(computeImage(`image lambda 100 sizeau 24 npix 400 ${options}`, cwd));
    assert.ok(Math.hypot(actual[0] - expected[0], actual[1] - expected[1]) < 0.03, `${options}: ${actual}`);
  }
});

test('a zoom keeps the pixels square unless truezoom or truepix is set', () => {
  const cwd = createOpaqueShell();
  for (const [options, expected] of [
    ['npix 10', [10, 4, 0.8, 0.8]],
    ['npix 10 truezoom', [10, 4, 0.8, 3.3 / 4]],
    ['npixx 10 npixy 30 truepix', [10, 30, 0.8, 0.11]],
  ] as const) {
    const { header, values } = computeImage(`image lambda 100 noscat zoomau -1 7 2 5.3 ${options}`, cwd);
    [header[1], header[2], header[4] / RADMC_AU, header[5] / RADMC_AU].forEach((actual, index) =>
      assertNear(actual, expected[index], 1e-12),
    );
    values.forEach((value) => assertNear(value, computePlanckIntensity(100, 100), 1e-4));
  }
});

test('the star is in the same pixel as in RADMC-3D, and arguments override radmc3d.inp', () => {
  const cwd = createDirectory({
    ...createThinDiskFiles(),
    'dust_temperature.dat': joinLines(1, 12, 1, Array(12).fill(10)),
  });
  for (const [options, pixelIndex] of [
    ['npix 8', 36],
    ['npix 8 phi 200 incl 30', 27],
    ['npix 7', 24],
  ] as const) {
    const { header, values } = computeImage(`image lambda 1 noscat ${options}`, cwd);
    assertNear((values[pixelIndex] * header[4] ** 2) / PARSEC ** 2, computeStarFlux(1), 1e-3);
  }
  writeFileSync(join(cwd, 'radmc3d.inp'), 'camera_incl_stars = 0\nscattering_mode_max = 1\n');
  assert.equal(computeFluxes('spectrum lambda 1 noscat', cwd), [0]);
  assertNear(computeFluxes('spectrum lambda 1 inclstar', cwd)[0], computeStarFlux(1), 1e-3);
  // The scattered fraction of the starlight equals the shell's scattering optical depth.
  assertNear(
    computeFluxes('spectrum lambda 1 noscat inclscat incl 90', cwd)[0],
    computeStarFlux(1) * 100 * 1.5e-22 * 0.4 * AU,
    0.01,
  );
});

test("the camera's opacities and starlight are interpolated linearly in frequency", () => {
  const cwd = createDirectory({
    ...createThinDiskFiles(),
    'dustkappa_gray.inp': joinLines(1, 3, '0.1 900', '100 900', '300 100'),
    'dust_temperature.dat': joinLines(1, 12, 1, Array(12).fill(1)),
  });
  const [opticalDepth, columnDensity] = ['tracetau', 'tracecolumn'].map((option) =>
    sumValues(computeImage(`image lambda 150 ${option}`, cwd).values),
  );
  assertNear(opticalDepth / columnDensity, 500, 1e-5);
  const [shortWavelength, longWavelength] = WAVELENGTHS.slice(2, 4);
  assertNear(
    computeFluxes(`spectrum lambda ${2 / (1 / shortWavelength + 1 / longWavelength)}`, cwd)[0],
    (computeStarFlux(shortWavelength) + computeStarFlux(longWavelength)) / 2,
    1e-3,
  );
});

test('optical depth, column density and τ surface of a shell match its chord lengths, and require no temperatures', () => {
  const density = 1 / (400 * AU);
  const files = { ...createShellFiles(Array(4).fill(density), []), 'dust_temperature.dat': undefined };
  const cwd = createDirectory({ ...files, 'stars.inp': createThinDiskFiles()['stars.inp'] });
  const pixelOptions = 'lambda 10 npix 1 zoomau 5.99 6.01 -0.01 0.01';
  assertNear(computeImage(`image ${pixelOptions} tracetau`, cwd).values[0], 16, 1e-3);
  assertNear(computeImage(`image ${pixelOptions} tracetau noscat`, cwd).values[0], 12, 1e-3);
  writeFileSync(join(cwd, 'radmc3d.inp'), 'camera_tracemode = -1\n');
  assertNear(computeImage(`image ${pixelOptions}`, cwd).values[0], 16 / 400, 1e-3);

  // The observer is at −x, with −y to the right. The pixel centres are at y = −6 and −18 au.
  const { values } = computeImage(
    'tausurf 3 lambda 10 incl 90 phi 90 pointau -1 0 0 zoomau 0 24 -6 6 npixx 2 npixy 1',
    cwd,
  );
  assertNear(values[0], (8 - 3 - 1) * AU, 1e-3);
  const [format, columnCount, rowCount, wavelengthCount, wavelengthUm, x, y, z, ...missedRayCoordinates] =
    readNumberFile(join(cwd, 'tausurface_3d.out'));
  assert.equal(
    [format, columnCount, rowCount, wavelengthCount, wavelengthUm, values[1], missedRayCoordinates],
    [1, 2, 1, 1, 10, -1e91, [-1e91, -1e91, -1e91]],
  );
  assert.ok(Math.hypot(x / AU + 5, y / AU + 6, z / AU) < 1e-3);
});

test('a spectrum integrates the intensity over its frame or aperture', () => {
  const cwd = createOpaqueShell();
  const computeExpectedFlux = (areaAu2: number, wavelengthUm = 100) =>
    computePlanckIntensity(wavelengthUm, 100) * areaAu2 * (AU / PARSEC) ** 2;
  assertNear(computeFluxes('spectrum lambda 100 noscat sizeau 4', cwd)[0], computeExpectedFlux(16), 1e-3);
  assertNear(
    computeFluxes('spectrum lambda 100 noscat incl 40 posang 10 zoomau 0 30 0 30', cwd)[0],
    computeExpectedFlux(25 * Math.PI),
    3e-3,
  );
  writeFileSync(join(cwd, 'aperture_info.inp'), joinLines(1, 2, '1000 0.04', '10 0.01'));
  for (const pointing of ['', 'pointau 3 0 0']) {
    const actual = computeFluxes(`spectrum lambdarange 10 1000 nlam 3 noscat useapert dpc 100 ${pointing}`, cwd);
    [1, 2, 4].forEach((radiusAu, index) =>
      assertNear(actual[index], computeExpectedFlux(Math.PI * radiusAu * radiusAu, 10 ** (index + 1)), 3e-3),
    );
  }
  assert.match(
    runRadmc3d('sed useapert dpc 100', cwd).stderr,
    "aperture_info.inp: 0.1 µm is outside the file's wavelength range",
  );
});

test('an external radiation field is the background of images, and the mean intensity of mcmono', () => {
  const externalSourceFile = joinLines(
    2,
    61,
    WAVELENGTHS,
    WAVELENGTHS.map((wavelengthUm) => computePlanckIntensity(wavelengthUm, 100)),
  );
  const cwd = createDirectory({
    ...createShellFiles(Array(4).fill(1e-17), Array(4).fill(100)),
    'external_source.inp': externalSourceFile,
    'mcmono_wavelength_micron.inp': joinLines(2, 1000, 100),
  });
  computeImage('image lambda 100 npix 10 incl 50', cwd).values.forEach((value) =>
    assertNear(value, computePlanckIntensity(100, 100), 0.01),
  );
  assertNear(
    computeFluxes('spectrum lambda 100', cwd)[0],
    computePlanckIntensity(100, 100) * ((22 * AU) / PARSEC) ** 2,
    0.01,
  );
  runRadmc3dToSuccess('mcmono', cwd);
  const [format, cellCount, wavelengthCount, firstFrequency, secondFrequency, ...values] = readNumberFile(
    join(cwd, 'mean_intensity.out'),
  );
  assert.equal([format, cellCount, wavelengthCount, values.length], [2, 4, 2, 8]);
  [firstFrequency, secondFrequency].forEach((frequencyHz, index) =>
    assertNear(frequencyHz, 2.99792458e11 * 10 ** index, 1e-12),
  );
  values.forEach((value, index) => assertNear(value, computePlanckIntensity(index < 4 ? 1000 : 100, 100), 0.01));
});

test("mctherm's subgrid temperatures are used until an input file changes", () => {
  // Starlight is absorbed in the surface layer of the innermost midplane cell, and that layer dominates the Wien tail.
  const density = joinLines(1, 12, 1, Array(8).fill(0), Array(4).fill(2e-12));
  const cwd = createDirectory({ ...createThinDiskFiles(), 'dust_density.inp': density });
  const commandLine = 'spectrum lambda 3 incl 40 nostar noscat';
  assert.match(
    runRadmc3d(commandLine, cwd).stderr,
    'dust_temperature.dat: the file is missing; run `radmc3d mctherm` first',
  );
  runRadmc3dToSuccess('mctherm', cwd);
  const [subgridFlux] = computeFluxes(commandLine, cwd);
  const { out: outputDirectory } = runIrradia([
    'sed',
    cwd,
    ...'--inclination 40 --wavelengths 3 --no-star --no-scattering'.split(' '),
  ]);
  assertNear(subgridFlux, readNumberFile(join(outputDirectory, 'spectrum.out'))[3], 0.01);
  assert.match(runRadmc3dToSuccess('spectrum lambda 10', cwd), 'resolved within cells');

  const computeFluxAfterEdit = (fileName: string, editText: (text: string) => string) => {
    const copyDirectory = createDirectory();
    cpSync(cwd, copyDirectory, { recursive: true });
    writeFileSync(join(copyDirectory, fileName), editText(readFileSync(join(cwd, fileName), 'latin1')), 'latin1');
    assert.match(runRadmc3dToSuccess(commandLine, copyDirectory), 'read from the file', fileName);
    return readNumberFile(join(copyDirectory, 'spectrum.out'))[3];
  };
  const uniformCellFlux = computeFluxAfterEdit('irradia_subgrid.dat', (text) => text.slice(0, 500));
  assert.ok(Math.abs(uniformCellFlux / subgridFlux - 1) > 0.02, `${uniformCellFlux} and ${subgridFlux}`);
  assertNear(
    computeFluxAfterEdit('stars.inp', (text) => text.replace('5780', '5781')),
    uniformCellFlux,
    1e-3,
  );
  assertNear(
    computeFluxAfterEdit('dust_density.inp', (text) => text.replace('2e-12', '2.1e-12')),
    uniformCellFlux,
    1e-3,
  );
  const raiseLastTemperature = (text: string) =>
    text.replace(/\S+\n$/, (lastValue) => `${1.00001 * Number(lastValue)}\n`);
  assertNear(computeFluxAfterEdit('dust_temperature.dat', raiseLastTemperature), uniformCellFlux, 1e-3);
});

test('a subgrid file of version 1 is still used', () => {
  const cwd = createDirectory();
  cpSync('tests/fixtures/v1/drop-in', cwd, { recursive: true });
  assert.match(runRadmc3dToSuccess('sed', cwd), 'resolved within cells');
});

test.run();
