import { createInputError, type ErrorCode } from '../../model/input-error.js';
import { parseDecimalBytes, parseDecimal } from './decimal.js';
import { hasByteOrderMark, toUtf8 } from './encoding.js';
import { getFileSize, readByteRange, type NamedFile } from './files.js';
import { findOrderViolation, type NumberSource, type RangeConstraint, type SortOrder } from './number-source.js';

const [LINE_FEED, CARRIAGE_RETURN, SPACE, COMMA, END_OF_FILE] = [10, 13, 32, 44, 26];
const [HASH, SEMICOLON, EXCLAMATION_MARK] = [35, 59, 33];
const isLineBreak = (byte: number) => byte === LINE_FEED || byte === CARRIAGE_RETURN;
const isSeparator = (byte: number) =>
  byte === SPACE || (byte >= 9 && byte <= 13) || byte === COMMA || byte === END_OF_FILE;
const isCommentStart = (byte: number) => byte === HASH || byte === SEMICOLON || byte === EXCLAMATION_MARK;
const decoder = new TextDecoder();
/** Maximum number of bytes of a streamed file that are buffered at a time. */
const WINDOW_BYTES = 2 ** 22;

/** Reads a text file as Fortran's list-directed input does, and skips blank lines and comments anywhere. */
export class TextSource implements NumberSource {
  /** The whole text, or a window of it that ends at a token boundary. */
  private bytes: Uint8Array;
  /** Offset of the window in the file. */
  private windowOffset = 0;
  /** Number of bytes of the file after the window. */
  private unreadByteCount = 0;
  /** Read position within the window. */
  private offset = 0;
  /** Offset of the last token within the window. */
  private tokenOffset = 0;

  /** Set `isStream` if line breaks only separate tokens. A large file is then read in windows. */
  constructor(
    private readonly file: NamedFile,
    { isStream = false } = {},
  ) {
    const isWindowed = isStream && file.slice !== undefined && !hasByteOrderMark(readByteRange(file, 0, 4));
    this.bytes = isWindowed ? new Uint8Array() : toUtf8(file.bytes);
    if (isWindowed) this.unreadByteCount = getFileSize(file);
  }

  get isAtEnd(): boolean {
    this.skipSeparatorsAndComments();
    return this.offset === this.bytes.length;
  }

  get isAtNumber(): boolean {
    return !this.isAtEnd && /^[+-]?\.?\d/.test(this.peekText(3));
  }

  throwError(reason: string, code: ErrorCode = 'malformed-file'): never {
    const utf8File = this.windowOffset > 0 ? this.file : { name: this.file.name, bytes: this.bytes };
    const line = findLineNumber(utf8File, this.windowOffset + this.tokenOffset);
    throw createInputError(code, reason, { file: this.file.name, line });
  }

  readToken(label: string): string {
    if (this.isAtEnd) this.throwError(`the file ends before ${label}`);
    this.tokenOffset = this.offset;
    while (!this.isAtTokenEnd()) this.offset++;
    return decoder.decode(this.bytes.subarray(this.tokenOffset, this.offset));
  }

  /** Reads a non-negative integer, and skips any text that follows it on its line. */
  readCount(label: string): number {
    const token = this.readToken(label);
    const value = parseDecimal(token);
    if (!Number.isSafeInteger(value) || value < 0)
      this.throwError(`${label} must be a non-negative integer, but is ${quoteToken(token)}`);
    this.skipTrailingText();
    return value;
  }

  readNumber(label: string, constraint: RangeConstraint): number {
    const token = this.readToken(label);
    const [, digitsAfterComma] = /^,(\d[\de+-]*)(?![\d.e+-])/i.exec(this.peekText(40)) ?? [];
    if (digitsAfterComma && /^[+-]?\d+$/.test(token)) {
      this.throwError(
        `the comma in "${token},${digitsAfterComma}" may be a decimal mark; write a point, or a space between numbers`,
      );
    }
    const value = parseDecimal(token);
    if (Number.isNaN(value)) this.throwError(`${label} must be a number, but is ${quoteToken(token)}`);
    if (value < constraint.min || value > constraint.max)
      this.throwError(`${label} must be ${constraint.description}, but is ${token}`, 'invalid-value');
    return value;
  }

  /** Reads a number that must be on the same line as the previous token. */
  readNumberOnSameLine(label: string, constraint: RangeConstraint): number {
    if (this.isAtLineEnd()) this.throwError(`the line ends before ${label}`);
    return this.readNumber(label, constraint);
  }

  /** Values with an `order` are axes, which are short, so they are parsed with correct rounding. */
  readNumbers(valueCount: number, label: string, constraint: RangeConstraint, order?: SortOrder): Float64Array {
    // Each value takes at least two bytes, which bounds the allocation if the header declares too many.
    const maxValueCount = Math.ceil((this.bytes.length + this.unreadByteCount - this.offset) / 2);
    const values = new Float64Array(Math.min(valueCount, maxValueCount));
    for (let index = 0; index < valueCount; index++) {
      if (!order) index = this.scanNumbers(values, index, constraint);
      if (index === valueCount) break;
      if (this.isAtEnd) this.throwError(`the file ends after ${index} of its ${valueCount} values of ${label}`);
      values[index] = this.readNumber(label, constraint);
      // Rounds as `scanNumbers` does, so that a comment beside a number cannot change its last bit.
      if (!order) parseDecimalBytes(this.bytes, this.tokenOffset, values, index);
      const violation = order && findOrderViolation(values, index, order);
      if (violation) this.throwError(`${label} ${violation}`, 'invalid-value');
    }
    return values;
  }

