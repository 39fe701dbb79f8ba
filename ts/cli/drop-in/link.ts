/** Writes the link script `radmc3d`, which calls Irradia, and resolves the path of the fallback program. */
import * as fs from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { createInputError } from '../../model/input-error.js';
import { StagingDirectory } from '../files/staging.js';
import { quoteShellArgument } from '../terminal/shell-quote.js';

/** Prefix that identifies a link script. The format version follows it. */
const SCRIPT_HEADER = '#!/bin/sh\n# Written by `irradia link`, format ';

function isLinkScript(path: string): boolean {
  try {
    const [prefix, descriptor] = [Buffer.alloc(SCRIPT_HEADER.length), fs.openSync(path, 'r')];
    fs.readSync(descriptor, prefix);
    fs.closeSync(descriptor);
    return prefix.toString() === SCRIPT_HEADER;
  } catch {
    return false;
  }
}

function isExecutable(path: string): boolean {
  try {
    fs.accessSync(path, fs.constants.X_OK);
    return fs.statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Returns the absolute path of `program`. A name without a slash is looked up in PATH, skipping link scripts. */
export function findFallback(program: string): string {
  const directories = program.includes('/') ? ['.'] : (process.env.PATH ?? '').split(delimiter);
  const executables = directories.map((directory) => resolve(directory, program)).filter(isExecutable);
  const fallbackPath = executables.find((path) => !isLinkScript(path));
  if (fallbackPath) return fallbackPath;
  if (executables.length === 0)
    throw createInputError('missing-file', 'the fallback must be an executable file', { file: program });
  const message = 'the fallback must be the real RADMC-3D, but this is the script that `irradia link` wrote';
  throw createInputError('conflict', message, { file: executables[0] });
}

/** Writes the link script into `directory` and returns its path. Overwrites only an existing link script. */
export function writeLink(directory: string, fallback?: string): string {
  const path = join(directory, 'radmc3d');
  const exportLines =
    fallback === undefined ? [] : [`export IRRADIA_FALLBACK=${quoteShellArgument(findFallback(fallback))}`];
  const command = [process.execPath, fs.realpathSync(process.argv[1])].map(quoteShellArgument).join(' ');
  fs.mkdirSync(directory, { recursive: true });
  if (fs.lstatSync(path, { throwIfNoEntry: false }) && !isLinkScript(path)) {
    const message = 'this file was not written by `irradia link`, so it is not replaced; choose another directory';
    throw createInputError('output-exists', message, { file: path });
  }
  const staging = new StagingDirectory(directory, false);
  try {
    const script = [`${SCRIPT_HEADER}1.`, ...exportLines, `exec ${command} radmc3d "$@"`, ''].join('\n');
    fs.writeFileSync(staging.getPath('radmc3d'), script, { mode: 0o777 });
    fs.renameSync(staging.getPath('radmc3d'), path);
  } finally {
    staging.discardFiles();
  }
  return path;
}
