// A static server and the system's browsers, for the browser tests and benchmarks.
import { existsSync, mkdtempDisposableSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { chromium, firefox, type Browser } from 'playwright-core';
import { serveDirectory } from '../../ts/cli/files/static-server.js';

const findExecutable = (...names: string[]) =>
  (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((directory) => names.map((name) => join(directory, name)))
    .find((path) => existsSync(path));
export const CHROMIUM_PATH = process.env.CHROMIUM ?? findExecutable('chromium');
export const BROWSER_PATHS = {
  chromium: CHROMIUM_PATH,
  firefox: process.env.FIREFOX ?? findExecutable('firefox-esr', 'firefox'),
};

/**
 * Playwright drives an unpatched Firefox through WebDriver BiDi. Its version is pinned, because 1.66 sends a command
 * that Firefox 153 does not implement.
 */
function launchBrowser(name: keyof typeof BROWSER_PATHS, args: string[], downloadsPath: string): Promise<Browser> {
  const options = { executablePath: BROWSER_PATHS[name], args, downloadsPath };
  if (!options.executablePath) throw new Error(`${name} is not on PATH, and ${name.toUpperCase()} is not set.`);
  if (name === 'chromium') return chromium.launch(options);
  const firefoxUserPrefs = {
    'ui.prefersReducedMotion': 1,
    'browser.download.folderList': 2,
    'browser.download.dir': downloadsPath,
    'browser.download.alwaysOpenPanel': false,
  };
  return firefox.launch({ ...options, channel: 'moz-firefox', firefoxUserPrefs });
}

const BASE_PATH = '/some/where/';
const TIMEOUT_MS = 240_000;

/** Serves `directory` below `BASE_PATH` while `visitPages` runs, and returns the result of `visitPages`. */
export async function serveAndVisitSite<Result>(
  directory: string,
  isIsolated: boolean,
  visitPages: (browser: Browser, url: string, downloadDirectory: string) => Promise<Result>,
  { args = [], name = 'chromium' }: { args?: string[]; name?: keyof typeof BROWSER_PATHS } = {},
): Promise<Result> {
  using downloadDirectory = mkdtempDisposableSync(join(tmpdir(), 'irradia-downloads-'));
  const browser = await launchBrowser(name, args, downloadDirectory.path);
  const { server, origin } = await serveDirectory(directory, { isIsolated, basePath: BASE_PATH });
  const timer = setTimeout(() => void browser.close(), TIMEOUT_MS);
  try {
    return await visitPages(browser, origin + BASE_PATH, downloadDirectory.path);
  } finally {
    clearTimeout(timer);
    await browser.close();
    server.close();
  }
}
