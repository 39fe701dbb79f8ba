import { spawn } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import * as fc from 'fast-check';
import { createSimulation, evolve, readModel, solve } from 'irradia';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { readLightCurve } from '../../ts/formats/tables/light-curve.js';
import { assertNear, assertInputError } from '../support/assertions.js';
import { CLI, runProgram, createDirectory, runIrradia } from '../support/command.js';
import { ATHINPUT, AU, joinLines, createSmallDisk, createThinDiskFiles, toBytes } from '../support/models.js';

const DISK_TOML = `formatVersion = 1
star = { radius = "2 Rsun", temperature = 4000, variability = { kind = "outburst", factor = 4, rise = "1 d", decay = "2 d" } }
grid = { radialCells = 6, thetaCells = 8 }
wavelengths = { count = 40 }
[disk]
profile = "power-law"
dustMass = "1e-9 Msun"
innerRadius = "2 au"
outerRadius = "20 au"
surfaceDensityIndex = 1
referenceRadius = "10 au"
aspectRatio = 0.1
flaringIndex = 0.2
`;
const EVOLVE_ARGS = ['evolve', 'disk.toml', '--until', '10 d', '--snapshots', '0,1 d,5d', '--quality', 'draft'];
const RESULT_FILES = [
  'checkpoint.npz',
  'dust_temperature.dat',
  'history.csv',
  'result.npz',
  ...[1, 2, 3].map((snapshotNumber) => `snapshot-000${snapshotNumber}.npz`),
];

const referenceRun = runIrradia(EVOLVE_ARGS, createDirectory({ 'disk.toml': DISK_TOML }));

function readHistory(outputDirectory: string): Record<string, number>[] {
  const [columnNames, ...rows] = readFileSync(join(outputDirectory, 'history.csv'), 'utf8')
    .trim()
    .split('\n')
    .map((row) => row.split(','));
  return rows.map((row) =>
    Object.fromEntries(columnNames.map((name, columnIndex) => [name, Number(row[columnIndex])])),
  );
}

function assertMatchesReferenceRun(outputDirectory: string): void {
  assert.equal(readdirSync(outputDirectory), [...RESULT_FILES, 'summary.json']);
  for (const name of RESULT_FILES)
    assert.ok(readFileSync(join(outputDirectory, name)).equals(readFileSync(join(referenceRun.out, name))), name);
}

/**
 * Starts a run, sends `signal` to it `delayMs` after `fileName` appears, and returns the exit code. A negative
 * `delayMs` is measured from the start of the process instead.
 */
async function interruptRun(
  cwd: string,
  signal: NodeJS.Signals,
  delayMs: number,
  flags: string[],
  fileName = 'history.csv',
) {
  const child = spawn(process.execPath, [CLI, ...EVOLVE_ARGS, ...flags], { cwd, stdio: 'ignore' });
  const exitCode = new Promise((resolve) => child.on('exit', resolve));
  while (delayMs >= 0 && child.exitCode === null && !existsSync(join(cwd, 'irradia-result', fileName))) await sleep(5);
  await sleep(Math.abs(delayMs));
  child.kill(signal);
  return exitCode;
}

test('the energy budget in history.csv is conserved', () => {
  assert.is(referenceRun.status, 0, referenceRun.stderr);
  const [firstRow, ...laterRows] = readHistory(referenceRun.out);
  const getStoredEnergy = (row: Record<string, number>) => row.radiation_energy_erg + row.thermal_energy_erg;
  for (const row of laterRows)
    assertNear(getStoredEnergy(row) - getStoredEnergy(firstRow) + row.energy_out_erg, row.energy_in_erg, 1e-3);
  // The luminosity rises linearly to four times its initial value, and then decays exponentially.
  const [secondsPerDay, luminosity] = [86400, 4 * Math.PI * (2 * 6.957e10) ** 2 * 5.670374e-5 * 4000 ** 4];
  assertNear(laterRows.at(-1).energy_in_erg, luminosity * secondsPerDay * (10 + 1.5 + 6 * (1 - Math.exp(-4.5))), 2e-3);
});

test('a run that is killed at random times and resumed is byte-identical to an uninterrupted run', async () => {
  const cwd = createDirectory({ 'disk.toml': DISK_TOML });
  const randomDelaysMs = await fc.sample(fc.integer({ min: 0, max: 900 }), { seed: 6, numRuns: 4 });
  for (const [attemptIndex, delayMs] of [-150, ...randomDelaysMs].entries()) {
    // Otherwise the run would be killed while it waits for the previous lock to expire. Only the final run waits.
    rmSync(join(cwd, 'irradia-result/.irradia-lock'), { recursive: true, force: true });
    await interruptRun(cwd, 'SIGKILL', delayMs, [
      '--resume',
      '--checkpoint-every',
      '0',
      '--threads',
      String(1 + (attemptIndex % 3)),
    ]);
  }
  const { status, stderr, out: outputDirectory } = runIrradia([...EVOLVE_ARGS, '--resume'], cwd);
  assert.is(status, 0, stderr);
  assertMatchesReferenceRun(outputDirectory);
});

