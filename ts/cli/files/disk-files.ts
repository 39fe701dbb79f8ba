/** Implements `ModelFiles`, the input of the format readers, on the file system. */
import { closeSync, existsSync, openSync, readFileSync, readSync, readdirSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { getDirectoryPrefix, requireFile, type ModelFiles, type NamedFile } from '../../formats/bytes/files.js';
import { createInputError } from '../../model/input-error.js';
import { LIMITS } from '../../model/limits.js';

const createReadError = (name: string, error: unknown) =>
  createInputError('unreadable-file', `the file cannot be read: ${(error as Error).message}`, { file: name });

function readByteRange(path: string, start: number, end: number): Uint8Array {
  const bytes = new Uint8Array(end - start);
  const descriptor = openSync(path, 'r');
  try {
    for (let offset = 0; offset < bytes.length;) {
      const byteCount = readSync(
        descriptor,
        bytes,
        offset,
        Math.min(bytes.length - offset, LIMITS.maxFileBytes),
        start + offset,
      );
      if (byteCount === 0) throw new Error(`it was truncated to less than ${end} bytes while it was read`);
      offset += byteCount;
    }
    return bytes;
  } finally {
    closeSync(descriptor);
  }
}

/** Returns the files whose paths are relative to `directory`. */
export function openDirectoryFiles(directory: string): ModelFiles {
  const hasFile = (name: string) => existsSync(resolve(directory, name));
  return {
    has: hasFile,
    get(name) {
      try {
        if (!hasFile(name)) return undefined;
        const stats = statSync(resolve(directory, name));
        if (stats.isCharacterDevice()) throw new Error('it is a device');
        if (stats.size > LIMITS.maxFileBytes)
          throw new Error(`it has ${stats.size} bytes, and the limit is ${LIMITS.maxFileBytes}`);
        // A Uint8Array view instead of the Buffer keeps the readers' loops monomorphic.
        const { buffer, byteOffset, length } = readFileSync(resolve(directory, name));
        return new Uint8Array(buffer, byteOffset, length);
      } catch (error) {
        throw createReadError(name, error);
      }
    },
    getSize: (name) => (hasFile(name) ? statSync(resolve(directory, name)).size : undefined),
    slice(name, start, end) {
      try {
        return readByteRange(resolve(directory, name), start, end);
      } catch (error) {
        throw createReadError(name, error);
      }
    },
  };
}

/** Returns the files whose paths are relative to the working directory. `keys` lists the siblings of `path`. */
export function openSiblingFiles(path: string): ModelFiles {
  const directory = getDirectoryPrefix(path);
  return { ...openDirectoryFiles('.'), keys: () => readdirSync(directory || '.').map((name) => directory + name) };
}

export const readNamedFile = (path: string): NamedFile => requireFile(openDirectoryFiles('.'), path);
