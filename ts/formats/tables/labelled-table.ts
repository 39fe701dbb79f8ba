/** Reads numeric columns below a header line, in the variants that spreadsheets and text editors produce. */
import { createInputError } from '../../model/input-error.js';
import { parseDecimal } from '../bytes/decimal.js';
import { SPREADSHEET_ERROR, toLines } from '../bytes/encoding.js';
import type { NamedFile } from '../bytes/files.js';
import { DELIMITERS, splitRow } from './delimited-row.js';

export interface LabelledTable {
  columnNames: string[];
  headerLineNumber: number;
  rowLineNumbers: number[];
  /** Parses one column as numbers. Columns that are never read may contain any text. */
  readColumn: (columnIndex: number) => number[];
}

interface TableLayout {
  /** Lines of the file, if the caller has preprocessed them. */
  lines?: string[];
  /** Index in `lines` of the first data row. It defaults to the first line that starts with a number. */
  firstRowIndex?: number;
  /** Column names of a table without a header, which may omit trailing columns. By default a header is required. */
  defaultColumnNames?: string[];
}

/** Separates the cells of a table without a delimiter. A unit in brackets stays attached to its column name. */
export const WHITESPACE_SEPARATOR = /\s+(?![([\s])/;

const startsWithNumber = (text: string) =>
  /^[\s"]*[+-]?[.,]?\d[\d.,]*([ed]?[+-]?\d+)?"?(\s*[,;\t]|\s+[+-]?[.,]?\d|\s*$)/i.test(text);

/**
 * A title may precede the header, and the header may be a comment. A comma that is not the delimiter is read as a
 * decimal mark.
 */
export function readLabelledTable(
  file: NamedFile,
  isHeader: (line: string) => boolean,
  layout: TableLayout = {},
): LabelledTable {
  const createError = (reason: string, line?: number) =>
    createInputError('malformed-file', reason, { file: file.name, line });
  const lines = (layout.lines ?? toLines(file)).map((text, index) => ({ text: text.trimEnd(), lineNumber: index + 1 }));
  const firstRowIndex = layout.firstRowIndex ?? lines.findIndex(({ text }) => startsWithNumber(text));
  if (firstRowIndex < 0) throw createError('the file has no rows that begin with a number');
  const header = lines.slice(0, firstRowIndex).findLast(({ text }) => isHeader(text));
  if (!header && !layout.defaultColumnNames)
    throw createError('a line above the numbers must name the columns and their units', firstRowIndex + 1);

  const headerText = (header ?? lines[firstRowIndex]).text.replace(/^\s*[#%!]+/, '');
  const delimiter = DELIMITERS.find(
    (candidate) => headerText.includes(candidate) && lines[firstRowIndex].text.includes(candidate),
  );
  const splitCells = (text: string) =>
    delimiter ? splitRow(text, delimiter) : text.trim().split(WHITESPACE_SEPARATOR);
  const columnNames = header
    ? splitCells(headerText)
    : (layout.defaultColumnNames ?? []).slice(0, splitCells(headerText.replace(/#.*/, '')).length);
  const rows = lines
    .slice(header?.lineNumber ?? firstRowIndex)
    .map(({ text, lineNumber }) => ({
      text: SPREADSHEET_ERROR.test(text) ? text : text.replace(/#.*/, ''),
      lineNumber,
    }))
    .filter(({ text }) => /[^\s,;|"=-]/.test(text))
    .map(({ text, lineNumber }) => ({ cells: splitCells(text), lineNumber }));

  const hasDecimalCommas = rows.some(({ cells }) => cells.some((cell) => /^[+-]?\d+,\d+$/.test(cell)));
  const hasUnambiguousDecimalComma = (columnIndex: number) =>
    rows.some(({ cells }) => /,(\d{1,2}|\d{4,})\b|^0,/.test(cells[columnIndex] ?? ''));

  const readColumn = (columnIndex: number) =>
    rows.map(({ cells, lineNumber }) => {
      if (cells.slice(columnNames.length).some(Boolean)) {
        const hint = delimiter
          ? 'is a comma used as a decimal mark?'
          : 'if a text contains spaces, separate the columns by commas';
        const reason = `the row has more than the ${columnNames.length} columns that the header names; ${hint}`;
        throw createError(reason, lineNumber);
      }
      const cell = cells[columnIndex] ?? '';
      if (/^[+-]?[1-9]\d{0,2},\d{3}$/.test(cell) && !hasUnambiguousDecimalComma(columnIndex)) {
        const reason = `the comma in "${cell}" may be a decimal mark or a thousands separator; write the number without a comma`;
        throw createError(reason, lineNumber);
      }
      if (hasDecimalCommas && /^[+-]?[1-9]\d{0,2}\.\d{3}$/.test(cell)) {
        const reason = `the point in "${cell}" may be a thousands separator, since other numbers have decimal commas`;
        throw createError(reason, lineNumber);
      }
      const value = parseDecimal(cell.replace(',', '.'));
      if (Number.isFinite(value)) return value;
      const reason = `${columnNames[columnIndex]} must be a number, but is ${JSON.stringify(cell.slice(0, 40))}`;
      throw createError(reason, lineNumber);
    });
  return {
    columnNames,
    headerLineNumber: header?.lineNumber ?? firstRowIndex + 1,
    rowLineNumbers: rows.map(({ lineNumber }) => lineNumber),
    readColumn,
  };
}
