// Builds the wheel, installs it in a new virtual environment outside the checkout, and runs it with only `node` on
// PATH.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readFileSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { assertNear } from '../support/assertions.js';
import { ROOT, runProgram, runProgramOrFail, createDirectory } from '../support/command.js';
import { createThinDiskFiles } from '../support/models.js';
import { findPython, selectTest } from '../support/optional.js';

/** Analytic temperature in K of the first cell of the optically thin gray model, at 10.05 au from the Sun. */
const EXPECTED_TEMPERATURE = 5780 * Math.sqrt(6.96e10 / (2 * 10.05 * 1.495978707e13));

const systemPython = findPython('ensurepip');
const wheelTest = selectTest("Python's venv", systemPython);

// The space checks that the launcher handles paths with spaces.
const venvDirectory = join(createDirectory(), 'virtual env');
const pythonPath = join(venvDirectory, 'bin/python');
const consoleScript = join(venvDirectory, 'bin/irradia');
const outputDirectory = join(createDirectory(), 'result');
const nodeDirectory = createDirectory();
symlinkSync(process.execPath, join(nodeDirectory, 'node'));
const userOptions = { cwd: createDirectory(createThinDiskFiles()), env: { PATH: nodeDirectory } };

function buildWheel(projectDirectory: string) {
  const wheelDirectory = createDirectory();
  const args = ['-m', 'pip', 'wheel', '--no-deps', '--wheel-dir', wheelDirectory, projectDirectory];
  const { status, stdout, stderr } = runProgram(pythonPath, args);
  return {
    status,
    output: stdout + stderr,
    paths: readdirSync(wheelDirectory).map((name) => join(wheelDirectory, name)),
  };
}

/** Copies `paths` of the checkout to node_modules/irradia of a new project, and returns that package directory. */
function copyPackage(paths: string[]): string {
  const packageDirectory = join(createDirectory({ '.gitignore': 'dist\n*.py\n' }), 'node_modules/irradia');
  const isSourceFile = (path: string) => !/(__pycache__|_cache)$/.test(path);
  for (const path of paths) cpSync(path, join(packageDirectory, path), { recursive: true, filter: isSourceFile });
  return packageDirectory;
}

function listWheelFiles(wheelPath: string): string[] {
  const script = 'import sys, zipfile; print(*sorted(zipfile.ZipFile(sys.argv[1]).namelist()), sep="\\n")';
  return runProgramOrFail(pythonPath, ['-c', script, wheelPath], {}).stdout.trim().split('\n');
}

function readFirstTemperature(directory: string): number {
  return Number(readFileSync(join(directory, 'dust_temperature.dat'), 'utf8').trim().split(/\s+/)[3]);
}

let wheelFiles: string[] = [];

wheelTest('`pip wheel` builds one platform-independent wheel with the command, which pip installs', () => {
  runProgramOrFail(systemPython, ['-m', 'venv', venvDirectory], {});
  const { status, output, paths } = buildWheel(join(ROOT, 'python'));
  assert.is(status, 0, output);
  assert.is(paths.length, 1);
  assert.match(paths[0], /irradia-[\d.]+-py3-none-any\.whl$/);
  wheelFiles = listWheelFiles(paths[0]);
  for (const name of ['node/cli.js', 'irradia.wasm', 'web/index.html', 'LICENSE', 'THIRD-PARTY-LICENSES.txt']) {
    assert.ok(wheelFiles.includes(`irradia_cli/dist/${name}`), name);
  }
  assert.ok(wheelFiles.includes('irradia/py.typed'));
  assert.not.match(wheelFiles.join('\n'), /dist\/(browser|types)\/|\.pyc$/m);
  runProgramOrFail(pythonPath, ['-m', 'pip', 'install', '-c', 'python/tests/requirements.txt', paths[0]], {});
});

