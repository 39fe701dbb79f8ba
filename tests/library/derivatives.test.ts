import { readFileSync } from 'node:fs';
import * as fc from 'fast-check';
import { image, imageCube, inspect, paperDisk, readModel, solve, spectrum } from 'irradia';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { parseKeyPath, getValueAtPath, replaceValueAtKey } from '../../ts/formats/model-file/key-path.js';
import { assertNear, assertInputError, captureRejection } from '../support/assertions.js';
import { AU, createSmallDisk, createThinDiskFiles, toBytes } from '../support/models.js';

const DRAFT = { quality: 'draft' } as const;
const VIEW = { inclinations: [35], wavelengths: [1e-4, 5e-4, 25e-4, 100e-4, 0.1] };
const ANALYTIC = { kind: 'analytic', absorption: 4500, scattering: 3000, turnover: 4e-4 };
const GLASS = { wavelengths: [1e-5, 10], n: [1.7, 2.5], k: [0.3, 0.05], density: 3, massFraction: 1 };

const overrideValues = (model, values: object) =>
  Object.entries(values).reduce((variant, [key, value]) => replaceValueAtKey(variant, key, value), model);

const getValue = (model, key: string) => getValueAtPath(model, parseKeyPath(key)) as number;

/** Returns d ln T / d ln p of a result, or d ln F / d ln p of an SED, where p is the value of `key`. */
const getLogSlopes = (model, output, key: string, value = getValue(model, key)): Float64Array =>
  output.derivatives[key].map((slope, index) => (slope * value) / (output.flux ?? output.temperature)[index]);

/**
 * Returns logarithmic derivatives by central differences between two independent solves, `step` apart in ln p from p.
 */
async function computeFiniteDifferences(model, key: string, step: number, computeValues): Promise<Float64Array> {
  const computeAtOffset = (sign: number) =>
    computeValues(overrideValues(model, { [key]: getValue(model, key) * Math.exp(sign * step) }));
  const [high, low] = [await computeAtOffset(1), await computeAtOffset(-1)];
  return high.map((value, index) => Math.log(value / low[index]) / (2 * step));
}

function assertWithin(actual: Float64Array, expected: number | Float64Array, limit: number, label = '', quantile = 1) {
  const differences = actual.map((value, index) => Math.abs(value - (expected[index] ?? expected))).sort();
  const maxDifference = differences[Math.ceil(quantile * differences.length) - 1];
  assert.ok(maxDifference <= limit, `${label} is ${maxDifference} off`);
}

const sumValues = (values) => values.reduce((a, b) => a + b, 0);

test('thin gray dust follows T⁴ ∝ R★² T★⁴ / r², and its light follows its mass', async () => {
  const opacity = { kind: 'analytic', scattering: 0, turnover: 100 };
  const model = overrideValues(createSmallDisk(), { 'disk.dustMass': 1e17, dust: [{ opacity }] });
  const powers = { 'star.temperature': 1, 'star.radius': 0.5, 'disk.dustMass': 0, 'disk.aspectRatio': 0 };
  const result = await solve(model, { derivatives: [...Object.keys(powers), 'disk.innerRadius', 'star.luminosity'] });
  for (const [key, power] of Object.entries(powers)) assertWithin(getLogSlopes(model, result, key), power, 0.003, key);
  const luminosity = 4 * Math.PI * 1.4e11 ** 2 * 5.670374e-5 * 4000 ** 4;
  assertWithin(getLogSlopes(model, result, 'star.luminosity', luminosity), 0.25, 0.003);

  // The cells stretch with the inner edge.
  const edges = result.radiusWalls;
  const stretchFactors = edges
    .slice(1)
    .map((outerEdge, index) => Math.log((100 * AU) / Math.sqrt(outerEdge * edges[index])) / Math.log(100));
  const expected = result.temperature.map((_, cell) => -0.5 * stretchFactors[cell % stretchFactors.length]);
  assertWithin(getLogSlopes(model, result, 'disk.innerRadius'), expected, 0.003);

  const sed = await spectrum(model, { ...VIEW, star: false, derivatives: ['disk.dustMass'] });
  assertWithin(getLogSlopes(model, sed, 'disk.dustMass'), 1, 0.003);
});

