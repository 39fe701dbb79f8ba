import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createSimulation, evolve, readModel, solve } from 'irradia';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { assertNear, assertInputError } from '../support/assertions.js';
import { ATHENA_REFERENCE_DIRECTORY, computeEnergyHistoryError } from '../../bench/support/athena.js';
import { createDirectory, runIrradia } from '../support/command.js';
import { ATHINPUT, createThinDiskFiles, toBytes } from '../support/models.js';
import { SAMPLES, computeReferenceErrors, sharedTest } from '../support/shared.js';

const FULL_SPHERE_INPUT = `${ATHINPUT}<radiation>\nangle_flag = 1\npolar_angle = 1\n<mesh>\nox2_bc = polar_wedge\nnx1 = 12\nx1rat = 1.189207115\nnx2 = 48\nx2max = 3.141592653589793\n`;
const GRAY_INPUT = `${FULL_SPHERE_INPUT}<radiation>\nn_frequency = 1\n<problem>\nkappa_a = 3e4\n`;
const OPACITY_TABLE = Array.from({ length: 61 }, (_, index) => 0.01 * 10 ** (index / 10))
  .map(
    (wavelengthMicrons) =>
      `${wavelengthMicrons} ${1e5 / (1 + wavelengthMicrons)} ${1e5 / (1 + wavelengthMicrons ** 4)}`,
  )
  .join('\n');

const readGrayModel = (extraInput = '') => readModel(toBytes({ athinput: GRAY_INPUT + extraInput }), 'athinput');
const getWarningCodes = (json: string) => JSON.parse(json).warningDetails.map(({ code }) => code);
const readFileBytes = (directory: string, name: string) => readFileSync(join(directory, name));

test('a directory with one Athena++ input file is read as that file, with the tables in the directory', () => {
  const directory = createDirectory({
    'athinput.a': FULL_SPHERE_INPUT,
    'athinput.a~': '',
    'dustkappa_x.inp': OPACITY_TABLE,
  });
  const [directoryRun, fileRun] = [directory, join(directory, 'athinput.a')].map((path) => runIrradia(['run', path]));
  assert.is(directoryRun.status, 0, directoryRun.stderr);
  assert.ok(
    readFileBytes(directoryRun.out, 'dust_temperature.dat').equals(readFileBytes(fileRun.out, 'dust_temperature.dat')),
  );
  assert.is(runIrradia(['run', '.'], directory).status, 0);
  // A directory with a RADMC-3D grid is read as a RADMC-3D model, even if it also contains an Athena++ input file.
  assert.is(runIrradia(['run', createDirectory({ ...createThinDiskFiles(), 'athinput.a': 'junk' })]).status, 0);
});

test('--as-published warns of the defect only if the grid includes the southern hemisphere', () => {
  const runInput = (athinput: string, flag: string) =>
    runIrradia(['run', '.', flag, '--json'], createDirectory({ athinput }));
  const publishedRun = runInput(GRAY_INPUT, '--as-published');
  assert.match(publishedRun.stderr, /hemispheres will differ.*sin π/);
  assert.is(JSON.parse(publishedRun.stdout).scheme, 'paper');
  assert.ok(getWarningCodes(publishedRun.stdout).includes('as-published'));
  assert.not.match(runInput(GRAY_INPUT, '--scheme=paper').stderr, /hemispheres|may differ/);
  assert.match(
    runInput(`${ATHINPUT}kappa_a = 300`, '--as-published').stderr,
    /This grid ends at the equator, so the defect has no effect/,
  );
});

test("only the paper's scheme warns of the Athena++ settings that it ignores", () => {
  const athinput = `${GRAY_INPUT}<radiation>\ntau_scheme = 2`;
  for (const command of ['run', 'evolve']) {
    const { stdout, stderr } = runIrradia([command, '.', '--scheme', 'paper', '--json'], createDirectory({ athinput }));
    assert.is(stderr.match(/<radiation> tau_scheme = 2/g).length, 1);
    assert.ok(getWarningCodes(stdout).includes('setting-ignored'));
  }
  assert.not.match(runIrradia(['run', '.'], createDirectory({ athinput })).stderr, /tau_scheme/);
});

