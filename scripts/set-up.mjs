// Installs the dependencies and builds dist/, if either is missing or older than its inputs.
import { execSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, listFiles } from './source-tree.mjs';

const getModifiedTime = (path) => statSync(join(ROOT, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;
const runCommand = (command) => execSync(command, { cwd: ROOT, stdio: ['ignore', 2, 2] });

if (getModifiedTime('node_modules/.package-lock.json') < getModifiedTime('package-lock.json')) {
  runCommand('npm ci --include=dev --ignore-scripts --no-audit --no-fund');
}
const sourcePaths = ['ts', 'wasm-pkg'].flatMap((directory) =>
  listFiles(join(ROOT, directory)).map((path) => join(directory, path)),
);
const inputPaths = [...sourcePaths, 'package.json', 'package-lock.json', 'scripts/build.mjs'];
if (getModifiedTime('dist/types/index.d.ts') < Math.max(...inputPaths.map(getModifiedTime))) {
  runCommand('npm run --silent build');
}
