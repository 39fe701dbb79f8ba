// Tests of the link script, the fallback program, and the backups of previous output files.
import { once } from 'node:events';
import { chmodSync, existsSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { FORWARDED_OPTIONS, IGNORED_OPTIONS, SUPPORTED_OPTIONS } from '../../ts/cli/drop-in/arguments.js';
import { CLI, runProgram, createDirectory, runIrradia, startIrradia } from '../support/command.js';
import { createLinkDirectory, createShellFiles, runRadmc3d, runRadmc3dToSuccess } from '../support/drop-in.js';
import { joinLines } from '../support/models.js';

function createScript(body: string): string {
  const path = join(createDirectory({ radmc3d: `#!/bin/sh\n${body}\n` }), 'radmc3d');
  chmodSync(path, 0o755);
  return path;
}

const echoScript = createScript(`printf '<%s>' "$@"; ls image.out; exit 7`);
const SHELL_FILES = createShellFiles(Array(4).fill(1e-20), Array(4).fill(100));
const PREVIOUS_OUTPUTS = { 'image.out': 'old', 'image.bout': 'old', 'spectrum.out': 'old' };
const CARTESIAN_GRID = joinLines(1, 0, 1, 0, '1 1 1', '1 1 1', '0 1 0 1 0 1');

/** Each case has a command line, the files that override `SHELL_FILES`, and a substring of the expected message. */
const UNSUPPORTED_CASES = [
  ['image iline 2 widthkms 10', {}, '"iline" requires line transfer'],
  ['image lambda 10 stokes', {}, '"stokes" requires polarisation'],
  ['image circ lambda 10', {}, '"circ"'],
  ['image lamda 10', {}, 'did you mean lambda'],
  ['image lambda 10 npix 5000', {}, 'the number of pixels'],
  ['image lambda 10', { 'lines.inp': '2' }, 'lines.inp: line transfer'],
  ['image lambda 10', { 'radmc3d.inp': 'incl_lines = 1' }, 'radmc3d.inp: line transfer'],
  ['image lambda 10', { 'radmc3d.inp': 'alignment_mode = 1' }, 'grain alignment'],
  ['image lambda 10 imageunform', { 'radmc3d.inp': 'rto_style = 2' }, 'Fortran unformatted'],
  ['image lambda 10', { 'dust_density.inp': undefined, 'userdef_module.f90': '' }, 'defined in Fortran'],
  ['image lambda 10', { 'dust_density.inp': joinLines(1, 4, 1, 1, 1, -1, 1) }, 'dust_density.inp:6'],
  ['image lambda 10', { 'amr_grid.inp': CARTESIAN_GRID }, 'amr_grid.inp:3: coordinate system 1 is Cartesian'],
] as const;

test('an unsupported command line is forwarded to the fallback unchanged, with a one-line reason', () => {
  const binDirectory = createLinkDirectory('--fallback', echoScript);
  for (const [commandLine, files, expectedMessage] of UNSUPPORTED_CASES) {
    const { status, stdout, stderr } = runRadmc3d(
      commandLine,
      createDirectory({ ...SHELL_FILES, ...PREVIOUS_OUTPUTS, ...files }),
      {},
      binDirectory,
    );
    assert.is(status, 7, commandLine);
    assert.ok(stdout.endsWith(`<${commandLine.replaceAll(' ', '><')}>image.out\n`), stdout);
    assert.ok(
      stderr.trim().split('\n').length === 1 && stderr.includes(echoScript) && stderr.includes(expectedMessage),
      stderr,
    );
  }
  assert.match(runRadmc3d("--own '' '$x y'", createDirectory(), {}, binDirectory).stdout, '<--own><><$x y>');
});

test('without a fallback, an unsupported or invalid command line is rejected and previous outputs are renamed', () => {
  const INVALID_CASES = [
    ['image lambda', {}, 'lambda requires a positive number'],
    ['image lambda 10 npix 2.5', {}, 'npix requires a positive integer'],
    ['image', {}, 'allwl or sed, got 0'],
    ['image lambda 10 allwl', {}, 'allwl or sed, got 2'],
    ['image inu 62', {}, 'the model has 61 wavelengths'],
    ['image lambda 10 zoomau 1 0 0 1', {}, 'x0 < x1'],
    ['image loadlambda', {}, 'camera_wavelength_micron.inp: the file is missing'],
    ['image lambda 10', { 'dust_density.inp': joinLines(1, 4, 1, 1, 1, 'x', 1) }, 'dust_density.inp:6'],
  ] as const;
  for (const [commandLine, files, expectedMessage] of [...UNSUPPORTED_CASES, ...INVALID_CASES]) {
    const cwd = createDirectory({ ...SHELL_FILES, ...PREVIOUS_OUTPUTS, ...files });
    const { status, stderr } = runRadmc3d(commandLine, cwd);
    assert.equal([status, stderr.includes(expectedMessage)], [2, true], stderr);
    const previousFileNames = readdirSync(cwd).filter(
      (fileName) => fileName.includes('out') && readFileSync(join(cwd, fileName), 'utf8') === 'old',
    );
    assert.equal(
      previousFileNames.sort(),
      ['image.bout.irradia-old', 'image.out.irradia-old', 'spectrum.out'],
      commandLine,
    );
  }
});

test('invalid input is not forwarded, and lines.inp affects only the actions that would include line transfer', () => {
  const cwd = createDirectory({ ...SHELL_FILES, 'lines.inp': '2', 'mcmono_wavelength_micron.inp': joinLines(1, 100) });
  assert.is(runRadmc3d('image lambda ten', cwd, { IRRADIA_FALLBACK: echoScript }).status, 2);
  runRadmc3dToSuccess('image lambda 100 nolines doppcatch secondorder sloppy', cwd);
  runRadmc3dToSuccess('mcmono', cwd);
  writeFileSync(join(cwd, 'radmc3d.inp'), 'incl_lines = 0');
  assert.not.match(runRadmc3dToSuccess('image lambda 100', cwd), 'lines');
  assert.equal(
    readdirSync(cwd).filter((fileName) => fileName.includes('irradia')),
    [],
  );
});

test('the link script never calls itself recursively', () => {
  const [binDirectory, cwd] = [createLinkDirectory(), createDirectory(SHELL_FILES)];
  const linkResult = runIrradia(['link', createDirectory(), '--fallback', join(binDirectory, 'radmc3d')]);
  assert.equal([linkResult.status, linkResult.stderr.includes('the script that `irradia link` wrote')], [2, true]);
  assert.is(runRadmc3d('movie', cwd, { IRRADIA_FALLBACK: 'radmc3d' }, binDirectory).status, 2);
  const { status, stderr } = runRadmc3d(
    'movie',
    cwd,
    {},
    createLinkDirectory('--fallback', createScript('exec radmc3d "$@"')),
  );
  assert.equal([status, stderr.includes('called Irradia again')], [2, true], stderr);

  // The link script is rewritten while its directory is already first in PATH.
  const env = { PATH: [binDirectory, join(echoScript, '..'), process.env.PATH].join(delimiter) };
  assert.is(runProgram(process.execPath, [CLI, 'link', binDirectory, '--fallback', 'radmc3d'], { env }).status, 0);
  assert.is(runRadmc3d('movie', cwd, {}, binDirectory).status, 7);
});

test('`irradia link` does not overwrite another program, and rejects a fallback that is not executable', () => {
  const originalContents = readFileSync(echoScript, 'utf8');
  assert.is(runIrradia(['link', join(echoScript, '..')]).status, 2);
  assert.is(readFileSync(echoScript, 'utf8'), originalContents);
  assert.match(runIrradia(['link', 'bin', '--fallback', './nothing']).stderr, 'must be an executable file');
});

test('terminating the drop-in command terminates the fallback', async () => {
  const cwd = createDirectory(SHELL_FILES);
  const blockingScript = createScript(
    "trap 'touch terminated; exit' TERM; touch started; while :; do sleep 0.05; done",
  );
  const { child } = startIrradia(['radmc3d', 'movie'], cwd, { IRRADIA_FALLBACK: blockingScript });
  const waitForFile = async (fileName: string) => {
    for (let attemptCount = 0; attemptCount < 600 && !existsSync(join(cwd, fileName)); attemptCount++) await sleep(50);
    assert.ok(existsSync(join(cwd, fileName)), fileName);
  };
  await waitForFile('started');
  child.kill();
  assert.equal(await once(child, 'exit'), [1, null]);
  await waitForFile('terminated');
});

test('the manual lists every RADMC-3D option in its category', () => {
  const manualLines = readFileSync('docs/guides/radmc3d.md', 'utf8').split('\n');
  for (const [category, optionNames] of [
    ['supported', SUPPORTED_OPTIONS.keys()],
    ['ignored', IGNORED_OPTIONS.keys()],
    ['forwarded', FORWARDED_OPTIONS.keys()],
  ] as const) {
    const documentedOptions = manualLines
      .filter((tableRow) => tableRow.includes(`| ${category} |`))
      .map((tableRow) => tableRow.split('|')[1])
      .join();
    assert.equal(
      [...optionNames].filter((optionName) => !documentedOptions.includes(`\`${optionName}`)),
      [],
      category,
    );
  }
});

test.run();
