import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, readdirSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { readSweep } from '../../ts/formats/model-file/sweep-file.js';
import { assertNear } from '../support/assertions.js';
import { CLI, runProgram, createDirectory, runIrradia, startIrradia } from '../support/command.js';
import { AU, joinLines } from '../support/models.js';
import { METACHARACTER_STRING, THIN_MODEL_TOML, createSweepToml, readSweepTable } from '../support/sweeps.js';

const parseSweep = (extraToml: string) =>
  readSweep({ name: 'sweep.toml', bytes: Buffer.from(createSweepToml(extraToml)) });
const listParameterValues = (extraToml: string) =>
  Array.from({ length: parseSweep(extraToml).modelCount }, (_, index) => parseSweep(extraToml).getValues(index));

test('the grid, list and Latin hypercube designs generate the expected parameter values', () => {
  const parametersToml =
    '[parameters]\na.b = { from = "1 au", to = "100 au", count = 3, log = true }\nc = [true, "x", 2]';
  assert.equal(listParameterValues(parametersToml).slice(2, 5), [
    ['1 au', 2],
    ['10 au', true],
    ['10 au', 'x'],
  ]);
  assert.equal(listParameterValues(`design = "list"\n${parametersToml}`), [
    ['1 au', true],
    ['10 au', 'x'],
    ['100 au', 2],
  ]);
  const hypercubeSamples = listParameterValues(
    'design = "latin-hypercube"\ncount = 9\nparameters = { a = { from = 0, to = 9 }, b = { from = 0, to = 9 } }',
  );
  const [strataA, strataB] = [0, 1].map((keyIndex) =>
    hypercubeSamples.map((values) => Math.floor(Number(values[keyIndex]))).join(''),
  );
  assert.equal(
    [[...strataA].sort().join(''), [...strataB].sort().join(''), strataA === strataB],
    ['012345678', '012345678', false],
  );
  assert.throws(
    () => parseSweep('[parameters]\na = { from = "1 au", to = "1 pc", count = 2 }'),
    /sweep.toml:5: parameters.a .* the same unit/,
  );
  assert.throws(() => parseSweep('[parameters]\na = { from = 1, to = 2, count = 1e12 }'), /the limit is/);
  assert.throws(() => parseSweep('desing = "list"'), /did you mean design/);
});

test('an invalid model is recorded without stopping the others, strings are escaped, and a conflicting --out is rejected', () => {
  const parameters = `design = "list"\n[parameters]\nstar.temperature = [-1, 4000]\n"dust[0].name" = ${JSON.stringify([METACHARACTER_STRING, 'b'])}`;
  const cwd = createDirectory({
    'thin.toml': THIN_MODEL_TOML,
    's.toml': createSweepToml(parameters),
    'typo.toml': createSweepToml('parameters.star.raduis = [1]'),
  });
  const args = ['sweep', 's.toml', '--out', 'out'];
  assert.is(runIrradia(args, cwd).status, 2);
  assert.match(
    readSweepTable(join(cwd, 'out')),
    `1,refused,-1,"'=a ""b"" 'c' $(touch oops)\n#SBATCH,%j",,,,,,,star.temperature must be positive,1\n2,done,4000,b,59.`,
  );
  assert.match(
    runIrradia(['sweep', 'typo.toml', '--out', 'other'], cwd).stderr,
    /typo.toml: parameters: star.raduis .* did you mean radius/,
  );
  assert.match(
    runIrradia(['sweep', 's.toml', '--out', createDirectory({ 'sweep.csv': 'mine' })], cwd).stderr,
    'is not part of a parameter sweep',
  );
  writeFileSync(join(cwd, 'thin.toml'), THIN_MODEL_TOML.replace('1 Rsun', '2 Rsun'));
  assert.match(runIrradia(args, cwd).stderr, /row.json: this result has a different model/);
});

