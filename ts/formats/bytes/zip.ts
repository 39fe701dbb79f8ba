import { Zip, type ZipInputFile } from 'fflate';
import { computeCrc32 } from '../../platform/crc32.js';

const MAX_ARCHIVE_BYTES = 2 ** 32 - 1;

const countBytes = (chunks: Uint8Array[]) => chunks.reduce((byteCount, chunk) => byteCount + chunk.length, 0);

/** Returns the chunks of an uncompressed zip archive. They include the chunks of `members`, which are not copied. */
export function encodeZip(members: Map<string, Uint8Array[]>): Uint8Array[] {
  const archiveChunks: Uint8Array[] = [];
  const archive = new Zip((error, chunk) => {
    if (error) throw error;
    archiveChunks.push(chunk);
  });
  // A zip timestamp is in local time, so this constant date makes the bytes reproducible in every time zone.
  const mtime = new Date(1980, 0, 1);
  for (const [filename, chunks] of members) {
    // Unlike `ZipPassThrough`, a custom input file can use the native CRC-32, which is ten times as fast.
    const member: ZipInputFile = {
      filename,
      mtime,
      compression: 0,
      size: countBytes(chunks),
      crc: computeCrc32(chunks),
    };
    archive.add(member);
    for (const chunk of chunks) member.ondata?.(null, chunk as Uint8Array<ArrayBuffer>, false);
    member.ondata?.(null, new Uint8Array(), true);
  }
  const archiveSize = countBytes(archiveChunks);
  if (archiveSize > MAX_ARCHIVE_BYTES)
    throw new Error(`The archive would have ${archiveSize} bytes, and the limit is ${MAX_ARCHIVE_BYTES}.`);
  archive.end();
  return archiveChunks;
}
