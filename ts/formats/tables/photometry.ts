/** Reads a table of observed fluxes. Each row has a wavelength or a frequency, a flux, and optionally its error. */
import { createInputError } from '../../model/input-error.js';
import type { Photometry } from '../../model/photometry.js';
import { SPEED_OF_LIGHT_CGS, MICRON } from '../../model/units.js';
import { toLines } from '../bytes/encoding.js';
import type { NamedFile } from '../bytes/files.js';
import { WHITESPACE_SEPARATOR, readLabelledTable } from './labelled-table.js';
import { parseColumnName, type ColumnType } from './photometry-columns.js';
import { moveUnitsIntoHeader } from './photometry-units.js';

type RecognizedColumn = ColumnType & { name: string; index: number };
type UnrecognizedColumn = { name: string; index: number; quantity: undefined };

/** Maximum number of rows. The model is ray-traced at the wavelength of each row. */
const MAX_POINT_COUNT = 2000;
/** Relative flux error assumed for a table without an error column. */
const DEFAULT_RELATIVE_ERROR = 0.1;
const HEADER_EXAMPLE = 'as in "wavelength (um), flux (mJy), error (mJy)"';
const INVALID_HEADER_MESSAGE = `the header must name a wavelength and a flux with their units, ${HEADER_EXAMPLE}`;
/** Matches a unit or quantity that contradicts the default units, µm and Jy. */
const NON_DEFAULT_UNIT =
  /(?<![a-z])([muμµn]jy|[nmc]m|å|angstroms?|[mgt]?hz|ergs?|w\/m|mags?|magnitudes?|freq\w*|nu[_*\s]?f_?nu|\w*f_?lam\w*)(?![a-z])/i;

