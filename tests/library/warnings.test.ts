// A number that cannot be trusted comes with a warning or an error.
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { image, readResult, solve, spectrum } from 'irradia';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { assertNear, assertInputError } from '../support/assertions.js';
import { createDirectory, runIrradia } from '../support/command.js';
import { AU, joinLines, createSmallDisk, createThinDiskFiles, toBytes } from '../support/models.js';

const quality = 'draft';
const view = { quality, inclinations: [40] } as const;
const getWarningMessage = ({ warningDetails }, code: string) =>
  warningDetails.find((warning) => warning.code === code)?.message ?? '';
const readDirectory = (directory: string) =>
  toBytes(Object.fromEntries(readdirSync(directory).map((name) => [name, readFileSync(join(directory, name))])));

/** Returns a Sun with three radial cells and one θ cell. The middle cell is empty. */
function createShellModel(density: number, overrides = {}) {
  return {
    star: { radius: 7e10, mass: 2e33, temperature: 5800 },
    grid: { radiusWalls: [AU, 2 * AU, 4 * AU, 8 * AU], thetaWalls: [1.4, Math.PI / 2] },
    wavelengths: { count: 50 },
    dust: [{ density: [density, 0, density] }],
    ...overrides,
  };
}

const accretingModel = createShellModel(1e-13, { accretionRate: 1e20, dust: [{ density: [1e-13, 1e-13, 1e-13] }] });

test('an SED resolves the temperatures within opaque cells, also from a stored result', async () => {
  const sed = await spectrum(accretingModel, view);
  assertNear(sed.luminosity, sed.powerIn, 0.03);
  assert.ok(sed.powerIn > 4.5e33 && sed.estimatedError > 0 && sed.fluxError.length === 50);
  assert.is(getWarningMessage(sed, 'luminosity-mismatch') + getWarningMessage(sed, 'coarse-radial-grid'), '');

  const quantitiesWithUnits = {
    star: { radius: '7e10 cm', mass: '2e33 g', temperature: '5800 K' },
    grid: { ...accretingModel.grid, radiusWalls: ['1 au', '2 au', '4 au', '8 au'] },
    accretionRate: '1e20 g/s',
  };
  const cwd = createDirectory({
    'm.json': JSON.stringify({ formatVersion: 1, ...accretingModel, ...quantitiesWithUnits }),
  });
  const { out } = runIrradia(['run', 'm.json', '--quality', quality], cwd);
  const { stderr } = runIrradia(['sed', 'm.json', '--quality', quality, '--inclination', '40', '--result', out], cwd);
  assert.match(stderr, `the luminosity is ${(sed.luminosity / sed.powerIn).toFixed(3)} times that`);
  assert.match(readFileSync(join(out, 'spectrum.csv'), 'utf8'), /,flux_relative_error,format_version\n/);
  assert.ok(readResult(readDirectory(out)).subgrid.fine_K.length > 0);
});

test('temperatures that a program has changed or supplied are taken as given', async () => {
  const result = await solve(accretingModel, { quality });
  const temperature = result.temperature.map((value) => value * 1.001);
  const changedSed = await spectrum(accretingModel, { ...view, result: { ...result, temperature } });
  assert.equal(changedSed.flux, (await spectrum(accretingModel, { ...view, result: { temperature } })).flux);
  assert.ok(changedSed.luminosity > 2 * changedSed.powerIn);
  assert.match(getWarningMessage(changedSed, 'luminosity-mismatch'), 'given temperatures are uniform');
});

test('a result without a subgrid is solved again, unless its temperatures are not the model’s', async () => {
  const { subgrid, ...resultWithoutSubgrid } = await solve(accretingModel, { quality });
  const sed = await spectrum(accretingModel, { ...view, result: resultWithoutSubgrid });
  assert.equal(
    sed.flux,
    (await spectrum(accretingModel, { ...view, result: { ...resultWithoutSubgrid, subgrid } })).flux,
  );
  assert.match(getWarningMessage(sed, 'solved-again'), 'earlier release');

  const temperature = resultWithoutSubgrid.temperature.map(() => 20);
  const editedSed = await spectrum(accretingModel, { ...view, result: { ...resultWithoutSubgrid, temperature } });
  assert.equal(editedSed.flux, (await spectrum(accretingModel, { ...view, result: { temperature } })).flux);

  const damagedResult = { ...resultWithoutSubgrid, subgrid: { ...subgrid, fine_K: subgrid.fine_K.slice(1) } };
  await assertInputError(
    spectrum(accretingModel, { ...view, result: damagedResult }),
    /subgrid temperatures: they are damaged/,
  );
});

