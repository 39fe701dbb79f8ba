// The manual defines the library's public names. A name that a release has documented must keep existing.
import { globSync, readFileSync } from 'node:fs';
import * as library from 'irradia';
import * as plotLibrary from 'irradia/plot';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { listPublicNames } from '../support/interface.js';

const publicNames = listPublicNames();
const referencePage = readFileSync('docs/reference/library.md', 'utf8');
const findMissingNames = (names: string[]) => names.filter((name) => !publicNames.has(name));

test('each name that the manual of a release shows is still public', () => {
  const nameLists = globSync('tests/fixtures/*/names.txt');
  assert.ok(nameLists.length > 0);
  for (const path of nameLists) assert.equal(findMissingNames(readFileSync(path, 'utf8').trim().split(' ')), [], path);
});

test("each function and option in the tables of the library's reference is public", () => {
  const firstCells = referencePage.match(/^\| `[^|]*/gm).join(' ');
  const names = Array.from(firstCells.matchAll(/`(\w+)(?=[`(])/g), ([, name]) => name);
  assert.ok(names.includes('solve') && names.includes('maxIterations') && names.includes('mapFigure'));
  assert.equal(findMissingNames(names), []);
});

test("each export is in the library's reference", () => {
  const exportNames = [library, plotLibrary].flatMap(Object.keys);
  assert.equal(
    exportNames.filter((name) => !new RegExp(`\`${name}[\`(]`).test(referencePage)),
    [],
  );
});

test.run();
