import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, evolve, image, inspect, readModel, readResult, solve, spectrum } from 'irradia';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ERROR_CODES } from '../../ts/model/input-error.js';
import { captureRejection } from '../support/assertions.js';
import { createDirectory, runIrradia } from '../support/command.js';
import { joinLines, createSmallDisk, createThinDiskFiles, toBytes } from '../support/models.js';

const { star, disk } = createSmallDisk();
const createModel = (overrides: object) => ({ ...createSmallDisk(), ...overrides });
const quality = 'draft';

async function assertInputError(action: () => unknown, expected: object) {
  const error = await captureRejection(Promise.resolve().then(action));
  assert.instance(error, InputError, error.stack);
  assert.equal(Object.fromEntries(Object.keys(expected).map((field) => [field, error[field]])), expected);
}

test('an error in a model has a code and a key', async () => {
  for (const [overrides, code, key] of [
    [{ star: { ...star, radius: -1 } }, 'invalid-value', 'star.radius'],
    [{ dust: [{ massShare: 1 }, { massShare: 1, settling: 2 }] }, 'invalid-value', 'dust[1].settling'],
    [{ disk: { ...disk, taperIndex: 1 } }, 'missing-key', 'disk.taperIndex'],
    [{ star: { temperature: 4000 } }, 'missing-key', 'star.radius'],
    [{ star: { ...star, raduis: 1 } }, 'unknown-key', 'star.raduis'],
    [{ wavelengths: { count: 3, values: [1e-4, 1e-3] } }, 'conflict', 'wavelengths.values'],
    [{ dust: Array(1001).fill({}) }, 'over-limit', 'dust'],
    [{ star: undefined }, 'no-heat-source', undefined],
  ] as const) {
    await assertInputError(() => solve(createModel(overrides), { quality }), { code, key, file: undefined });
  }
});

test('an error in the options has the key of the option', async () => {
  const result = await solve(createSmallDisk(), { quality });
  const spectrumOptions = { result, inclinations: [0] };
  const imageOptions = { result, inclination: 0, wavelength: 0.1 };
  const hotterModel = createModel({ star: { ...star, temperature: 5000 } });
  for (const [action, code, key] of [
    [() => solve(createSmallDisk(), { refinement: 9 }), 'invalid-value', 'options.refinement'],
    [() => solve(createSmallDisk(), { packets: 10 }), 'conflict', 'options.method'],
    [() => spectrum(createSmallDisk(), { inclinations: [200], result }), 'invalid-value', 'options.inclinations'],
    [() => spectrum(hotterModel, { inclinations: [0], result }), 'result-mismatch', 'options.result'],
    [
      () => spectrum(createSmallDisk(), { ...spectrumOptions, wavelengths: [100] }),
      'invalid-value',
      'options.wavelengths',
    ],
    [() => image(createSmallDisk(), { ...imageOptions, inclination: 200 }), 'invalid-value', 'options.inclination'],
    [() => image(createSmallDisk(), { ...imageOptions, wavelength: 100 }), 'invalid-value', 'options.wavelength'],
    [() => image(createSmallDisk(), { ...imageOptions, pixels: 1e5 }), 'invalid-value', 'options.pixels'],
    [() => solve(createSmallDisk(), { probeWavelengths: [100] }), 'invalid-value', 'options.probeWavelengths'],
    [() => evolve(createSmallDisk(), { until: 1, reducedLight: 2 }), 'invalid-value', 'options.reducedLight'],
    [() => evolve(createSmallDisk(), {}), 'missing-key', 'options.until'],
  ] as const) {
    await assertInputError(action, { code, key });
  }
});

test('an error in a file has a code, a file name and a line number', async () => {
  const createDirectoryReader = (files: object) => () => readModel(toBytes({ ...createThinDiskFiles(), ...files }));
  const createTomlReader = (text: string) => () =>
    readModel(toBytes({ 'm.toml': `formatVersion = ${text}` }), 'm.toml');
  for (const [action, code, file, line] of [
    [createDirectoryReader({ 'dust_density.inp': undefined }), 'missing-file', 'dust_density.inp', undefined],
    [createDirectoryReader({ 'dust_density.inp': joinLines(1, 12, 1, 'x') }), 'malformed-file', 'dust_density.inp', 4],
    [createDirectoryReader({ 'dustopac.inp': joinLines(2, 5000) }), 'over-limit', 'dustopac.inp', 2],
    [createDirectoryReader({ 'amr_grid.inp': joinLines(1, 0, 1) }), 'unsupported', 'amr_grid.inp', 3],
    [createTomlReader('1\n[star'), 'malformed-file', 'm.toml', 2],
    [createTomlReader('1\n[stra]'), 'unknown-key', 'm.toml', 2],
    [createTomlReader('2'), 'newer-format', 'm.toml', 1],
  ] as const) {
    await assertInputError(action, { code, file, line });
  }
});

test('a warning has a code and a key in addition to its message', async () => {
  for (const [overrides, code, key] of [
    [{ wavelengths: { from: 1e-4 } }, 'starlight-missed', 'wavelengths'],
    [{ wavelengths: { to: 5e-3 } }, 'emission-missed', 'wavelengths'],
    [{ star: { ...star, radius: 2 } }, 'unusual-value', 'star.radius'],
  ] as const) {
    const { warnings, warningDetails } = await inspect(createModel(overrides));
    assert.ok(
      warningDetails.some((warning) => warning.code === code && warning.key === key),
      code,
    );
    assert.equal(
      warnings,
      warningDetails.map(({ message }) => message),
    );
  }
});

test('summary.json stores the warning codes, and readResult restores them', () => {
  const modelDirectory = createDirectory({
    'm.toml': `${readFileSync('examples/small-disk.toml')}[wavelengths]\nfrom = "1 um"`,
  });
  const { out: outputDirectory, stderr } = runIrradia(['run', 'm.toml', '--quality', quality], modelDirectory);
  const files = Object.fromEntries(
    ['summary.json', 'result.npz'].map((name) => [name, readFileSync(join(outputDirectory, name))]),
  );
  const { warningDetails } = JSON.parse(String(files['summary.json']));
  const { key, message } = warningDetails.find(({ code }) => code === 'starlight-missed');
  assert.equal([key, stderr.includes(message)], ['wavelengths', true]);
  assert.equal(readResult(toBytes(files)).warningDetails, warningDetails);
});

test('the manual lists exactly the error and warning codes of the Rust and TypeScript sources', () => {
  const findCaptures = (text: string, pattern: RegExp) => [...text.matchAll(pattern)].map(([, name]) => name);
  const readRustCodes = (file: string) =>
    findCaptures(readFileSync(`crates/model/src/${file}`, 'utf8'), /^ {4}([A-Z]\w+),$/gm).map((name) =>
      name.replace(/\B[A-Z]/g, '-$&').toLowerCase(),
    );
  const [, errorCodes, warningCodes] = readFileSync('docs/reference/errors.md', 'utf8')
    .split(/^## /m)
    .map((section) => findCaptures(section, /^\| `([a-z-]+)`/gm));
  assert.equal(errorCodes, [...ERROR_CODES]);
  assert.equal(errorCodes.slice(0, errorCodes.indexOf('missing-file')), readRustCodes('error.rs'));
  assert.equal(warningCodes, [
    ...readRustCodes('warning.rs'),
    'tables-computed',
    'stale-file',
    'temperature-file',
    'unspecified',
  ]);
});

test.run();
