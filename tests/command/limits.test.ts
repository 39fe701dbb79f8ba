import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import type { ModelFiles } from '../../ts/formats/bytes/files.js';
import { readOpacityTable } from '../../ts/formats/radmc/opacity-table.js';
import { formatMeanIntensityFile } from '../../ts/formats/radmc/outputs.js';
import { readModel } from '../../ts/formats/read-model.js';
import { InputError } from '../../ts/model/input-error.js';
import { LIMITS } from '../../ts/model/limits.js';
import type { Result } from '../../ts/model/result.js';
import { createDirectory, runIrradia } from '../support/command.js';
import { AU, joinLines, createThinDiskFiles, toBytes } from '../support/models.js';

const MEMORY_LIMIT_MESSAGE = /needs about [\d.]+ GB of memory, and 3.2 GB is the limit/;

const createEdges = (cellCount: number, min: number, max: number) =>
  Array.from({ length: cellCount + 1 }, (_, index) => min + ((max - min) * index) / cellCount);

/** Creates a model directory whose density file has only twelve cells, so that reading it causes a distinct error. */
function createModelDirectory(radialCellCount: number, thetaCellCount: number): string {
  const gridEdges = [
    ...createEdges(radialCellCount, AU, 100 * AU),
    ...createEdges(thetaCellCount, 0, Math.PI / 2),
    0,
    6.2832,
  ];
  return createDirectory({
    ...createThinDiskFiles(),
    'amr_grid.inp': joinLines(1, 0, 100, 0, '1 1 0', `${radialCellCount} ${thetaCellCount} 1`, gridEdges),
  });
}

function runExpectingInputError(args: string[], cwd?: string): string {
  const { status, stderr } = runIrradia(args, cwd);
  assert.is(status, 2, stderr);
  return stderr;
}

test('a model directory that exceeds the memory limit is rejected before its densities are read', () => {
  const [largeDirectory, smallerDirectory] = [createModelDirectory(4750, 4000), createModelDirectory(2000, 1000)];
  for (const [command, ...flags] of [['run'], ['check'], ['sed', '--inclination', '30'], ['evolve', '--until', '1']])
    assert.match(runExpectingInputError([command, largeDirectory, ...flags]), MEMORY_LIMIT_MESSAGE);
  assert.match(runExpectingInputError(['run', smallerDirectory, '--mean-intensity']), /but the grid has 2000000/);
  assert.match(
    runExpectingInputError(['run', createModelDirectory(3000, 3000), '--mean-intensity']),
    MEMORY_LIMIT_MESSAGE,
  );
});

test('a large model directory passes the memory check if the solve uses fewer bands', () => {
  const largeDirectory = createModelDirectory(4750, 4000);
  for (const flags of [
    ['--method', 'hybrid'],
    ['--method', 'montecarlo'],
    ['--edges', '1e13'],
  ])
    assert.match(
      runExpectingInputError(['run', largeDirectory, ...flags]),
      /dust_density.inp.* but the grid has 19000000/,
    );
});

test('a model file that is too large is rejected before its density file is read', () => {
  const createModelJson = (radialCellCount: number) =>
    JSON.stringify({
      formatVersion: 1,
      star: { radius: '1 Rsun', temperature: '5780 K' },
      grid: {
        radiusWalls: createEdges(radialCellCount, 1, 100).map((radiusAu) => `${radiusAu} au`),
        thetaWalls: createEdges(4000, 0, Math.PI / 2),
      },
      dust: [{ density: 'density.txt' }],
    });
  const cwd = createDirectory({
    'large.json': createModelJson(4750),
    'smaller.json': createModelJson(200),
    'density.txt': 'none',
  });
  assert.match(runExpectingInputError(['run', 'large.json'], cwd), MEMORY_LIMIT_MESSAGE);
  assert.match(runExpectingInputError(['run', 'smaller.json'], cwd), /density.txt:1: each value must be a number/);
});

