// Runs `irradia run` with this script's arguments. Without --out or --force, each run gets a new output directory.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './source-tree.mjs';

const args = process.argv.slice(2);
if (!args.some((arg) => /^--(out|force)\b/.test(arg))) {
  let outputDirectory = 'irradia-result';
  for (let suffix = 2; existsSync(outputDirectory); suffix++) outputDirectory = `irradia-result-${suffix}`;
  args.push('--out', outputDirectory);
}
const command = [join(ROOT, 'dist/node/cli.js'), 'run', ...args];
process.exitCode = spawnSync(process.execPath, command, { stdio: 'inherit' }).status ?? 1;
