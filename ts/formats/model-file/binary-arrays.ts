/** Binary arrays in the contents of a model file. Per-cell arrays may be too long to convert to JavaScript arrays. */
import { createInputError } from '../../model/input-error.js';
import { NumberArray, isTable } from '../bytes/number-array.js';
import type { RangeConstraint } from '../bytes/number-source.js';
import { formatKeyPath, type KeyPath } from './key-location.js';
import type { ModelFile } from './schema.js';

const CELL_ARRAY_KEY_PATTERN = /^(heating|dust\[\d+\]\.density|velocity\.(radial|theta))$/;
/** Maximum length of a converted array: 10 times the solver's limit for cell edges or wavelengths. */
const MAX_LIST_LENGTH = 1e6;

/**
 * Returns `contents` with each `NumberArray` converted to nested lists. If `cellArrays` is given, per-cell arrays are
 * stored in it by key instead, and are replaced by empty lists.
 */
export function convertArraysToLists(
  contents: unknown,
  cellArrays?: Map<string, NumberArray>,
  path: KeyPath = [],
): unknown {
  if (contents instanceof NumberArray) {
    const key = formatKeyPath(path);
    if (cellArrays && contents.shape.length > 0 && CELL_ARRAY_KEY_PATTERN.test(key)) {
      cellArrays.set(key, contents);
      return [];
    }
    if (contents.values.length <= MAX_LIST_LENGTH) return contents.toNestedArrays();
    throw createInputError(
      'over-limit',
      `${key} has ${contents.values.length} values, and the limit is ${MAX_LIST_LENGTH}`,
      {
        key,
      },
    );
  }
  // No valid key is nested deeper than 8 levels, and a list of numbers contains no `NumberArray`.
  if (path.length > 8 || (Array.isArray(contents) && typeof contents[0] === 'number')) return contents;
  if (Array.isArray(contents))
    return contents.map((item, index) => convertArraysToLists(item, cellArrays, [...path, index]));
  if (!isTable(contents) || contents instanceof Date) return contents;
  const entries = Object.entries(contents).map(([key, value]) => [
    key,
    convertArraysToLists(value, cellArrays, [...path, key]),
  ]);
  return Object.fromEntries(entries);
}

/**
 * Returns an error message if the array's shape does not match `grid` or a value violates `rule`. The solver checks the
 * total number of values.
 */
export function validateCellArray(
  { values, shape }: NumberArray,
  grid: ModelFile['grid'],
  rule: RangeConstraint,
): string | undefined {
  const countCells = (edges?: number[], cellCount?: number) => (edges ? edges.length - 1 : cellCount);
  const gridShape = [
    countCells(grid?.phiWalls, grid?.phiCells) ?? 1,
    countCells(grid?.thetaWalls, grid?.thetaCells),
    countCells(grid?.radiusWalls, grid?.radialCells),
  ];
  // As in a model file, a two-dimensional array is a list of rows along r.
  const expectedShape = shape.length === 1 ? [undefined] : shape.length === 2 ? [undefined, gridShape[2]] : gridShape;
  if (shape.length > 3 || expectedShape.some((length, index) => length !== undefined && length !== shape[index]))
    return `has the shape (${shape.join(', ')}), but the grid's (φ, θ, r) is (${gridShape.map((cellCount) => cellCount ?? 'any').join(', ')})`;
  const invalidIndex = values.findIndex((value) => !(value >= rule.min && value <= rule.max));
  return invalidIndex < 0
    ? undefined
    : `each value must be ${rule.description}, but that of cell ${invalidIndex} is ${values[invalidIndex]}`;
}
