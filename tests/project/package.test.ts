import { cpSync, existsSync, globSync, readFileSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { assertNear } from '../support/assertions.js';
import { ROOT, runProgramOrFail, createDirectory } from '../support/command.js';
import { readSnippets, type Snippet } from '../support/manual.js';
import { createThinDiskFiles, computeThinTemperature } from '../support/models.js';
import { selectBrowserTest, findPython, selectTest } from '../support/optional.js';
import { serveAndVisitSite } from '../support/site.js';
import { USER_ENV } from '../support/user-project.js';

/** Has a link to every program on PATH, except for Rust's. */
const binDirectory = createDirectory();
const pathDirectories = process.env.PATH.split(delimiter).filter(
  (directory) => existsSync(directory) && !directory.includes('node_modules'),
);
const programPaths = new Map(
  pathDirectories
    .reverse()
    .flatMap((directory) => readdirSync(directory).map((name) => [name, resolve(directory, name)])),
);
for (const [name, path] of programPaths)
  if (!/^(cargo|rust|wasm-)/.test(name)) symlinkSync(path, join(binDirectory, name));

const { IRRADIA_COMMAND, PYTHONPATH, ...inheritedEnv } = USER_ENV;
const DEFAULT_ENV = {
  ...inheritedEnv,
  PATH: `${binDirectory}${delimiter}node_modules/.bin`,
  npm_config_audit: 'false',
  npm_config_prefer_offline: 'true',
};
const prependToPath = (directory: string) => ({ ...DEFAULT_ENV, PATH: `${directory}${delimiter}${DEFAULT_ENV.PATH}` });

/** Asserts that `command` succeeds, and returns its stdout. */
const runCommand = (cwd: string, [command, ...args]: string[], env: NodeJS.ProcessEnv = DEFAULT_ENV) =>
  runProgramOrFail(command, args, { cwd, env }).stdout;

/** Creates a repository of the checkout's current files, with nothing installed or built. */
function createCleanClone(): string {
  const directory = createDirectory();
  const paths = runCommand(ROOT, ['git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard']).split('\0');
  for (const path of paths.filter((file) => file && existsSync(file))) cpSync(path, join(directory, path));
  runCommand(directory, ['git', 'init']);
  runCommand(directory, ['git', 'add', '.']);
  runCommand(directory, [
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.invalid',
    'commit',
    '-m',
    'Test',
  ]);
  return directory;
}

/** Installs the latest release of a major version of npm, and returns an environment that has it first on PATH. */
function installNpm(majorVersion: number): NodeJS.ProcessEnv {
  const directory = createDirectory({ 'package.json': '{}' });
  runCommand(directory, ['npm', 'install', `npm@${majorVersion}`]);
  const env = prependToPath(join(directory, 'node_modules/.bin'));
  assert.is(parseInt(runCommand(directory, ['npm', '--version'], env)), majorVersion);
  return env;
}

const [INSTALL_LINE] = /^.*npm install .*SOURCE.*/m.exec(readFileSync('README.md', 'utf8'));

/**
 * Installs `source` in a new project by the README's line, and uses the command and the library. Returns the project.
 */
function installAndSolve(source: string, env: NodeJS.ProcessEnv): string {
  const directory = createDirectory();
  runCommand(directory, ['sh', '-ec', INSTALL_LINE.replace('SOURCE', source)], env);
  runCommand(
    directory,
    ['npx', '--no', 'irradia', 'run', createDirectory(createThinDiskFiles()), '--out', 'installed'],
    env,
  );
  const temperature = readFileSync(join(directory, 'installed/dust_temperature.dat'), 'utf8').split('\n')[3];
  assertNear(Number(temperature), computeThinTemperature(10.05), 3e-3);
  assert.match(runCommand(directory, ['node', 'examples/snow-line.mjs']), 'snow line at');
  return directory;
}

const clone = createCleanClone();
const npmEnvs = new Map([11, 12].map((majorVersion) => [majorVersion, installNpm(majorVersion)]));

for (const [majorVersion, env] of npmEnvs) {
  test(`npm ${majorVersion} installs the command and the library from a git address`, () => {
    installAndSolve(`git+file://${clone}`, env);
  });
}

test('`npm start` solves the built-in disk in a clean clone, and again without replacing the result', () => {
  assert.match(runCommand(clone, ['npm', 'start']), /128 × 1024 cells[^]*converged[^]*irradia-result\n/);
  assert.match(runCommand(clone, ['npm', 'start', '--', '--quality', 'draft']), 'irradia-result-2');
});

let [project, tarball] = ['', ''];

test('npm 11 and 12 install the command, the library and its types from the packed tarball', () => {
  cpSync(createDirectory({ 'stale.pyc': '' }), join(clone, 'python/src/irradia/__pycache__'), { recursive: true });
  tarball = join(clone, runCommand(clone, ['npm', 'pack', '--silent']).trim());
  for (const env of npmEnvs.values()) project = installAndSolve(tarball, env);
  const typedSource = `import { paperDisk, solve } from 'irradia';
    import { mapFigure } from 'irradia/plot';
    const result = await solve(paperDisk());
    const [temperature, svg]: [Float64Array, string] = [result.temperature, mapFigure(result).svg];
    // @ts-expect-error
    await solve(paperDisk(), { quality: 'best' });`;
  writeFileSync(join(project, 'typed.mts'), typedSource);
  const compilerFlags = ['--noEmit', '--strict', '--module', 'nodenext', '--target', 'es2022'];
  runCommand(project, ['node', join(ROOT, 'node_modules/typescript/bin/tsc'), ...compilerFlags, 'typed.mts']);
});

/** The pages whose Python examples form one script, as in a notebook, and the packages that each requires. */
const PYTHON_PAGES: Record<string, string[]> = {
  'docs/guides/python.md': ['astropy'],
  'docs/guides/fitting.md': ['scipy', 'emcee'],
  'docs/tutorial.md': ['astropy', 'matplotlib', 'scipy'],
};
const INTERPRETERS = { sh: ['sh', '-e'], js: ['node'], python: ['python'], toml: ['irradia', 'check'] };
const EXTENSIONS = { sh: 'sh', js: 'mjs', python: 'py', toml: 'toml' };

const python = findPython('ensurepip');
const manualTest = selectTest("Python's venv", python);

/** Runs snippets in the project, with the tarball's client in a new virtual environment. Returns their stdout. */
function runSnippets(selectedSnippets: Snippet[], packages: string[] = []): string {
  const venv = createDirectory();
  runCommand(project, [python, '-m', 'venv', venv]);
  const env = prependToPath(join(venv, 'bin'));
  const constraintsFile = join(ROOT, 'python/tests/requirements.txt');
  runCommand(project, ['pip', 'install', '-c', constraintsFile, 'node_modules/irradia/python', ...packages], env);

  let stdout = '';
  for (const { language, code } of selectedSnippets.filter(({ language }) => language !== 'text')) {
    const fileName = `snippet.${EXTENSIONS[language]}`;
    const runnableCode = code.replace(/^(npm (start|test)|.*--slurm|irradia serve).*/gm, '');
    writeFileSync(join(project, fileName), runnableCode.replace(/(?<=npm install .*)SOURCE/, tarball));
    stdout += runCommand(project, [...INTERPRETERS[language], fileName], env);
  }
  return stdout;
}

const readInstalledSnippets = () => readSnippets(join(project, 'node_modules/irradia'));

// Other tests run the lines that require a clone, a cluster or a server: `npm start`, `--slurm` and `irradia serve`.
manualTest('every snippet of the README and the manual runs as written, from the tarball', () => {
  const manualSnippets = readInstalledSnippets().filter(({ page }) => !(page in PYTHON_PAGES));
  assert.ok(manualSnippets.length > 15);
  const code = `import os, irradia\nos.chdir(${JSON.stringify(createDirectory())})\nprint('elsewhere', irradia.solve(quality='draft').iterations)`;
  const stdout = runSnippets([...manualSnippets, { page: '', language: 'python', code }]);
  assert.match(stdout, /^elsewhere \d/m);
  assert.match(stdout, /# prints (.*)/.exec(manualSnippets.find(({ language }) => language === 'python').code)[1]);
  assertNear(Number(/dust mass (\S+) Msun/.exec(stdout)[1]), 3e-5, 0.05);
  assert.match(stdout, /At 10 au the midplane has \d\d\.\d K/);
  assert.match(stdout, /^protocol 1, fluxes in Jy: \[\d/m);
});

for (const [page, packages] of Object.entries(PYTHON_PAGES)) {
  manualTest(`${page} runs as written in a new virtual environment, and prints its stated output`, () => {
    const pageSnippets = readInstalledSnippets().filter((snippet) => snippet.page === page);
    const scripts = pageSnippets.filter(({ language }) => language === 'python').map(({ code }) => code);
    assert.ok(scripts.length > 1);
    const otherSnippets = pageSnippets.filter(({ language }) => language !== 'python');
    const stdout = runSnippets([...otherSnippets, { page, language: 'python', code: scripts.join('\n') }], packages);
    for (const [, expected] of scripts.join('').matchAll(/ {2}# prints (.*)/g))
      assert.match(stdout, expected, expected);
  });
}

test('the tarball has the Python client, without its tests or bytecode', () => {
  const paths = globSync('**', { cwd: join(project, 'node_modules/irradia/python') });
  assert.equal(paths.filter((path) => !/^src\/irradia(_cli)?\/\w+\.py$/.test(path)).sort(), [
    '.',
    'hatch_build.py',
    'pyproject.toml',
    'src',
    'src/irradia',
    'src/irradia/py.typed',
    'src/irradia_cli',
  ]);
});

(manualTest === test ? selectBrowserTest() : test.skip)(
  'the unbundled page and the Vite project solve on several threads',
  async () => {
    for (const [directory, path] of [
      [project, 'examples/page.html'],
      [join(project, 'examples/vite/dist'), ''],
    ]) {
      await serveAndVisitSite(directory, true, async (browser, url) => {
        const page = await browser.newPage();
        await page.goto(url + path);
        const threadCount = await page.evaluate('Math.min(navigator.hardwareConcurrency, 16)');
        await page.locator('p', { hasText: `Solved on ${threadCount} threads` }).waitFor();
        assert.match(await page.textContent('main > svg'), 'Temperature (K)');
      });
    }
  },
);

test.run();
