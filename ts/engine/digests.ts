/**
 * Checksums that identify the model of a result or checkpoint. Stored files contain them, so they must never change.
 */
import type { Model } from '../model/model.js';
import type { Digests } from '../model/result.js';
import { computeCrc32 } from '../platform/crc32.js';

/** A JSON replacer whose output is independent of labels, of the order of keys, and of the type of an array. */
function canonicaliseValue(_key: string, value: unknown): unknown {
  if (ArrayBuffer.isView(value) || (Array.isArray(value) && typeof value[0] === 'number')) {
    const isUnsharedFloat64 = value instanceof Float64Array && value.buffer instanceof ArrayBuffer;
    const { buffer, byteOffset, byteLength } = isUnsharedFloat64 ? value : new Float64Array(value as number[]);
    return computeCrc32([new Uint8Array(buffer, byteOffset, byteLength)]);
  }
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  const isLabel = (key: string) => key === 'name' && !('kind' in value);
  const entries = Object.entries(value).filter(([key]) => !isLabel(key));
  return Object.fromEntries(entries.sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** These keys hold solver settings, which are not part of the physical model. */
const SETTING_KEYS = ['evolution', 'paperScheme'];

export function computeDigests(model: Model): Digests {
  const parts = Object.entries(model ?? {}).filter(([key, part]) => !SETTING_KEYS.includes(key) && part !== undefined);
  try {
    return Object.fromEntries(
      parts.map(([key, part]) => [
        key,
        computeCrc32([new TextEncoder().encode(JSON.stringify(part, canonicaliseValue))]),
      ]),
    );
  } catch {
    // `model` is not serialisable. The core rejects it, and names the key.
    return {};
  }
}

export const findDifferingKey = (first: Digests, second: Digests): string | undefined =>
  Object.keys({ ...first, ...second }).find((key) => first[key] !== second[key]);
