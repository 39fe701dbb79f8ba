import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readResult } from 'irradia';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { PipeServer } from '../../ts/cli/pipe/server.js';
import { ModelSeries } from '../../ts/engine/model-series.js';
import { assertNear } from '../support/assertions.js';
import { ROOT, createDirectory, runIrradia } from '../support/command.js';
import { AU, joinLines, createThinDiskFiles, computeThinTemperature, toBytes } from '../support/models.js';
import { decodeMessages, encodeFrame, startPipe } from '../support/pipe.js';
import { THIN_MODEL_TOML } from '../support/sweeps.js';

const cwd = createDirectory({
  'thin.toml': THIN_MODEL_TOML,
  'disk.toml': readFileSync('examples/small-disk.toml'),
  'logging.cjs': `process.on('SIGUSR2', () => (console.log('noise'), process.stdout.write('more')))`,
});
const pipe = await startPipe(cwd);
test.after(() => void pipe.child.kill());

const DRAFT_OPTIONS = { quality: 'draft', warm_start: false };
const THIN_REQUEST = { id: 1, method: 'solve', model: 'thin.toml', options: DRAFT_OPTIONS };
const SLOW_REQUEST = { method: 'solve', options: { quality: 'fine', refinement: 2 } };
const computeExpectedTemperature = (starTemperature: number) => starTemperature * Math.sqrt(6.957e10 / (21 * AU));
const encodeFloat64 = (...values: number[]) => new Uint8Array(Float64Array.from(values).buffer);
const createArrayDescriptor = (shape: number[], offset = 0) => ({ $array: 'float64', shape, offset });
const createInlineModel = (density: unknown) => ({
  star: { radius: '6.96e10 cm', temperature: 5780 },
  grid: { radiusWalls: ['10 au', '10.1 au', '10.2 au'], thetaWalls: [1.3, 1.5708] },
  dust: [{ density, opacity: { turnover: '1 m' } }],
});

async function assertResponsive(): Promise<void> {
  const { id, result } = await pipe.sendRequest(THIN_REQUEST);
  assert.is(id, 1);
  assertNear(result.temperature_K.values[0], computeExpectedTemperature(5780), 0.01);
}

test('the first message has the protocol version', () =>
  assert.equal(pipe.handshake, { protocol: 1, version: '0.1.0' }));

test('without a warm start, temperatures and fluxes are bit-identical to those of `run` and `sed`', async () => {
  const baseRequest = { id: 'a', model: 'disk.toml', set: { 'disk.dustMass': '1e-6 Msun' } };
  const flags = ['disk.toml', '--quality', 'draft', '--set', 'disk.dustMass=1e-6Msun'];
  const { result } = await pipe.sendRequest({ ...baseRequest, method: 'solve', options: DRAFT_OPTIONS });
  const storedResult = readResult(
    toBytes({ 'result.npz': readFileSync(join(runIrradia(['run', ...flags], cwd).out, 'result.npz')) }),
  );
  assert.equal(result.temperature_K, {
    shape: [1, 24, storedResult.radiusWalls.length - 1],
    values: [...storedResult.temperature],
  });

  const options = { ...DRAFT_OPTIONS, inclinations_deg: [20, 70], wavelengths_um: [2.2, 24, 1300], distance_pc: 140 };
  const observation = (await pipe.sendRequest({ ...baseRequest, method: 'sed', options })).result;
  const viewFlags = ['--inclination', '20,70', '--wavelengths', '2.2,24,1300', '--distance', '140', '--json'];
  const cliOutput = JSON.parse(runIrradia(['sed', ...flags, ...viewFlags], cwd).stdout);
  assert.equal(observation.flux_Jy, { shape: [2, 3], values: cliOutput.flux_Jy.flat() });
});

test('an inline model may contain binary arrays, and a request may be split across chunks', async () => {
  const bytes = encodeFrame(
    { ...THIN_REQUEST, model: createInlineModel(createArrayDescriptor([1, 2])) },
    encodeFloat64(1e-22, 3e-22),
  );
  for (const byte of bytes) await new Promise((resolve) => pipe.child.stdin.write(Uint8Array.of(byte), resolve));
  const { result } = await pipe.readMessage();
  assert.equal(result.density_g_cm3, { shape: [1, 1, 2], values: [1e-22, 3e-22] });
  assertNear(result.temperature_K.values[1], computeThinTemperature(10.15), 0.01);
});

