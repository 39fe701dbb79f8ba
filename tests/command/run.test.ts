import { existsSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { unzipSync } from 'fflate';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { assertNear } from '../support/assertions.js';
import { CLI, ROOT, runProgram, createDirectory, runIrradia } from '../support/command.js';
import {
  AU,
  joinLines,
  createThinDiskFiles,
  computeThinTemperature,
  computePlanckIntensity,
} from '../support/models.js';
import { selectTest } from '../support/optional.js';

const EXAMPLE_PATH = join(ROOT, 'examples/gapped-disk.toml');
const readTextFile = (...path: string[]) => readFileSync(join(...path), 'utf8');
const readNumbers = (...path: string[]) =>
  readTextFile(...path)
    .trim()
    .split(/\s+/)
    .map(Number);

test('`run` writes three result files, and does not modify the model directory', () => {
  const modelDirectory = createDirectory(createThinDiskFiles());
  const { status, stdout, stderr, out } = runIrradia(['run', modelDirectory]);
  assert.equal([status, stderr], [0, '']);
  assert.match(stdout, /converged[^]*estimated error/);
  assert.equal(readdirSync(out), ['dust_temperature.dat', 'result.npz', 'summary.json']);
  assert.equal(readdirSync(modelDirectory), Object.keys(createThinDiskFiles()).sort());

  const [formatNumber, cellCount, speciesCount, ...temperatures] = readNumbers(out, 'dust_temperature.dat');
  assert.equal([formatNumber, cellCount, speciesCount, temperatures.length], [1, 12, 1, 12]);
  assertNear(temperatures[3], computeThinTemperature(10.35), 3e-3);

  const npyBytes = Buffer.from(unzipSync(readFileSync(join(out, 'result.npz')))['temperature_K.npy']);
  assert.match(npyBytes.toString('latin1'), "{'descr': '<f8', 'fortran_order': False, 'shape': (1, 3, 4,)}");
  assertNear(npyBytes.readDoubleLE(10 + npyBytes.readUInt16LE(8) + 3 * 8), temperatures[3], 1e-7);
});

test('one, two and five threads write identical bytes for the example model file', () => {
  const outputBytes = [1, 2, 5].map((threads) => {
    const { status, stdout, stderr, out } = runIrradia(['run', EXAMPLE_PATH, '--threads', String(threads), '--json']);
    assert.is(status, 0, stderr);
    assert.is(stdout, readTextFile(out, 'summary.json'));
    const summary = JSON.parse(stdout);
    assert.equal([summary.formatVersion, summary.converged, summary.threads], [1, true, threads]);
    assert.ok(Math.abs(summary.energyError) < 1e-3 && summary.estimatedError > 0 && summary.seconds > 0, stdout);
    return Buffer.concat(['dust_temperature.dat', 'result.npz'].map((name) => readFileSync(join(out, name))));
  });
  assert.ok(outputBytes[0].equals(outputBytes[1]) && outputBytes[0].equals(outputBytes[2]));
});

test('the example script locates the snow line', () => {
  const { status, stdout, stderr } = runProgram(process.execPath, ['examples/snow-line.mjs']);
  assert.is(status, 0, stderr);
  const radii = [...stdout.matchAll(/at ([\d.]+) au/g)].map(([, radius]) => Number(radius));
  assert.ok(radii.length === 3 && radii.every((radius) => radius > 0.1 && radius < 5), stdout);
});

test('no file is replaced without --force', () => {
  const outputDirectory = createDirectory({ 'result.npz': 'user data', 'notes.txt': 'user data' });
  const args = ['run', createDirectory(createThinDiskFiles()), '--out', outputDirectory];
  const rejectedRun = runIrradia(args);
  assert.is(rejectedRun.status, 2);
  assert.match(rejectedRun.stderr, /result.npz: the file already exists; use --force/);
  assert.equal([readdirSync(outputDirectory).length, readTextFile(outputDirectory, 'result.npz')], [2, 'user data']);

  assert.is(runIrradia([...args, '--force']).status, 0);
  assert.equal(
    [readTextFile(outputDirectory, 'result.npz').slice(0, 2), readTextFile(outputDirectory, 'notes.txt')],
    ['PK', 'user data'],
  );
});

test("`run` writes into the model's directory only if --out names it", () => {
  const modelDirectory = createDirectory(createThinDiskFiles());
  assert.is(runIrradia(['run', '.'], modelDirectory).status, 2);
  assert.equal(readdirSync(modelDirectory), Object.keys(createThinDiskFiles()).sort());
  assert.is(runIrradia(['run', '.', '--out', '.'], modelDirectory).status, 0);
  assert.ok(existsSync(join(modelDirectory, 'dust_temperature.dat')));
});

test("the mean intensity is written at mcmono's wavelengths, or else at the model's", () => {
  const modelDirectory = createDirectory(createThinDiskFiles());
  assert.is(
    readNumbers(runIrradia(['run', modelDirectory, '--mean-intensity']).out, 'mean_intensity.out').length,
    3 + 61 + 61 * 12,
  );

  writeFileSync(join(modelDirectory, 'mcmono_wavelength_micron.inp'), joinLines(2, 3.3, 0.55));
  const [formatNumber, cellCount, wavelengthCount, ...values] = readNumbers(
    runIrradia(['run', modelDirectory, '--mean-intensity']).out,
    'mean_intensity.out',
  );
  assert.equal([formatNumber, cellCount, wavelengthCount, values.length], [2, 12, 2, 2 + 2 * 12]);
  [3.3, 0.55].forEach((wavelengthMicrons, index) => {
    assertNear(values[index], 2.99792458e14 / wavelengthMicrons, 1e-12);
    const planckIntensity = computePlanckIntensity(wavelengthMicrons, 5780);
    assertNear(values[2 + 12 * index], (planckIntensity / 4) * (6.96e10 / (10.05 * AU)) ** 2, 0.01);
  });
});

test('a run that does not converge exits with 3 and reports it', () => {
  const { status, stderr, out } = runIrradia(['run', EXAMPLE_PATH, '--quality', 'draft', '--max-iterations', '1']);
  assert.is(status, 3);
  assert.match(stderr, 'did not converge');
  assert.is(JSON.parse(readTextFile(out, 'summary.json')).converged, false);
});

test('invalid input and invalid usage exit with 2, report the reason and write no files', () => {
  const negativeDensityDirectory = createDirectory({
    ...createThinDiskFiles(),
    'dust_density.inp': joinLines(1, 12, 1, 1, -1),
  });
  const inputDirectory = createDirectory({
    'disk.toml': readTextFile(EXAMPLE_PATH).replace('settling = 0.2', 'settling = 2'),
  });
  const errorCases: [string[], RegExp][] = [
    [['run', negativeDensityDirectory], /dust_density.inp:5: the density must be/],
    [['run', join(inputDirectory, 'disk.toml')], /disk.toml:32: dust\[1\].settling: must be from/],
    [['run', inputDirectory], /amr_grid.inp: the file is missing/],
    [['run', 'nowhere'], /nowhere: there is no such file/],
    [['run', '--out', join(inputDirectory, 'disk.toml')], /this is a file/],
    [['run', '--threads', '1.5'], /threads must be an integer/],
    [['run', '--threads'], /threads/],
    [['run', '--quality', 'best'], /Choices: "draft"/],
    [['run', '--qualty', 'fine'], /Unknown argument: qualty/],
    [['walk'], /Unknown argument: walk/],
    [[], /name a command/],
  ];
  for (const [args, expectedMessage] of errorCases) {
    const { status, stdout, stderr, cwd } = runIrradia(args);
    assert.equal([status, stdout, readdirSync(cwd)], [2, '', []], stderr);
    assert.match(stderr, expectedMessage, stderr);
  }
});

// util-linux's `script` runs a command in a pseudo-terminal.
const testWithTerminal = selectTest('script', /util-linux/.test(runProgram('script', ['--version']).stdout ?? ''));

testWithTerminal('`run` shows a progress bar on a terminal', () => {
  const env = { ...process.env, NODE: process.execPath, CLI, MODEL: createDirectory(createThinDiskFiles()) };
  const args = ['--quiet', '--return', '--command', '"$NODE" "$CLI" run "$MODEL"', '/dev/null'];
  const { status, stdout } = runProgram('script', args, { cwd: createDirectory(), env });
  assert.is(status, 0, stdout);
  assert.match(stdout, /% {2}iteration \d[^]*converged/);
});

test('--help and --version exit with 0', () => {
  const helpRun = runIrradia(['run', '--help']);
  assert.equal([helpRun.status, helpRun.stdout.includes('--quality')], [0, true]);
  assert.is(runIrradia(['--version']).stdout.trim(), JSON.parse(readTextFile('package.json')).version);
});

test.run();