test("a RADMC-3D directory has derivatives by its star's keys", async () => {
  const model = await readModel(toBytes(createThinDiskFiles()));
  const result = await solve(model, { derivatives: ['star.temperature'] });
  assertWithin(getLogSlopes(model, result, 'star.temperature'), 1, 0.005);
});

test('random disks satisfy the scaling laws of the transfer equation', async () => {
  const createLogUniform = (low: number, high: number) =>
    fc.integer({ min: 0, max: 100 }).map((step) => low * (high / low) ** (step / 100));
  const changes = fc.record({
    'disk.dustMass': createLogUniform(1e23, 1e29),
    'disk.innerRadius': createLogUniform(0.3 * AU, 20 * AU),
    'disk.aspectRatio': createLogUniform(0.05, 0.2),
    'star.temperature': createLogUniform(3000, 10000),
    'dust[0].opacity.turnover': createLogUniform(1e-4, 1e-2),
  });
  // Each law has the weights of a sum of logarithmic derivatives, and its values for the temperatures and the fluxes.
  const laws = [
    [{ 'disk.dustMass': 1, 'dust[0].opacity.absorption': -1, 'dust[0].opacity.scattering': -1 }, 0, 0],
    [{ 'disk.aspectRatio': 1, 'dust[0].settling': -1 }, 0, 0],
    [
      { 'star.radius': 1, 'disk.innerRadius': 1, 'disk.outerRadius': 1, 'disk.referenceRadius': 1, 'disk.dustMass': 2 },
      0,
      2,
    ],
  ] as const;
  const derivatives = laws.flatMap(([terms]) => Object.keys(terms));
  const checkScalingLaws = async (values: object) => {
    const model = overrideValues({ ...createSmallDisk(), dust: [{ opacity: ANALYTIC, settling: 0.8 }] }, values);
    const outputs = [
      await solve(model, { ...DRAFT, derivatives }),
      await spectrum(model, { ...DRAFT, ...VIEW, derivatives }),
    ];
    for (const [outputIndex, actual] of outputs.entries()) {
      assert.ok(actual.converged);
      for (const [terms, ...expected] of laws) {
        const weightedSlopes = Object.entries(terms).map(([key, weight]) =>
          getLogSlopes(model, actual, key).map((slope) => weight * slope),
        );
        const total = weightedSlopes.reduce((partialSum, term) =>
          partialSum.map((value, index) => value + term[index]),
        );
        assertWithin(total, expected[outputIndex], 0.03, Object.keys(terms).join(), 0.99);
      }
    }
  };
  await fc.assert(fc.asyncProperty(changes, checkScalingLaws), { seed: 18, numRuns: 6, endOnFailure: true });
});

test('the derivatives of an opaque disk match finite differences between independent solves', async () => {
  const grains = { kind: 'grains', materials: [GLASS], minRadius: 1e-5, maxRadius: 3e-4 };
  const model = overrideValues(createSmallDisk(), {
    grid: { radialCells: 60, thetaCells: 60 },
    dust: [{ opacity: grains }],
  });
  const keys = ['disk.dustMass', 'disk.flaringIndex', 'disk.innerRadius', 'dust[0].opacity.maxRadius'];
  const sed = await spectrum(model, { ...VIEW, derivatives: [...keys, 'dust[0].grains.maxRadius'] });
  assert.equal(sed.derivatives['dust[0].grains.maxRadius'], sed.derivatives['dust[0].opacity.maxRadius']);
  for (const key of keys) {
    const finiteDifferences = await computeFiniteDifferences(
      model,
      key,
      0.2,
      async (variant) => (await spectrum(variant, VIEW)).flux,
    );
    assertWithin(getLogSlopes(model, sed, key), finiteDifferences, 0.03, key);
  }

  const result = await solve(model, { derivatives: ['disk.dustMass'] });
  const grid = { radiusWalls: result.radiusWalls, thetaWalls: result.thetaWalls };
  const finiteDifferences = await computeFiniteDifferences(
    { ...model, grid },
    'disk.dustMass',
    0.2,
    async (variant) => (await solve(variant)).temperature,
  );
  assertWithin(getLogSlopes(model, result, 'disk.dustMass'), finiteDifferences, 0.03, 'T', 0.99);
});

