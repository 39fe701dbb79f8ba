// Observations of three-dimensional models at several azimuths, through the library, the commands and the drop-in.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { image, readModel, solve, spectrum } from 'irradia';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { readNumberFile, readImage, sumValues } from '../../bench/support/radmc-outputs.js';
import { assertNear } from '../support/assertions.js';
import { createDirectory, runIrradia } from '../support/command.js';
import { runRadmc3dToSuccess } from '../support/drop-in.js';
import {
  AU,
  joinLines,
  createSmallDisk,
  createThinDiskFiles,
  computeThinTemperature,
  toBytes,
  computePlanckIntensity,
} from '../support/models.js';

const RADIANS_PER_DEGREE = Math.PI / 180;
/** Cell edges in radians. A clump from 5 to 10 au fills the second of three θ cells in the second of three φ cells. */
const [THETA_EDGES, PHI_EDGES] = [
  [0, 58, 62, 180],
  [0, 28, 32, 360],
].map((edges) => edges.map((degrees) => degrees * RADIANS_PER_DEGREE));
/** The Cartesian coordinates of the clump's centre of mass, in au. */
const CLUMP_CENTRE_AU = [Math.sin(Math.PI / 3) * Math.cos(Math.PI / 6), Math.sin(Math.PI / 3) / 2, 0.5].map(
  (component) => (component * 0.75 * (10 ** 4 - 5 ** 4)) / (10 ** 3 - 5 ** 3),
);
const createCellValues = (clumpValue: number, backgroundValue: number) =>
  Array.from({ length: 9 }, (_, cellIndex) => (cellIndex === 4 ? clumpValue : backgroundValue));

/** The dust has an absorption opacity of 300 cm²/g and a scattering opacity of 100 cm²/g. */
const createClumpFiles = (densities: number[], temperatures = createCellValues(100, 100)) => ({
  ...createThinDiskFiles(),
  'amr_grid.inp': joinLines(1, 0, 100, 0, '1 1 1', '1 3 3', [5 * AU, 10 * AU], THETA_EDGES, PHI_EDGES),
  'dust_density.inp': joinLines(1, 9, 1, densities),
  'dust_temperature.dat': joinLines(1, 9, 1, temperatures),
});
/** The files of a model whose clump has a radial optical depth of 2. */
const OPAQUE_CLUMP_FILES = createClumpFiles(createCellValues(2 / (400 * 5 * AU), 0));

function runImageCommand(commandLine: string, cwd: string) {
  runRadmc3dToSuccess(commandLine, cwd);
  return readImage(join(cwd, 'image.out'));
}

/** Returns the centroid of `values`, in au from the centre of a square image. */
function computeCentroid(values: number[], columnCount: number, pixelSizeAu: number): number[] {
  const coordinateGetters = [
    (pixelIndex: number) => pixelIndex % columnCount,
    (pixelIndex: number) => Math.floor(pixelIndex / columnCount),
  ];
  const computeMean = (getCoordinate: (pixelIndex: number) => number) =>
    sumValues(values.map((value, pixelIndex) => value * getCoordinate(pixelIndex))) / sumValues(values);
  return coordinateGetters.map((getCoordinate) => (computeMean(getCoordinate) + 0.5 - columnCount / 2) * pixelSizeAu);
}

function assertPositionNear(actual: number[], expected: number[], label: string): void {
  assert.ok(
    Math.hypot(...actual.map((coordinate, axis) => coordinate - expected[axis])) < 0.05,
    `${label}: ${actual}, not ${expected}`,
  );
}

