/** Moves units that are declared apart from the column names into the header line. Line numbers are preserved. */
import { isMap, isSeq, parseDocument } from 'yaml';
import { createInputError } from '../../model/input-error.js';
import { DELIMITERS, formatRow, splitRow } from './delimited-row.js';

const appendUnit = (columnName: string, unit: unknown) =>
  unit && typeof unit === 'string' ? `${columnName} (${unit})` : columnName;

/** Returns the unit of each column that `commentLines`, the YAML header of an ECSV file, declare. */
function readEcsvUnits(commentLines: string[], fileName: string): Map<unknown, unknown> {
  const yamlText = commentLines.map((line) => line.replace(/^#( %ECSV.*| ?)/, '')).join('\n');
  // The failsafe schema reads every scalar as a string.
  const document = parseDocument(yamlText, { schema: 'failsafe', logLevel: 'error', uniqueKeys: false });
  const [syntaxError] = document.errors;
  const createError = (reason: string, line = 1) =>
    createInputError('malformed-file', `the ECSV header ${reason}`, { file: fileName, line });
  if (syntaxError) throw createError(`is not valid YAML (${syntaxError.code})`, syntaxError.linePos?.[0].line);
  const columns = document.get('datatype');
  if (!isSeq(columns)) throw createError('must list the columns under the key "datatype"');
  return new Map(columns.items.filter(isMap).map((column) => [column.get('name'), column.get('unit')]));
}

/** Converts Astropy's ECSV, whose delimiter is a space or a comma, to CSV. */
function convertEcsv(lines: string[], fileName: string): string[] {
  const headerIndex = lines.findIndex((line) => /^\s*[^#\s]/.test(line));
  if (headerIndex < 0) return [];
  const unitsByName = readEcsvUnits(lines.slice(0, headerIndex), fileName);
  const isCommaDelimited = lines[headerIndex].includes(',');
  return lines.map((line, lineIndex) => {
    if (line.startsWith('#')) return '';
    const cells = isCommaDelimited ? splitRow(line, ',') : splitRow(line.trim().replace(/\s+/g, ' '), ' ');
    return formatRow(lineIndex === headerIndex ? cells.map((name) => appendUnit(name, unitsByName.get(name))) : cells);
  });
}

/** Merges a row of units directly below the header, as VizieR and spreadsheets write it, into the header. */
function mergeUnitRow(lines: string[], headerIndex: number): string[] {
  const [headerLine, nextLine = ''] = lines
    .slice(headerIndex, headerIndex + 2)
    .map((line) => line.replace(/^\s*#+|"/g, '').trimEnd());
  const delimiter = DELIMITERS.find((candidate) => headerLine.includes(candidate));
  const [columnNames, units] = [headerLine, nextLine].map((line) =>
    (delimiter ? splitRow(line, delimiter) : line.trim().split(/\s+/)).map((cell) => cell.replace(/[[\]]/g, '').trim()),
  );
  const isUnitRow =
    (delimiter ? units.length <= columnNames.length : units.length === columnNames.length) &&
    units.some((unit) => /^[muμµn]?Jy$|^(erg|W\b)/.test(unit)) &&
    !units.some((unit) => /^[+-]?\.?\d/.test(unit));
  if (!isUnitRow) return lines;
  const mergedHeader = columnNames.map((name, index) => appendUnit(name, units[index])).join(delimiter ?? ' ');
  return lines.toSpliced(headerIndex, 2, mergedHeader, '');
}

export function moveUnitsIntoHeader(lines: string[], isHeader: (line: string) => boolean, fileName: string): string[] {
  if (lines[0].startsWith('# %ECSV')) return convertEcsv(lines, fileName);
  const headerIndex = lines.findLastIndex(isHeader);
  return headerIndex < 0 ? lines : mergeUnitRow(lines, headerIndex);
}
