import { readFileSync, readdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { findCycles, buildImportGraph, findLayerViolations } from '../support/imports.js';

/** In each directory, an entry may import only the entries that are listed after it. */
const LAYERS = Object.fromEntries(
  Object.entries({
    crates: 'wasm disk imaging montecarlo transport model grains opacity',
    'crates/disk/src': 'lib.rs jobs assembly profiles description',
    'crates/transport/src':
      'lib.rs emission solvers output iteration acceleration sweep starlight matter bands discretisation ' +
      'store.rs settings.rs lanes.rs',
    ts: 'cli web plot index.ts fitting formats engine model platform',
    'ts/cli': 'main.ts command-line.ts commands drop-in pipe sweep options files terminal',
    'ts/formats': 'read-model.ts pipe results athena model-file radmc tables bytes suggest.ts',
  }).map(([directory, entries]) => [directory, entries.split(' ')]),
);

const paths = ['crates', 'ts', 'bench', 'scripts']
  .flatMap((directory) => readdirSync(directory, { recursive: true }).map((path) => `${directory}/${path}`))
  .filter((path) => /^crates\/[^/]+\/src\/.*\.rs$|\.(ts|mjs)$/.test(path));
const sources = new Map(paths.map((path) => [path, readFileSync(path, 'utf8')]));
const imports = buildImportGraph(sources);

test('no files import each other in a cycle', () => assert.equal(findCycles(imports), []));

test('no file imports a higher layer', () => assert.equal(findLayerViolations(imports, LAYERS), []));

test('no directory has more than 14 sources', () => {
  const directories = paths.map(dirname);
  const oversizedDirectories = [...new Set(directories)].filter(
    (directory) => directories.filter((otherDirectory) => otherDirectory === directory).length > 14,
  );
  assert.equal(oversizedDirectories, []);
});

test('one line added to a real source creates a cycle, however the import is written', () => {
  const meshPath = 'crates/transport/src/discretisation/mesh.rs';
  for (const [path, line] of [
    [meshPath, 'use crate::solvers::equilibrium::Equilibrium;'],
    [meshPath, 'use crate::{lanes, solvers::{equilibrium::{self as e}, memory}};'],
    [meshPath, 'use super::super::solvers::equilibrium;'],
    [meshPath, 'use crate::Solution;'],
    [meshPath, 'fn f() { crate::solvers::equilibrium::g() }'],
    [meshPath, 'use irradia_disk::Run;'],
    ['ts/model/input-error.ts', "import type { solve } from '../engine/solve.js';"],
    ['ts/model/input-error.ts', "export * from '../engine/solve.js';"],
    ['ts/model/input-error.ts', "await import('../engine/solve.js');"],
  ]) {
    const changedImports = buildImportGraph(new Map([...sources, [path, `${line}\n${sources.get(path)}`]]));
    assert.ok(findCycles(changedImports).length > 0, line);
    assert.ok(findLayerViolations(changedImports, LAYERS).length > 0, line);
  }
});

test('a directory that no layer lists is reported', () => {
  assert.equal(findLayerViolations(new Map([['ts/misc/a.ts', []]]), LAYERS), ['ts/misc/a.ts is in no layer of ts']);
});

test('each source file that the docs link to exists', () => {
  const linkedPaths = [
    ...readFileSync('docs/methods/source-map.md', 'utf8').matchAll(/\]\(\.\.\/\.\.\/(crates\/[^)]+)\)/g),
  ];
  assert.ok(linkedPaths.length > 30);
  assert.equal(
    linkedPaths.map(([, path]) => path).filter((path) => !sources.has(path)),
    [],
  );
});

test.run();