test("files are reread for each request, relative to the request's cwd", async () => {
  const requestDirectory = createDirectory();
  for (const starTemperature of [4000, 5000]) {
    writeFileSync(join(requestDirectory, 'thin.toml'), THIN_MODEL_TOML.replace('5780', String(starTemperature)));
    const { result } = await pipe.sendRequest({ ...THIN_REQUEST, cwd: requestDirectory });
    assertNear(result.temperature_K.values[0], computeExpectedTemperature(starTemperature), 0.01);
  }
  await assertResponsive();
});

test('the SED of a RADMC-3D directory equals that of `irradia sed`', async () => {
  const modelFiles = { ...createThinDiskFiles(), 'dust_temperature.dat': joinLines(1, 12, 1, Array(12).fill(500)) };
  const options = { ...DRAFT_OPTIONS, inclinations_deg: [30], wavelengths_um: [20] };
  for (const model of [createDirectory(modelFiles), createDirectory({ ...modelFiles, 'stars.inp': undefined })]) {
    const { result } = await pipe.sendRequest({ id: 1, method: 'sed', model, options });
    const cliOutput = JSON.parse(
      runIrradia(['sed', model, ...'--inclination 30 --wavelengths 20 --quality draft --json'.split(' ')]).stdout,
    );
    assert.equal(result.flux_Jy.values, cliOutput.flux_Jy[0]);
    assert.is(result.warningDetails[0].code, 'temperature-file');
  }
});

test('each invalid request gets one error response, and the next request succeeds', async () => {
  const encodeDensityRequest = (density: unknown, data: Uint8Array) =>
    encodeFrame({ id: 2, method: 'solve', model: createInlineModel(density) }, data);
  const twoValueBuffer = encodeFloat64(1e-22, 1e-22);
  const deeplyNestedJson = `{"id":2,"model":${'['.repeat(1e5)}${']'.repeat(1e5)}}`;
  for (const [bytes, id, expectedCode, expectedMessage] of [
    [encodeFrame('{"id": 2,', twoValueBuffer), null, 'malformed-request', /not valid JSON/],
    [encodeFrame('[]'), null, 'malformed-request', /must be a JSON object/],
    [encodeFrame(''), null, 'malformed-request', /not valid JSON/],
    [encodeFrame(deeplyNestedJson), 2, 'malformed-request', /nested/],
    ['{"id": 2, "method": "solve"}\nIRRADIA x\nIRR', null, 'malformed-request', /must begin with the line/],
    ['IRRADIA 99999999999999999999 0\n{}', null, 'over-limit', /the limits are/],
    ['IRRADIA 2 4000000000\n{}', null, 'over-limit', /the limits are/],
    ['IRRADIA -1 0\n', null, 'malformed-request', /must begin/],
    [encodeFrame({ method: 'solve' }), null, 'missing-key', /id is missing/],
    [encodeFrame({ id: 2, method: 'evolve' }), 2, 'invalid-value', /method must be one of solve, sed, image, cancel/],
    [encodeFrame({ id: 2, method: 'solve', protocol: 2 }), 2, 'unsupported', /protocol must be 1/],
    [encodeFrame({ id: 2, method: 'solve', options: { qualty: 'draft' } }), 2, 'unknown-key', /did you mean quality/],
    [encodeFrame({ id: 2, method: 'solve', options: { threads: 1e6 } }), 2, 'invalid-value', /^the number of threads/],
    [encodeFrame({ id: 2, method: 'sed' }), 2, 'missing-key', /options.inclinations_deg is missing/],
    [encodeFrame({ id: 2, method: 'solve', model: 7 }), 2, 'invalid-value', /must be a path/],
    [encodeFrame({ id: 2, method: 'solve', model: 'no.toml' }), 2, 'missing-file', /^no.toml: /],
    [encodeFrame({ id: 2, method: 'solve', cwd: 'nowhere' }), 2, 'missing-file', /^nowhere: /],
    [encodeFrame({ id: 2, method: 'solve', set: { 'star.radius': 2 } }), 2, 'invalid-value', /^set\["star.radius"\]: /],
    [encodeDensityRequest(createArrayDescriptor([3]), twoValueBuffer), 2, 'malformed-request', /does not fit/],
    [encodeDensityRequest(createArrayDescriptor([1e15, 1e15]), twoValueBuffer), 2, 'malformed-request', /does not fit/],
    [
      encodeDensityRequest(createArrayDescriptor([1]), twoValueBuffer),
      2,
      'malformed-request',
      /has 16 bytes of arrays, but describes 8/,
    ],
    [
      encodeDensityRequest([createArrayDescriptor([1]), createArrayDescriptor([1])], twoValueBuffer),
      2,
      'malformed-request',
      /overlap/,
    ],
    [
      encodeDensityRequest({ ...createArrayDescriptor([2]), $array: 'int8' }, twoValueBuffer),
      2,
      'malformed-request',
      /"float64" or "float32"/,
    ],
    [
      encodeDensityRequest(createArrayDescriptor([2, 1]), twoValueBuffer),
      2,
      'invalid-value',
      /dust\[0\].density: has the shape \(2, 1\)/,
    ],
    [encodeDensityRequest(createArrayDescriptor([2]), encodeFloat64(0, NaN)), 2, 'invalid-value', /cell 1 is NaN/],
    [encodeDensityRequest(createArrayDescriptor([3]), encodeFloat64(0, 0, 0)), 2, 'invalid-value', /dust\[0\].density/],
  ] as const) {
    pipe.sendBytes(bytes);
    const response = await pipe.readMessage();
    assert.equal([response.id, response.error?.code], [id, expectedCode], response.error?.message);
    assert.match(response.error.message, expectedMessage, response.error.message);
    await assertResponsive();
  }
});