test('a disk that is too large is rejected before its densities are computed', () => {
  // The length of `heating` is validated only after the densities have been computed.
  const createModelToml = (cellCount: number) =>
    joinLines('formatVersion = 1', 'heating = [0]', 'disk.profile = "paper"', 'grid.uniform = true', [
      `grid.radialCells = ${cellCount}`,
      `grid.thetaCells = ${cellCount}`,
    ]);
  const cwd = createDirectory({ 'large.toml': createModelToml(4500), 'smaller.toml': createModelToml(720) });
  for (const command of ['run', 'check']) {
    assert.match(runExpectingInputError([command, 'large.toml'], cwd), MEMORY_LIMIT_MESSAGE);
    assert.match(runExpectingInputError([command, 'smaller.toml'], cwd), /heating: has 1 values/);
  }
});

test('the Monte Carlo memory error mentions the wavelength count', () => {
  const species = Array<string>(3).fill('[[dust]]\nmassShare = 1');
  const model = joinLines('formatVersion = 1', 'disk.profile = "paper"', 'wavelengths.count = 100000', species);
  const cwd = createDirectory({ 'm.toml': model });
  assert.match(
    runExpectingInputError(['run', 'm.toml', '--method', 'montecarlo'], cwd),
    /use fewer cells, species or wavelengths/,
  );
});

test('a file that exceeds the size limit of its format is rejected without being read', async () => {
  const oversizedFiles: ModelFiles = {
    has: () => true,
    getSize: () => 1e9,
    get: () => assert.unreachable('the file must not be read'),
  };
  for (const file of ['m.toml', 'm.zip', 'athinput.disk']) {
    const error: unknown = await readModel(oversizedFiles, file).catch((error: unknown) => error);
    assert.ok(error instanceof InputError, String(error));
    assert.equal([error.code, error.file], ['over-limit', file]);
  }
});

test('a density file above the text size limit is read, from a directory or a zip archive', () => {
  const files = { ...createThinDiskFiles(), 'dust_density.inp': `${createThinDiskFiles()['dust_density.inp']}#` };
  const [directory, paddedBytes] = [createDirectory(files), new Uint8Array(LIMITS.maxTextBytes + 1)];
  truncateSync(join(directory, 'dust_density.inp'), paddedBytes.length);
  new TextEncoder().encodeInto(files['dust_density.inp'], paddedBytes);
  const zipBytes = zipSync(Object.fromEntries(toBytes({ ...files, 'dust_density.inp': paddedBytes })), { level: 0 });
  const getMasses = (modelPath: string) => JSON.parse(runIrradia(['check', modelPath, '--json']).stdout).masses;
  const expected = getMasses(createDirectory(createThinDiskFiles()));
  assert.equal(
    [getMasses(directory), getMasses(join(createDirectory({ 'm.zip': zipBytes }), 'm.zip'))],
    [expected, expected],
  );
});

test('the row count of a table is checked before its rows are parsed', () => {
  // The wavelengths are not increasing, so parsing would fail at the second row.
  const createReader = (name: string, text: string) => () =>
    readOpacityTable({ name, bytes: new TextEncoder().encode(text) });
  const createLimitMatcher = (line: number) => (error: InputError) =>
    error.code === 'over-limit' && error.line === line;
  const rowCount = LIMITS.maxRows + 1;
  assert.throws(createReader('kappa.txt', `# A title\n${'1 2\n'.repeat(rowCount)}`), createLimitMatcher(rowCount + 1));
  assert.throws(createReader('kappa.csv', '"1,5";"2,5"\r\n'.repeat(rowCount)), createLimitMatcher(rowCount));
  assert.throws(createReader('dustkappa_a.inp', `1\n${rowCount}\n1 2\n1 2\n`), createLimitMatcher(2));
  assert.throws(
    createReader('dustkappa_a.inp', `1\n${LIMITS.maxRows}\n${'1 2\n'.repeat(LIMITS.maxRows)}`),
    /inp:4: the wavelength/,
  );
});

test('the mean intensity is formatted one wavelength at a time', () => {
  const result = { probeWavelengths: Float64Array.of(1, 2), probedIntensity: Float32Array.of(1, 2, 3, 4) };
  const chunks: string[] = [];
  for (const chunk of formatMeanIntensityFile(result as Result, {})) {
    chunks.push(new TextDecoder().decode(chunk));
    if (chunks.length === 2) result.probedIntensity.fill(5);
  }
  assert.equal(chunks.slice(1), ['1.0000000e+00\n2.0000000e+00\n', '5.0000000e+00\n5.0000000e+00\n']);
});

test.run();