test('SIGINT writes a checkpoint that includes the settings', async () => {
  const cwd = createDirectory({ 'disk.toml': DISK_TOML });
  assert.is(await interruptRun(cwd, 'SIGINT', 0, [], 'snapshot-0002.npz'), 1);
  const times = readHistory(join(cwd, 'irradia-result')).map((row) => row.time_s);
  assert.ok(times.length > 1 && times.at(-1) < 864000);
  assert.match(runIrradia(EVOLVE_ARGS, cwd).stderr, /checkpoint.npz: a checkpoint already exists/);
  assertMatchesReferenceRun(runIrradia(['evolve', 'disk.toml', '--resume'], cwd).out);
});

test('a corrupt or mismatched checkpoint is rejected with the reason', () => {
  const validCheckpoint = readFileSync(join(referenceRun.out, 'checkpoint.npz'));
  const corruptCheckpoint = Buffer.from(validCheckpoint);
  corruptCheckpoint[validCheckpoint.length >> 1] ^= 4;
  for (const [model, checkpoint, flags, expectedMessage] of [
    [DISK_TOML, corruptCheckpoint, [], /checkpoint.npz: the file is damaged: the checksum of \w+.npy is wrong/],
    [DISK_TOML, validCheckpoint.subarray(0, -1000), [], /checkpoint.npz: the file is damaged: it is truncated/],
    [
      DISK_TOML.replace('1e-9', '2e-9'),
      validCheckpoint,
      [],
      /checkpoint.npz: the checkpoint belongs to a different model: its disk differs/,
    ],
    [DISK_TOML, validCheckpoint, ['--quality', 'fine'], /has quality = draft, which cannot change to fine/],
    [DISK_TOML, validCheckpoint, ['--until', '1 d'], /is before the time of the checkpoint/],
  ] as const) {
    const cwd = createDirectory({ 'disk.toml': model, 'checkpoint.npz': checkpoint });
    const { status, stderr } = runIrradia(['evolve', 'disk.toml', '--resume', '--out', '.', ...flags], cwd);
    assert.is(status, 2);
    assert.match(stderr, expectedMessage);
    assert.ok(readFileSync(join(cwd, 'checkpoint.npz')).equals(checkpoint));
  }
});

test('radiation fills an optically thin model at the reduced speed of light, which may change on a restart', () => {
  const cwd = createDirectory();
  const args = ['evolve', createDirectory(createThinDiskFiles()), '--start', 'dark', '--no-heating'];
  const { out: outputDirectory } = runIrradia([...args, '--until', '1000', '--reduced-light', '0.01'], cwd);
  runIrradia([...args, '--until', '2000', '--reduced-light', '0.1', '--resume'], cwd);
  const luminosity = 4 * Math.PI * 6.96e10 ** 2 * 5.670374e-5 * 5780 ** 4;
  assertNear(readHistory(outputDirectory).at(-1).radiation_energy_erg, luminosity * (10 + 100), 2e-3);
});

test('an Athena++ input file sets the time, the speed of light, the gas and the heating', async () => {
  const model = await readModel(toBytes({ in: `${ATHINPUT}kappa_a = 1\n<radiation>\nsource_flag = 0` }), 'in');
  const result = await evolve(model, { quality: 'draft' });
  assertNear(result.time, (0.01 * 1e14) / Math.sqrt((8.3145e7 * 1000) / 2.3), 1e-4);
  assertNear(result.heatCapacity, 8.3145e7 / 2.3 / 0.4, 1e-4);
  assert.is(result.history.reducedLight[1], 0.1);
  // Without heating, the midplane stays at T_unit × p0_over_r0 × (R / r0)^pslope. The second radial cell has R = 3.21.
  assertNear(result.temperature[22], 5 * Math.sqrt(2 / 3.214), 5e-3);
});

test('a light curve of temperatures also changes the stellar spectrum', async () => {
  const thinModel = {
    ...createSmallDisk(),
    heatCapacity: 1,
    disk: { ...createSmallDisk().disk, dustMass: 1e15 },
    grid: { radialCells: 8, thetaCells: 4 },
  };
  const variability = { kind: 'table', times: [0, 1e4], temperature: [4000, 8000] };
  const evolvedResult = await evolve(
    { ...thinModel, star: { ...thinModel.star, variability } },
    { until: 1e5, quality: 'draft' },
  );
  const equilibriumResult = await solve({ ...thinModel, star: { ...thinModel.star, temperature: 8000 } });
  evolvedResult.temperature.forEach((cellTemperature, cellIndex) =>
    assertNear(cellTemperature, equilibriumResult.temperature[cellIndex], 2e-3),
  );
});

