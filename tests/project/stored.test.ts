// Files of format version 1 must open in every later release. The fixtures are never regenerated.
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { readResult } from 'irradia';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { generateSchemaFiles } from '../../scripts/schema.js';
import { assertNear } from '../support/assertions.js';
import { createDirectory, runIrradia } from '../support/command.js';
import { AU, toBytes } from '../support/models.js';

const cwd = createDirectory();
cpSync('tests/fixtures/v1', cwd, { recursive: true });
const readFile = (name: string) => readFileSync(join(cwd, name));
const BLACKBODY_TEMPERATURE = 5772 * Math.sqrt(6.957e10 / (2 * 10.05 * AU));

function runCommand(commandLine: string): string {
  const { status, stdout, stderr } = runIrradia(commandLine.split(' '), cwd);
  assert.is(status, 0, stderr);
  return stdout + stderr;
}

test('a result of version 1 opens, and still belongs to its model', () => {
  const result = readResult(
    toBytes({ 'result.npz': readFile('result.npz'), 'summary.json': readFile('summary.json') }),
  );
  assertNear(result.temperature[0], BLACKBODY_TEMPERATURE, 0.01);
  assert.ok(result.converged && result.modelDigests.star);
  runCommand('sed model.toml --result . --inclination 0 --out sed-result');
  assert.match(runCommand('compare . dust_temperature.dat'), 'all cells        mean 0.00');
});

test('a history, an SED and band means of version 1 are plotted', () => {
  assert.match(runCommand('plot .'), '10 figures');
});

test('a checkpoint of version 1 resumes', () => {
  writeFileSync(join(cwd, 'checkpoint.npz'), gunzipSync(readFile('checkpoint.npz.gz')));
  const originalText = readFile('history.csv').toString();
  runCommand('evolve model.toml --resume --until 3 --out .');
  assertNear(JSON.parse(readFile('summary.json').toString()).temperatureKelvin.max, BLACKBODY_TEMPERATURE, 0.01);
  assert.ok(readFile('history.csv').toString().startsWith(originalText));
});

test('a completed parameter sweep of version 1 solves no model again', () => {
  const originalText = readFile('sweep/sweep.csv').toString();
  assert.not.match(runCommand('sweep sweep.toml --out sweep'), 'model 1 of');
  assert.is(readFile('sweep/sweep.csv').toString(), originalText);
});

test('a result of a later format version is rejected with that cause', () => {
  const newerDirectory = createDirectory({
    'result.npz': readFile('result.npz'),
    'summary.json': '{ "formatVersion": 3 }',
  });
  assert.match(
    runIrradia(['plot', newerDirectory]).stderr,
    'summary.json: the file has format version 3, which requires a later release',
  );
});

test("the JSON Schema and the manual's list of keys are those of the schema", () => {
  for (const [path, text] of generateSchemaFiles())
    assert.is(readFileSync(path, 'utf8'), text, 'run `npm run build:schema`');
});

test.run();
