/** Framing of the pipe's byte stream. A frame is a line `IRRADIA <bytes of JSON> <bytes of arrays>` and its payload. */
import { createInputError, type InputError } from '../../model/input-error.js';
import { LIMITS } from '../../model/limits.js';

export interface Frame {
  json: Uint8Array;
  data: Uint8Array;
}

const HEADER_PREFIX = 'IRRADIA ';
const HEADER_PATTERN = /^IRRADIA (\d{1,20}) (\d{1,20})\r?\n/;
const MAX_HEADER_BYTES = 51;

export function encodeFrame(json: Uint8Array, arrays: Uint8Array[]): Uint8Array[] {
  const dataSize = arrays.reduce((sum, { length }) => sum + length, 0);
  return [new TextEncoder().encode(`${HEADER_PREFIX}${json.length} ${dataSize}\n`), json, ...arrays];
}

/** Splits a byte stream into frames. After invalid bytes it yields one error, and resynchronizes at the next header. */
export class FrameReader {
  private chunks: Uint8Array[] = [];
  private bufferedByteCount = 0;
  /** Payload sizes in bytes of the frame whose header has been read. */
  private payloadSizes?: [jsonSize: number, dataSize: number];
  private isResynchronizing = false;

  /** Appends `chunk` to the buffer, and yields the frames that it completes. */
  *readFrames(chunk: Uint8Array): Generator<Frame | InputError> {
    this.chunks.push(chunk);
    this.bufferedByteCount += chunk.length;
    for (;;) {
      while (!this.payloadSizes) {
        const previousByteCount = this.bufferedByteCount;
        const error = this.readHeader();
        if (error) yield error;
        if (this.bufferedByteCount === previousByteCount) return;
      }
      const [jsonSize, dataSize] = this.payloadSizes;
      if (this.bufferedByteCount < jsonSize + dataSize) return;
      this.payloadSizes = undefined;
      yield { json: this.consumeBytes(jsonSize), data: this.consumeBytes(dataSize) };
    }
  }

  /** Consumes a header, or bytes that cannot start one. Consumes nothing if the buffer is an incomplete header. */
  private readHeader(): InputError | undefined {
    const text = String.fromCharCode(...this.peekBytes(Math.min(this.bufferedByteCount, 1024)));
    const [header, ...sizeTokens] = HEADER_PATTERN.exec(text) ?? [];
    if (header) {
      this.discardBytes(header.length);
      const [jsonSize, dataSize] = sizeTokens.map(Number);
      this.isResynchronizing = jsonSize > LIMITS.maxTextBytes || dataSize > LIMITS.maxFileBytes;
      if (!this.isResynchronizing) this.payloadSizes = [jsonSize, dataSize];
      const limitText = `${LIMITS.maxTextBytes} and ${LIMITS.maxFileBytes}`;
      const reason = `a request declares ${sizeTokens[0]} bytes of JSON and ${sizeTokens[1]} of arrays; the limits are ${limitText}`;
      return this.isResynchronizing ? createInputError('over-limit', reason) : undefined;
    }
    if (HEADER_PREFIX.startsWith(text) || (text.length < MAX_HEADER_BYTES && /^IRRADIA [\d \r]*$/.test(text)))
      return undefined;
    const prefixIndex = text.indexOf(HEADER_PREFIX, 1);
    // The last bytes of `text` may be a truncated `HEADER_PREFIX`.
    const resumeIndex =
      prefixIndex < 0 ? text.indexOf(HEADER_PREFIX[0], Math.max(text.length - HEADER_PREFIX.length, 1)) : prefixIndex;
    const skippedText = text.slice(0, resumeIndex < 0 ? undefined : resumeIndex);
    this.discardBytes(skippedText.length);
    // Line endings between frames are not an error.
    if (this.isResynchronizing || /^[\r\n]+$/.test(skippedText)) return undefined;
    this.isResynchronizing = true;
    return createInputError(
      'malformed-request',
      'a request must begin with the line "IRRADIA <bytes of JSON> <bytes of arrays>"',
    );
  }

  private peekBytes(byteCount: number): Uint8Array {
    const bytes = new Uint8Array(byteCount);
    for (let [offset, chunkIndex] = [0, 0]; offset < byteCount; offset += this.chunks[chunkIndex++].length)
      bytes.set(this.chunks[chunkIndex].subarray(0, byteCount - offset), offset);
    return bytes;
  }

  private discardBytes(byteCount: number): void {
    this.bufferedByteCount -= byteCount;
    let chunkIndex = 0;
    while (chunkIndex < this.chunks.length && this.chunks[chunkIndex].length <= byteCount)
      byteCount -= this.chunks[chunkIndex++].length;
    this.chunks = this.chunks.slice(chunkIndex);
    if (byteCount > 0) this.chunks[0] = this.chunks[0].subarray(byteCount);
  }

  private consumeBytes(byteCount: number): Uint8Array {
    const bytes = this.peekBytes(byteCount);
    this.discardBytes(byteCount);
    return bytes;
  }
}