test('requesting derivatives changes no other output, and the thread count changes no output', async () => {
  const [model, derivatives] = [createSmallDisk(), ['disk.dustMass', 'disk.innerRadius']];
  const result = await solve(model, { ...DRAFT, derivatives, threads: 2 });
  assert.equal(result.temperature, (await solve(model, DRAFT)).temperature);
  assert.equal(result.derivatives, (await solve(model, { ...DRAFT, derivatives, threads: 1 })).derivatives);

  const options = { ...DRAFT, ...VIEW, apertures: [20], scattering: false };
  const { derivatives: actual, ...sed } = await spectrum(model, { ...options, derivatives, threads: 2 });
  assert.equal(sed, await spectrum(model, options));
  assert.equal(actual, (await spectrum(model, { ...options, derivatives, threads: 1 })).derivatives);
  assert.equal(await spectrum(model, { ...options, derivatives, result }), { ...sed, derivatives: actual });
  assert.equal((await spectrum(model, { ...options, derivatives: [] })).derivatives, {});
});

test("an image's derivatives add up to the spectrum's, and follow a gap that moves", async () => {
  const gaps = [{ radius: 40 * AU, width: 8 * AU, depth: 0.8 }];
  const model = overrideValues(createSmallDisk(), { 'disk.gaps': gaps, grid: { radialCells: 80, thetaCells: 40 } });
  const [wavelengths, derivatives] = [
    [2e-4, 0.1],
    ['disk.aspectRatio', 'disk.outerRadius', 'disk.gaps[0].radius'],
  ];
  const camera = { inclination: 35, pixels: 24, size: 240 * AU, star: false };
  const cube = await imageCube(model, { ...camera, wavelengths, derivatives });
  const sed = await spectrum(model, { inclinations: [35], wavelengths, derivatives, star: false });
  for (const key of derivatives) {
    const imageSlopes = cube.map(
      (plane) => (sumValues(plane.derivatives[key]) * getValue(model, key)) / sumValues(plane.values),
    );
    assertWithin(Float64Array.from(imageSlopes), getLogSlopes(model, sed, key), 0.03, key);
  }

  const [key, step] = [derivatives[2], AU];
  const computeAtOffset = (sign: number) =>
    image(overrideValues(model, { [key]: 40 * AU + sign * step }), { ...camera, wavelength: 0.1 });
  const [high, low] = [await computeAtOffset(1), await computeAtOffset(-1)];
  const finiteDifferences = Float64Array.from(high.values, (value, index) => (value - low.values[index]) / (2 * step));
  const relativeDifference =
    sumValues(finiteDifferences.map((value, index) => Math.abs(value - cube[1].derivatives[key][index]))) /
    sumValues(finiteDifferences.map(Math.abs));
  assert.ok(relativeDifference < 0.1, String(relativeDifference));
});

test('a hydrostatic disk thins with the mass of its star, just as with that of its molecules', async () => {
  const model = overrideValues(createSmallDisk(), { 'disk.hydrostatic': true, gas: { meanMolecularWeight: 2.3 } });
  const sed = await spectrum(model, {
    ...VIEW,
    derivatives: ['star.mass', 'gas.meanMolecularWeight', 'disk.aspectRatio'],
  });
  assert.ok(sed.converged);
  const finiteDifferences = await computeFiniteDifferences(
    model,
    'star.mass',
    0.4,
    async (variant) => (await spectrum(variant, VIEW)).flux,
  );
  assert.ok(Math.min(...finiteDifferences) < -0.3);
  assertWithin(getLogSlopes(model, sed, 'star.mass'), finiteDifferences, 0.05);
  assertWithin(getLogSlopes(model, sed, 'gas.meanMolecularWeight'), getLogSlopes(model, sed, 'star.mass'), 0.003);
  assertWithin(getLogSlopes(model, sed, 'disk.aspectRatio'), 0, 0.03);
});

