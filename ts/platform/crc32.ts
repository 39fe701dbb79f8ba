import { updateCrc32 } from '#platform';

/**
 * Returns the CRC-32 of the concatenation of `parts`. Empty parts are skipped, since zlib restarts at a null buffer.
 */
export const computeCrc32 = (parts: Uint8Array[]): number =>
  parts.reduce((checksum, part) => (part.length > 0 ? updateCrc32(part, checksum) : checksum), 0);
