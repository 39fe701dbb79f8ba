/**
 * Random access to the members of a zip archive through its central directory (PKWARE's APPNOTE, section 4.3).
 * fflate's readers verify no checksum, and `unzipSync` requires the whole archive in memory and copies each member.
 */
import { createInputError, type InputError } from '../../model/input-error.js';
import { computeCrc32 } from '../../platform/crc32.js';
import { getFileSize, readByteRange, type NamedFile } from './files.js';

export interface ZipMember {
  name: string;
  compressionMethod: number;
  compressedSize: number;
  size: number;
  checksum: number;
  readCompressedBytes(): Uint8Array;
}

export const COMPRESSION_METHODS = { store: 0, deflate: 8 };
const SIGNATURES = {
  localHeader: 0x04034b50,
  directoryEntry: 0x02014b50,
  endRecord: 0x06054b50,
  zip64EndRecord: 0x06064b50,
  zip64Locator: 0x07064b50,
};
/** A 4-byte field with this value is stored in the entry's Zip64 extra field instead. */
const ZIP64_SENTINEL = 0xffffffff;
const ZIP64_EXTRA_FIELD_ID = 1;
/** The end record starts within this many bytes of the end of the archive, since a comment has at most 65,535. */
const TAIL_BYTES = 70_000;

/** Reads the little-endian unsigned integer of `byteCount` bytes at `offset`. */
type IntegerReader = (offset: number, byteCount: 2 | 4 | 8) => number;

export const createCorruptionError = (file: NamedFile, reason: string): InputError =>
  createInputError('malformed-file', `the file is damaged: ${reason}`, { file: file.name });

export function listMembers(file: NamedFile): ZipMember[] {
  const fileSize = getFileSize(file);
  const tailOffset = Math.max(fileSize - TAIL_BYTES, 0);
  const tail = readByteRange(file, tailOffset, fileSize);
  const readBytes = (start: number, end: number) =>
    start >= tailOffset ? tail.subarray(start - tailOffset, end - tailOffset) : readByteRange(file, start, end);
  const readInteger: IntegerReader = (offset, byteCount) => {
    if (offset + byteCount > fileSize)
      throw createCorruptionError(file, `its directory refers to byte ${offset}, but it has ${fileSize} bytes`);
    return readBytes(offset, offset + byteCount).reduceRight((value, byte) => 256 * value + byte, 0);
  };
  const hasSignature = (offset: number, signature: number) => offset >= 0 && readInteger(offset, 4) === signature;
  const expectSignature = (offset: number, signature: number) => {
    if (hasSignature(offset, signature)) return offset;
    throw createCorruptionError(file, `the zip record at byte ${offset} has an invalid signature`);
  };

  let endOffset = fileSize - 22;
  while (!hasSignature(endOffset, SIGNATURES.endRecord))
    if (--endOffset < tailOffset) throw createCorruptionError(file, 'it is truncated, or is not a zip archive');
  if (readInteger(endOffset + 4, 2) % 0xffff !== 0)
    throw createInputError('unsupported', 'the file is one part of a split archive; join the parts', {
      file: file.name,
    });
  let [memberCount, entryOffset] = [readInteger(endOffset + 10, 2), readInteger(endOffset + 16, 4)];
  if (hasSignature(endOffset - 20, SIGNATURES.zip64Locator)) {
    const zip64EndOffset = expectSignature(readInteger(endOffset - 12, 8), SIGNATURES.zip64EndRecord);
    [memberCount, entryOffset] = [readInteger(zip64EndOffset + 32, 8), readInteger(zip64EndOffset + 48, 8)];
  }

  const members: ZipMember[] = [];
  while (members.length < memberCount) {
    expectSignature(entryOffset, SIGNATURES.directoryEntry);
    const extraFieldOffset = entryOffset + 46 + readInteger(entryOffset + 28, 2);
    const commentOffset = extraFieldOffset + readInteger(entryOffset + 30, 2);
    const name = new TextDecoder().decode(readBytes(entryOffset + 46, extraFieldOffset));
    if (readInteger(entryOffset + 8, 2) & 1)
      throw createInputError('unsupported', `its member ${name} is encrypted`, { file: file.name });
    const zip64Values = readZip64Values(readInteger, extraFieldOffset, commentOffset);
    const [size, compressedSize, headerOffset] = [24, 20, 42].map((fieldOffset) => {
      const fieldValue = readInteger(entryOffset + fieldOffset, 4);
      const value = fieldValue === ZIP64_SENTINEL ? zip64Values.shift() : fieldValue;
      if (value === undefined) throw createCorruptionError(file, `the Zip64 sizes of ${name} are missing`);
      return value;
    });
    expectSignature(headerOffset, SIGNATURES.localHeader);
    const dataOffset = headerOffset + 30 + readInteger(headerOffset + 26, 2) + readInteger(headerOffset + 28, 2);
    members.push({
      name,
      compressionMethod: readInteger(entryOffset + 10, 2),
      compressedSize: Math.max(Math.min(compressedSize, fileSize - dataOffset), 0),
      size,
      checksum: readInteger(entryOffset + 16, 4),
      readCompressedBytes: () => readByteRange(file, dataOffset, dataOffset + compressedSize),
    });
    entryOffset = commentOffset + readInteger(entryOffset + 32, 2);
  }
  return members;
}

/** Returns the values of the Zip64 extra field in [`start`, `end`): size, compressed size and offset, where present. */
function readZip64Values(readInteger: IntegerReader, start: number, end: number): number[] {
  for (let offset = start; offset + 4 <= end; offset += 4 + readInteger(offset + 2, 2)) {
    if (readInteger(offset, 2) !== ZIP64_EXTRA_FIELD_ID) continue;
    const valueCount = Math.min(3, Math.floor(readInteger(offset + 2, 2) / 8));
    return Array.from({ length: valueCount }, (_, index) => readInteger(offset + 4 + 8 * index, 8));
  }
  return [];
}

/** Returns `bytes` if they have the size and CRC-32 that `member` declares. Throws otherwise. */
export function verifyChecksum(file: NamedFile, member: ZipMember, bytes: Uint8Array): Uint8Array {
  if (bytes.length !== member.size || computeCrc32([bytes]) !== member.checksum)
    throw createCorruptionError(file, `the checksum of ${member.name} is wrong`);
  return bytes;
}

/** Reads an uncompressed archive. The members are views of `file.bytes`, or new arrays if `file` has `slice`. */
export function readStoredMembers(file: NamedFile): Map<string, Uint8Array> {
  const members = listMembers(file);
  if (members.reduce((totalSize, { compressedSize }) => totalSize + compressedSize, 0) > getFileSize(file))
    throw createCorruptionError(file, 'its members overlap');
  const compressedMember = members.find(({ compressionMethod }) => compressionMethod !== COMPRESSION_METHODS.store);
  if (compressedMember) {
    const reason = `its member ${compressedMember.name} is compressed, but Irradia reads only the uncompressed .npz files that it writes`;
    throw createInputError('unsupported', reason, { file: file.name });
  }
  return new Map(members.map((member) => [member.name, verifyChecksum(file, member, member.readCompressedBytes())]));
}
