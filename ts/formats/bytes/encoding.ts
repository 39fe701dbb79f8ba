import { getBOMEncoding, legacyHookDecode } from '@exodus/bytes/encoding-lite.js';
import { createInputError } from '../../model/input-error.js';
import { LIMITS } from '../../model/limits.js';
import { getFileSize, type NamedFile } from './files.js';

const UTF8_BOM_BYTES = 3;

export const hasByteOrderMark = (bytes: Uint8Array): boolean => getBOMEncoding(bytes) !== null;

/** Returns `bytes` as UTF-8 without a byte-order mark. UTF-8 is not decoded, as it may exceed the max string length. */
export function toUtf8(bytes: Uint8Array): Uint8Array {
  const encoding = getBOMEncoding(bytes);
  if (encoding === null) return bytes;
  return encoding === 'utf-8' ? bytes.subarray(UTF8_BOM_BYTES) : new TextEncoder().encode(legacyHookDecode(bytes));
}

/** Matches a spreadsheet's error value, such as `#N/A` or `#DIV/0!`, which must not be read as a comment. */
export const SPREADSHEET_ERROR = /(^|[,;\t"])#(N\/A|[A-Z/0]{3,7}[!?])/;

/** Decodes `file`, converts lone carriage returns to line feeds, and removes the DOS end-of-file character. */
export function toText(file: NamedFile): string {
  const size = getFileSize(file);
  if (size > LIMITS.maxTextBytes)
    throw createInputError(
      'over-limit',
      `the file has ${size} bytes, and the limit for such a file is ${LIMITS.maxTextBytes}`,
      {
        file: file.name,
      },
    );
  return legacyHookDecode(file.bytes)
    .replaceAll('\x1a', '')
    .replace(/\r(?!\n)/g, '\n');
}

/** Splits a text file at LF, CRLF or CR line endings. */
export const toLines = (file: NamedFile): string[] => toText(file).split(/\r?\n/);
