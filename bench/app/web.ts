// npm run bench:web: the app's download size, time to the first map, slider latency and memory use.
import { readFileSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { serveAndVisitSite } from '../../tests/support/site.js';
import { computeMedian, printHardware } from '../support/measure.js';
import { printHeader, printRow } from '../support/reference.js';

const SITE_DIRECTORY = 'dist/web';
const BATCH_COUNT = 2;
const CHANGES_PER_BATCH = 50;
const MEMORY_MB_SCRIPT = 'performance.measureUserAgentSpecificMemory().then(({ bytes }) => bytes / 1e6)';

const FIRST_MAP_OBSERVER_SCRIPT = `new MutationObserver(() => document.querySelector('#stage > svg') && (window.firstMapTime ??= performance.now()))
  .observe(document, { childList: true, subtree: true })`;

/** Returns a page script that moves the H/R slider, and gives the ms until the map changes. */
const createSliderScript = (changeIndex: number) => `new Promise((resolve) => {
  const [stage, slider, startTime] = [document.getElementById('stage'), document.getElementById('disk.aspectRatio-slider'), performance.now()];
  const initialHtml = stage.firstChild.innerHTML;
  const observer = new MutationObserver(() => stage.firstChild.innerHTML !== initialHtml && (observer.disconnect(), resolve(performance.now() - startTime)));
  observer.observe(stage, { childList: true });
  slider.value = ${0.2 + 0.05 * (changeIndex % 10)};
  slider.dispatchEvent(new Event('input'));
})`;

printHardware();
printHeader(['metric', 'value']);
const gzippedBytes = readdirSync(SITE_DIRECTORY, { recursive: true, encoding: 'utf8' })
  .map((name) => join(SITE_DIRECTORY, name))
  .filter((path) => statSync(path).isFile())
  .reduce((size, path) => size + gzipSync(readFileSync(path)).length, 0);
printRow(['site size, gzipped', `${(gzippedBytes / 1e6).toFixed(2)} MB`]);

await serveAndVisitSite(
  SITE_DIRECTORY,
  true,
  async (browser, url) => {
    const page = await browser.newPage();
    await page.addInitScript(FIRST_MAP_OBSERVER_SCRIPT);
    await page.goto(url);
    await page.locator('#stage > svg').waitFor();
    printRow([
      'time to the first map',
      `${((await page.evaluate<number>('window.firstMapTime')) / 1000).toFixed(2)} s`,
    ]);
    const latencies: number[] = [];
    const printMemory = async () => {
      await page.locator('#status', { hasText: 'Solved at standard' }).waitFor();
      printRow([
        `memory after ${latencies.length} changes`,
        `${(await page.evaluate<number>(MEMORY_MB_SCRIPT)).toFixed(0)} MB`,
      ]);
    };
    await printMemory();
    for (let batchIndex = 0; batchIndex < BATCH_COUNT; batchIndex++) {
      for (let changeIndex = 0; changeIndex < CHANGES_PER_BATCH; changeIndex++) {
        latencies.push((await page.evaluate<number>(createSliderScript(changeIndex))) / 1000);
      }
      await printMemory();
    }
    printRow([
      'draft latency: median, max',
      `${computeMedian(latencies).toFixed(2)} s, ${Math.max(...latencies).toFixed(2)} s`,
    ]);
  },
  { args: ['--enable-blink-features=ForceEagerMeasureMemory'] },
);