test("an evolution has the input file's steps and final time, and ends at the steady state", async () => {
  const model = await readGrayModel('<time>\ntlim = 40\ncfl_number = 0.3');
  const { history, temperature, scheme, time } = await evolve(model, { scheme: 'paper' });
  assert.equal([scheme, time], ['paper', model.evolution.until]);
  const halfStepResult = await evolve(
    await readGrayModel('<time>\ntlim = 1\ncfl_number = 0.3\n<radiation>\ncfl_rad = 0.5'),
    {
      scheme: 'paper',
    },
  );
  assertNear(halfStepResult.history.time[1], history.time[1] / 2, 1e-12);
  const steadyResult = await solve(model, { scheme: 'paper' });
  steadyResult.temperature.forEach((cellTemperature, cellIndex) =>
    assertNear(temperature[cellIndex], cellTemperature, 1e-3),
  );
});

test('a resumed evolution keeps its scheme, and gives identical bytes with a different thread count', async () => {
  const [model, checkpoints] = [await readGrayModel('<time>\ntlim = 1'), []];
  const uninterruptedResult = await evolve(model, {
    asPublished: true,
    threads: 1,
    checkpointSeconds: 0,
    onCheckpoint: (parts) => void checkpoints.push(Buffer.concat(parts)),
  });
  const checkpoint = checkpoints[3];
  const resumedResult = await evolve(model, { resume: checkpoint, threads: 2 });
  assert.ok(uninterruptedResult.steps > 5);
  assert.equal(
    [resumedResult.scheme, resumedResult.temperature, resumedResult.history],
    ['paper', uninterruptedResult.temperature, uninterruptedResult.history],
  );
  await assertInputError(
    evolve(model, { resume: checkpoint, asPublished: false }),
    /asPublished = true, which cannot change/,
  );
  await assertInputError(
    evolve(model, { resume: checkpoint, scheme: 'default' }),
    /scheme = paper, which cannot change/,
  );
  const modifiedModel = await readGrayModel('<time>\ntlim = 1\ncfl_number = 0.2');
  await assertInputError(evolve(modifiedModel, { resume: checkpoint }), /a different paperScheme.courantNumber/);
});

test('unheated dust keeps its temperature, and an equilibrium is stationary', async () => {
  const model = await readGrayModel('<time>\ntlim = 1');
  const unheatedResult = await evolve(model, { scheme: 'paper', heating: false, start: 20 });
  assert.ok(
    unheatedResult.converged &&
      unheatedResult.temperature.every((cellTemperature) => Math.abs(cellTemperature - 20) < 1e-9),
  );
  const { history } = await evolve(model, { scheme: 'paper', start: 'equilibrium' });
  history.thermalEnergy.forEach((energy) => assertNear(energy, history.thermalEnergy[0], 1e-3));
});

test("a simulation in the paper's scheme rejects changes to the dust", async () => {
  const simulation = await createSimulation(await readGrayModel(), { scheme: 'paper' });
  await assertInputError(
    simulation.set({ temperature: new Float64Array(12 * 48) }),
    /does not support changing the dust during a run/,
  );
  assert.is(await simulation.advance(1e6), 1e6);
  simulation.close();
});

test("`audit` reports the errors of Athena++'s scheme, and suggests band edges that reduce them", () => {
  const directory = createDirectory({ athinput: FULL_SPHERE_INPUT, 'dustkappa_x.inp': OPACITY_TABLE });
  const auditRun = runIrradia(['audit', '.', '--json', '--out', 'edges.txt'], directory);
  assert.is(auditRun.status, 0, auditRun.stderr);
  const { total, shares: contributions, suggested: suggestion } = JSON.parse(auditRun.stdout);
  assert.ok(getWarningCodes(auditRun.stdout).includes('tables-computed'));
  assert.ok(suggestion.bands.cells.mean < 0.7 * contributions.bands.cells.mean);
  assert.equal(String(readFileBytes(directory, 'edges.txt')).trim().split('\n').map(Number), suggestion.edges);

  const runInto = (outputName: string, ...flags: string[]) => {
    runIrradia(['run', '.', '--out', outputName, ...flags], directory);
    return outputName;
  };
  const computeMeanDifference = (pathA: string, pathB: string) =>
    JSON.parse(runIrradia(['compare', pathA, pathB, '--json'], directory).stdout).cells.mean;
  const [publishedPath, correctedPath] = [runInto('a', '--as-published'), runInto('b', '--scheme', 'paper')];
  assertNear(contributions.defect.cells.mean, computeMeanDifference(publishedPath, correctedPath), 1e-4);
  // An input file cannot request fitted bands, so 96 narrow bands approximate them.
  const edges = Array.from({ length: 95 }, (_, index) => 1e11 * 1.115 ** index).join();
  const convergedPath = runInto('c', '--edges', edges, '--quality', 'fine');
  assertNear(total.cells.mean, computeMeanDifference(publishedPath, convergedPath), 0.03);
  assertNear(
    suggestion.total.cells.mean,
    computeMeanDifference(runInto('d', '--as-published', '--edges', suggestion.edges.join()), convergedPath),
    0.03,
  );
});