test('the observer is at the requested azimuth, and φ increases to the right of the image', async () => {
  const model = await readModel(toBytes(createClumpFiles(createCellValues(1e-22, 0))));
  const [x, y, z] = CLUMP_CENTRE_AU;
  for (const [inclination, azimuth, expected] of [
    [90, undefined, [y, z]],
    [90, 90, [-x, z]],
    [60, 30, [0, 0]],
    [0, 270, [x, y]],
    [180, -90, [x, -y]],
  ] as const) {
    const view = { inclination, azimuth, wavelength: 1e-2, pixels: 121, size: 24.2 * AU };
    const densityImage = await image(model, { ...view, quantity: 'column-density' });
    assertPositionNear(
      computeCentroid([...densityImage.values], 121, 0.2),
      [...expected],
      `${inclination}°, ${azimuth}°`,
    );
    assert.is(densityImage.azimuth, azimuth);
  }
});

test('the azimuth does not affect an axisymmetric image, and an invalid azimuth is rejected with its key', async () => {
  const model = createSmallDisk();
  const view = { inclination: 50, wavelength: 1e-2, pixels: 12, quantity: 'optical-depth' } as const;
  const [defaultImage, rotatedImage] = await Promise.all([image(model, view), image(model, { ...view, azimuth: 77 })]);
  assert.equal(rotatedImage, { ...defaultImage, azimuth: 77 });
  for (const azimuth of [NaN, 400]) {
    const error = await spectrum(model, { inclinations: [0], azimuth }).catch((error) => error);
    assert.is(error.key, 'options.azimuth');
  }
});

test("a result whose φ edges differ from the model's is rejected", async () => {
  const model = await readModel(toBytes(OPAQUE_CLUMP_FILES));
  const { temperature, radiusWalls, thetaWalls } = await solve(model, { quality: 'draft' });
  const result = { temperature, radiusWalls, thetaWalls, phiWalls: Float64Array.of(0, 1, 2, 2 * Math.PI) };
  const error = await spectrum(model, { inclinations: [0], result }).catch((error) => error);
  assert.is(error.code, 'result-mismatch');
});

test("`sed --azimuth` and the drop-in's `phi` attenuate the star only when the clump is on the line of sight", () => {
  const cwd = createDirectory(OPAQUE_CLUMP_FILES);
  const computeStellarFlux = (azimuth: string) => {
    const flags = `--result ${cwd} --inclination 60 --azimuth ${azimuth} --wavelengths 0.5 --quality draft`;
    const { status, stderr, out } = runIrradia(['sed', cwd, ...flags.split(' ')]);
    assert.is(status, 0, stderr);
    const [header, row] = readFileSync(join(out, 'spectrum.csv'), 'utf8').trim().split('\n').slice(-2);
    const getColumnValue = (name: string) => Number(row.split(',')[header.split(',').indexOf(name)]);
    assert.is(getColumnValue('azimuth_deg'), Number(azimuth));
    return getColumnValue('stellar_flux_Jy');
  };
  assertNear(computeStellarFlux('30') / computeStellarFlux('-30'), Math.exp(-2), 1e-3);
  const computeFlux = (cameraArgs: string) => {
    runRadmc3dToSuccess(`spectrum lambda 0.5 noscat ${cameraArgs}`, cwd);
    return readNumberFile(join(cwd, 'spectrum.out'))[3];
  };
  const unobscuredFlux = computeFlux('incl 60 phi 30');
  for (const cameraArgs of ['incl 60 phi 240', 'incl -60 phi 60 posang 40'])
    assertNear(computeFlux(cameraArgs) / unobscuredFlux, Math.exp(-1.5), 1e-3);
});

test("the drop-in's angles, pointing and zoom position the clump as RADMC-3D's camera does", () => {
  const cwd = createDirectory(createClumpFiles(createCellValues(1e-22, 0)));
  const [x, y, z] = CLUMP_CENTRE_AU;
  for (const [cameraArgs, expected] of [
    ['incl 0', [x, y]],
    ['incl 0 phi 90', [-y, x]],
    ['incl 0 phi 60 posang 30', [-y, x]],
    ['incl 180', [x, -y]],
    ['incl 90 phi 90 posang 90', [-z, -y]],
    ['incl -90 pointau 1 2 3', [x - 1, 3 - z]],
    ['incl 90 phi 180 zoomau -10 0 0 10', [5 - x, z - 5]],
  ] as const) {
    const { header, values } = runImageCommand(`image lambda 100 nostar sizeau 24 npix 120 ${cameraArgs}`, cwd);
    assertPositionNear(computeCentroid(values, header[1], header[4] / AU), [...expected], cameraArgs);
  }
});

