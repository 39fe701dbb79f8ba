/** Exposes a zip archive as `ModelFiles`. Each member is decompressed on demand. */
import { Inflate } from 'fflate';
import { createInputError } from '../../model/input-error.js';
import { LIMITS } from '../../model/limits.js';
import { getFileSize, type ModelFiles, type NamedFile } from './files.js';
import { COMPRESSION_METHODS, createCorruptionError, listMembers, verifyChecksum, type ZipMember } from './unzip.js';

/** Compressed bytes per inflate call. Small chunks detect early a member that exceeds its declared size. */
const CHUNK_BYTES = 8192;
/** A larger archive exceeds `LIMITS.zipBytes` when decompressed, even if its headers take `LIMITS.textBytes`. */
const MAX_ARCHIVE_BYTES = LIMITS.maxZipBytes + LIMITS.maxTextBytes;

/** Converts backslashes to slashes and resolves `.` and `..`, so that equivalent paths compare equal. */
function normalizePath(path: string): string {
  const segments: string[] = [];
  for (const [index, segment] of path.split(/[\\/]/).entries()) {
    if (segment === '..' && segments.length > 0 && segments.at(-1) !== '..') segments.pop();
    else if (segment !== '.' && (segment !== '' || index === 0)) segments.push(segment);
  }
  return segments.join('/');
}

export function openZipArchive(file: NamedFile): ModelFiles {
  if (getFileSize(file) > MAX_ARCHIVE_BYTES) {
    const reason = `the archive has ${getFileSize(file)} bytes, and the limit on its uncompressed size is ${LIMITS.maxZipBytes}. Extract it first`;
    throw createInputError('over-limit', reason, { file: file.name });
  }
  const fileMembers = listMembers(file).filter(({ name }) => !/[\\/]$/.test(name));
  const membersByPath = new Map(fileMembers.map((member) => [normalizePath(member.name), member]));
  rejectZipBomb(file, [...membersByPath.values()]);
  return {
    has: (name) => membersByPath.has(normalizePath(name)),
    keys: () => membersByPath.keys(),
    getSize: (name) => membersByPath.get(normalizePath(name))?.size,
    get(name) {
      const member = membersByPath.get(normalizePath(name));
      return member && verifyChecksum(file, member, decompressMember(file, member));
    },
  };
}

const exceedsCompressionRatio = ({ size, compressedSize }: Pick<ZipMember, 'size' | 'compressedSize'>) =>
  size > Math.max(LIMITS.maxTextBytes, LIMITS.maxCompressionRatio * compressedSize);

function rejectZipBomb(file: NamedFile, members: ZipMember[]): void {
  const size = members.reduce((sum, member) => sum + member.size, 0);
  const declaredCompressedSize = members.reduce((sum, member) => sum + member.compressedSize, 0);
  const totals = { size, compressedSize: Math.min(declaredCompressedSize, getFileSize(file)) };
  if (size <= LIMITS.maxZipBytes && ![totals, ...members].some(exceedsCompressionRatio)) return;
  const limitText = `the limit is ${LIMITS.maxCompressionRatio} times a file's compressed size, and ${LIMITS.maxZipBytes} in total`;
  const reason = `the archive would expand to ${size} bytes; ${limitText}. If you trust it, extract it`;
  throw createInputError('over-limit', reason, { file: file.name });
}

function decompressMember(file: NamedFile, member: ZipMember): Uint8Array {
  const compressedBytes = member.readCompressedBytes();
  if (member.compressionMethod === COMPRESSION_METHODS.store) return compressedBytes;
  if (member.compressionMethod !== COMPRESSION_METHODS.deflate) {
    const reason = `its member ${member.name} is not compressed by deflate, the only supported method`;
    throw createInputError('unsupported', reason, { file: file.name });
  }
  const bytes = new Uint8Array(member.size);
  let outputOffset = 0;
  const inflater = new Inflate((chunk) => {
    bytes.set(chunk, outputOffset);
    outputOffset += chunk.length;
  });
  try {
    for (let start = 0; start < compressedBytes.length; start += CHUNK_BYTES) {
      const end = start + CHUNK_BYTES;
      inflater.push(compressedBytes.subarray(start, end), end >= compressedBytes.length);
    }
  } catch {
    throw createCorruptionError(file, `its member ${member.name} does not expand to its stated size`);
  }
  return bytes;
}
