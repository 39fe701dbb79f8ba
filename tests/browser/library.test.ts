import { cpSync } from 'node:fs';
import { resultFiles, solve } from 'irradia';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { createDirectory } from '../support/command.js';
import { createSmallDisk } from '../support/models.js';
import { serveAndVisitSite } from '../support/site.js';
import * as optional from '../support/optional.js';

const testInBrowser = optional.selectBrowserTest();

/** The page cancels a first solve, so that the compared solve runs on workers that have been interrupted. */
const PAGE_HTML = `<!doctype html><script type="module">
  import { readModel, resultFiles, solve } from './browser/index.js';
  window.solveModel = async (model) => {
    const controller = new AbortController();
    const abortedSolve = solve(model, { threads: 3, signal: controller.signal, onProgress: () => controller.abort() });
    const abortErrorName = await abortedSolve.catch((error) => error.name);
    const result = await solve(model, { threads: 3 });
    const archive = await new Blob(resultFiles(result).get('result.npz')).arrayBuffer();
    const files = new Map([['disk.toml', new TextEncoder().encode('formatVersion = 2')]]);
    const inputErrorLine = await readModel(files, 'disk.toml').catch((error) => error.line);
    const digest = new Uint8Array(await crypto.subtle.digest('SHA-256', archive)).toHex();
    return { threads: result.threads, temperature: [...result.temperature], digest, abortErrorName, inputErrorLine };
  };
</script>`;

const siteDirectory = createDirectory({ 'index.html': PAGE_HTML });
cpSync('dist', siteDirectory, { recursive: true });

const computePageResult = (isIsolated: boolean) =>
  serveAndVisitSite(siteDirectory, isIsolated, async (browser, url) => {
    const page = await browser.newPage();
    await page.goto(url);
    return page.evaluate(`solveModel(${JSON.stringify(createSmallDisk())})`);
  });

async function computeNodeResult(threadCount: number) {
  const result = await solve(createSmallDisk(), { threads: 2 });
  const archive = Buffer.concat(resultFiles(result).get('result.npz'));
  const digest = new Uint8Array(await crypto.subtle.digest('SHA-256', archive)).toHex();
  return {
    threads: threadCount,
    temperature: [...result.temperature],
    digest,
    abortErrorName: 'AbortError',
    inputErrorLine: 1,
  };
}

testInBrowser('a cross-origin isolated page reproduces the result of Node on three threads', async () => {
  assert.equal(await computePageResult(true), await computeNodeResult(3));
});

testInBrowser('a page without cross-origin isolation reproduces the result of Node on one thread', async () => {
  assert.equal(await computePageResult(false), await computeNodeResult(1));
});

test.run();
