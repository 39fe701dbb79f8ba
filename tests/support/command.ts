import { spawn, spawnSync, type SpawnSyncOptions } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import * as assert from 'uvu/assert';
import { toBytes, type Files } from './models.js';

export const ROOT = resolve('.');
export const CLI = join(ROOT, 'dist/node/cli.js');

const temporaryRoot = mkdtempSync(join(tmpdir(), 'irradia-test-'));
process.on('exit', () => rmSync(temporaryRoot, { recursive: true, force: true }));
let directoryCount = 0;

/** Creates a temporary directory outside the checkout that contains `files`, and returns its path. */
export function createDirectory(files: Files = {}): string {
  const directory = join(temporaryRoot, String(directoryCount++));
  mkdirSync(directory);
  for (const [name, bytes] of toBytes(files)) writeFileSync(join(directory, name), bytes);
  return directory;
}

/** A command that exceeds the timeout is killed, and its status is null. */
export function runProgram(command: string, args: string[], options: SpawnSyncOptions = {}) {
  return spawnSync(command, args, { timeout: 240_000, ...options, encoding: 'utf8' });
}

/** Asserts that the command exits with status 0. */
export function runProgramOrFail(command: string, args: string[], options: SpawnSyncOptions) {
  const { status, stdout, stderr } = runProgram(command, args, options);
  assert.is(status, 0, `${command} ${args.join(' ')}\n${stdout}${stderr}`);
  return { stdout, stderr };
}

export function runIrradia(args: string[], cwd = createDirectory()) {
  return { ...runProgram(process.execPath, [CLI, ...args], { cwd }), cwd, out: join(cwd, 'irradia-result') };
}

/** Starts `irradia` without waiting for it. `env` is added to the environment. */
export function startIrradia(args: string[], cwd: string, env: NodeJS.ProcessEnv = {}) {
  const child = spawn(process.execPath, [CLI, ...args], {
    cwd,
    env: { ...process.env, ...env },
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  let stderr = '';
  child.stderr.on('data', (chunk) => (stderr += chunk));
  return { child, completion: once(child, 'close').then(([status]) => ({ status, stderr })) };
}
