import { readFileSync } from 'node:fs';
import { fitPhotometry, readModel, readPhotometry, spectrum } from 'irradia';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { solveLeastSquares, computeStandardDeviations } from '../../ts/fitting/least-squares.js';
import { assertNear } from '../support/assertions.js';
import { AU, createSmallDisk, toBytes } from '../support/models.js';

const [PARSEC, SOLAR_MASS] = [3.085677581491367e18, 1.98841e33];
const VIEW_OPTIONS = { inclination: 40, distance: 140 * PARSEC };

const minimiseResiduals = async (evaluateResiduals, x, bounds) =>
  solveLeastSquares(evaluateResiduals, { ...(await evaluateResiduals(x)), x }, bounds);

test('the optimiser fits a straight line, and its standard errors match the closed form', async () => {
  const [times, values] = [
    [0, 1, 2, 3],
    [1.1, 2.9, 4.9, 7.1],
  ];
  const evaluateLine = async ([intercept, slope]) => ({
    residuals: times.map((time, index) => (intercept + slope * time - values[index]) / 0.1),
    jacobian: times.map((time) => [10, 10 * time]),
  });
  const minimum = await minimiseResiduals(
    evaluateLine,
    [-3, -3],
    [
      [-9, 9],
      [-9, 9],
    ],
  );
  assert.ok(minimum.converged);
  [...minimum.x, ...computeStandardDeviations(minimum)].forEach((value, index) =>
    assertNear(value, [1, 2, 0.1 * Math.sqrt(14 / 20), 0.1 * Math.sqrt(4 / 20)][index], 1e-6),
  );
  // With the slope fixed at its upper bound, the intercept is the mean of `values - slope * times`.
  const boundedMinimum = await minimiseResiduals(
    evaluateLine,
    [0, 0],
    [
      [-9, 9],
      [-9, 1.5],
    ],
  );
  assert.equal([boundedMinimum.converged, boundedMinimum.x[1]], [true, 1.5]);
  assertNear(boundedMinimum.x[0], 1.75, 1e-6);
});

test("the optimiser minimises Rosenbrock's function, and reports non-convergence if evaluations near the minimum fail", async () => {
  const evaluateRosenbrock = async ([x, y]) => ({
    residuals: [1000 * (y - x * x), 100 * (1 - x)],
    jacobian: [
      [-2000 * x, 1000],
      [-100, 0],
    ],
  });
  const bounds = [
    [-5, 5],
    [-5, 5],
  ];
  const minimum = await minimiseResiduals(evaluateRosenbrock, [-1.2, 1], bounds);
  assert.ok(minimum.converged);
  minimum.x.forEach((value) => assertNear(value, 1, 5e-3));
  const unconvergedFit = await minimiseResiduals(
    async (x) => (x[0] > 0.5 ? undefined : evaluateRosenbrock(x)),
    [-1.2, 1],
    bounds,
  );
  assert.equal([unconvergedFit.converged, unconvergedFit.x[0] <= 0.5], [false, true]);
});

test('a fit from a distant initial guess recovers the disk whose fluxes RADMC-3D computed', async () => {
  const referenceModel = await readModel(
    toBytes({ 'm.toml': readFileSync('examples/photometry-disk.toml') }),
    'm.toml',
  );
  const photometry = readPhotometry({ name: 'p', bytes: readFileSync('examples/photometry.csv') });
  const disk = {
    ...referenceModel.disk,
    dustMass: 1e-6 * SOLAR_MASS,
    aspectRatio: 0.04,
    flaringIndex: 0.3,
    innerRadius: 3 * AU,
  };
  const progressFractions = [];
  const fit = await fitPhotometry(
    { ...referenceModel, disk, star: { ...referenceModel.star, temperature: 7000 } },
    photometry,
    {
      ...VIEW_OPTIONS,
      onProgress: ({ fraction }) => progressFractions.push(fraction),
      parameters: [
        { key: 'disk.dustMass', range: [1e-9 * SOLAR_MASS, 1e-3 * SOLAR_MASS], logarithmic: true },
        { key: 'disk.aspectRatio', range: [0.02, 0.2] },
        { key: 'disk.flaringIndex', range: [-0.1, 0.4] },
        { key: 'disk.innerRadius', range: [0.05 * AU, 20 * AU], logarithmic: true },
        { key: 'star.temperature', range: [2500, 15000], logarithmic: true },
      ],
    },
  );
  assert.ok(fit.converged && fit.chiSquared < 1 && progressFractions.at(-1) < 1, JSON.stringify(fit));
  // The expected relative errors are those of the SciPy fit in the manual.
  const expectedRelativeErrors = [0.031, 0.029, 0.033, 0.048, 0.006];
  fit.parameters.forEach(({ key, value, error, isAtBound }, index) => {
    const [tableName, name] = key.split('.');
    assert.ok(Math.abs(value - referenceModel[tableName][name]) < error && !isAtBound, key);
    assert.is(fit.model[tableName][name], value);
    assertNear(error / value, expectedRelativeErrors[index], 0.15);
  });
});

