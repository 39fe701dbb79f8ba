/** The per-cell arrays of a model, which may take gigabytes. The model is not yet validated, and may lack any key. */
import { createInputError } from '../model/input-error.js';
import { LIMITS } from '../model/limits.js';
import type { Model, NumberList } from '../model/model.js';

export const getCellArrays = (model: Model): (NumberList | undefined)[] => [
  model?.heating,
  ...(Array.isArray(model?.dust) ? model.dust.map((dust) => dust?.density) : []),
];

export const countCellValues = (model: Model): number =>
  getCellArrays(model).reduce((sum, array) => sum + (array?.length ?? 0), 0);

/** Returns the distinct buffers of the typed arrays among `values` that can be transferred to another thread. */
export function getTransferableBuffers(values: unknown[]): ArrayBuffer[] {
  const buffers = values.filter((value) => ArrayBuffer.isView(value)).map((array) => array.buffer);
  return [...new Set(buffers)].filter((buffer) => buffer instanceof ArrayBuffer);
}

/** Rejects arrays that are too large to copy into the core. The core checks smaller ones against the whole solve. */
export function checkCellArrays(model: Model): void {
  const valueCount = countCellValues(model);
  if (valueCount > LIMITS.maxCellValues) {
    const reason = `the model has ${valueCount} density and heating values, and the limit is ${LIMITS.maxCellValues}`;
    throw createInputError('over-limit', `${reason}: use fewer cells or species`, { key: 'grid' });
  }
}

/** Returns a deep copy of `model`, which the workers may consume. */
export function cloneModel(model: Model): Model {
  checkCellArrays(model);
  return structuredClone(model);
}
