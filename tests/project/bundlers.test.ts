import { cpSync, readFileSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readModel, solve } from 'irradia';
import { mapFigure } from 'irradia/plot';
import type { Browser, BrowserContext } from 'playwright-core';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { runProgram } from '../support/command.js';
import { createSmallDisk, toBytes } from '../support/models.js';
import * as optional from '../support/optional.js';
import { serveAndVisitSite } from '../support/site.js';
import { UserProject } from '../support/user-project.js';

const browserTest = optional.selectBrowserTest();
const project = new UserProject(['esbuild@0.28.2', 'webpack@5.114.6', 'webpack-cli@8.1.2', 'vite@8.4.6']);

const STRICT_POLICY = "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'";
const BAD_MODEL = '[star]\ntemperature = true';

/** The program also reads a model and draws a figure, so that the package's other chunks are loaded. */
const PROGRAM = `
  import { readModel, solve } from 'irradia';
  import { mapFigure } from 'irradia/plot';
  globalThis.run = async () => {
    const result = await solve(${JSON.stringify(createSmallDisk())}, { quality: 'draft', threads: 2 });
    const files = new Map([['disk.toml', new TextEncoder().encode(${JSON.stringify(BAD_MODEL)})]]);
    const errorMessage = await readModel(files, 'disk.toml').catch((error) => error.message);
    const isDrawn = mapFigure(result).svg.includes('<svg');
    return { threads: result.threads, temperature: [...result.temperature], errorMessage, isDrawn };
  };`;

const nodeResult = await solve(createSmallDisk(), { quality: 'draft' });
const EXPECTED = {
  temperature: [...nodeResult.temperature],
  errorMessage: await readModel(toBytes({ 'disk.toml': BAD_MODEL }), 'disk.toml').catch((error) => error.message),
  isDrawn: mapFigure(nodeResult).svg.includes('<svg'),
};

const createHtml = (script: string, policy?: string) => `<!doctype html>
  ${policy ? `<meta http-equiv="Content-Security-Policy" content="${policy}">` : ''}
  <script ${script}></script>`;

interface PageResult {
  /** The program's return value, or the message of its rejection. */
  outcome: unknown;
  /** Errors and warnings in the console, and uncaught errors. */
  consoleErrors: string[];
  isWasmFetched: boolean;
  isEmbeddedChunkFetched: boolean;
}

async function loadPage(browser: Browser | BrowserContext, url: string): Promise<PageResult> {
  const page = await browser.newPage();
  const [consoleErrors, requests] = [[] as string[], [] as string[]];
  page.on('console', (consoleMessage) => {
    if (/error|warning/.test(consoleMessage.type()) && !consoleMessage.location().url.endsWith('favicon.ico'))
      consoleErrors.push(consoleMessage.text());
  });
  page.on('pageerror', (error) => consoleErrors.push(error.message));
  page.on('request', (request) => requests.push(request.url()));
  await page.goto(url);
  const outcome = await page.evaluate('run().catch((error) => error.message)');
  const isFetched = (name: RegExp) => requests.some((request) => name.test(request));
  return {
    outcome,
    consoleErrors,
    isWasmFetched: isFetched(/\.wasm/),
    isEmbeddedChunkFetched: isFetched(/embedded-worker/),
  };
}

const loadSite = (directory: string, isIsolated = true, path = '') =>
  serveAndVisitSite(directory, isIsolated, (browser, url) => loadPage(browser, url + path));

const loadDevServer = (directory: string, commandLine: string) =>
  project.runServer(directory, `${commandLine} --host 127.0.0.1 --port 0`, (url) =>
    serveAndVisitSite(directory, false, (browser) => loadPage(browser, url)),
  );

function assertSolved({ outcome }: PageResult, threadCount: number): void {
  assert.type(outcome, 'object', String(outcome));
  assert.equal(outcome, { ...EXPECTED, threads: threadCount });
}

/** Also asserts that the console has no errors, and that the WebAssembly is downloaded only from `wasmSource`. */
function assertSolvedCleanly(pageResult: PageResult, threadCount: number, wasmSource: 'file' | 'embedded'): void {
  assertSolved(pageResult, threadCount);
  assert.equal(pageResult.consoleErrors, []);
  assert.is(pageResult.isWasmFetched, wasmSource === 'file');
  if (wasmSource === 'file') assert.not(pageResult.isEmbeddedChunkFetched);
}

