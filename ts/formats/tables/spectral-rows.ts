/** Reads tables whose first column is a wavelength in µm, in increasing or decreasing order. */
import { LIMITS } from '../../model/limits.js';
import { MICRON } from '../../model/units.js';
import { POSITIVE, findOrderViolation, type RangeConstraint } from '../bytes/number-source.js';
import type { TextSource } from '../bytes/text-source.js';

type ColumnSpec = readonly [label: string, constraint: RangeConstraint];

export const ROW_LIMIT_MESSAGE = `the table has more rows than the limit, ${LIMITS.maxRows}`;

/**
 * Reads `rowCount` rows, by default all remaining rows, and converts their wavelengths to cm. Columns after `columns`
 * are ignored, as in RADMC-3D.
 */
export function readRows(source: TextSource, columns: readonly ColumnSpec[], rowCount?: number): number[][] {
  if (rowCount !== undefined && rowCount > LIMITS.maxRows) source.throwError(ROW_LIMIT_MESSAGE, 'over-limit');
  const firstRowLength = source.nextRowLength;
  const wavelengths: number[] = [];
  const rows: number[][] = [];
  while (rowCount === undefined ? !source.isAtEnd : rows.length < rowCount) {
    if (source.isAtEnd) source.throwError(`the file ends after ${rows.length} of its ${rowCount} rows`);
    if (rows.length === LIMITS.maxRows) source.throwError(ROW_LIMIT_MESSAGE, 'over-limit');
    if (rowCount === undefined && source.nextRowLength > firstRowLength)
      source.throwError(`the next row has more numbers than the ${firstRowLength} of the first`);
    const wavelength = source.readNumber('the wavelength', POSITIVE);
    const violation = findOrderViolation(wavelengths, wavelengths.push(wavelength) - 1, 'monotonic');
    if (violation) source.throwError(`the wavelength ${violation}`, 'invalid-value');
    rows.push([
      wavelength * MICRON,
      ...columns.map(([label, constraint]) => source.readNumberOnSameLine(label, constraint)),
    ]);
    source.skipLine();
  }
  if (rows.length < 2) source.throwError(`the table must have at least two rows, but has ${rows.length}`);
  return rows;
}

export const isDecreasing = (rows: number[][]): boolean => rows[0][0] > rows[1][0];

/** Transposes `rows` to columns, in order of increasing wavelength. */
export function toColumns(rows: number[][]): number[][] {
  const sortedRows = isDecreasing(rows) ? rows.toReversed() : rows;
  return rows[0].map((_, columnIndex) => sortedRows.map((row) => row[columnIndex]));
}