test('the face-on flux is independent of the vortex azimuth, and its contrast derivative matches finite differences', async () => {
  const vortices = [{ radius: 30 * AU, width: 8 * AU, azimuth: 40, azimuthalWidth: 50, contrast: 4 }];
  const grid = { radialCells: 16, thetaCells: 14, phiCells: 12 };
  const model = overrideValues(createSmallDisk(), { 'disk.vortices': vortices, 'disk.dustMass': 2e25, grid });
  const [azimuthKey, contrastKey] = ['azimuth', 'contrast'].map((name) => `disk.vortices[0].${name}`);
  const view = { ...DRAFT, inclinations: [0], wavelengths: [70e-4, 0.1] };
  const sed = await spectrum(model, { ...view, derivatives: [azimuthKey, contrastKey] });
  assert.ok(sed.converged);
  assertWithin(getLogSlopes(model, sed, azimuthKey, 180 / Math.PI), 0, 0.03);
  const finiteDifferences = await computeFiniteDifferences(
    model,
    contrastKey,
    0.3,
    async (variant) => (await spectrum(variant, view)).flux,
  );
  assertWithin(getLogSlopes(model, sed, contrastKey), finiteDifferences, 0.03);
  const result = await solve(model, { ...DRAFT, derivatives: [contrastKey] });
  assert.is(result.derivatives[contrastKey].length, result.temperature.length);
});

test('every key that the error message lists is differentiable, at the ends of its range too', async () => {
  const grains = { kind: 'grains', materials: [GLASS, { ...GLASS, k: [0.5, 0.5] }], minRadius: 1e-4, maxRadius: 1e-4 };
  const fullModel = overrideValues(createSmallDisk(), {
    'disk.gaps': [{ radius: 20 * AU, width: 3 * AU, depth: 1 }],
    'disk.taperRadius': 60 * AU,
    'star.innerDepth': 0.3,
    accretionRate: 1e16,
    interstellarField: 1,
    softening: { length: 0.1 * AU, radius: 1.3 * AU },
    dust: [
      { massShare: 1, opacity: ANALYTIC },
      { massShare: 1, opacity: grains, settling: 0.5 },
    ],
  });
  const paperModel = {
    ...paperDisk(),
    grid: { radialCells: 20, thetaCells: 30 },
    dustToGas: 0.5,
    bands: { edges: [3e13] },
  };
  for (const [model, keyCount] of [
    [fullModel, 38],
    [paperModel, 15],
  ] as const) {
    const { message } = await captureRejection(solve(model, { derivatives: ['disk'] }));
    const derivatives = message.split('Those are: ')[1].split(', ');
    assert.is(derivatives.length, keyCount);
    const result = await solve(model, { ...DRAFT, derivatives });
    assert.ok(result.converged, result.warnings.join());
    const isZeroDerivative = (key: string) => result.derivatives[key].every((slope) => slope === 0);
    assert.equal(
      derivatives.filter((key) => !result.derivatives[key].every(Number.isFinite)),
      [],
    );
    assert.equal(
      derivatives.filter(isZeroDerivative).filter((key) => !['star.mass', 'disk.densityFloor'].includes(key)),
      [],
    );
  }
});

test('a key or method that is not differentiable is rejected by name', async () => {
  const [model, derivatives] = [createSmallDisk(), ['disk.dustMass']];
  for (const key of ['grid.radialCells', 'disk.dustmass', 'disk.taperRadius', 'dust[1].settling', 'heatCapacity']) {
    const error = await captureRejection(solve(model, { derivatives: [key] }));
    assert.equal([error.code, error.key], ['unsupported', 'options.derivatives']);
    assert.ok(error.message.startsWith(`the derivative with respect to ${key} cannot be computed`), error.message);
  }
  await assertInputError(
    solve({ ...model, accretionRate: 0 }, { derivatives: ['accretionRate'] }),
    /accretionRate .* is 0/,
  );
  const fixedGridModel = { ...model, grid: { radiusWalls: [0.5, 2, 10, 100].map((radius) => radius * AU) } };
  await assertInputError(
    solve(fixedGridModel, { derivatives: ['disk.innerRadius'] }),
    /disk.innerRadius .*grid.radiusWalls/,
  );
  const isotropicModel = { ...model, dust: [{ opacity: { ...ANALYTIC, asymmetry: 0 } }] };
  await assertInputError(
    solve(isotropicModel, { ...DRAFT, derivatives: ['dust[0].opacity.asymmetry'] }),
    /asymmetry .*kind of scattering/,
  );
  await assertInputError(solve(model, { derivatives: 'disk.dustMass' }), /must be a list/);
  await assertInputError(solve(model, { derivatives, method: 'montecarlo' }), /Monte Carlo/);
  await assertInputError(solve(model, { derivatives, scheme: 'paper' }), /the scheme of Baronett et al/);
  const map = { inclination: 0, wavelength: 0.1, quantity: 'optical-depth', derivatives };
  await assertInputError(image(model, map), /available for intensity images, but not/);
  const { temperature } = await solve(model, DRAFT);
  await assertInputError(
    spectrum(model, { ...DRAFT, ...VIEW, derivatives, result: { temperature } }),
    /these were supplied/,
  );
  const oversizedModel = { ...model, grid: { radialCells: 500, thetaCells: 200, phiCells: 500 } };
  await assertInputError(solve(oversizedModel, { derivatives }), /do not fit in memory/);
});