test('the points of a `tausurf` surface lie within the clump', () => {
  const cwd = createDirectory(createClumpFiles(createCellValues(1e-10, 0)));
  runRadmc3dToSuccess('tausurf 1 lambda 10 incl 130 phi 20 posang 35 npix 60', cwd);
  const coordinates = readNumberFile(join(cwd, 'tausurface_3d.out')).slice(5);
  const points = coordinates.flatMap((x, index) =>
    index % 3 === 0 && x > -1e90 ? [coordinates.slice(index, index + 3)] : [],
  );
  assert.ok(points.length > 10);
  for (const [x, y, z] of points) {
    const [theta, phi] = [Math.atan2(Math.hypot(x, y), z), Math.atan2(y, x)];
    assert.ok(Math.abs(theta / RADIANS_PER_DEGREE - 60) < 2.001 && Math.abs(phi / RADIANS_PER_DEGREE - 30) < 2.001);
  }
});

test('an image shows temperatures that vary with φ even if the density is axisymmetric', () => {
  const cwd = createDirectory(createClumpFiles(createCellValues(1e-10, 1e-10), createCellValues(200, 100)));
  const renderCentre = (phi: number) =>
    runImageCommand(`image lambda 50 noscat incl 60 phi ${phi} sizeau 0.2 npix 3 nostar`, cwd);
  assertNear(renderCentre(240).values[0], computePlanckIntensity(50, 200), 1e-3);
  assertNear(renderCentre(120).values[0], computePlanckIntensity(50, 100), 1e-3);
});

test('mctherm and mcmono write a value for each φ cell, and a subsequent image uses the subgrid', () => {
  // In the second of four φ cells, the inner radial cell of a narrow θ cell has an optical depth of 2.
  const phiEdges = [0, 90, 180, 270, 360].map((degrees) => degrees * RADIANS_PER_DEGREE);
  const densities = Array.from({ length: 24 }, (_, cellIndex) => (cellIndex === 8 ? 2 / (400 * 5 * AU) : 1e-19));
  const cwd = createDirectory({
    ...createThinDiskFiles(),
    'amr_grid.inp': joinLines(1, 0, 100, 0, '1 1 1', '2 3 4', [5 * AU, 10 * AU, 10.1 * AU], THETA_EDGES, phiEdges),
    'dust_density.inp': joinLines(1, 24, 1, densities),
    'mcmono_wavelength_micron.inp': joinLines(1, 0.5),
  });
  const output = runRadmc3dToSuccess('mctherm mcmono image lambda 1 npix 8', cwd, { IRRADIA_QUALITY: 'draft' });
  assert.match(output, 'resolved within cells');
  // The indices select the outer radial cell of the narrow θ cell, in each φ cell.
  const [temperatures, intensities] = [
    readNumberFile(join(cwd, 'dust_temperature.dat')).slice(3),
    readNumberFile(join(cwd, 'mean_intensity.out')).slice(4),
  ].map((cellValues) => [3, 9, 15, 21].map((cellIndex) => cellValues[cellIndex]));
  [0, 2, 3].forEach((phiIndex) => assertNear(temperatures[phiIndex], computeThinTemperature(10.05), 0.02));
  // The shadowed cell receives the attenuated starlight, and a small diffuse contribution from the dense cell.
  for (const ratio of [(temperatures[1] / temperatures[3]) ** 4, intensities[1] / intensities[3]])
    assert.ok(ratio > 0.99 * Math.exp(-2) && ratio < 1.5 * Math.exp(-2), `${ratio}`);
});

test.run();
