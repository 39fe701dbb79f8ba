import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { readModel, solve } from 'irradia';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { assertNear, assertInputError } from '../support/assertions.js';
import { createDirectory, runIrradia } from '../support/command.js';
import { ATHINPUT, createThinDiskFiles, toBytes, type Files } from '../support/models.js';
import { SAMPLES, computeReferenceErrors, sharedTest } from '../support/shared.js';

const OPACITY_FILES = { 'dustkappa_gray.inp': createThinDiskFiles()['dustkappa_gray.inp'] };
const readAthenaModel = (text: string, files: Files = OPACITY_FILES) =>
  readModel(toBytes({ athinput: text, ...files }), 'athinput');
const readTableRows = (...path: string[]) =>
  readFileSync(join(...path), 'utf8')
    .trimEnd()
    .split('\n')
    .map((line) => line.split(' '));

test('an Athena++ input file is read as a model in cgs units', async () => {
  const { grid, star, disk, bands: bandCount, dust } = await readAthenaModel(ATHINPUT);
  [1, 2, 4, 8].forEach((edge, index) => assertNear(grid.radiusWalls[index], edge * 1e14, 1e-14));
  assert.equal([star.radius, star.temperature, disk.referenceDensity, disk.aspectRatio], [1e11, 5000, 5e-17, 0.1]);
  assertNear(6.6743e-8 * star.mass, (1e14 * 8.31446e7 * 1000) / 2.3, 1e-6);
  assert.equal([bandCount.edges[0], dust[0].opacity.absorption], [1e12, [300, 300, 300]]);
  assertNear(bandCount.edges[1], (2000 * 1.380649e-16) / 6.62607015e-27, 1e-9);
});

test('band edges can be spaced linearly in frequency or by frequency_ratio', async () => {
  const readBandEdges = async (parameterLines: string) =>
    (await readAthenaModel(`${ATHINPUT}<radiation>\nn_frequency = 4\nfrequency_max = 9e12\n${parameterLines}`)).bands
      .edges;
  assert.equal(await readBandEdges('log_frequency_spacing = 0'), [1e12, 5e12, 9e12]);
  assert.equal(await readBandEdges('frequency_ratio = 2'), [1e12, 2e12, 4e12]);
});

test("omitted keys have Athena++'s defaults, and cfl_number is capped at 0.5", async () => {
  const defaultModel = await readAthenaModel(ATHINPUT.replace('molecular_weight = 2.3', ''));
  assert.equal([defaultModel.gas.meanMolecularWeight, defaultModel.paperScheme.depthFactor], [0.6, 5]);
  const { paperScheme } = await readAthenaModel(
    `${ATHINPUT}<time>\ncfl_number = 0.8\n<radiation>\ncfl_rad = 3\ntaucell = 2`,
  );
  assert.equal(paperScheme, { courantNumber: 1.5, depthFactor: 2 });
});

test('a gray opacity is in cgs units if positive, and in code units if negative', async () => {
  const { opacity } = (await readAthenaModel(`${ATHINPUT}kappa_a = 300\nkappa_s = -2`, {})).dust[0];
  assert.is(opacity.absorption[0], 300);
  assertNear(opacity.scattering[0], 200, 1e-14);
});

test('written opacity tables give the same temperatures as the equivalent gray opacity', async () => {
  const directory = createDirectory({ athinput: ATHINPUT, 'gray.txt': '0.01 300 100\n1e5 300 100' });
  assert.is(runIrradia(['opacity', 'gray.txt', '--athena', 'athinput', '--out', '.'], directory).status, 0);
  assertNear(Number(readTableRows(directory, 'kappa_rf_table.txt')[7][2]), 400 * 1e-16 * 1e14, 1e-12);
  const files = Object.fromEntries(readdirSync(directory).map((name) => [name, readFileSync(join(directory, name))]));
  const tabulatedModel = await readAthenaModel(ATHINPUT, files);
  assert.is(tabulatedModel.dust[0].opacity.kind, 'means');
  const [actual, expected] = await Promise.all([
    solve(tabulatedModel),
    readAthenaModel(`${ATHINPUT}kappa_a=300\nkappa_s=100`).then(solve),
  ]);
  expected.temperature.forEach((temperature, cellIndex) =>
    assertNear(actual.temperature[cellIndex], temperature, 1e-4),
  );
});

const TABLE_FILES = {
  'temp_table.txt': '1\n2',
  'kappa_pf_table.txt': '1 1 1\n1 1 1',
  'kappa_rf_table.txt': '1 1 1\n1 1 1',
};

test('as in Athena++, opacity tables are used for several bands, and kappa_a for one band', async () => {
  const readOpacityKind = async (bandCount: number) =>
    (await readAthenaModel(`${ATHINPUT}kappa_a = 1\n<radiation>\nn_frequency = ${bandCount}`, TABLE_FILES)).dust[0]
      .opacity.kind;
  assert.equal([await readOpacityKind(3), await readOpacityKind(1)], ['means', 'table']);
});

