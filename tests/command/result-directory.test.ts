// A result directory contains the files of one run, and its cleanup deletes none of the user's files.
import { existsSync, mkdirSync, readFileSync, readdirSync, rmdirSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { CLI, runProgram, createDirectory, runIrradia, startIrradia } from '../support/command.js';
import { createThinDiskFiles } from '../support/models.js';
import { findPython, selectTest } from '../support/optional.js';
import { THIN_MODEL_TOML } from '../support/sweeps.js';

const RESULT_FILES = ['dust_temperature.dat', 'result.npz', 'summary.json'];
const LOCK_NAME = '.irradia-lock';
const LOCK_PATH = join('irradia-result', LOCK_NAME);
const LONG_EVOLUTION_ARGS = 'evolve a.toml --quality draft --until 1e9 --step 1 --checkpoint-every 1e6'.split(' ');
const createModelDirectory = () =>
  createDirectory({ 'a.toml': THIN_MODEL_TOML, 'b.toml': THIN_MODEL_TOML.replace('5780', '4000') });
const listResultFiles = (cwd: string, subdirectory = '') => readdirSync(join(cwd, 'irradia-result', subdirectory));

/** Asserts that `commandLine` exits with 0, and returns its stderr. */
function runToSuccess(cwd: string, commandLine: string): string {
  const { status, stderr } = runIrradia(commandLine.split(' '), cwd);
  assert.is(status, 0, stderr);
  return stderr;
}

/** Resolves when the evolution has written its first checkpoint. */
async function startLongEvolution(cwd: string) {
  const evolution = startIrradia(LONG_EVOLUTION_ARGS, cwd);
  while (evolution.child.exitCode === null && !existsSync(join(cwd, 'irradia-result/history.csv'))) await sleep(10);
  return evolution;
}

function setFileAge(path: string, ageSeconds: number): void {
  const timestamp = Date.now() / 1000 - ageSeconds;
  utimesSync(path, timestamp, timestamp);
}

test('--force removes only the files that were derived from the previous temperatures', () => {
  const cwd = createModelDirectory();
  runToSuccess(cwd, 'run a.toml --quality draft --mean-intensity');
  runToSuccess(cwd, 'sed a.toml --quality draft --inclination 10,20');
  runToSuccess(cwd, 'sed a.toml --quality draft --inclination 10,30 --force');
  runToSuccess(cwd, 'run a.toml --quality draft --force');
  const spectrumFileNames = ['spectrum.csv', 'spectrum.out', 'spectrum_10.out', 'spectrum_30.out'];
  assert.equal(listResultFiles(cwd), [...RESULT_FILES, ...spectrumFileNames].sort());

  const imageCommand = 'image b.toml --quality draft --inclination 0 --wavelength 10 --pixels 8';
  assert.match(runToSuccess(cwd, imageCommand), 'belong to a different model: its star differs');
  writeFileSync(join(cwd, 'irradia-result/history.csv'), 'time_d,factor\n0,1\n');
  assert.match(runToSuccess(cwd, 'run b.toml --quality draft --force'), /removed .* image.fits, spectrum.csv/);
  assert.equal(listResultFiles(cwd), [...RESULT_FILES, 'history.csv'].sort());
});

test('`run --force` moves an evolution to a resumable subdirectory, and `plot --force` replaces its stale figures', () => {
  const cwd = createModelDirectory();
  runToSuccess(cwd, 'evolve a.toml --quality draft --until 1 --snapshots 0.5');
  runToSuccess(cwd, 'plot irradia-result');
  assert.match(
    runToSuccess(cwd, 'run b.toml --quality draft --force'),
    'figures in the result directory is from an earlier',
  );
  assert.equal(listResultFiles(cwd), [...RESULT_FILES, 'earlier-run-1', 'figures'].sort());
  assert.equal(listResultFiles(cwd, 'earlier-run-1'), ['checkpoint.npz', 'history.csv', 'snapshot-0001.npz']);
  runToSuccess(cwd, 'evolve a.toml --resume --until 2 --out irradia-result/earlier-run-1');

  writeFileSync(join(cwd, 'irradia-result/figures/energy-budget.svg'), '<svg>edited</svg>');
  runToSuccess(cwd, 'plot irradia-result --force');
  assert.equal(
    listResultFiles(cwd, 'figures').filter((name) => /energy/.test(name)),
    ['energy-budget.png', 'energy-budget.svg'],
  );
});

for (const command of ['run', 'evolve --until 1']) {
  test(`${command} leaves one temperature file in a model directory, and moves the other formats unchanged`, () => {
    const staleFiles = { 'dust_temperature.bdat': 'b', 'dust_temperature.udat': 'u', 'mean_intensity.out': 'm' };
    const cwd = createDirectory({ ...createThinDiskFiles(), ...staleFiles, 'spectrum.out': 's' });
    const commandLine = `${command} . --quality draft --out .`;
    assert.match(
      runIrradia(commandLine.split(' '), cwd).stderr,
      'dust_temperature.bdat: the file already exists; use --force',
    );
    runToSuccess(cwd, `${commandLine} --force`);
    assert.equal(
      readdirSync(cwd).filter((name) => !/checkpoint|history/.test(name)),
      [...Object.keys(createThinDiskFiles()), ...RESULT_FILES, 'earlier-run-1', 'spectrum.out'].sort(),
    );
    for (const [name, text] of Object.entries(staleFiles))
      assert.is(readFileSync(join(cwd, 'earlier-run-1', name), 'utf8'), text);
  });
}

test('evolve suggests --resume for a compatible checkpoint, and reports the mismatch of an incompatible one', () => {
  const cwd = createModelDirectory();
  const getStderr = (commandLine: string) => runIrradia(commandLine.split(' '), cwd).stderr;
  runToSuccess(cwd, 'evolve a.toml --quality draft --until 1');
  assert.match(getStderr('evolve a.toml --until 2'), 'checkpoint.npz: a checkpoint already exists; use --resume');
  assert.match(getStderr('evolve b.toml --until 2'), /cannot be continued .*its star differs.* --force/);
  assert.match(getStderr('evolve a.toml --until 2 --quality fine'), /cannot be continued .*quality/);
});

test('a fresh lock rejects a run, a stale lock is taken over, and a stale regular file is reported', () => {
  // A negative age keeps a lock fresh however long the command takes to start.
  for (const [lockType, ageSeconds, expectedStatus, expectedMessage] of [
    ['directory', -600, 2, /another run is writing into this directory; if none is, wait 15 s or delete/],
    ['directory', 16, 0, /^$/],
    ['file', -600, 2, /another run is writing into this directory/],
    ['file', 16, 2, /an earlier release left a stale lock; delete .*\.irradia-lock/],
  ] as const) {
    const outputDirectory = createDirectory();
    const lockPath = join(outputDirectory, LOCK_NAME);
    if (lockType === 'directory') mkdirSync(lockPath);
    else writeFileSync(lockPath, '1 elsewhere refreshed\n');
    setFileAge(lockPath, ageSeconds);
    const args = ['run', 'a.toml', '--quality', 'draft', '--out', outputDirectory];
    const { status, stderr } = runIrradia(args, createModelDirectory());
    assert.equal([status, existsSync(lockPath)], [expectedStatus, expectedStatus !== 0], stderr);
    assert.match(stderr, expectedMessage);
  }
});

test('`evolve --resume` is rejected while the first run is alive, and waits for its lock to expire after SIGKILL', async () => {
  const cwd = createModelDirectory();
  const resumeArgs = ['evolve', 'a.toml', '--resume', '--until', '3'];
  const { child, completion } = await startLongEvolution(cwd);
  const concurrentRun = runIrradia(resumeArgs, cwd);
  child.kill('SIGKILL');
  await completion;
  assert.is(concurrentRun.status, 2);
  assert.match(concurrentRun.stderr, 'another run is writing into this directory');

  const { status, stderr } = runIrradia(resumeArgs, cwd);
  assert.equal([status, existsSync(join(cwd, LOCK_PATH))], [0, false], stderr);
  assert.match(stderr, 'irradia-result is locked; the lock of a killed run expires after 15 s');
});

test('a run whose lock was taken over publishes no more files, and does not remove the new lock', async () => {
  const cwd = createModelDirectory();
  const { child, completion } = await startLongEvolution(cwd);
  const readHistoryText = () => readFileSync(join(cwd, 'irradia-result/history.csv'), 'utf8');
  const initialHistory = readHistoryText();
  child.kill('SIGSTOP');
  // The delay exceeds the refresh interval of 1 s, so a refresh is due as soon as the run continues.
  await sleep(1500);
  rmdirSync(join(cwd, LOCK_PATH));
  mkdirSync(join(cwd, LOCK_PATH));
  child.kill('SIGCONT');
  await sleep(1500);
  child.kill('SIGINT');
  assert.match((await completion).stderr, 'has lost its .irradia-lock');
  assert.equal([readHistoryText(), existsSync(join(cwd, LOCK_PATH))], [initialHistory, true]);
});

const pythonPath = findPython('pty');

selectTest('Python', pythonPath)('closing the terminal of an evolution leaves a checkpoint and no lock', () => {
  const cwd = createModelDirectory();
  const script = `
import os, pty, signal, sys, time
pid, terminal = pty.fork()
if pid == 0: os.execv(sys.argv[1], sys.argv[1:])
while not os.path.exists('irradia-result/history.csv'): time.sleep(0.01)
time.sleep(1)
os.close(terminal)
time.sleep(0.002)
os.kill(pid, signal.SIGHUP)
print(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))`;
  const { stdout, stderr } = runProgram(pythonPath, ['-c', script, process.execPath, CLI, ...LONG_EVOLUTION_ARGS], {
    cwd,
  });
  assert.equal([stdout.trim(), listResultFiles(cwd)], ['1', ['checkpoint.npz', 'history.csv']], stderr);
  assert.ok(readFileSync(join(cwd, 'irradia-result/history.csv'), 'utf8').split('\n').length > 3);
});

test.run();
