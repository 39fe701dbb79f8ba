import { createInputError, type ErrorCode } from '../../model/input-error.js';
import { getFileSize, readByteRange, type NamedFile } from './files.js';
import { findOrderViolation, type NumberSource, type RangeConstraint, type SortOrder } from './number-source.js';

/** Number of values read per chunk. A chunk has at most 1 MiB, so it fits in the CPU cache. */
const CHUNK_LENGTH = 2 ** 17;

/** Reads a little-endian stream of 8-byte integers and floating-point numbers. */
export class BinarySource implements NumberSource {
  /** Size of a floating-point number in bytes. */
  precision: 4 | 8 = 8;
  private readonly fileSize: number;
  private offset = 0;
  /** Byte offset that error messages report. */
  private errorOffset = 0;

  constructor(private readonly file: NamedFile) {
    this.fileSize = getFileSize(file);
  }

  throwError(reason: string, code: ErrorCode = 'malformed-file'): never {
    throw createInputError(code, `at byte ${this.errorOffset}: ${reason}`, { file: this.file.name });
  }

  readCount(label: string): number {
    this.errorOffset = this.offset;
    if (this.offset + 8 > this.fileSize) this.throwError(`the file ends before ${label}`);
    const value = Number(this.peekBytes(8).getBigInt64(0, true));
    if (!Number.isSafeInteger(value) || value < 0)
      this.throwError(`${label} is not a little-endian integer of 8 bytes`);
    this.offset += 8;
    return value;
  }

  readNumbers(valueCount: number, label: string, constraint: RangeConstraint, order?: SortOrder): Float64Array {
    const { fileSize, precision } = this;
    const availableCount = Math.floor((fileSize - this.offset) / precision);
    if (availableCount < valueCount) {
      this.errorOffset = fileSize;
      this.throwError(`the file ends after ${availableCount} of its ${valueCount} values of ${label}`);
    }
    const values = new Float64Array(valueCount);
    for (let chunkStart = 0; chunkStart < valueCount; chunkStart += CHUNK_LENGTH) {
      const chunk = values.subarray(chunkStart, chunkStart + CHUNK_LENGTH);
      const validCount = decodeFloats(this.peekBytes(chunk.length * precision), precision, chunk, constraint);
      for (let index = 0; order && index < validCount; index++) {
        this.errorOffset = this.offset + index * precision;
        const violation = findOrderViolation(values, chunkStart + index, order);
        if (violation) this.throwError(`${label} ${violation}`, 'invalid-value');
      }
      this.errorOffset = this.offset + Math.min(validCount, chunk.length - 1) * precision;
      if (validCount < chunk.length)
        this.throwError(`${label} must be ${constraint.description}, but is ${chunk[validCount]}`, 'invalid-value');
      this.offset += chunk.length * precision;
    }
    return values;
  }

  expectEnd(): void {
    this.errorOffset = this.offset;
    if (this.offset < this.fileSize) this.throwError('there are more values than the header declares');
  }

  private peekBytes(byteCount: number): DataView {
    const { buffer, byteOffset } = readByteRange(this.file, this.offset, this.offset + byteCount);
    return new DataView(buffer, byteOffset, byteCount);
  }
}

/** Fills `values` up to and including the first value outside [`min`, `max`]. Returns the number of valid values. */
function decodeFloats(view: DataView, precision: 4 | 8, values: Float64Array, { min, max }: RangeConstraint): number {
  for (let index = 0; index < values.length; index++) {
    const value = precision === 8 ? view.getFloat64(8 * index, true) : view.getFloat32(4 * index, true);
    values[index] = value;
    if (!(value >= min && value <= max)) return index;
  }
  return values.length;
}