test('a derivative that has not converged gives a warning', async () => {
  const options = { ...DRAFT, startFrom: await solve(createSmallDisk(), DRAFT), maxIterations: 1 };
  assert.ok((await solve(createSmallDisk(), options)).converged);
  const result = await solve(createSmallDisk(), { ...options, derivatives: ['disk.aspectRatio'] });
  assert.not.ok(result.converged);
  const { code, key } = result.warningDetails.at(-1);
  assert.equal([code, key], ['derivative-not-converged', 'disk.aspectRatio']);
});

test('a warm start saves iterations when the rim has gained a cell', async () => {
  const models = Array.from({ length: 12 }, (_, index) =>
    overrideValues(createSmallDisk(), { 'disk.dustMass': 2e27 * 1.03 ** index }),
  );
  const edgeCounts = await Promise.all(models.map(async (variant) => (await inspect(variant)).radiusWalls.length));
  const step = edgeCounts.findIndex((keyCount) => keyCount !== edgeCounts[0]);
  const [startFrom, model] = [await solve(models[step - 1]), models[step]];
  const [coldResult, warmResult] = [await solve(model), await solve(model, { startFrom })];
  assert.is.not(coldResult.radiusWalls.length, startFrom.radiusWalls.length);
  assert.ok(
    warmResult.converged && warmResult.iterations < coldResult.iterations,
    `${warmResult.iterations} and ${coldResult.iterations}`,
  );
  assertWithin(
    warmResult.temperature.map((temperature, index) => temperature / coldResult.temperature[index]),
    1,
    coldResult.estimatedError,
    'T',
    0.99,
  );
});

test("a wavelength that is requested at the star's peak changes neither the grid nor the star", async () => {
  const model = overrideValues(createSmallDisk(), { 'star.innerDepth': 2, 'star.temperature': 4300 });
  const peak = 0.50994 / 4300;
  const [referenceResult, probedResult] = [
    await solve(model, DRAFT),
    await solve(model, { ...DRAFT, probeWavelengths: [peak] }),
  ];
  assert.equal(probedResult.radiusWalls, referenceResult.radiusWalls);
  const computeStellarFlux = async (wavelengths: number[]) =>
    (await spectrum(model, { ...DRAFT, inclinations: [0], wavelengths, result: referenceResult })).stellarFlux[0];
  assertNear(await computeStellarFlux([1e-4, peak]), await computeStellarFlux([1e-4]), 1e-12);
});

test('an index of a key may follow a dot, as in --set', async () => {
  const model = await readModel(toBytes({ 'm.toml': readFileSync('examples/gapped-disk.toml') }), 'm.toml');
  const keys = ['disk.gaps[0].width', 'disk.gaps.0.width'];
  const [bracketResult, dotResult] = await Promise.all(
    keys.map((key) => solve(model, { ...DRAFT, derivatives: [key] })),
  );
  assert.equal(dotResult.derivatives[keys[1]], bracketResult.derivatives[keys[0]]);
  assert.ok(dotResult.derivatives[keys[1]].some(Boolean));
});

test.run();
