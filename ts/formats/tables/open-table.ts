/** Normalizes a wavelength table from a spreadsheet or text editor to the format that `TextSource` reads. */
import { createInputError } from '../../model/input-error.js';
import { LIMITS } from '../../model/limits.js';
import { SPREADSHEET_ERROR, toText } from '../bytes/encoding.js';
import type { NamedFile } from '../bytes/files.js';
import { TextSource } from '../bytes/text-source.js';
import { ROW_LIMIT_MESSAGE } from './spectral-rows.js';

/** Matches a header whose first column is a spectral coordinate other than the wavelength in µm. */
const NON_MICRON_HEADER =
  /^\W{0,3}(freq|nu\b|energy|wavenumber|(wave\w{0,6}|lam\w{0,3}|λ)[\s_([/]+(in )?([ncm]?m|å|a|angstroms?)([^a-z]|$))/i;
const NUMERIC_LINE = /^[\d\s.,;"ed+-]+$/i;

/** Removes the quotes from a numeric row, and converts a semicolon-delimited row to commas and decimal points. */
function normalizeRow(line: string): string {
  if (!NUMERIC_LINE.test(line)) return line;
  const unquotedLine = line.replaceAll('"', '');
  if (/^[^\s;]+;/.test(unquotedLine)) return unquotedLine.replaceAll(',', '.').replaceAll(';', ',');
  // A comma within quotes may be a thousands separator. Such a cell keeps its quotes, so `TextSource` rejects it.
  return line.replace(/"([^"]*)"/g, (quotedCell, cell: string) => (cell.includes(',') ? quotedCell : cell));
}

/** Returns an error message if `line`, which precedes the first row, cannot be ignored as a title. */
function findTitleError(line: string): string | undefined {
  const cells = line.split(/[\s,;"]+/).filter(Boolean);
  const isNumber = (cell: string) => /^[+-]?\.?\d[\d.ed+-]*$/i.test(cell);
  const isRow = cells.length > 2 ? cells.slice(-2).every(isNumber) : /\d/.test(cells[0]) && isNumber(cells[1] ?? '');
  if (isRow) return 'a row must begin with a number';
  const isWavelengthMisplaced = /^[^\s,;]+([,;\t][^\s,;]+)*[,;\t]"?(wavelength|lambda)/i.test(line);
  if (NON_MICRON_HEADER.test(line) || isWavelengthMisplaced) return 'the first column must be the wavelength in µm';
  return undefined;
}

/** Rejects a table with more than `LIMITS.rows` rows. Counting the rows is 100 times as fast as parsing them. */
function checkRowCount(text: string, minColumnCount: number, fileName: string): void {
  const rowPattern = new RegExp(`^[ \\t"]*(?:[+-]?\\.?\\d[\\d.ed+-]*(?:[ \\t,;"]+|$)){${minColumnCount}}`, 'gim');
  for (let rowCount = 0; rowPattern.test(text); rowCount++) {
    if (rowCount < LIMITS.maxRows) continue;
    let lineNumber = 1;
    for (let index = text.indexOf('\n'); index >= 0 && index < rowPattern.lastIndex; lineNumber++)
      index = text.indexOf('\n', index + 1);
    throw createInputError('over-limit', ROW_LIMIT_MESSAGE, { file: fileName, line: lineNumber });
  }
}

/**
 * Opens `file` with its title lines blanked, which preserves line numbers. A data row has at least `minColumnCount`
 * numbers, and a header line has fewer.
 */
export function openTable(file: NamedFile, minColumnCount = 2): TextSource {
  const text = toText(file);
  checkRowCount(text, minColumnCount, file.name);
  let hasDataStarted = false;
  const normalizeLine = (rawLine: string, lineIndex: number) => {
    const createError = (reason: string) =>
      createInputError('malformed-file', `${reason}, but the line is ${JSON.stringify(rawLine.slice(0, 60))}`, {
        file: file.name,
        line: lineIndex + 1,
      });
    const line = normalizeRow(rawLine.trim());
    if (SPREADSHEET_ERROR.test(line)) throw createError('each cell must be a number');
    if (/^[\s,]*$|^[#;!]/.test(line)) return '';
    if (NUMERIC_LINE.test(line) && /(^|,) *, *[\d.+-]/.test(line)) throw createError('no cell may be empty');
    hasDataStarted ||= /^[+-]?\.?\d/.test(line);
    const titleError = !hasDataStarted && findTitleError(line.slice(0, 200));
    if (titleError) throw createError(titleError);
    return hasDataStarted ? line : '';
  };
  const lines = text.split(/\r?\n/).map(normalizeLine);
  return new TextSource({ name: file.name, bytes: new TextEncoder().encode(lines.join('\n')) });
}
