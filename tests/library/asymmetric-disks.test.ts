// Models with φ cells in the library: their files, arrays, results and input errors.
import { chooseBands, compare, createSimulation, evolve, inspect, readModel, solve } from 'irradia';
import { readFileSync } from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { replaceValueAtKey } from '../../ts/formats/model-file/key-path.js';
import { SOLAR_MASS_CGS } from '../../ts/model/units.js';
import { assertNear, assertInputError, captureRejection } from '../support/assertions.js';
import { AU, createSmallDisk, computeThinTemperature, toBytes } from '../support/models.js';

const readExample = (name: string, editText = (text: string) => text) =>
  readModel(toBytes({ 'm.toml': editText(readFileSync(`examples/${name}-disk.toml`, 'utf8')) }), 'm.toml');
const createUniformEdges = (from: number, to: number, cellCount: number) =>
  Float64Array.from({ length: cellCount + 1 }, (_, index) => from + ((to - from) * index) / cellCount);

/** Returns a model of optically thin gray dust from 10 to 10.4 au around a Sun. */
function createRingModel(
  phiWalls: ArrayLike<number> | undefined,
  density: unknown,
  [radialCellCount, thetaCellCount] = [2, 3],
) {
  return {
    star: { radius: 6.96e10, temperature: 5780 },
    grid: {
      radiusWalls: createUniformEdges(10 * AU, 10.4 * AU, radialCellCount),
      thetaWalls: createUniformEdges(0, Math.PI / 2, thetaCellCount),
      phiWalls,
    },
    wavelengths: { count: 60 },
    dust: [{ opacity: { kind: 'analytic', absorption: 100, scattering: 0, index: 0 }, density }],
  };
}

test('a result has φ edges, a φ flux and φ cells only if its grid is not axisymmetric', async () => {
  const density = Float64Array.from({ length: 18 }, (_, cell) => 1e-22 * (1 + cell));
  const result = await solve(createRingModel([0, 1, 4, 6.2832], density), { quality: 'draft' });
  assert.equal([...result.phiWalls], [0, 1, 4, 2 * Math.PI]);
  assert.equal(result.density, density);
  assert.ok(result.phiFlux.length === 18 && result.discretisation.phiCells > 0);
  result.temperature.forEach((temperature, cell) =>
    assertNear(temperature, computeThinTemperature(cell % 2 ? 10.3 : 10.1), 5e-3),
  );

  const axisymmetricResult = await solve(createRingModel([0, 6.2832], density.slice(0, 6)), { quality: 'draft' });
  assert.not.ok(
    'phiWalls' in axisymmetricResult ||
      'phiFlux' in axisymmetricResult ||
      'phiCells' in axisymmetricResult.discretisation,
  );
  assert.throws(() => compare(result, axisymmetricResult), /the two grids differ in φ, with 3 and 1 cells/);
  await assertInputError(solve(createRingModel([0, 1, 2], density)), /density: has 18 values, but 12 are required/);
});

test('a comparison takes a latitude at all azimuths', () => {
  const { grid } = createRingModel(Float64Array.of(0, 3, 2 * Math.PI), undefined);
  const temperature = new Float64Array(12).fill(30);
  // Index 11 is the outer midplane cell in the second φ cell.
  const { latitudes, cells: cellStatistics } = compare(
    { ...grid, temperature },
    { temperature: temperature.with(11, 50) },
  );
  assert.equal(latitudes.at(-1), { degrees: 0, mean: 0.5 / 4, max: 0.5 });
  assert.is(cellStatistics.mean, 0.5 / 12);
});

test('the examples have their stated mass, on grids that resolve them', async () => {
  for (const [name, mass, lastEdge] of [
    ['misaligned', 3e-7, Math.PI],
    ['spiral', 1e-6, Math.PI / 2],
  ] as const) {
    const { species, thetaWalls, phiWalls, warnings } = await inspect(await readExample(name), { quality: 'draft' });
    assertNear(species[0].mass, mass * SOLAR_MASS_CGS, 1e-9);
    assert.equal([thetaWalls.at(-1), phiWalls.length, warnings], [lastEdge, 49, []]);
  }
});