test('`audit` reports no band error for gray dust', () => {
  const directory = createDirectory({ athinput: GRAY_INPUT });
  const { shares: contributions, suggested: suggestion } = JSON.parse(
    runIrradia(['audit', '.', '--json'], directory).stdout,
  );
  assert.ok(contributions.bands.cells.max === 0 && contributions.directionsAndMesh.cells.mean > 0.01 && !suggestion);
  assert.match(
    runIrradia(['audit', '.'], directory).stdout,
    /^expected in total +\d+\.\d \/ \d+\.\d[^]*no band edges to suggest/m,
  );
});

test('invalid usage with an Athena++ input exits with 2 and reports the reason', () => {
  const meanOpacityFiles = {
    'temp_table.txt': '1\n2',
    'kappa_pf_table.txt': '1 1 1\n1 1 1',
    'kappa_rf_table.txt': '1 1 1\n1 1 1',
  };
  for (const [commandLine, files, expectedMessage] of [
    [
      'run .',
      { 'athinput.a': GRAY_INPUT, 'athinput.b': GRAY_INPUT },
      /several Athena\+\+ input files \(athinput.a, athinput.b\)/,
    ],
    ['run . --as-published --scheme default', { athinput: GRAY_INPUT }, /requires the scheme "paper"/],
    [
      'run . --as-published --method montecarlo',
      { athinput: GRAY_INPUT },
      /montecarlo does not support the scheme "paper"/,
    ],
    ['evolve . --scheme paper --explicit', { athinput: GRAY_INPUT }, /does not support explicit time steps/],
    [
      'evolve . --scheme paper --period 1 --amplitude 0.5',
      { athinput: GRAY_INPUT },
      /does not support a variable star/,
    ],
    ['audit .', { athinput: ATHINPUT, ...meanOpacityFiles }, /athinput: .*select a dustkappa file with --dust/],
    ['audit .', createThinDiskFiles(), /only an Athena\+\+ input file/],
    ['audit . --out athinput', { athinput: GRAY_INPUT }, /athinput: .*exists/],
  ] as const) {
    const { status, stderr } = runIrradia(commandLine.split(' '), createDirectory(files));
    assert.is(status, 2, commandLine);
    assert.match(stderr, expectedMessage);
  }
});

for (const problem of ['gray', '3-bands']) {
  for (const [variant, flag] of [
    ['corrected', '--scheme=paper'],
    ['published', '--as-published'],
  ]) {
    sharedTest(`run and evolve give the ${variant} Athena++'s temperatures of the ${problem} problem`, () => {
      for (const command of ['run', 'evolve']) {
        const { status, stderr, out } = runIrradia([command, join(ATHENA_REFERENCE_DIRECTORY, problem), flag]);
        assert.is(status, 0, stderr);
        const referencePath = join(ATHENA_REFERENCE_DIRECTORY, problem, `${variant}_code_temperature.dat`);
        const { cells } = JSON.parse(runIrradia(['compare', out, referencePath, '--json']).stdout);
        assert.ok(cells.mean < 0.003 && cells.p99 < 0.015, JSON.stringify(cells));
        if (command === 'evolve' && variant === 'corrected') assert.ok(computeEnergyHistoryError(problem, out) < 0.02);
      }
    });
  }
}

for (const [sample, reference, publishedDifferences, [meanTolerance, maxTolerance]] of [
  ['gray', 'smooth_gray', [1, 3, 1, 1, 5, 11], [1.5, 2.5]],
  ['3-bands', 'smooth_scattering', [9, 9, 7, 19, 11, 17], [0.5, 0.5]],
] as const) {
  sharedTest(`as published, the ${sample} run has the paper's differences from RADMC-3D`, () => {
    const actual = computeReferenceErrors(
      reference,
      runIrradia(['run', join(SAMPLES, 'athena', sample), '--as-published']).out,
    );
    publishedDifferences.forEach((expected, index) =>
      assert.ok(Math.abs(actual[index] - expected) <= (index % 2 ? maxTolerance : meanTolerance), String(actual)),
    );
  });
}

test.run();
