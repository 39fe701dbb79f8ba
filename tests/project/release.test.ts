// A program written against a release keeps working, and the files that the release stored open without loss.
// support/record-release.ts wrote the fixtures on each release's own commit. They are never regenerated.
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { unzipSync } from 'fflate';
import { createSimulation, readModel, readResult, resultFiles, solve } from 'irradia';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { assertNear } from '../support/assertions.js';
import { ROOT, runProgramOrFail, createDirectory, runIrradia } from '../support/command.js';
import { listFlags } from '../support/interface.js';
import { toBytes } from '../support/models.js';

const RELEASES = ['2afc86f', '9dd501d'];
/** A later solver may differ from a release's by its relative error at draft quality. */
const DRAFT_ERROR = 0.02;

function assertAllNear(actual: ArrayLike<number>, expected: number[], tolerance: number): void {
  assert.is(actual.length, expected.length);
  assert.ok(expected.length > 0);
  expected.forEach((value, index) => assertNear(actual[index], value, tolerance));
}

const subtractLines = (lines: string[], otherLines: string[]) => lines.filter((line) => !otherLines.includes(line));

/** A temporary copy of the fixtures of one release. Paths are relative to it. */
class Fixture {
  readonly directory = createDirectory();

  constructor(release: string) {
    cpSync(join('tests/fixtures', release), this.directory, { recursive: true });
  }

  readFile = (path: string) => readFileSync(join(this.directory, path));
  readJson = (path: string) => JSON.parse(this.readFile(path).toString());
  readLines = (path: string) => this.readFile(path).toString().trimEnd().split('\n');
  readTemperatures = (path: string) => this.readLines(path).slice(3).map(Number);
  readModel = (name: string) => readModel(toBytes({ [name]: this.readFile(`inputs/${name}`) }), name);

  /** Returns the fluxes of a spectrum.out, without the Wien tail and the longest wavelengths. */
  readFluxes(path: string): number[] {
    return this.readLines(path)
      .slice(13, -5)
      .map((line) => Number(line.split(' ')[1]));
  }

  readResult(name: string) {
    const entries = ['result.npz', 'summary.json'].map((file) => [file, this.readFile(`${name}/${file}`)]);
    return readResult(toBytes(Object.fromEntries(entries)));
  }

  /** Asserts that the command succeeds, and returns its stdout and stderr. */
  runCommand(commandLine: string, subdirectory = '.'): string {
    const { status, stdout, stderr } = runIrradia(commandLine.split(' '), join(this.directory, subdirectory));
    assert.is(status, 0, stderr);
    return stdout + stderr;
  }
}

/** Asserts that the stored result `name` opens with every array and summary key. Returns a new result of its model. */
async function assertResultOpens(fixture: Fixture, name: string, modelFile: string) {
  const [storedResult, storedSummary] = [fixture.readResult(name), fixture.readJson(`${name}/summary.json`)];
  assertAllNear(storedResult.temperature, fixture.readTemperatures(`${name}/dust_temperature.dat`), 1e-7);
  assert.equal([storedResult.converged, storedResult.warnings], [true, storedSummary.warnings]);

  const newResult = await solve(await fixture.readModel(modelFile), { quality: 'draft' });
  const rewrittenArrays = unzipSync(Buffer.concat(resultFiles({ ...newResult, ...storedResult }).get('result.npz')));
  for (const [member, bytes] of Object.entries(unzipSync(fixture.readFile(`${name}/result.npz`)))) {
    if (member !== 'formatVersion.npy') assert.equal(rewrittenArrays[member], bytes, member);
  }
  const newSummary = JSON.parse(Buffer.concat(resultFiles(newResult).get('summary.json')).toString());
  for (const [key, value] of Object.entries(storedSummary)) assert.type(newSummary[key], typeof value, key);
  // Messages may be reworded, so only the number of warnings is compared.
  assert.is(newSummary.warnings.length, storedSummary.warnings.length);
  return newResult;
}

/** Asserts that the stored result `name` is accepted for its model, and gives the SED that is stored beside it. */
function assertSameSed(fixture: Fixture, name: string, modelFile: string): void {
  fixture.runCommand(`sed inputs/${modelFile} --quality draft --result ${name} --inclination 30 --out ${name}-sed`);
  const [actual, expected] = [`${name}-sed`, name].map((directory) => fixture.readFluxes(`${directory}/spectrum.out`));
  assertAllNear(actual, expected, 4 * DRAFT_ERROR);
}

/** Asserts that the evolution `name` resumes to `finalTime`, keeps its history, and ends at `temperatureFile`. */
function assertResumes(fixture: Fixture, name: string, modelFile: string, finalTime: number, temperatureFile: string) {
  const checkpoint = gunzipSync(fixture.readFile(`${name}/checkpoint.npz.gz`));
  writeFileSync(join(fixture.directory, name, 'checkpoint.npz'), checkpoint);
  const storedHistory = fixture.readLines(`${name}/history.csv`);
  fixture.runCommand(`evolve inputs/${modelFile} --until ${finalTime} --resume --out ${name}`);
  const [actual, expected] = [`${name}/dust_temperature.dat`, temperatureFile].map(fixture.readTemperatures);
  assertAllNear(actual, expected, DRAFT_ERROR);
  assert.equal(fixture.readLines(`${name}/history.csv`).slice(0, storedHistory.length), storedHistory);
}

/** The name of a positional argument is only a label in the help. */
const removeLabels = (line: string) => line.replace(/<\w+>/g, '<>');
const currentFlags = listFlags().map(removeLabels);