test('a tilted inner disk casts its shadows along its line of nodes', async () => {
  const model = await readExample('misaligned', (text) => text.replace('tilt = 30', 'tilt = 30, azimuth = 45'));
  const grid = { radialCells: 10, thetaCells: 24, phiCells: 12 };
  const result = await solve({ ...model, grid, wavelengths: { count: 40 } }, { quality: 'draft' });
  const radialCellCount = result.radiusWalls.length - 1;
  const radialIndex = result.radiusWalls.findIndex((edge) => edge > 14 * AU);
  const getMidplaneTemperature = (phiIndex: number) =>
    result.temperature[(phiIndex * 24 + 12) * radialCellCount + radialIndex];
  const indicesByTemperature = Array.from({ length: 12 }, (_, phiIndex) => phiIndex).sort(
    (a, b) => getMidplaneTemperature(a) - getMidplaneTemperature(b),
  );
  // The φ cells 4 and 10 are centred on 135° and 315°.
  assert.equal(new Set(indicesByTemperature.slice(0, 2)), new Set([4, 10]));
  assert.ok(result.converged && getMidplaneTemperature(4) < 0.9 * getMidplaneTemperature(1));
});

test('a model file gives angles in degrees, and a sweep can vary them', async () => {
  const modelWithUnit = readExample('misaligned', (text) => text.replace('tilt = 30', 'tilt = "0.5 rad"'));
  await assertInputError(modelWithUnit, /disk\.warp\.tilt.*must be a number of degrees/);
  const model = replaceValueAtKey(await readExample('spiral'), 'disk.vortices[0].azimuthalWidth', 0.1);
  await assertInputError(inspect(model), /disk\.vortices\[0\]\.azimuthalWidth: must be from 0\.5 to 360/);
});

test('a feature that requires an axisymmetric model rejects a three-dimensional one by name', async () => {
  const { disk, grid, ...otherKeys } = createSmallDisk();
  const model = { ...otherKeys, disk, grid: { ...grid, phiCells: 4 } };
  for (const [runUnsupported, name] of [
    [() => solve({ ...model, disk: { ...disk, hydrostatic: true } }), /hydrostatic balance/],
    [() => solve(model, { scheme: 'paper' }), /the scheme of Baronett et al/],
    [() => chooseBands(model, 3, { scheme: 'paper' }), /the scheme of Baronett et al/],
    [() => evolve(model, { until: 1 }), /a time-dependent run/],
    [() => createSimulation(model), /a time-dependent run/],
  ] as const) {
    const error = await captureRejection(runUnsupported());
    assert.is((error as { code?: string }).code, 'unsupported', error.stack);
    assert.match(error.message, name);
  }
});

test('long lists and single precision give the same model as a Float64Array', async () => {
  const float32Values = Float32Array.from({ length: 120_000 }, (_, cell) => 1e-22 * (1 + (cell % 7)));
  const computeMass = async (density: unknown) =>
    (await inspect(createRingModel(createUniformEdges(0, 2 * Math.PI, 100), density, [40, 30]), { quality: 'draft' }))
      .species[0].mass;
  const expected = await computeMass(new Float64Array(float32Values));
  assert.equal([await computeMass(float32Values), await computeMass([...float32Values])], [expected, expected]);
});

test('a model over the limit is rejected before it is copied or its densities are computed', async () => {
  const model = { ...createSmallDisk(), grid: { radialCells: 2048, thetaCells: 1024, phiCells: 2048, uniform: true } };
  await assertInputError(solve(model), /2048 × 1024 × 2048 cells with 1 species do not fit in memory/);
  // The array is never written, so it takes no physical memory.
  const density = new Float64Array(2 ** 20);
  await assertInputError(
    solve({ dust: Array(200).fill({ density }) }),
    /209715200 density and heating values, and the limit is/,
  );
});

test.run();