test('light curves in spreadsheet formats are parsed, and malformed ones are rejected with the reason', () => {
  const parseLightCurve = (...rows: string[]) =>
    readLightCurve({ name: 'curve.csv', bytes: Buffer.from(joinLines(rows)) });
  const expectedCurve = parseLightCurve('time_d,luminosity_Lsun', '0,1', '1.5,2.25');
  assert.equal(
    [expectedCurve.times, expectedCurve.luminosity],
    [
      [0, 129600],
      [3.828e33, 2.25 * 3.828e33],
    ],
  );
  assert.equal(
    parseLightCurve('FU Ori, 1936', '', 'Time (days);L [L_sun];note', '1,5;2,25;peak', ';;', '0;1;'),
    expectedCurve,
  );
  assert.equal(parseLightCurve('# t [d]   L [Lsol]', '  0 1d0', '  1.5 2.25  # peak'), expectedCurve);
  assert.throws(
    () => parseLightCurve('time,luminosity_Lsun', '0,1', '1,2'),
    /curve.csv:1: "time" requires one of the units/,
  );
  assert.throws(() => parseLightCurve('time_d,factor', '0,1', '1,5,2'), /curve.csv:3: .*decimal mark/);
  assert.throws(() => parseLightCurve('TIME_D,FACTOR', 'n/a,1', '1,2', '2,3'), /curve.csv:2: TIME_D must be a number/);
  assert.throws(() => parseLightCurve('0 1', '1 2'), /must name the columns/);
});

test('a simulation accepts new cell fields, rejects invalid ones without changing state, and resumes from a checkpoint', async () => {
  const model = await readModel(toBytes(createThinDiskFiles()));
  const simulation = await createSimulation(model, { start: 'equilibrium' });
  const { temperature, density } = await simulation.read();
  await assertInputError(simulation.set({ density: [1] }), /density has 1 values, not 12/);
  await assertInputError(simulation.set({ radialVelocity: Array(12).fill(1e10) }), /velocity.radial\[0\] must be from/);
  await simulation.set({
    density: density.map((value) => 2 * value),
    temperature: temperature.map((cellTemperature) => 1.01 * cellTemperature),
  });
  const resumedSimulation = await createSimulation(model, { resume: Buffer.concat(await simulation.checkpoint()) });
  assert.equal(await Promise.all([simulation.advance(100), resumedSimulation.advance(100)]), [100, 100]);
  const [state, resumedState] = await Promise.all([simulation.read(), resumedSimulation.read()]);
  assert.equal(state.heatingRate, resumedState.heatingRate);
  assertNear(state.heatingRate[0], -4 * 5.6704e-5 * 300 * 3e-22 * (1.01 ** 4 - 1) * temperature[0] ** 4, 0.03);
  assertNear(
    state.radialForce[0],
    (3e-22 * 400 * 5.6704e-5 * 5780 ** 4 * (6.96e10 / (10.05 * AU)) ** 2) / 2.998e10,
    3e-3,
  );
  for (const openSimulation of [simulation, resumedSimulation]) openSimulation.close();
});

test('after a 1 % change in density, a warm start requires at most a third of the iterations', async () => {
  const denserModel = { ...createSmallDisk(), disk: { ...createSmallDisk().disk, dustMass: 2.02e27 } };
  const [coldResult, warmResult] = [
    await solve(denserModel),
    await solve(denserModel, { startFrom: await solve(createSmallDisk()) }),
  ];
  assert.ok(
    warmResult.converged && 3 * warmResult.iterations <= coldResult.iterations,
    `${warmResult.iterations} and ${coldResult.iterations}`,
  );
  const mismatchedStartResult = await solve(denserModel, {
    startFrom: await solve(await readModel(toBytes(createThinDiskFiles()))),
  });
  assert.equal(mismatchedStartResult.temperature, coldResult.temperature);
});

test("the aspect ratio of the example's disk increases during the outburst", () => {
  const { status, stdout, stderr } = runProgram(process.execPath, ['examples/puffing-disk.mjs']);
  assert.is(status, 0, stderr);
  const aspectRatios = [...stdout.matchAll(/H\/R ([\d.]+)/g)].map(([, aspectRatio]) => Number(aspectRatio));
  assert.ok(aspectRatios[5] > 1.2 * aspectRatios[0] && aspectRatios[9] < aspectRatios[5], stdout);
});

test('two concurrent runs cannot use the same output directory', () => {
  const cwd = createDirectory({ 'disk.toml': DISK_TOML });
  mkdirSync(join(cwd, '.irradia-lock'));
  const { status, stderr } = runIrradia([...EVOLVE_ARGS, '--out', '.'], cwd);
  assert.is(status, 2);
  assert.match(stderr, /another run is writing into this directory/);
});

test.run();
