/** User interactions with the app's page, for the browser tests. */
import { readFileSync, readdirSync, rmSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Browser, BrowserContextOptions, Page } from 'playwright-core';
import * as assert from 'uvu/assert';

const TIMEOUT_MS = 90_000;
const POLL_INTERVAL_MS = 100;

const isChromium = (page: Page) => page.context().browser().browserType().name() === 'chromium';

/** Opens `url` in a new context and calls `runSteps`. Asserts that there is no console error or external request. */
export async function visitPage(
  browser: Browser,
  url: string,
  runSteps: (page: Page) => Promise<void>,
  contextOptions: BrowserContextOptions = {},
) {
  const context = await browser.newContext({ reducedMotion: 'reduce', ...contextOptions });
  const errors: string[] = [];
  const isExternal = (requestUrl: string) =>
    !/^(data|blob):/.test(requestUrl) && !requestUrl.startsWith(url.split('#')[0]);
  context.setDefaultTimeout(TIMEOUT_MS);
  context.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  context.on('weberror', (webError) => errors.push(String(webError.error())));
  context.on('request', (request) => isExternal(request.url()) && errors.push(request.url()));
  const page = await context.newPage();
  await page.goto(url);
  await runSteps(page);
  assert.equal(errors, []);
  await context.close();
}

export const waitForText = (page: Page, selector: string, text: string | RegExp) =>
  page.locator(selector, { hasText: text }).first().waitFor();
export const waitForSolution = (page: Page) => waitForText(page, '#status', 'Solved at standard');

/** Waits until no task is running and the latest figure is rendered. */
export const waitUntilIdle = (page: Page) =>
  page.waitForFunction(
    () => document.querySelector('#cancel[hidden]') && document.querySelector('#stage:not([aria-busy=true]) > svg'),
  );

/** Enters `text` with key events, because Firefox dispatches no `change` event for a value that the driver sets. */
export async function enterText(page: Page, selector: string, text: string): Promise<void> {
  await page.locator(selector).selectText();
  await page.keyboard.type(text);
  await page.keyboard.press('Enter');
}

/** Firefox reports no download event to the driver, so `downloadDirectory` is polled instead. */
export async function downloadFile(page: Page, buttonSelector: string, downloadDirectory?: string): Promise<Buffer> {
  if (isChromium(page)) {
    const [download] = await Promise.all([page.waitForEvent('download'), page.click(buttonSelector)]);
    return readFileSync(await download.path());
  }
  await page.click(buttonSelector);
  for (let elapsedMs = 0; elapsedMs < TIMEOUT_MS; elapsedMs += POLL_INTERVAL_MS, await sleep(POLL_INTERVAL_MS)) {
    const paths = readdirSync(downloadDirectory).map((fileName) => join(downloadDirectory, fileName));
    if (paths.length !== 1 || paths[0].endsWith('.part') || !statSync(paths[0], { throwIfNoEntry: false })?.size)
      continue;
    const bytes = readFileSync(paths[0]);
    rmSync(paths[0]);
    return bytes;
  }
  throw new Error(`${buttonSelector} saved no file in ${downloadDirectory} within ${TIMEOUT_MS} ms.`);
}

/**
 * Chromium receives native drag events. Firefox receives a synthetic `drop` event, which cannot contain directories.
 */
export async function dropFiles(page: Page, ...paths: string[]): Promise<void> {
  if (!isChromium(page)) {
    const files = paths.map((path) => [basename(path), readFileSync(path, 'utf8')]);
    return page.evaluate((files) => {
      const dataTransfer = new DataTransfer();
      for (const [fileName, text] of files) dataTransfer.items.add(new File([text], fileName));
      document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true, cancelable: true }));
    }, files);
  }
  const session = await page.context().newCDPSession(page);
  const dragData = { items: [], files: paths, dragOperationsMask: 1 };
  for (const eventType of ['dragEnter', 'dragOver', 'drop'] as const)
    await session.send('Input.dispatchDragEvent', { type: eventType, x: 200, y: 200, data: dragData });
}
