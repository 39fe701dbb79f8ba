/**
 * Encodes and decodes the payload of a frame: JSON in which an array descriptor,
 * `{ "$array": type, "shape": […], "offset": bytes }`, refers to a binary array.
 */
import { createInputError } from '../../model/input-error.js';
import { NumberArray, isTable } from '../bytes/number-array.js';
import { encodeFrame, type Frame } from './frames.js';

/** Version of the pipe protocol. Increment it only for a change that breaks existing clients. */
export const PROTOCOL_VERSION = 1;

/** The protocol is little-endian, as are typed arrays on every platform where Node runs WebAssembly threads. */
const ARRAY_TYPES = { float64: Float64Array, float32: Float32Array };
/** Maximum nesting depth of objects and arrays in a request. A model requires 7 levels. */
const MAX_NESTING_DEPTH = 16;

const createRequestError = (reason: string) => createInputError('malformed-request', reason);

const isNonNegativeInteger = (value: unknown): value is number => Number.isSafeInteger(value) && Number(value) >= 0;

export function encodeMessage(message: object): Uint8Array[] {
  const arrays: Uint8Array[] = [];
  let dataSize = 0;
  function replaceArray(key: string, value: unknown): unknown {
    if (!(value instanceof NumberArray)) return value;
    const { values, shape } = value;
    if (shape.reduce((product, length) => product * length, 1) !== values.length)
      throw new Error(`The ${values.length} values of ${key} do not have the shape ${shape.join(' × ')}.`);
    const offset = dataSize;
    dataSize += values.byteLength;
    arrays.push(new Uint8Array(values.buffer, values.byteOffset, values.byteLength));
    return { $array: values instanceof Float64Array ? 'float64' : 'float32', shape, offset };
  }
  return encodeFrame(new TextEncoder().encode(JSON.stringify(message, replaceArray)), arrays);
}

/** Parses the JSON of a frame, and leaves its array descriptors unresolved. */
export function parseMessage({ json }: Frame): Record<string, unknown> {
  let message: unknown;
  try {
    message = JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(json));
  } catch (error) {
    throw createRequestError(`a request is not valid JSON: ${(error as Error).message}`);
  }
  if (isTable(message)) return message;
  throw createRequestError('a request must be a JSON object');
}

/** Replaces each array descriptor in `message` by its array. The arrays must cover `data` without overlap. */
export function resolveArrays(message: Record<string, unknown>, { data }: Frame): Record<string, unknown> {
  const byteRanges: [start: number, end: number][] = [];
  let describedSize = 0;

  function decodeArray({ $array, shape, offset, ...unknownFields }: Record<string, unknown>): NumberArray {
    const arrayType = Object.entries(ARRAY_TYPES).find(([typeName]) => typeName === $array)?.[1];
    const isValidShape = Array.isArray(shape) && shape.length <= 4 && shape.every(isNonNegativeInteger);
    if (!arrayType || !isValidShape || !isNonNegativeInteger(offset) || Object.keys(unknownFields).length > 0)
      throw createRequestError(
        'an array descriptor must be { "$array": "float64" or "float32", "shape": [up to 4 lengths], "offset": bytes }',
      );
    const byteLength = shape.reduce((product, length) => product * length, arrayType.BYTES_PER_ELEMENT);
    describedSize += byteLength;
    if (Math.max(offset + byteLength, describedSize) > data.length)
      throw createRequestError(
        `an array of the shape (${shape.join(', ')}) at ${offset} does not fit in the request's ${data.length} bytes of arrays`,
      );
    if (byteLength > 0) byteRanges.push([offset, offset + byteLength]);
    // The copy is aligned, and can be transferred to a worker.
    return new NumberArray(new arrayType(data.slice(offset, offset + byteLength).buffer), shape);
  }

  function resolveValue(value: unknown, depth: number): unknown {
    if (depth > MAX_NESTING_DEPTH) throw createRequestError(`a request is nested more than ${MAX_NESTING_DEPTH} deep`);
    if (Array.isArray(value)) return value.map((item) => resolveValue(item, depth + 1));
    if (!isTable(value)) return value;
    if (depth > 0 && '$array' in value) return decodeArray(value);
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, resolveValue(item, depth + 1)]));
  }

  const resolvedMessage = resolveValue(message, 0) as Record<string, unknown>;
  if (describedSize < data.length)
    throw createRequestError(`a request has ${data.length} bytes of arrays, but describes ${describedSize}`);
  byteRanges.sort(([leftStart], [rightStart]) => leftStart - rightStart);
  if (byteRanges.some(([start], index) => index > 0 && start < byteRanges[index - 1][1]))
    throw createRequestError("a request's arrays overlap");
  return resolvedMessage;
}