const WAVELENGTHS = [0.5e-4, 1e-4, 2e-4, 30e-4, 100e-4, 0.13];
async function simulatePhotometry(model) {
  const { flux } = await spectrum(model, {
    ...VIEW_OPTIONS,
    inclinations: [40],
    wavelengths: WAVELENGTHS,
    quality: 'draft',
  });
  return { wavelengths: WAVELENGTHS, flux: [...flux], error: [...flux].map((fluxJy) => 0.05 * fluxJy) };
}
const SMALL_MODEL = await readModel(toBytes({ 'm.toml': readFileSync('examples/small-disk.toml') }), 'm.toml');
const TEMPERATURE_PARAMETER = { key: 'star.temperature', range: [2500, 15000], logarithmic: true };

test('with a derived radius, the stellar luminosity stays constant while the temperature is fitted', async () => {
  const star = { temperature: 1.5 * SMALL_MODEL.star.temperature, radius: SMALL_MODEL.star.radius / 1.5 ** 2 };
  const options = { ...VIEW_OPTIONS, quality: 'draft', derivedStarKey: 'radius', parameters: [TEMPERATURE_PARAMETER] };
  const { model, converged } = await fitPhotometry(
    { ...SMALL_MODEL, star },
    await simulatePhotometry(SMALL_MODEL),
    options,
  );
  assert.ok(converged);
  assertNear(model.star.temperature, 4000, 0.01);
  assertNear(model.star.radius * model.star.temperature ** 2, star.radius * star.temperature ** 2, 1e-12);
});

test('a parameter at its bound is flagged, and an unconstrained parameter has an infinite error', async () => {
  const parameters = [
    { ...TEMPERATURE_PARAMETER, range: [4500, 6000] },
    { key: 'star.mass', range: [1e33, 4e33] },
  ];
  const initialModel = { ...SMALL_MODEL, star: { ...SMALL_MODEL.star, temperature: 5000, mass: 2e33 } };
  const fit = await fitPhotometry(initialModel, await simulatePhotometry(SMALL_MODEL), {
    ...VIEW_OPTIONS,
    quality: 'draft',
    parameters,
  });
  assertNear(fit.parameters[0].value, 4500, 1e-12);
  assert.equal([fit.parameters[0].isAtBound, fit.parameters[1].error], [true, Infinity]);
});

test('invalid fit input is rejected with the reason, and a fit can be cancelled', async () => {
  const validPhotometry = { wavelengths: [1e-4], flux: [1], error: [0.1] };
  for (const [photometry, options, expectedMessage] of [
    [{ ...validPhotometry, error: [0] }, {}, 'point 1 of the photometry'],
    [{ ...validPhotometry, flux: [] }, {}, 'as many fluxes'],
    [{ ...validPhotometry, wavelengths: [100] }, {}, 'wavelength'],
    [validPhotometry, { parameters: [] }, 'at least one parameter'],
    [validPhotometry, { parameters: [TEMPERATURE_PARAMETER, { key: 'star.radius', range: [1, 2] }] }, 'as many points'],
    [validPhotometry, { parameters: [{ ...TEMPERATURE_PARAMETER, key: 'disk.mass' }] }, 'no number at disk.mass'],
    [validPhotometry, { parameters: [{ ...TEMPERATURE_PARAMETER, range: [0, 1] }] }, 'the range of star.temperature'],
    [validPhotometry, { derivedStarKey: 'temperature' }, 'derivedStarKey'],
    [validPhotometry, { distance: undefined }, 'distance'],
    [validPhotometry, { signal: AbortSignal.abort() }, 'aborted'],
  ]) {
    const error = await fitPhotometry(createSmallDisk(), photometry, {
      ...VIEW_OPTIONS,
      parameters: [TEMPERATURE_PARAMETER],
      ...options,
    }).catch((rejectionReason) => rejectionReason);
    assert.match(error.message, expectedMessage);
  }
});

test.run();