  readRemainingNumbers(label: string, constraint: RangeConstraint): Float64Array {
    const values = [];
    while (!this.isAtEnd) values.push(this.readNumber(label, constraint));
    return Float64Array.from(values);
  }

  /** Number of leading numbers on the next non-blank line. The getter consumes no token. */
  get nextRowLength(): number {
    this.skipSeparatorsAndComments();
    const { offset, tokenOffset } = this;
    let columnCount = 0;
    for (; !this.isAtLineEnd() && this.isAtNumber; columnCount++) this.readToken('a number');
    [this.offset, this.tokenOffset] = [offset, tokenOffset];
    return columnCount;
  }

  skipLine(): void {
    while (this.fillWindow() && !isLineBreak(this.bytes[this.offset])) this.offset++;
  }

  /** Skips the rest of the line, unless its next token is a number. */
  skipTrailingText(): void {
    if (!this.isAtLineEnd() && !this.isAtNumber) this.skipLine();
  }

  expectEnd(): void {
    if (!this.isAtNumber) return;
    this.tokenOffset = this.offset;
    this.throwError('there are more values than the header declares');
  }

  /**
   * Fast path that fills `values` from `startIndex` on, and returns the next index. It stops at a comment, a comma, an
   * invalid value or the end of the window, which `readNumber` then handles.
   */
  private scanNumbers(values: Float64Array, startIndex: number, { min, max }: RangeConstraint): number {
    const { bytes } = this;
    let { offset, tokenOffset } = this;
    let index = startIndex;
    for (; index < values.length; index++) {
      while (offset < bytes.length && isSeparator(bytes[offset])) offset++;
      const tokenEnd = offset < bytes.length ? parseDecimalBytes(bytes, offset, values, index) : offset;
      if (tokenEnd === offset || !(values[index] >= min && values[index] <= max)) break;
      if (tokenEnd < bytes.length && (!isSeparator(bytes[tokenEnd]) || bytes[tokenEnd] === COMMA)) break;
      tokenOffset = offset;
      offset = tokenEnd;
    }
    this.offset = offset;
    this.tokenOffset = tokenOffset;
    return index;
  }

  /** Reads the next window if the current one is exhausted. Returns false at the end of the file. */
  private fillWindow(): boolean {
    if (this.offset < this.bytes.length) return true;
    if (this.unreadByteCount === 0) return false;
    this.windowOffset += this.offset;
    this.tokenOffset -= this.offset;
    this.offset = 0;
    const chunk = readByteRange(this.file, this.windowOffset, this.windowOffset + WINDOW_BYTES);
    const lastTokenBoundary = chunk.length < this.unreadByteCount ? chunk.findLastIndex(isSeparator) + 1 : 0;
    this.bytes = chunk.subarray(0, lastTokenBoundary || chunk.length);
    this.unreadByteCount -= this.bytes.length;
    return true;
  }

  private peekText(byteCount: number): string {
    return decoder.decode(this.bytes.subarray(this.offset, this.offset + byteCount));
  }

  private isAtTokenEnd(): boolean {
    const { bytes, offset } = this;
    return offset === bytes.length || isSeparator(bytes[offset]) || isCommentStart(bytes[offset]);
  }

  private isAtLineEnd(): boolean {
    const { bytes } = this;
    while (this.offset < bytes.length && isSeparator(bytes[this.offset]) && !isLineBreak(bytes[this.offset]))
      this.offset++;
    return this.isAtTokenEnd();
  }

  private skipSeparatorsAndComments(): void {
    while (this.fillWindow() && this.isAtTokenEnd()) {
      if (isCommentStart(this.bytes[this.offset])) this.skipLine();
      else this.offset++;
    }
  }
}

/** Returns the 1-based number of the line that contains `byteOffset`. */
function findLineNumber(file: NamedFile, byteOffset: number): number {
  let lineNumber = 1;
  for (let windowOffset = 0; windowOffset < byteOffset; windowOffset += WINDOW_BYTES) {
    const bytes = readByteRange(file, windowOffset, windowOffset + WINDOW_BYTES + 1);
    const byteCount = Math.min(WINDOW_BYTES, byteOffset - windowOffset);
    for (let index = 0; index < byteCount; index++) {
      const isCrlf = bytes[index] === CARRIAGE_RETURN && bytes[index + 1] === LINE_FEED;
      if (isLineBreak(bytes[index]) && !isCrlf) lineNumber++;
    }
  }
  return lineNumber;
}

/** Quotes `token` and escapes non-ASCII characters, so that a no-break space or a Unicode minus sign is visible. */
function quoteToken(token: string): string {
  const escapeCharacter = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `"${token.slice(0, 40).replace(/[^ -~]/g, escapeCharacter)}"`;
}
