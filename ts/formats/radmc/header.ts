import { BinarySource } from '../bytes/binary-source.js';
import type { NamedFile } from '../bytes/files.js';
import type { NumberSource } from '../bytes/number-source.js';
import { TextSource } from '../bytes/text-source.js';

export function openNumberSource(file: NamedFile): NumberSource {
  return /\.b(inp|dat)$/.test(file.name) ? new BinarySource(file) : new TextSource(file, { isStream: true });
}

export function readFormat(source: NumberSource, ...supportedFormats: number[]): number {
  const format = source.readCount('the format number');
  if (!supportedFormats.includes(format))
    source.throwError(`the format number must be ${supportedFormats.join(' or ')}, but is ${format}`);
  return format;
}

/** Reads a count, and throws unless it equals `expected`, the value from `referenceName`. */
export function expectCount(source: NumberSource, description: string, expected: number, referenceName: string): void {
  const count = source.readCount(description);
  if (count !== expected)
    source.throwError(`${description} is ${count}, but ${referenceName} has ${expected}`, 'conflict');
}

export function readCount(source: NumberSource, description: string, min: number, max = Infinity): number {
  const count = source.readCount(description);
  if (count < min) source.throwError(`${description} must be at least ${min}, but is ${count}`);
  if (count > max) source.throwError(`${description} is ${count}, and the limit is ${max}`, 'over-limit');
  return count;
}