function assertRejected({ outcome }: PageResult, ...expectedTexts: string[]): void {
  for (const expectedText of expectedTexts)
    assert.match(String(outcome), expectedText, `"${expectedText}" is not in: ${outcome}`);
}

/** Builds a site whose script is js/main.js, and returns its directory. */
function buildEsbuildSite(flags: string, policy?: string): string {
  const script = flags.includes('esm') ? 'type="module" src="js/main.js"' : 'src="js/main.js"';
  const directory = project.createDirectory({ 'main.js': PROGRAM, 'index.html': createHtml(script, policy) });
  assert.not.match(project.runTool(directory, `esbuild main.js --outdir=js ${flags}`), /warning/i);
  return directory;
}

const ESM = '--bundle --format=esm';

for (const flags of ['--bundle', ESM, `${ESM} --splitting --minify`]) {
  browserTest(`esbuild ${flags} solves on one thread and on several`, async () => {
    const site = buildEsbuildSite(flags);
    assertSolvedCleanly(await loadSite(site, false), 1, 'embedded');
    assertSolvedCleanly(await loadSite(site, true), 2, 'embedded');
    if (flags.includes('splitting')) assert.ok(statSync(join(site, 'js/main.js')).size < 2e5);
  });
}

browserTest('webpack solves with no configuration, also under a strict policy', async () => {
  const script = 'src="dist/main.js"';
  const pages = { 'index.html': createHtml(script), 'strict.html': createHtml(script, STRICT_POLICY) };
  const site = project.createDirectory({ 'src/index.js': PROGRAM, ...pages });
  project.runTool(site, 'webpack --mode production');
  assertSolvedCleanly(await loadSite(site, false), 1, 'file');
  assertSolvedCleanly(await loadSite(site, true, 'strict.html'), 2, 'file');
});

const createViteProject = (files: Record<string, string> = {}, policy?: string) =>
  project.createDirectory({
    'main.js': PROGRAM,
    'index.html': createHtml('type="module" src="main.js"', policy),
    ...files,
  });

browserTest('Vite solves with no configuration, in development and built', async () => {
  const directory = createViteProject();
  assertSolvedCleanly(await loadDevServer(directory, 'vite'), 1, 'embedded');
  project.runTool(directory, 'vite build');
  assertSolvedCleanly(await loadDevServer(directory, 'vite preview'), 1, 'file');
});

const EXAMPLE_SETTINGS = readFileSync('examples/vite/vite.config.mjs', 'utf8');

browserTest("Vite solves on several threads with the example's settings, and built under a strict policy", async () => {
  const settings = { 'vite.config.mjs': EXAMPLE_SETTINGS };
  assertSolvedCleanly(await loadDevServer(createViteProject(settings), 'vite'), 2, 'embedded');
  const strictProject = createViteProject(settings, STRICT_POLICY);
  project.runTool(strictProject, 'vite build');
  assertSolvedCleanly(await loadSite(join(strictProject, 'dist')), 2, 'file');
});

/** Creates a site with a copy of dist/, and returns its directory. */
function createUnbundledSite(policy?: string): string {
  const program = PROGRAM.replace("'irradia'", "'./browser/index.js'").replace("'irradia/plot'", "'./browser/plot.js'");
  const site = project.createDirectory({
    'main.js': program,
    'index.html': createHtml('type="module" src="main.js"', policy),
  });
  for (const name of ['browser', 'irradia.wasm'])
    cpSync(join(project.dist, name), join(site, name), { recursive: true });
  return site;
}

browserTest('a page with no bundler solves under a strict policy', async () => {
  assertSolvedCleanly(await loadSite(createUnbundledSite(STRICT_POLICY)), 2, 'file');
});

browserTest(
  'a site that lacks worker.js uses the embedded worker, and without both names the files to serve',
  async () => {
    const site = createUnbundledSite();
    rmSync(join(site, 'browser/worker.js'));
    assertSolved(await loadSite(site), 2);
    const chunk = readdirSync(join(site, 'browser')).find((name) => name.startsWith('embedded-worker'));
    rmSync(join(site, 'browser', chunk));
    assertRejected(await loadSite(site), 'worker.js failed', 'could not be downloaded', 'whole dist directory');
  },
);