test('a parameter sweep of 200 models that is killed halfway resumes, and solves each model exactly once', async () => {
  const cwd = createDirectory({
    'thin.toml': THIN_MODEL_TOML,
    's.toml': createSweepToml('parameters.star.temperature = { from = 3000, to = 9000, count = 200 }'),
  });
  const [args, outputDirectory] = [['sweep', 's.toml', '--out', 'out'], join(cwd, 'out')];
  const child = spawn(process.execPath, [CLI, ...args], { cwd, stdio: 'ignore' });
  while (child.exitCode === null && !existsSync(join(outputDirectory, 'model-0100'))) await sleep(5);
  child.kill('SIGKILL');
  await once(child, 'exit');
  const rowPaths = readdirSync(outputDirectory)
    .map((name) => join(outputDirectory, name, 'row.json'))
    .filter(existsSync);
  const getModificationTimes = () => rowPaths.map((path) => statSync(path).mtimeMs);
  const [originalTimes, { status, stderr }] = [getModificationTimes(), runIrradia(args, cwd)];
  assert.ok(rowPaths.length > 50 && rowPaths.length < 200);
  assert.equal(
    [status, getModificationTimes(), stderr.match(/: done/g).length],
    [0, originalTimes, 200 - rowPaths.length],
  );
  const doneRows = [...readSweepTable(outputDirectory).matchAll(/^\d+,done,([\d.]+),([\d.]+)/gm)];
  assert.is(doneRows.length, 200);
  // The closed form for optically thin gray dust verifies that each row belongs to its model.
  for (const [, starTemperature, dustTemperature] of doneRows)
    assertNear(Number(dustTemperature), Number(starTemperature) * Math.sqrt(6.957e10 / (21 * AU)), 0.01);
});

const createGrayOpacity = (kappa: number) => joinLines(1, 2, `0.01 ${kappa}`, `1e5 ${kappa}`);
/** Opacity table with κ ∝ 1/λ, for which optically thin dust is warmer than gray dust. */
const POWER_LAW_OPACITY = joinLines(
  1,
  141,
  ...Array.from({ length: 141 }, (_, index) => `${10 ** (index / 20 - 2)} ${10 ** (4 - index / 20)}`),
);
const SWEEP_ARGS = ['sweep', 's.toml', '--out', 'out'];
const readTemperatures = (cwd: string) =>
  [...readSweepTable(join(cwd, 'out')).matchAll(/^\d+,done,[^,]+,([\d.]+)/gm)].map(([, temperature]) =>
    Number(temperature),
  );
const runSweep = (cwd: string) =>
  runIrradia(SWEEP_ARGS, cwd)
    .stderr.match(/\d+ of \d+: \w+/g)
    ?.sort() ?? [];
const GRAY_TEMPERATURE = 5780 * Math.sqrt(6.957e10 / (21 * AU));

function createOpacitySweep(): string {
  return createDirectory({
    'thin.toml': THIN_MODEL_TOML,
    's.toml': createSweepToml('parameters."dust[0].opacity" = ["dustkappa_a.inp", "dustkappa_b.inp"]'),
    'dustkappa_a.inp': createGrayOpacity(1),
    'dustkappa_b.inp': createGrayOpacity(2),
  });
}

for (const hasLegacyRows of [false, true]) {
  test(`a model whose opacity table has changed is solved again${hasLegacyRows ? ', with rows of release 2afc86f' : ''}`, () => {
    const cwd = createOpacitySweep();
    assert.equal(runSweep(cwd), ['1 of 2: done', '2 of 2: done']);
    for (const path of hasLegacyRows
      ? [1, 2].map((modelNumber) => join(cwd, `out/model-000${modelNumber}/row.json`))
      : []) {
      const { solveDigest, modelFileDigest, ...legacyRow } = JSON.parse(readFileSync(path, 'utf8'));
      writeFileSync(path, JSON.stringify(legacyRow));
    }
    writeFileSync(join(cwd, 'dustkappa_b.inp'), POWER_LAW_OPACITY);
    assert.equal([runSweep(cwd), runSweep(cwd)], [['2 of 2: done'], []]);
    const [grayTemperature, powerLawTemperature] = readTemperatures(cwd);
    assertNear(grayTemperature, GRAY_TEMPERATURE, 0.01);
    assertNear(powerLawTemperature, 5780 * (GRAY_TEMPERATURE / 5780) ** (4 / 5), 0.02);
  });
}

test('a model is solved again if the opacity table of its base model has changed', () => {
  const cwd = createDirectory({
    'thin.toml': THIN_MODEL_TOML.replace('{ turnover = "1 m" }', '"dustkappa_a.inp"'),
    's.toml': createSweepToml('parameters.star.temperature = [5780]'),
    'dustkappa_a.inp': POWER_LAW_OPACITY,
  });
  runSweep(cwd);
  writeFileSync(join(cwd, 'dustkappa_a.inp'), createGrayOpacity(1));
  assert.equal(runSweep(cwd), ['1 of 1: done']);
  assertNear(readTemperatures(cwd)[0], GRAY_TEMPERATURE, 0.01);
});

