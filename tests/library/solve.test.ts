import { readModel, solve } from 'irradia';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { assertNear, assertInputError, captureRejection } from '../support/assertions.js';
import { runProgram, createDirectory } from '../support/command.js';
import {
  WAVELENGTHS,
  joinLines,
  createSmallDisk,
  createThinDiskFiles,
  computeThinTemperature,
  toBytes,
  type Files,
  computePlanckIntensity,
} from '../support/models.js';

const DRAFT = { quality: 'draft', threads: 2 } as const;
const readThinModel = (changes: Files = {}) => readModel(toBytes({ ...createThinDiskFiles(), ...changes }));

test('thin gray dust has the temperature of the closed form, and the model is not modified', async () => {
  const model = await readThinModel();
  const result = await solve(model, DRAFT);
  assert.ok(result.converged);
  assertNear(result.temperature[0], computeThinTemperature(10.05), 3e-3);
  assert.equal(model, await readThinModel());
});

test('a tabulated blackbody heats as the blackbody does', async () => {
  const flux = WAVELENGTHS.map(
    (wavelengthMicrons) => Math.PI * computePlanckIntensity(wavelengthMicrons, 5780) * (6.96e10 / 3.0857e18) ** 2,
  );
  const model = await readThinModel({ 'stars.inp': joinLines(2, '1 61', '6.96e10 2e33 0 0 0', WAVELENGTHS, flux) });
  assertNear((await solve(model, DRAFT)).temperature[0], computeThinTemperature(10.05), 3e-3);
});

test('with no star, dust takes the temperature of the external radiation field, or radiates its internal heating', async () => {
  const externalField = joinLines(
    2,
    61,
    WAVELENGTHS,
    WAVELENGTHS.map((wavelengthMicrons) => computePlanckIntensity(wavelengthMicrons, 40)),
  );
  const externallyHeatedResult = await solve(
    await readThinModel({ 'stars.inp': undefined, 'external_source.inp': externalField }),
    DRAFT,
  );
  assertNear(externallyHeatedResult.temperature[5], 40, 5e-3);
  assert.ok(externallyHeatedResult.warnings.includes('The model has no star.'));

  const power = 4 * 300 * 1.5e-22 * 5.6704e-5 * 70 ** 4;
  const heatSource = joinLines(1, 12, Array<number>(12).fill(power));
  assertNear(
    (await solve(await readThinModel({ 'stars.inp': undefined, 'heatsource.inp': heatSource }), DRAFT)).temperature[5],
    70,
    5e-3,
  );
});

test('species have separate temperatures, or a shared one between those', async () => {
  const model = await readThinModel();
  model.dust.push({ density: model.dust[0].density });
  const separateTemperatures = (await solve(model, DRAFT)).temperature;
  const sharedTemperatures = (await solve({ ...model, sharedTemperature: true }, DRAFT)).temperature;
  assert.is(sharedTemperatures[0], sharedTemperatures[12]);
  assert.ok(
    separateTemperatures[0] < sharedTemperatures[0] && sharedTemperatures[0] < separateTemperatures[12],
    `${separateTemperatures[0]}, ${sharedTemperatures[0]}, ${separateTemperatures[12]}`,
  );
});

test('a hydrostatic disk settles where its scale height is c_s/Ω', async () => {
  const model = createSmallDisk();
  // At this dust mass the disk is optically thin, so each radial shell is isothermal.
  model.disk = { ...model.disk, dustMass: 1e17, aspectRatio: 0.03, hydrostatic: true };
  model.grid.thetaCells = 100;
  const { converged, rounds, density, temperature, radiusWalls, thetaWalls } = await solve(model, DRAFT);
  assert.ok(converged && rounds > 1);
  const [radialCellCount, radialIndex] = [radiusWalls.length - 1, 10];
  let [mass, moment] = [0, 0];
  for (let thetaIndex = 0; thetaIndex < 100; thetaIndex++) {
    const [upperCosine, lowerCosine] = [Math.cos(thetaWalls[thetaIndex]), Math.cos(thetaWalls[thetaIndex + 1])];
    mass += density[thetaIndex * radialCellCount + radialIndex] * (upperCosine - lowerCosine);
    moment += (density[thetaIndex * radialCellCount + radialIndex] * (upperCosine ** 3 - lowerCosine ** 3)) / 3;
  }
  const radius = (radiusWalls[radialIndex] + radiusWalls[radialIndex + 1]) / 2;
  const soundSpeedSquared = (1.3807e-16 * temperature[99 * radialCellCount + radialIndex]) / (2.3 * 1.6735e-24);
  assertNear(Math.sqrt(moment / mass), Math.sqrt((soundSpeedSquared * radius) / (6.674e-8 * 2e33)), 0.01);
});