wheelTest('the installed client solves a RADMC-3D directory', () => {
  const script = 'import irradia; print(irradia.solve(".", quality="draft").temperature[0, 0, 0])';
  const { stdout } = runProgramOrFail(pythonPath, ['-c', script], userOptions);
  assertNear(Number(stdout), EXPECTED_TEMPERATURE, 0.01);
});

wheelTest('the console script solves a RADMC-3D directory', () => {
  runProgramOrFail(consoleScript, ['run', '.', '--quality', 'draft', '--out', outputDirectory], userOptions);
  assertNear(readFirstTemperature(outputDirectory), EXPECTED_TEMPERATURE, 0.01);
});

wheelTest('the console script renders PNG figures without node_modules', () => {
  const figureDirectory = join(createDirectory(), 'figures');
  runProgramOrFail(consoleScript, ['plot', outputDirectory, '--out', figureDirectory], userOptions);
  assert.ok(readdirSync(figureDirectory).some((name) => name.endsWith('.png')));
});

wheelTest('the radmc3d script that the console script links solves a RADMC-3D directory', () => {
  const [linkDirectory, modelDirectory] = [createDirectory(), createDirectory(createThinDiskFiles())];
  runProgramOrFail(consoleScript, ['link', linkDirectory], userOptions);
  runProgramOrFail(join(linkDirectory, 'radmc3d'), ['mctherm'], { ...userOptions, cwd: modelDirectory });
  assertNear(readFirstTemperature(modelDirectory), EXPECTED_TEMPERATURE, 0.01);
});

wheelTest('the console script returns the exit code of the command', () => {
  const { status, stderr } = runProgram(consoleScript, ['run', 'missing model.toml'], userOptions);
  assert.is(status, 2);
  assert.match(stderr, 'missing model.toml');
});

wheelTest('SIGINT and SIGTERM end the console script as they end the command', async () => {
  const interruptPipe = async (program: string, signal: NodeJS.Signals) => {
    const child = spawn(program, ['pipe'], userOptions);
    await once(child.stdout, 'data');
    child.kill(signal);
    return once(child, 'close');
  };
  for (const signal of ['SIGINT', 'SIGTERM'] as const) {
    const expected = await interruptPipe(join(ROOT, 'dist/node/cli.js'), signal);
    assert.not.equal(expected, [0, null]);
    assert.equal(await interruptPipe(consoleScript, signal), expected);
  }
});

wheelTest('the console script reports a missing or outdated Node.js without a traceback', () => {
  const binDirectory = createDirectory();
  const assertLaunchError = (pattern: RegExp) => {
    const { status, stderr } = runProgram(consoleScript, ['--version'], { env: { PATH: binDirectory } });
    assert.is(status, 1);
    assert.match(stderr, pattern);
  };
  assertLaunchError(/^error: Irradia requires Node\.js 26 or later .* `node` is not on PATH\.\n$/);
  writeFileSync(join(binDirectory, 'node'), '#!/bin/sh\necho v20.10.0\n', { mode: 0o755 });
  assertLaunchError(/^error: Irradia requires Node\.js 26 or later .* is v20\.10\.0\.\n$/);
});

wheelTest('a build inside node_modules gives the same files, and leaves node_modules unchanged', () => {
  const packageDirectory = copyPackage(['python', 'dist', 'LICENSE']);
  const initialFiles = readdirSync(packageDirectory, { recursive: true });
  const { status, output, paths } = buildWheel(join(packageDirectory, 'python'));
  assert.is(status, 0, output);
  assert.equal(listWheelFiles(paths[0]), wheelFiles);
  assert.equal(readdirSync(packageDirectory, { recursive: true }), initialFiles);
});

wheelTest('a build without dist/ and its sources fails, and names the missing file', () => {
  const { status, output } = buildWheel(join(copyPackage(['python']), 'python'));
  assert.is.not(status, 0);
  assert.match(output, 'dist/node/cli.js does not exist');
});

test.run();