test('a directory with temperatures and no star gives their SED; with a star, the run reports that it ignores them', () => {
  const files = { ...createThinDiskFiles(), 'dust_temperature.dat': joinLines(1, 12, 1, Array(12).fill(50)) };
  const starlessRun = runIrradia(['sed', createDirectory({ ...files, 'stars.inp': undefined }), '--inclination', '30']);
  assert.match(starlessRun.stderr, 'the temperatures are read from dust_temperature.dat');
  const mass = 1.5e-22 * (4 / 3) * Math.PI * (10.4 ** 3 - 10 ** 3) * AU ** 3;
  const luminosity = Number(/luminosity +(\S+) erg/.exec(starlessRun.stderr)[1]);
  assertNear(luminosity, 4 * 300 * mass * 5.670374e-5 * 50 ** 4, 0.01);

  const heatedRun = runIrradia(['sed', createDirectory(files), '--inclination', '30']);
  assert.match(heatedRun.stderr, /computed again, and dust_temperature.dat is not used. To use it, add --result/);
});

test('an invalid view is rejected before the solve', async () => {
  for (const invalidOptions of [
    { inclination: 200 },
    { wavelength: 100 },
    { pixels: 5000 },
    { beam: { major: 1e-3 } },
  ]) {
    let progressCount = 0;
    const options = {
      inclination: 0,
      wavelength: 1e-3,
      onProgress: ({ fraction }) => (progressCount += Number(fraction > 0)),
    };
    await assertInputError(
      image(createSmallDisk(), { ...options, ...invalidOptions }),
      /inclination|wavelengths|pixels|beam/,
    );
    assert.is(progressCount, 0);
  }
});

test('a wavelength grid that misses emission gives a warning, and raises the estimated error', async () => {
  const [truncatedResult, completeResult] = await Promise.all(
    [15e-4, 1].map((to) => solve(createShellModel(1e-22, { wavelengths: { to, count: 80 } }), { quality })),
  );
  const error = truncatedResult.temperature[2] / completeResult.temperature[2] - 1;
  assert.ok(
    error > 0.1 && truncatedResult.temperatureError[2] > error / 2 && truncatedResult.temperatureError[2] < 2 * error,
  );
  assert.match(getWarningMessage(truncatedResult, 'emission-missed'), /misses \d\d % of the emission/);
  assert.equal([completeResult.warnings, completeResult.estimatedError < 0.01], [[], true]);

  const infraredOnlyResult = await solve(createShellModel(1e-22, { wavelengths: { from: 1e-4 } }), { quality });
  assert.ok(infraredOnlyResult.estimatedError > 0.2);
});

test('a wavelength grid that contains none of the emission is rejected', async () => {
  const model = createShellModel(1e-18, {
    star: undefined,
    heating: [1e-20, 0, 1e-20],
    wavelengths: { from: 1e-6, to: 3e-6 },
  });
  for (const method of ['ordinates', 'montecarlo'] as const)
    await assertInputError(solve(model, { quality, method }), /misses the dust's emission/);
});

test('heating without dust is ignored, and dust above the sublimation temperature gives a warning', async () => {
  const heatedResult = await solve(createShellModel(1e-20, { heating: [0, 1e-20, 0] }), { quality });
  const power = 1e-20 * (4 / 3) * Math.PI * (4 ** 3 - 2 ** 3) * AU ** 3 * Math.cos(1.4);
  assertNear(Number(/ignored: (\S+) erg/.exec(getWarningMessage(heatedResult, 'heat-without-dust'))[1]), power, 1e-3);
  assert.equal(heatedResult.temperature, (await solve(createShellModel(1e-20), { quality })).temperature);

  const cavityResult = await solve(createShellModel(1e-30, { accretionRate: 1e19 }), { quality });
  for (const code of ['heat-without-dust', 'sublimation', 'temperature-limit'])
    assert.ok(getWarningMessage(cavityResult, code), code);
});

test('dust at the temperature floor gives a warning, and has an estimated error of 100 %', async () => {
  const distantGrid = { radiusWalls: [1e8 * AU, 2e8 * AU, 4e8 * AU, 8e8 * AU], thetaWalls: [1.4, Math.PI / 2] };
  const result = await solve(createShellModel(1e-32, { grid: distantGrid, wavelengths: { to: 100 } }), { quality });
  assert.equal([result.temperature[2], result.temperatureError[2]], [0.5, 1]);
  assert.match(getWarningMessage(result, 'temperature-limit'), 'temperature floor of 0.5 K');
});

test.run();