test('progress increases to 1', async () => {
  const fractions: number[] = [];
  await solve(createSmallDisk(), { ...DRAFT, onProgress: ({ fraction }) => fractions.push(fraction) });
  assert.ok(fractions.length > 2);
  assert.equal(
    fractions,
    fractions.toSorted((a, b) => a - b),
  );
  assert.is(fractions.at(-1), 1);
});

test('a solve is cancelled before it starts, in the queue or midway, and the next solve is unaffected', async () => {
  const expected = await solve(createSmallDisk(), DRAFT);
  assert.is((await captureRejection(solve(createSmallDisk(), { signal: AbortSignal.abort() }))).name, 'AbortError');

  const controller = new AbortController();
  const reason = new Error('enough');
  let progressCount = 0;
  const onProgress = () => {
    progressCount++;
    controller.abort(reason);
  };
  const rejections = [1, 2].map(() =>
    captureRejection(solve(createSmallDisk(), { ...DRAFT, signal: controller.signal, onProgress })),
  );
  const nextSolve = solve(createSmallDisk(), DRAFT);
  assert.ok((await Promise.all(rejections)).every((error) => error === reason));
  assert.equal((await nextSolve).temperature, expected.temperature);
  assert.is(progressCount, 1);
});

test('an error in the progress callback rejects the solve', async () => {
  const onProgress = () => assert.unreachable('from the callback');
  assert.is((await captureRejection(solve(createSmallDisk(), { ...DRAFT, onProgress }))).message, 'from the callback');
});

const INVALID_MODELS: [object, RegExp][] = [
  [{ stra: {} }, /unknown field `stra`/],
  [{ dust: undefined }, /missing field `dust`/],
  [{ dust: [] }, /^dust: needs at least one/],
  [{ dust: [{}, {}] }, /^dust\[0\].massShare: is required/],
  [{ dust: [{ settling: NaN }] }, /^dust\[0\].settling: .*NaN/],
  [{ star: { radius: 1e11 } }, /^star: must have either a temperature or a spectrum/],
  [{ star: { radius: 1e14, temperature: 4000, finiteSize: true } }, /inside the star/],
  [{ star: { radius: 1e11, temperature: 4000 }, accretionRate: 1e17 }, /^star.mass: is required/],
  [{ heating: new Float64Array(3) }, /^heating: has 3 values/],
  [{ grid: { thetaWalls: [1, 0.5] } }, /^grid.thetaWalls\[1\]: must be larger/],
  [{ grid: { radialCells: 1e5, thetaCells: 1e5 } }, /do not fit in memory/],
];
for (const [change, message] of INVALID_MODELS) {
  test(`an invalid model is rejected with ${message}`, () =>
    assertInputError(solve({ ...createSmallDisk(), ...change }, DRAFT), message));
}

test('invalid options are rejected', async () => {
  await assertInputError(solve(createSmallDisk(), { threads: 0 }), /threads/);
  await assertInputError(solve(createSmallDisk(), { quality: 'best' }), /quality/);
  await assertInputError(
    solve(createSmallDisk(), { ...DRAFT, probeWavelengths: [5] }),
    /outside the model's wavelengths/,
  );
});

/** Solves twice. One worker of the first pool runs the script that the argument names. */
const FAULT_INJECTION_SCRIPT = `
  import threads from 'node:worker_threads';
  import { syncBuiltinESMExports } from 'node:module';
  const { Worker } = threads;
  let workerCount = 0;
  threads.Worker = function (url, options) {
    return ++workerCount === 2 ? new Worker(process.argv[1], { ...options, workerData: url.href }) : new Worker(url, options);
  };
  syncBuiltinESMExports();
  const { solve } = await import('irradia');
  const runSolve = () => solve(${JSON.stringify(createSmallDisk())}, { quality: 'draft', threads: 2 });
  console.log(await runSolve().catch(String), (await runSolve()).converged);`;

const WORKER_FAILURES: [string, RegExp][] = [
  ["throw new WebAssembly.RuntimeError('unreachable')", /The solver failed: RuntimeError: unreachable true/],
  ['process.exit(7)', /The solver failed: a worker exited with code 7 true/],
];
for (const [statement, message] of WORKER_FAILURES) {
  test(`a worker that runs "${statement}" rejects the solve, and the next one works`, () => {
    const workerSource = `
      const { Instance } = WebAssembly;
      WebAssembly.Instance = function (module, imports) {
        return { exports: { ...new Instance(module, imports).exports, wbg_rayon_start_worker() { ${statement} } } };
      };
      require(require('node:url').fileURLToPath(require('node:worker_threads').workerData));`;
    const path = join(createDirectory({ 'worker.cjs': workerSource }), 'worker.cjs');
    const { status, stdout, stderr } = runProgram(process.execPath, [
      '--input-type=module',
      '-e',
      FAULT_INJECTION_SCRIPT,
      path,
    ]);
    assert.is(status, 0, stderr);
    assert.match(stdout, message, stdout);
  });
}

test.run();
