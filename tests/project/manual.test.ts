import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { listPages, readSnippets } from '../support/manual.js';

const INDEX_PAGE = 'docs/README.md';
const NONSTANDARD_TERMS =
  /(?<!cavity )\b(walls?|skins?|rounds|dimmed|outside field|passed over|(sub)?folders?)\b(?!-clock)/gi;

const manualPages = listPages('.');
const pages = [...manualPages, 'CHANGELOG.md', 'CONTRIBUTING.md'];

/** Returns the text of `page` without its fenced code blocks. */
const readProse = (page: string) => readFileSync(page, 'utf8').replace(/^```[^]*?^```/gm, '');

/** Returns the anchors that GitHub generates for the headings of `page`. */
const readAnchors = (page: string) =>
  Array.from(readProse(page).matchAll(/^#+ (.*)/gm), ([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, '')
      .replaceAll(' ', '-'),
  );

/** Returns the relative links of `page`. Each `targetPath` is relative to the repository's root. */
const readLinks = (page: string) =>
  Array.from(readProse(page).matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g), ([, path, anchor]) => ({
    page,
    anchor,
    targetPath: path ? join(dirname(page), path) : page,
  }));

test('every relative link in the documentation resolves to a file and a heading', () => {
  const links = pages.flatMap(readLinks);
  assert.ok(links.length > 200);
  const brokenLinks = links.filter(
    ({ targetPath, anchor }) => !existsSync(targetPath) || (anchor && !readAnchors(targetPath).includes(anchor)),
  );
  assert.equal(brokenLinks, []);
});

test("the README links to the manual's index, and the index links to every page", () => {
  assert.ok(readLinks('README.md').some(({ targetPath }) => targetPath === INDEX_PAGE));
  const indexedPages = new Set(['README.md', INDEX_PAGE, ...readLinks(INDEX_PAGE).map(({ targetPath }) => targetPath)]);
  assert.equal([...new Set(manualPages).difference(indexedPages)], []);
});

test('the documentation uses no nonstandard terms outside code spans', () => {
  const violations = pages.flatMap((page) =>
    Array.from(
      readProse(page)
        .replace(/`[^`]*`/g, '')
        .matchAll(NONSTANDARD_TERMS),
      ([term]) => `${page}: ${term}`,
    ),
  );
  assert.equal(violations, []);
});

test("the tutorial's model equals examples/photometry-disk.toml without its comments", () => {
  const { code } = readSnippets('.').find(({ page, language }) => page === 'docs/tutorial.md' && language === 'toml');
  assert.is(code, readFileSync('examples/photometry-disk.toml', 'utf8').replace(/^#.*\n/gm, ''));
});

test.run();