test('a rejected model is retried, and its previous result is moved to a subdirectory', () => {
  const cwd = createOpacitySweep();
  runSweep(cwd);
  rmSync(join(cwd, 'dustkappa_b.inp'));
  assert.equal([runSweep(cwd), readTemperatures(cwd).length], [['2 of 2: refused'], 1]);
  const modelDirectory = join(cwd, 'out/model-0002');
  assert.equal(readdirSync(modelDirectory), ['earlier-run-1', 'row.json']);
  assert.ok(existsSync(join(modelDirectory, 'earlier-run-1/result.npz')));
  writeFileSync(join(cwd, 'dustkappa_b.inp'), joinLines(1, 2, '0.01 1', '1e5 x'));
  runSweep(cwd);
  assert.match(readSweepTable(join(cwd, 'out')), 'dustkappa_b.inp:4: ');
  writeFileSync(join(cwd, 'dustkappa_b.inp'), createGrayOpacity(2));
  assert.equal([runSweep(cwd), readTemperatures(cwd).length], [['2 of 2: done'], 2]);
});

test('a parameter sweep that was killed while storing a model waits for the lock of that model, and solves it', () => {
  const cwd = createOpacitySweep();
  runSweep(cwd);
  const modelDirectory = join(cwd, 'out/model-0002');
  const lockPath = join(modelDirectory, '.irradia-lock');
  rmSync(join(modelDirectory, 'row.json'));
  mkdirSync(lockPath);
  // The lock is backdated by 10 s of its 15 s timeout, to shorten the test.
  const lockTime = new Date(Date.now() - 10_000);
  utimesSync(lockPath, lockTime, lockTime);
  assert.equal([runSweep(cwd), readTemperatures(cwd).length, existsSync(lockPath)], [['2 of 2: done'], 2, false]);
});

const linuxTest = process.platform === 'linux' ? test : test.skip;

linuxTest('a result is synced before its row is renamed into place, and an empty row.json is regenerated', () => {
  const cwd = createOpacitySweep();
  writeFileSync(
    join(cwd, 'spy.cjs'),
    `const fs = require('fs'), { fsyncSync, renameSync } = fs, getBaseName = (path) => path.split('/').at(-1);
    fs.fsyncSync = (fd) => (console.log('sync', getBaseName(fs.readlinkSync('/proc/self/fd/' + fd))), fsyncSync(fd));
    fs.renameSync = (from, to) => (console.log('publish', getBaseName(to)), renameSync(from, to));`,
  );
  runSweep(cwd);
  writeFileSync(join(cwd, 'out/model-0002/row.json'), '');
  const { status, stdout } = runProgram(process.execPath, ['--require', './spy.cjs', CLI, ...SWEEP_ARGS], { cwd });
  assert.is(status, 0);
  assert.match(
    stdout,
    /sync result.npz\n[^]*sync row.json\n[^]*publish summary.json\nsync model-0002\npublish row.json\nsync model-0002\n/,
  );
});

linuxTest('a parameter sweep of a million models starts, and writes its table, within 350 MB of memory', async () => {
  const parameters = `[parameters.star]
temperature = { from = 3000, to = 9000, count = 1000 }
radius = { from = "1 Rsun", to = "2 Rsun", count = 1000 }`;
  const cwd = createDirectory({
    'thin.toml': THIN_MODEL_TOML,
    's.toml': createSweepToml(parameters),
    'peak.cjs': `process.on('exit', () => console.error('peak', process.resourceUsage().maxRSS))`,
  });
  const { child, completion } = startIrradia([...SWEEP_ARGS, '--threads', '1'], cwd, {
    NODE_OPTIONS: '--require ./peak.cjs',
  });
  while (child.exitCode === null && !existsSync(join(cwd, 'out/model-0002'))) await sleep(20);
  child.kill('SIGINT');
  const { status, stderr } = await completion;
  const rows = readSweepTable(join(cwd, 'out')).trimEnd().split('\n');
  assert.equal([status, rows.length, rows[1].slice(0, 7)], [1, 1e6 + 1, '1,done,']);
  assert.is(rows[1e6], '1000000,missing,9000,2 Rsun,,,,,,,,1');
  assert.ok(Number(/peak (\d+)/.exec(stderr)[1]) < 350e3, stderr);
});

test.run();