/** Matches the first cell of a row that a spreadsheet has computed from the other rows. */
const SUMMARY_LABEL = /^[\s"]*((grand |sub)?totals?|sum|average):?"?\s*([,;\t|]|\s[\d.+-])/i;

const splitTokens = (line: string) => line.split(/[\s,;|"]+/).filter(Boolean);
const isNumber = (token: string) => /^[+-]?\.?\d[\d.]*([ed][+-]?\d+)?$/i.test(token);
/** A data row has at least two numbers in any columns, since it may start with a band name. */
const isDataRow = (line: string) => !/^\s*[#%!]/.test(line) && splitTokens(line).filter(isNumber).length >= 2;

function isHeader(line: string): boolean {
  const text = line.slice(0, 2000).replace(/^\s*[#%!]+|"/g, '');
  const quantities = [...text.split(/[,;\t|]/), ...text.split(WHITESPACE_SEPARATOR), ...splitTokens(text)].map(
    (name) => parseColumnName(name)?.quantity,
  );
  const hasSpectralColumn = quantities.includes('wavelength') || quantities.includes('frequency');
  return hasSpectralColumn && quantities.includes('flux');
}

/** Reads `file` and converts it to cm and Jy. `notes` lists assumptions and ignored columns, to show to the user. */
export function readPhotometry(file: NamedFile): Photometry & { notes: string[] } {
  const createError = (reason: string, line?: number) =>
    createInputError('malformed-file', reason, { file: file.name, line });
  const lines = moveUnitsIntoHeader(toLines(file), isHeader, file.name);
  const firstHeaderIndex = lines.findIndex(isHeader);
  const firstRowIndex = lines.findIndex((line, index) => index > firstHeaderIndex && isDataRow(line));
  if (firstRowIndex < 0) throw createError('the table has no row with a wavelength and a flux');
  const preambleLines = lines.slice(0, firstRowIndex);
  const lastTextIndex = preambleLines.findLastIndex((line) => /^[^#%!]*[\p{L}\d]/u.test(line));
  if (firstHeaderIndex < 0 && lastTextIndex >= 0) throw createError(INVALID_HEADER_MESSAGE, lastTextIndex + 1);
  const { columnNames, headerLineNumber, rowLineNumbers, readColumn } = readLabelledTable(file, isHeader, {
    lines,
    firstRowIndex,
    defaultColumnNames: ['wavelength', 'flux', 'error'],
  });
  if (rowLineNumbers.length > MAX_POINT_COUNT)
    throw createInputError('over-limit', `the table has more than ${MAX_POINT_COUNT} points`, { file: file.name });

  const createHeaderError = (reason: string) => createError(reason, headerLineNumber);
  const columns = columnNames.map((name, index): RecognizedColumn | UnrecognizedColumn => ({
    name,
    index,
    ...(parseColumnName(name) ?? { quantity: undefined }),
  }));
  const findColumn = <Quantity extends ColumnType['quantity']>(quantity: Quantity) =>
    columns.find((column): column is RecognizedColumn & { quantity: Quantity } => column.quantity === quantity);
  const spectralColumn = findColumn('wavelength') ?? findColumn('frequency');
  const fluxColumn = findColumn('flux');
  const errorColumn = findColumn('error') ?? findColumn('relative error');
  if (!spectralColumn || !fluxColumn) throw createHeaderError(INVALID_HEADER_MESSAGE);
  if (spectralColumn.quantity === 'frequency' && !spectralColumn.scale)
    throw createHeaderError(`"${spectralColumn.name}" has no unit; write "frequency (GHz)", for example`);
  const ignoredNames = columns
    .filter((column) => column.name && column !== spectralColumn && column !== fluxColumn && column !== errorColumn)
    .map(({ name }) => name);
  // In a whitespace-separated table, a missing cell or a sentence mistaken for the header would shift the columns.
  const shortLineNumber = rowLineNumbers.find((lineNumber) => {
    const text = lines[lineNumber - 1].replace(/#.*/, '');
    return text !== '' && !/[,;\t|]/.test(text) && splitTokens(text).length < columns.length;
  });
  if (shortLineNumber)
    throw createError(`the row has fewer than the ${columns.length} columns that are named`, shortLineNumber);
  const summaryLineNumber = rowLineNumbers.find((lineNumber) => SUMMARY_LABEL.test(lines[lineNumber - 1]));
  if (summaryLineNumber)
    throw createError('the row is labelled as a total or an average, not a measurement; remove it', summaryLineNumber);
  if (ignoredNames.some((name) => /^(and|vs\.?|versus|against|in|of)$/i.test(name)))
    throw createHeaderError(INVALID_HEADER_MESSAGE);
  const unparsedErrorName = !errorColumn && ignoredNames.find((name) => /err|sig|unc|^e_/i.test(name));
  if (unparsedErrorName)
    throw createHeaderError(`the column "${unparsedErrorName}" is not understood; name the error ${HEADER_EXAMPLE}`);
  const upperLimitName = ignoredNames.find((name) => /lim|upper/i.test(name));
  if (upperLimitName)
    throw createHeaderError(`upper limits are not supported; remove their rows, and the column "${upperLimitName}"`);
  const unitLineIndex =
    spectralColumn.scale && fluxColumn.scale
      ? -1
      : preambleLines.findIndex((line) => !isHeader(line) && NON_DEFAULT_UNIT.test(line));
  if (unitLineIndex >= 0)
    throw createError(
      `this line mentions a unit, but the columns have none; write each unit beside its column's name, ${HEADER_EXAMPLE}`,
      unitLineIndex + 1,
    );

  function requirePositive(label: string, values: number[]): number[] {
    const rowIndex = values.findIndex((value) => !(value > 0 && value < Infinity));
    if (rowIndex >= 0) throw createError(`${label} must be positive`, rowLineNumbers[rowIndex]);
    return values;
  }
  const spectralValues = readColumn(spectralColumn.index).map((value) => value * (spectralColumn.scale ?? MICRON));
  const wavelengths = requirePositive(
    `the ${spectralColumn.quantity}`,
    spectralColumn.quantity === 'frequency'
      ? spectralValues.map((frequency) => SPEED_OF_LIGHT_CGS / frequency)
      : spectralValues,
  );
  const readFluxesJy = (columnIndex: number, getScale = fluxColumn.scale) =>
    readColumn(columnIndex).map((value, rowIndex) => value * (getScale?.(wavelengths[rowIndex]) ?? 1));
  const fluxes = readFluxesJy(fluxColumn.index);
  const overflowIndex = fluxes.findIndex((flux) => !Number.isFinite(flux));
  if (overflowIndex >= 0) throw createError('the flux is too large', rowLineNumbers[overflowIndex]);
  const fluxErrors = !errorColumn
    ? requirePositive('a flux without an error', fluxes).map((flux) => DEFAULT_RELATIVE_ERROR * flux)
    : errorColumn.quantity === 'error'
      ? readFluxesJy(errorColumn.index, errorColumn.scale)
      : readColumn(errorColumn.index).map(
          (relativeError, rowIndex) => relativeError * errorColumn.scale * Math.abs(fluxes[rowIndex]),
        );
  const notes = [
    !spectralColumn.scale && 'The wavelengths have no unit, and are read as µm.',
    !fluxColumn.scale && 'The fluxes have no unit, and are read as Jy.',
    !errorColumn && `The table has no errors, so ${100 * DEFAULT_RELATIVE_ERROR} % of each flux is assumed.`,
    ignoredNames.length > 0 && `Ignored columns: ${ignoredNames.join(', ')}.`,
  ].filter((note) => note !== false);
  return { wavelengths, flux: fluxes, error: requirePositive('the error', fluxErrors), notes };
}