const INVALID_INPUTS: [string, Files, RegExp][] = [
  [ATHINPUT, {}, /^athinput: .*no dustkappa file in its directory/],
  [ATHINPUT, { ...OPACITY_FILES, 'dustkappa_b.inp': '' }, /2 dustkappa files/],
  [ATHINPUT.replace('nx1 = 3', 'nx1 = 3,5'), OPACITY_FILES, /^athinput:6: <mesh> nx1 must be a number/],
  [ATHINPUT.replace('nx1 = 3', 'nx1 3'), OPACITY_FILES, /^athinput:6: expected/],
  [ATHINPUT.replace('T_unit = 1000', ''), OPACITY_FILES, /<radiation> T_unit is missing/],
  [ATHINPUT.replace('reflecting', 'outflow'), OPACITY_FILES, /^athinput:13: <mesh> ox2_bc must be reflecting/],
  [`${ATHINPUT}<radiation>\ncfl_rad = 0`, OPACITY_FILES, /^athinput:\d+: <radiation> cfl_rad must be positive/],
  [`${ATHINPUT}<radiation>\nn_frequency = 2\nfrequency_ratio = 3`, OPACITY_FILES, /frequency_ratio requires/],
  [`${ATHINPUT}planet_mass = 1`, OPACITY_FILES, /planet_mass is not a key/],
  [`${ATHINPUT}<mesh>\nnx3 = 8`, OPACITY_FILES, /axisymmetric/],
  [
    `${ATHINPUT}frequency_table = 1`,
    { ...OPACITY_FILES, 'freq_table.txt': '1e12' },
    /^freq_table.txt: the file has 1 band edges/,
  ],
  [ATHINPUT, { ...TABLE_FILES, 'kappa_rf_table.txt': '1 1 1 1\n1 1 1 1' }, /^kappa_rf_table.txt:1: .*4 columns/],
  [ATHINPUT, { ...TABLE_FILES, 'kappa_pf_table.txt': '1 1 1' }, /^kappa_pf_table.txt:1: the file ends/],
  [ATHINPUT, { ...TABLE_FILES, 'temp_table.txt': undefined }, /^temp_table.txt: the file is missing/],
];
for (const [text, files, message] of INVALID_INPUTS)
  test(`an invalid Athena++ input is rejected with ${message}`, () =>
    assertInputError(readAthenaModel(text, files), message));

const getSamplePath = (name: string) => join(SAMPLES, 'athena', name);

sharedTest('written opacity tables have the layout and units of the published tables', () => {
  const args = [
    'opacity',
    getSamplePath('dustkappa_dsharp.inp'),
    '--athena',
    getSamplePath('3-bands/athinput.dsharp'),
    '--out',
    '.',
  ];
  const { cwd } = runIrradia(args);
  for (const name of readdirSync(getSamplePath('3-bands')).filter((file) => file.endsWith('_table.txt'))) {
    const [actualRows, publishedRows] = [readTableRows(cwd, name), readTableRows(getSamplePath('3-bands'), name)];
    const toLayoutPattern = (table: string[][]) =>
      table.map((row) => row.join(' ').replace(/\d/g, '0').replace(/-/g, '+'));
    assert.equal(toLayoutPattern(actualRows), toLayoutPattern(publishedRows));
    // The published means omit the opacity table's intervals at band edges. The effect is smallest in the middle band.
    const [rowIndex, columnIndex] = [actualRows.length >> 1, actualRows[0].length >> 1];
    assertNear(
      Number(actualRows[rowIndex][columnIndex]),
      Number(publishedRows[rowIndex][columnIndex]),
      name.startsWith('kappa') ? 0.2 : 1e-12,
    );
  }
});

const SAMPLE_RUNS: [string, string, string[], number[]][] = [
  ['gray', 'smooth_gray', [], [1.5, 3.5, 1.5, 3.5, 1.5, 3.5]],
  ['64-bands', 'smooth_scattering', ['--dust', getSamplePath('dustkappa_dsharp.inp')], [1.5, 3.5, 1.5, 3.5, 1.5, 3.5]],
  ['3-bands', 'smooth_scattering', [], [9, 9, 7, 19, 11, 17]],
];
for (const [directory, referenceName, flags, tolerances] of SAMPLE_RUNS) {
  sharedTest(`the ${directory} Athena++ sample matches its reference temperatures`, () => {
    const {
      status,
      stderr,
      out: outputDirectory,
    } = runIrradia(['run', getSamplePath(`${directory}/athinput.dsharp`), ...flags]);
    assert.is(status, 0, stderr);
    const actualErrors = computeReferenceErrors(referenceName, outputDirectory);
    tolerances.forEach((tolerance, index) => assert.ok(actualErrors[index] < tolerance, String(actualErrors)));
  });
}

test.run();