for (const release of RELEASES) {
  const fixture = new Fixture(release);

  test(`${release}: every command, flag and choice still exists, and no more flags are required`, () => {
    const releasedFlags = fixture.readLines('flags.txt').map(removeLabels);
    const isRequired = (line: string) => line.endsWith('[required]');
    const isReleasedCommand = (line: string) => releasedFlags.some((flag) => flag.split(' ')[0] === line.split(' ')[0]);
    assert.equal(
      subtractLines(releasedFlags, currentFlags).filter((line) => !isRequired(line)),
      [],
    );
    assert.equal(subtractLines(currentFlags, releasedFlags).filter(isRequired).filter(isReleasedCommand), []);
  });

  test(`${release}: a program prints the same values`, () => {
    mkdirSync(join(fixture.directory, 'node_modules'));
    symlinkSync(ROOT, join(fixture.directory, 'node_modules/irradia'));
    const { stdout } = runProgramOrFail(process.execPath, ['inputs/program.mjs'], { cwd: fixture.directory });
    const output = JSON.parse(stdout);
    for (const [name, values] of Object.entries(fixture.readJson('program.json'))) {
      [values].flat().forEach((expected, index) => {
        const actual = [output[name]].flat()[index];
        if (typeof expected === 'number') assertNear(actual, expected, name === 'flux' ? 4 * DRAFT_ERROR : DRAFT_ERROR);
        else assert.is(actual, expected, name);
      });
    }
  });

  test(`${release}: a result opens with every array and every key of its summary`, async () => {
    const { warningDetails } = await assertResultOpens(fixture, 'result', 'disk.toml');
    // The model's variability is ignored in an equilibrium.
    assert.equal(
      warningDetails.map(({ code }) => code),
      ['setting-ignored'],
    );
  });

  test(`${release}: results still belong to their models, and give the same SED`, () => {
    fixture.runCommand('sed inputs/athinput --quality draft --result athena --inclination 30 --out athena');
    assertSameSed(fixture, 'result', 'disk.toml');
    assert.match(fixture.runCommand('plot evolution/snapshot-0001.npz'), 'figures as SVG');
  });

  test(`${release}: a checkpoint resumes, and reaches the release's temperatures`, () =>
    assertResumes(fixture, 'evolution', 'disk.toml', 10800, 'evolved_temperature.dat'));

  test(`${release}: a simulation's checkpoint resumes, with the density and velocity that the program set`, async () => {
    const model = { ...(await fixture.readModel('disk.toml')), bands: { edges: [1e13] } };
    const simulation = await createSimulation(model, { resume: gunzipSync(fixture.readFile('simulation.npz.gz')) });
    assert.is(await simulation.advance(3600), 7200);
    const [{ temperature, density }, { work }] = [await simulation.read(), await simulation.history()];
    simulation.close();
    assertAllNear(temperature, fixture.readJson('simulated_temperature.json'), DRAFT_ERROR);
    const storedResult = readResult(toBytes({ 'result.npz': fixture.readFile('result/result.npz') }));
    assertNear(density[12], 0.5 * storedResult.density[12], 1e-12);
    assert.ok(work.at(-1) > work.at(-2));
  });

  test(`${release}: a solve starts from stored restart arrays`, async () => {
    const arrays = JSON.parse(gunzipSync(fixture.readFile('restart.json.gz')).toString());
    const restart = Object.fromEntries(arrays.map(([name, type, values]) => [name, globalThis[type].from(values)]));
    const model = await fixture.readModel('disk.toml');
    const coldResult = await solve(model, { quality: 'draft' });
    const { converged, iterations, temperature } = await solve(model, { quality: 'draft', startFrom: { restart } });
    assert.ok(converged && iterations < coldResult.iterations, `${iterations} and ${coldResult.iterations}`);
    assertAllNear(temperature, fixture.readTemperatures('result/dust_temperature.dat'), DRAFT_ERROR);
  });

  test(`${release}: a parameter sweep solves only its missing model, with the same values`, () => {
    const storedRows = fixture.readLines('sweep/sweep.csv');
    const output = fixture.runCommand('sweep inputs/sweep.toml --out sweep');
    assert.equal(output.match(/model \d of 3: \w+/g), ['model 2 of 3: done']);
    const newRows = fixture.readLines('sweep/sweep.csv');
    assert.equal(newRows.toSpliced(2, 1), storedRows.toSpliced(2, 1));
    const [actual, expected] = [newRows[2], storedRows[2]].map((row) => row.split(','));
    assert.equal(actual.slice(0, 4), expected.slice(0, 4));
    assertAllNear(actual.slice(4, 7).map(Number), expected.slice(4, 7).map(Number), DRAFT_ERROR);
  });
}

const fixture = new Fixture('9dd501d');

test('9dd501d: a three-dimensional result of version 2 opens without loss, and gives the same SED', async () => {
  assert.is(fixture.readJson('vortex/summary.json').formatVersion, 2);
  assert.is(fixture.readResult('vortex').phiWalls.length, 7);
  await assertResultOpens(fixture, 'vortex', 'vortex.toml');
  assertSameSed(fixture, 'vortex', 'vortex.toml');
});

test("9dd501d: the drop-in's subgrid file is used, and gives the same SED", () => {
  const expected = fixture.readFluxes('drop-in/spectrum.out');
  assert.match(fixture.runCommand('radmc3d sed incl 30', 'drop-in'), 'from mctherm, resolved within cells');
  assertAllNear(fixture.readFluxes('drop-in/spectrum.out'), expected, 4 * DRAFT_ERROR);
});

test('9dd501d: a checkpoint of the scheme of Baronett et al. resumes', () => {
  assertResumes(fixture, 'paper-evolution', 'athinput', 9e4, 'paper_temperature.dat');
  assert.is(fixture.readJson('paper-evolution/summary.json').scheme, 'paper');
});

test.run();
