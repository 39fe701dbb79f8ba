// npm run bench:views: the latency of the app's SED and image after a slider change.
import type { Page } from 'playwright-core';
import { serveAndVisitSite } from '../../tests/support/site.js';
import { computeMedian, printHardware } from '../support/measure.js';
import { printHeader, printRow } from '../support/reference.js';

const PRESET = 'A Herbig disk with a gap';
const PAGE_TIMEOUT_MS = 120_000;
const VIEWS = [
  { name: 'SED', label: /SED/, title: /SED at/ },
  { name: 'image', label: /Image/, title: /Image at/ },
];
const SLIDERS = [
  { name: 'H/R', id: 'disk.aspectRatio-slider', values: [0.3, 0.36, 0.33, 0.39, 0.27, 0.35, 0.29, 0.38, 0.32] },
  { name: 'inclination', id: 'inclination', values: [30, 70, 40, 20, 60, 10, 50, 30, 60] },
];
const IS_IDLE_SCRIPT = `document.querySelector('#cancel[hidden]') && document.querySelector('#stage:not(.stale):not([aria-busy=true]) > svg')`;

/**
 * Returns a page script that sets a slider, and gives the ms until the draft figure appears and until the app is idle.
 */
const createSliderScript = (sliderId: string, value: number) => `(async () => {
  const [stage, slider, startTime] = [document.getElementById('stage'), document.getElementById('${sliderId}'), performance.now()];
  const initialHtml = stage.firstChild.innerHTML;
  const waitUntil = async (isDone) => {
    do await new Promise(requestAnimationFrame); while (!isDone());
    return performance.now() - startTime;
  };
  slider.value = ${value};
  for (const type of ['input', 'change']) slider.dispatchEvent(new Event(type, { bubbles: true }));
  return [await waitUntil(() => stage.firstChild.innerHTML !== initialHtml), await waitUntil(() => ${IS_IDLE_SCRIPT})];
})()`;

/** Prints one row per slider: the median latencies of the draft and refined figures, and the maximum draft latency. */
async function benchmarkView(page: Page, view: (typeof VIEWS)[number]): Promise<void> {
  await page.selectOption('#preset', PRESET);
  await page.getByRole('radio', { name: view.label }).check();
  await page.locator('#stage > svg', { hasText: view.title }).waitFor();
  await page.waitForFunction(IS_IDLE_SCRIPT);
  for (const slider of SLIDERS) {
    const samples: number[][] = [];
    for (const value of slider.values)
      samples.push(await page.evaluate<number[]>(createSliderScript(slider.id, value)));
    const [draftTimes, refinedTimes] = [0, 1].map((index) => samples.map((sample) => sample[index] / 1000));
    const latencies = [computeMedian(draftTimes), computeMedian(refinedTimes), Math.max(...draftTimes)];
    printRow([view.name, slider.name, ...latencies.map((seconds) => seconds.toFixed(2))]);
  }
}

printHardware();
printHeader(['view', 'slider', 'median draft latency (s)', 'median refined latency (s)', 'max draft latency (s)']);
for (const view of VIEWS) {
  await serveAndVisitSite('dist/web', true, async (browser, url) => {
    const page = await browser.newPage({ bypassCSP: true });
    page.setDefaultTimeout(PAGE_TIMEOUT_MS);
    await page.goto(url);
    await page.locator('#status', { hasText: 'Solved at standard' }).waitFor();
    await benchmarkView(page, view);
  });
}