browserTest('a site that lacks irradia.wasm, or responds with a page instead, names the files to serve', async () => {
  const site = createUnbundledSite();
  const remedy = "Serve the package's dist/irradia.wasm";
  await serveAndVisitSite(site, true, async (browser, url) => {
    const context = await browser.newContext();
    await context.route('**/irradia.wasm', (route) => route.fulfill({ contentType: 'text/html', body: '<p>' }));
    assertRejected(await loadPage(context, url), `${url}irradia.wasm`, 'not WebAssembly', remedy);
    rmSync(join(site, 'irradia.wasm'));
    assertRejected(await loadPage(browser, url), `${url}irradia.wasm`, 'status 404', remedy);
  });
});

const REMEDIES = ['add blob: to worker-src', '--format=esm', 'dist/browser/worker.js beside', 'dist/irradia.wasm'];

browserTest('esbuild under a strict policy gives two remedies, and each of them works', async () => {
  assertRejected(await loadSite(buildEsbuildSite('--bundle', STRICT_POLICY)), 'no import.meta.url', ...REMEDIES);
  const site = buildEsbuildSite(ESM, STRICT_POLICY);
  assertRejected(await loadSite(site), ...REMEDIES);

  assertSolvedCleanly(
    await loadSite(buildEsbuildSite('--bundle', `${STRICT_POLICY}; worker-src 'self' blob:`)),
    2,
    'embedded',
  );
  cpSync(join(project.dist, 'browser/worker.js'), join(site, 'js/worker.js'));
  cpSync(join(project.dist, 'irradia.wasm'), join(site, 'irradia.wasm'));
  assertSolved(await loadSite(site), 2);
});

browserTest('a policy that allows the worker but not WebAssembly gives the remedy', async () => {
  const site = buildEsbuildSite(ESM, "default-src 'self'; worker-src blob:");
  assertRejected(await loadSite(site), 'CompileError', "'wasm-unsafe-eval' to script-src");
});

browserTest("a site's own worker.js is not mistaken for Irradia's, whether it responds or not", async () => {
  const site = buildEsbuildSite(ESM, STRICT_POLICY);
  writeFileSync(join(site, 'js/worker.js'), 'postMessage({ kind: "done" })');
  assertRejected(await loadSite(site), "it is not Irradia's", ...REMEDIES);

  writeFileSync(join(site, 'js/worker.js'), '');
  await serveAndVisitSite(site, true, async (browser, url) => {
    const context = await browser.newContext();
    await context.clock.install();
    context.on('page', (page) => page.on('worker', () => void context.clock.fastForward(60_000)));
    assertRejected(await loadPage(context, url), 'did not respond', ...REMEDIES);
  });
});

for (const [format, bundle] of Object.entries({ cjs: 'bundle.cjs', esm: 'bundle.mjs' })) {
  test(`a Node script that esbuild bundles as ${format} gives the remedy, which works`, () => {
    const main = `${PROGRAM} run().catch((error) => error.message).then((outcome) => console.log(JSON.stringify(outcome)));`;
    const directory = project.createDirectory({ 'main.js': main });
    const runBundle = (flags = '') => {
      project.runTool(
        directory,
        `esbuild main.js --bundle --platform=node --format=${format} --outfile=${bundle}${flags}`,
      );
      const { stdout, stderr } = runProgram(process.execPath, [bundle], { cwd: directory });
      return JSON.parse(stdout || JSON.stringify(stderr));
    };
    assert.match(runBundle(), '--external:irradia');
    assert.equal(runBundle(' --external:irradia'), { ...EXPECTED, threads: 2 });
  });
}

test('the app has no embedded copy of the WebAssembly', () => {
  const scripts = readdirSync('dist/web', { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.js'));
  // Every gzip stream starts with H4sI in base64.
  const hasCopy = (path: string) => /H4sI[\w+/]{1000}/.test(readFileSync(path, 'utf8'));
  assert.ok(readdirSync('dist/browser').some((name) => hasCopy(join('dist/browser', name))));
  assert.not(scripts.some((name) => hasCopy(join('dist/web', name))));
});

test.run();
