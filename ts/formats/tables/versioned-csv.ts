/** The CSV files that Irradia writes. Their last column is the format version. */
import { createInputError, createNewerFormatError } from '../../model/input-error.js';
import { encodeLines, type NamedFile } from '../bytes/files.js';
import { formatRow } from './delimited-row.js';
import { readLabelledTable } from './labelled-table.js';

type CellValue = string | number | undefined;

const VERSION_COLUMN = 'format_version';
const FORMAT_VERSION = 1;
/** Matches text that a spreadsheet would evaluate as a formula. Such text is prefixed with an apostrophe. */
const FORMULA_PATTERN = /^\s*[=+@-]|^[\t\r]/;

/** Formats `cells` as a CSV row. A non-finite number becomes an empty cell. */
const formatCells = (cells: CellValue[]) =>
  formatRow(
    cells.map((cell) => (typeof cell === 'string' || Number.isFinite(cell) ? cell : undefined)),
    { escapeFormulae: FORMULA_PATTERN },
  );

export const formatVersionedRow = (cells: CellValue[]): string => formatCells([...cells, FORMAT_VERSION]);

export function encodeVersionedCsv(columnNames: string[], rows: CellValue[][]): Uint8Array[] {
  return encodeLines([formatCells([...columnNames, VERSION_COLUMN]), ...rows.map(formatVersionedRow)]);
}

/**
 * Returns a function that reads a column of `file` by name. The header is the line that contains `headerKeyword`. The
 * file may have been saved again by a spreadsheet.
 */
export function readVersionedCsv(file: NamedFile, headerKeyword: string): (columnName: string) => Float64Array {
  const { columnNames, headerLineNumber, readColumn } = readLabelledTable(file, (line) => line.includes(headerKeyword));
  const [version] = columnNames.includes(VERSION_COLUMN)
    ? readColumn(columnNames.indexOf(VERSION_COLUMN))
    : [FORMAT_VERSION];
  if (version !== FORMAT_VERSION) throw createNewerFormatError(version, file.name);
  return (columnName) => {
    if (columnNames.includes(columnName)) return Float64Array.from(readColumn(columnNames.indexOf(columnName)));
    const location = { file: file.name, line: headerLineNumber };
    throw createInputError('malformed-file', `the file has no column ${columnName}`, location);
  };
}

/** Returns the number of rows per block of `column`, which must be constant within blocks of equal length. */
export function findBlockLength(file: NamedFile, column: Float64Array): number {
  const blockLength = column.filter((value) => value === column[0]).length;
  const isBlockwiseConstant = column.every((value, rowIndex) => value === column[rowIndex - (rowIndex % blockLength)]);
  if (column.length % blockLength === 0 && isBlockwiseConstant) return blockLength;
  throw createInputError(
    'malformed-file',
    'the rows are not in the order in which they were written, or some are missing',
    {
      file: file.name,
    },
  );
}