test('running and queued requests can be cancelled, and a duplicate id is rejected', async () => {
  for (const id of [5, 6]) pipe.sendBytes(encodeFrame({ ...SLOW_REQUEST, id }));
  const duplicateResponse = await pipe.sendRequest({ ...SLOW_REQUEST, id: 5 });
  assert.equal([duplicateResponse.id, duplicateResponse.error.code], [null, 'conflict']);
  pipe.sendBytes(encodeFrame({ id: 99, method: 'cancel' }));
  for (const id of [6, 5]) {
    const response = await pipe.sendRequest({ id, method: 'cancel' });
    assert.equal([response.id, response.error.code], [id, 'cancelled']);
  }
  await assertResponsive();
});

test('other output goes to stderr, and closing stdin ends the process during a solve', async () => {
  const loggingPipe = await startPipe(cwd, ['--require', './logging.cjs']);
  loggingPipe.sendBytes(encodeFrame({ ...SLOW_REQUEST, id: 1 }));
  loggingPipe.child.kill('SIGUSR2');
  while (!loggingPipe.getStderr().includes('noise\nmore')) await once(loggingPipe.child.stderr, 'data');
  loggingPipe.child.stdin.end();
  assert.equal(
    [(await loggingPipe.readMessage()).error.code, await loggingPipe.readMessage(), await loggingPipe.exitCode],
    ['cancelled', undefined, 0],
  );
});

test('closing stdin ends the process even if the client does not read a large response', async () => {
  const unreadPipe = await startPipe(cwd);
  unreadPipe.sendBytes(encodeFrame({ id: 1, method: 'solve', options: DRAFT_OPTIONS }));
  await once(unreadPipe.child.stdout, 'readable');
  unreadPipe.child.stdin.end();
  assert.is(await unreadPipe.exitCode, 0);
});

test('the model series receives the options and the star keys, and derivatives are returned with their shapes', async () => {
  const [receivedOptions, sentChunks] = [[], []];
  const series = new ModelSeries();
  const createDerivatives = (values: number[]) => ({
    derivatives: { 'a.b': Float64Array.from(values) },
    parameters: { 'a.b': 7 },
  });
  const baseImage = {
    pixels: 2,
    pixelSize: AU,
    wavelength: 1e-4,
    distance: AU,
    values: new Float32Array(2),
    warnings: [],
  };
  series.imageCube = async (_, options) => {
    receivedOptions.push([options.derivatives, options.warmStart, options.starKeys]);
    const image = { ...baseImage, inclination: 0, positionAngle: 90, converged: true };
    return [
      [1, 2],
      [3, 4],
    ].map((values) => ({ ...image, ...createDerivatives(values) }));
  };
  const options = { inclination_deg: 0, wavelengths_um: [1, 2], derivatives: ['a.b'] };
  const set = { 'star.radius': null, 'star.luminosity': '1 Lsun' };
  await new Promise<void>((resolve) =>
    new PipeServer(series, (chunks) => (sentChunks.push(...chunks), resolve())).onData(
      encodeFrame({ id: 1, method: 'image', cwd, model: 'thin.toml', set, options }),
    ),
  );
  process.chdir(ROOT);
  const { result } = (await decodeMessages(sentChunks).next()).value;
  assert.equal(receivedOptions, [[['a.b'], true, ['temperature', 'luminosity']]]);
  assert.equal(
    [result.derivatives, result.parameters],
    [{ 'a.b': { shape: [2, 1, 2], values: [1, 2, 3, 4] } }, { 'a.b': 7 }],
  );
});

test.run();
