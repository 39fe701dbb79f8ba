// Runs pytest on python/tests, in the virtual environment that scripts/install-python.sh creates.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { CLI, ROOT, runProgram, createDirectory } from '../support/command.js';
import { createThinDiskFiles } from '../support/models.js';
import { selectTest } from '../support/optional.js';

const PYTEST_TIMEOUT_MS = 900_000;
const pythonPath = join(ROOT, '.venv/bin/python');
const venvTest = selectTest('.venv, which `bash scripts/install-python.sh` creates', existsSync(pythonPath));

venvTest('the pytest suite of the Python client passes', () => {
  const env = {
    ...process.env,
    IRRADIA_COMMAND: CLI,
    PYTHONPATH: join(ROOT, 'python/src'),
    THIN_MODEL_DIRECTORY: createDirectory(createThinDiskFiles()),
  };
  const options = { cwd: 'python', env, timeout: PYTEST_TIMEOUT_MS };
  const { status, stdout, stderr } = runProgram(pythonPath, ['-m', 'pytest', '-q'], options);
  assert.is(status, 0, stdout + stderr);
  console.log(stdout.trim().split('\n').at(-1));
});

test('the Python package has the version and the minimum Node.js version of package.json', () => {
  const { version, engines } = JSON.parse(readFileSync('package.json', 'utf8'));
  assert.match(readFileSync('python/pyproject.toml', 'utf8'), `\nversion = "${version}"\n`);
  const launcherSource = readFileSync('python/src/irradia_cli/__init__.py', 'utf8');
  assert.match(launcherSource, `\nMIN_NODE_VERSION = ${engines.node.replace('>=', '')}\n`);
});

test.run();
