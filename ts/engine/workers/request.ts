import { Request } from '../../../wasm-pkg/irradia.js';
import type { Model } from '../../model/model.js';
import { getCellArrays, getTransferableBuffers } from '../cell-arrays.js';

/** Longer plain arrays are passed in bulk too. Element by element, each number would take 32 bytes in transit. */
const MAX_LIST_LENGTH = 1e5;

/** Passes `model` to the Rust core, which validates it: per-cell typed arrays in bulk, and the remainder by field. */
export function toRequest(model: Model): Request {
  const heating = takeCellArray(model, 'heating');
  const densities = Array.isArray(model?.dust) ? model.dust.map((dust) => takeCellArray(dust, 'density')) : [];

  const request = new Request(model);
  if (heating) request.setHeating(heating);
  densities.forEach((density, speciesIndex) => density && request.setDensity(speciesIndex, density));
  return request;
}

/**
 * Like `toRequest`, and frees the per-cell arrays at once. A worker that only calls the core may never collect them.
 */
export function moveToRequest(model: Model): Request {
  const buffers = getTransferableBuffers(getCellArrays(model));
  const request = toRequest(model);
  for (const buffer of buffers) buffer.transfer(0);
  return request;
}

const isBulkArray = (array: unknown): array is ArrayLike<number> =>
  array instanceof Float64Array ||
  array instanceof Float32Array ||
  (Array.isArray(array) && array.length > MAX_LIST_LENGTH && array.every((value) => typeof value === 'number'));

function takeCellArray<Key extends string>(owner: { [key in Key]?: unknown } | undefined, key: Key) {
  const array = owner?.[key];
  if (!owner || !isBulkArray(array)) return undefined;
  delete owner[key];
  return array instanceof Float64Array ? array : new Float64Array(array);
}
