import { appendFileSync, cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { readSweep } from '../../ts/formats/model-file/sweep-file.js';
import { assertNear } from '../support/assertions.js';
import { createDirectory, runIrradia } from '../support/command.js';
import { joinLines } from '../support/models.js';
import { createSweepToml, readSweepTable } from '../support/sweeps.js';

const DISK_TOML = `${readFileSync('examples/small-disk.toml', 'utf8')}\n[[dust]]\nopacity = "dustkappa_a.inp"\n`;
const createOpacityTable = (scale: number) => joinLines(1, 2, `0.01 ${1e5 * scale}`, `1e5 ${0.01 * scale}`);
const MASS_PARAMETERS_TOML = 'parameters.disk.dustMass = ["1e-8 Msun", "1e-6 Msun"]\n';
const createFluxesToml = (wavelengths: string) =>
  `[fluxes]\nwavelengths = ${wavelengths}\ninclinations = [20, 70]\ndistance = "140 pc"`;

const cwd = createDirectory({ 'thin.toml': DISK_TOML, 'dustkappa_a.inp': createOpacityTable(1) });

/** Runs the parameter sweep. Returns its exit code, its logged steps, and the table rows keyed by column name. */
function runSweep(extraToml: string, outputDirectory = 'out') {
  writeFileSync(join(cwd, 's.toml'), createSweepToml(MASS_PARAMETERS_TOML + extraToml));
  const { status, stderr } = runIrradia(['sweep', 's.toml', '--out', outputDirectory], cwd);
  const [columnNames, ...records] = readSweepTable(join(cwd, outputDirectory))
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  const rows = records.map((row) => Object.fromEntries(columnNames.map((name, index) => [name, row[index]])));
  return { status, columnNames, rows, steps: stderr.match(/^(model|fluxes) \d/gm)?.sort() ?? [] };
}

function assertFluxesMatchSed({ rows }: ReturnType<typeof runSweep>, wavelengthsUm: number[]): void {
  for (const row of rows) {
    const viewFlags = [
      '--inclination',
      '20,70',
      '--wavelengths',
      wavelengthsUm.join(),
      '--distance',
      '140',
      '--quality',
      'draft',
    ];
    const { stdout } = runIrradia(
      ['sed', 'thin.toml', ...viewFlags, '--set', `disk.dustMass=${row['disk.dustMass']}`, '--json'],
      cwd,
    );
    const { flux_Jy: expectedFluxes, flux_relative_error: relativeErrors } = JSON.parse(stdout);
    for (const [inclinationIndex, inclination] of [20, 70].entries())
      wavelengthsUm.forEach((wavelengthUm, index) =>
        assertNear(
          Number(row[`flux_Jy_${wavelengthUm}um_${inclination}deg`]),
          expectedFluxes[inclinationIndex][index],
          1e-7,
        ),
      );
    assertNear(Number(row.flux_error), Math.max(...relativeErrors.flat()), 0.01);
  }
}

const FLUX_STEPS = ['fluxes 1', 'fluxes 2'];
const ALL_STEPS = [...FLUX_STEPS, 'model 1', 'model 2'];
const TWO_WAVELENGTHS_TOML = createFluxesToml('["1.3 mm", "24 um"]');

test('the table has the fluxes of `irradia sed`, and a second run recomputes nothing', () => {
  const firstRun = runSweep(TWO_WAVELENGTHS_TOML);
  assert.equal([firstRun.status, firstRun.steps], [0, ALL_STEPS]);
  assertFluxesMatchSed(firstRun, [1300, 24]);
  assert.equal(runSweep(TWO_WAVELENGTHS_TOML), { ...firstRun, steps: [] });
});

test('changing the wavelengths or the distance requires no solve, and removing [fluxes] removes the flux columns', () => {
  const submillimetreRun = runSweep(createFluxesToml('"870 um"'));
  assert.equal(
    [submillimetreRun.steps, submillimetreRun.columnNames.filter((name) => name.startsWith('flux_Jy')).length],
    [FLUX_STEPS, 2],
  );
  assertFluxesMatchSed(submillimetreRun, [870]);
  const halfDistanceRun = runSweep(createFluxesToml('"870 um"').replace('140 pc', '70 pc'));
  assertNear(
    Number(halfDistanceRun.rows[0].flux_Jy_870um_20deg),
    4 * Number(submillimetreRun.rows[0].flux_Jy_870um_20deg),
    1e-6,
  );
  assert.equal(runSweep(''), { ...runSweep('', 'no-fluxes'), steps: [] });
});

test('a wavelength outside the grid of the model is rejected, and the result is kept', () => {
  const { status, rows, steps } = runSweep(createFluxesToml('"1 m"'));
  assert.equal([status, steps, rows[0].status, rows[0].flux_error], [2, FLUX_STEPS, 'refused', '']);
  assert.match(readSweepTable(join(cwd, 'out')), /fluxes: .* is outside the model's wavelengths/);
  assert.ok(Number(rows[0].max_temperature_K) > 0);
  assert.equal(runSweep(TWO_WAVELENGTHS_TOML).steps, FLUX_STEPS);
});

test('fluxes are recomputed after an opacity table changes, fluxes.json is truncated or result.npz is deleted', () => {
  writeFileSync(join(cwd, 'dustkappa_a.inp'), createOpacityTable(3));
  const changedOpacityRun = runSweep(TWO_WAVELENGTHS_TOML);
  assert.equal(changedOpacityRun.steps, ALL_STEPS);
  assertFluxesMatchSed(changedOpacityRun, [1300, 24]);
  writeFileSync(join(cwd, 'out/model-0001/fluxes.json'), '');
  for (const name of ['fluxes.json', 'result.npz']) rmSync(join(cwd, 'out/model-0002', name));
  assert.equal(runSweep(TWO_WAVELENGTHS_TOML), { ...changedOpacityRun, steps: [...FLUX_STEPS, 'model 2'] });
});

test('fluxes are added to an output directory with version 1 results without changing its rows', () => {
  const legacyDirectory = createDirectory();
  cpSync('tests/fixtures/v1', legacyDirectory, { recursive: true });
  const readRowFile = () => readFileSync(join(legacyDirectory, 'sweep/model-0001/row.json'), 'utf8');
  const originalRow = readRowFile();
  appendFileSync(join(legacyDirectory, 'sweep.toml'), `\n${createFluxesToml('"10 um"')}`);
  const { status, stderr } = runIrradia(['sweep', 'sweep.toml', '--out', 'sweep'], legacyDirectory);
  assert.equal(
    [status, stderr.match(/^(model|fluxes) \d.*/gm), readRowFile()],
    [0, ['fluxes 1 of 1: done'], originalRow],
    stderr,
  );
});

test('an invalid [fluxes] table is rejected with its line number', () => {
  for (const [extraToml, expectedMessage] of [
    [createFluxesToml('[24]'), /s.toml:6: fluxes.wavelengths\[0\] must be a number and a unit/],
    [createFluxesToml('["1 mm", "1000 um"]'), /fluxes.wavelengths has a duplicate value/],
    [createFluxesToml('[]'), /must have at least one value/],
    [TWO_WAVELENGTHS_TOML.replace('70', '200'), /s.toml:7: fluxes.inclinations\[1\] must be from 0 to 180/],
    [TWO_WAVELENGTHS_TOML.replace('inclinations', 'inclination'), /did you mean inclinations/],
    [TWO_WAVELENGTHS_TOML.replace(/inclinations.*/, ''), /fluxes.inclinations is missing/],
  ] as const)
    assert.throws(
      () => readSweep({ name: 's.toml', bytes: Buffer.from(createSweepToml(MASS_PARAMETERS_TOML + extraToml)) }),
      expectedMessage,
    );
});

test.run();
