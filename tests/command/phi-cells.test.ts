// Tests of the commands on RADMC-3D directories and model files with φ cells.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { assertNear } from '../support/assertions.js';
import { createDirectory, runIrradia } from '../support/command.js';
import { AU, joinLines, computeThinTemperature } from '../support/models.js';
import { generateArray, createPhiCellFiles } from '../support/phi-cells.js';

function runToSuccess(args: string[], cwd?: string) {
  const result = runIrradia(args, cwd);
  assert.is(result.status, 0, result.stderr);
  return result;
}
const compareResults = (firstPath: string, secondPath: string) =>
  JSON.parse(runToSuccess(['compare', firstPath, secondPath, '--json']).stdout).cells;

test('the temperatures of a run with one heated φ cell match the closed form', () => {
  // Thin gray dust emits 4 κ ρ σ T⁴, so this heating rate doubles T⁴.
  const temperatures = generateArray(36, (cellIndex) => computeThinTemperature(10.05 + 0.1 * (cellIndex % 4)));
  const isHeated = (cellIndex: number) => cellIndex >= 12 && cellIndex < 24;
  const heatingRates = temperatures.map((temperature, cellIndex) =>
    isHeated(cellIndex) ? 4 * 300 * 1e-22 * 5.670374e-5 * temperature ** 4 : 0,
  );
  const expected = temperatures.map((temperature, cellIndex) => (isHeated(cellIndex) ? 2 ** 0.25 : 1) * temperature);
  const directory = createDirectory({
    ...createPhiCellFiles(undefined, () => 1e-22),
    'heatsource.inp': joinLines(1, 36, heatingRates),
    'dust_temperature.dat': joinLines(1, 36, 1, expected),
    'radmc3d.inp': 'rto_style = 3',
  });
  const { stdout, out: outputDirectory } = runToSuccess(['run', directory, '--quality', 'draft', '--mean-intensity']);
  assert.match(stdout, '4 × 3 × 3 cells');
  assert.is(readFileSync(join(outputDirectory, 'dust_temperature.bdat')).length, 32 + 8 * 36);
  assert.is(readFileSync(join(outputDirectory, 'mean_intensity.bout')).length, 32 + 8 * 61 * 37);
  assert.ok(compareResults(outputDirectory, directory).max < 5e-3);
  assert.is(compareResults(join(outputDirectory, 'dust_temperature.bdat'), outputDirectory).max, 0);
});

test('axisymmetric temperatures are compared with each φ cell, but not with a wedge', () => {
  const createDirectoryWithTemperatures = (temperatures: number[], phiEdges?: number[]) =>
    createDirectory({ ...createPhiCellFiles(phiEdges), 'dust_temperature.dat': joinLines(1, 36, 1, temperatures) });
  const uniformTemperatures = Array<number>(36).fill(100);
  const [uniformDirectory, hotSpotDirectory] = [
    createDirectoryWithTemperatures(uniformTemperatures),
    createDirectoryWithTemperatures(uniformTemperatures.with(20, 300)),
  ];
  for (const { mean, max } of [
    compareResults(uniformDirectory, hotSpotDirectory),
    compareResults(hotSpotDirectory, uniformDirectory),
  ])
    assert.equal([mean, max], [1 / 36, 1]);
  assert.match(
    runIrradia(['compare', uniformDirectory, createDirectoryWithTemperatures(uniformTemperatures, [0, 1, 2, 3])])
      .stderr,
    'the two grids differ in φ',
  );
});

test('the drop-in uses stored temperatures that vary with φ, even if the density is axisymmetric', () => {
  const temperatures = generateArray(36, (cellIndex) => (cellIndex >= 12 && cellIndex < 24 ? 3000 : 10));
  const cwd = createDirectory({
    ...createPhiCellFiles(undefined, () => 1e-16),
    'dust_temperature.dat': joinLines(1, 36, 1, temperatures),
    'mcmono_wavelength_micron.inp': joinLines(1, 3),
  });
  runToSuccess(['radmc3d', 'mcmono'], cwd);
  const [, cellCount, , , ...meanIntensities] = readFileSync(join(cwd, 'mean_intensity.out'), 'utf8')
    .trim()
    .split('\n')
    .map(Number);
  assert.equal([cellCount, meanIntensities.length], [36, 36]);
  assert.ok(meanIntensities[21] > 2 * Math.max(meanIntensities[9], meanIntensities[33]));
});

test('check reports the φ cell count, and a wedge has the corresponding fraction of the mass', () => {
  const [fullDirectory, wedgeDirectory] = [undefined, [1, 1.5, 3]].map((phiEdges) =>
    createDirectory(createPhiCellFiles(phiEdges, () => 1e-22)),
  );
  assert.match(
    runToSuccess(['check', wedgeDirectory]).stdout,
    /4 × 3 × 2 cells: .*, mirrored, φ 57.3 to 172°, a wedge/,
  );
  const [fullReport, wedgeReport] = [fullDirectory, wedgeDirectory].map((directory) =>
    JSON.parse(runToSuccess(['check', directory, '--json']).stdout),
  );
  assert.equal([fullReport.grid.phiCells, wedgeReport.grid.phiCells, wedgeReport.phiWalls], [undefined, 2, undefined]);
  assertNear(wedgeReport.masses[0], fullReport.masses[0] / Math.PI, 1e-12);
});

test('a three-dimensional model that is too large is rejected before its densities are read', () => {
  const createEdges = (cellCount: number, start: number, end: number) =>
    generateArray(cellCount + 1, (index) => start + ((end - start) * index) / cellCount);
  const createGridFile = (phiCellCount: number) =>
    joinLines(
      1,
      0,
      100,
      0,
      '1 1 1',
      `1000 100 ${phiCellCount}`,
      createEdges(1000, AU, 9 * AU),
      createEdges(100, 0, 1.5708),
      createEdges(phiCellCount, 0, 6.2832),
    );
  const manySpeciesFile = joinLines(2, 40, '===', Array<string>(40).fill('1\n0\ngray\n---'));
  for (const changes of [
    { 'amr_grid.inp': createGridFile(1e4) },
    { 'amr_grid.inp': createGridFile(150), 'dustopac.inp': manySpeciesFile },
  ]) {
    const { status, stderr } = runIrradia(['run', createDirectory({ ...createPhiCellFiles(), ...changes })]);
    assert.is(status, 2);
    assert.match(stderr, /the limit is|do not fit in memory/);
    assert.not.match(stderr, 'dust_density');
  }
});

test('a parameter sweep stores three-dimensional results', () => {
  const diskToml = readFileSync('examples/small-disk.toml', 'utf8').replace(/\[grid\][^[]*/, '');
  const cwd = createDirectory({
    'disk.toml': `${diskToml}\n[grid]\nradialCells = 6\nthetaCells = 4\nuniform = true\nphiCells = 2\n`,
    'sweep.toml': joinLines(
      'formatVersion = 1',
      'model = "disk.toml"',
      'quality = "draft"',
      '[parameters]',
      '"grid.phiCells" = [2, 3]',
    ),
  });
  runToSuccess(['sweep', 'sweep.toml', '--out', 'out'], cwd);
  const grids = [1, 2].map(
    (modelNumber) => JSON.parse(readFileSync(join(cwd, `out/model-000${modelNumber}/summary.json`), 'utf8')).grid,
  );
  assert.equal(
    grids,
    [2, 3].map((phiCells) => ({ radialCells: 6, thetaCells: 4, phiCells })),
  );
});

test.run();
