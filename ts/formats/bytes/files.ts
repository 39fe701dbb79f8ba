import { createInputError } from '../../model/input-error.js';
import { LIMITS } from '../../model/limits.js';

/** Files by name. A `Map` satisfies this interface; the command line reads each file from disk on demand. */
export interface ModelFiles {
  has(name: string): boolean;
  get(name: string): Uint8Array | undefined;
  /** Lists at least the files in the directory of the model file. */
  keys?(): Iterable<string>;
  /** Returns the size of the file in bytes, so that a file that is too large is rejected without being read. */
  getSize?(name: string): number | undefined;
  /** Reads the byte range [`start`, `end`) into a new array. With `getSize`, it lets large files be read in chunks. */
  slice?(name: string, start: number, end: number): Uint8Array;
}

export interface NamedFile {
  name: string;
  readonly bytes: Uint8Array;
  /** Size in bytes. It is set only for a large file, whose `bytes` are read on first access. */
  size?: number;
  /** Reads the byte range [`start`, `end`) of a large file into a new array. */
  slice?: (start: number, end: number) => Uint8Array;
}

export const getFileSize = (file: NamedFile): number => file.size ?? file.bytes.length;

/** Returns the byte range [`start`, `end`) of `file`, clamped to the file size. */
export function readByteRange(file: NamedFile, start: number, end: number): Uint8Array {
  const fileSize = getFileSize(file);
  return file.slice?.(Math.min(start, fileSize), Math.min(end, fileSize)) ?? file.bytes.subarray(start, end);
}

export function requireFile(files: ModelFiles, name: string): NamedFile {
  const readBytes = () => {
    const bytes = files.get(name);
    if (!bytes) throw createInputError('missing-file', 'the file is missing', { file: name });
    return bytes;
  };
  const size = files.getSize?.(name) ?? 0;
  if (size <= LIMITS.maxTextBytes) return { name, bytes: readBytes() };
  let cachedBytes: Uint8Array | undefined;
  return {
    name,
    size,
    slice: files.slice?.bind(files, name),
    get bytes() {
      return (cachedBytes ??= readBytes());
    },
  };
}

/** Returns the existing file among `candidateNames`, if any. Throws if more than one exists. */
export function findFile(files: ModelFiles, ...candidateNames: string[]): NamedFile | undefined {
  const [name, conflictingName] = candidateNames.filter((candidateName) => files.has(candidateName));
  if (conflictingName)
    throw createInputError('conflict', `${conflictingName} also exists; keep only one of them`, { file: name });
  return name ? requireFile(files, name) : undefined;
}

/** Returns the directory part of `path`, including the trailing separator. */
export const getDirectoryPrefix = (path: string): string => path.replace(/[^\\/]*$/, '');

/** Encodes `lines` as the chunks of a UTF-8 file that ends with a newline. */
export const encodeLines = (lines: string[]): Uint8Array[] => [new TextEncoder().encode(`${lines.join('\n')}\n`)];
