/** Reads a table of time against the stellar luminosity, a luminosity factor, or the stellar temperature. */
import { createInputError } from '../../model/input-error.js';
import type { LightCurve } from '../../model/model.js';
import { UNITS, parseUnit, type Dimension } from '../../model/units.js';
import type { NamedFile } from '../bytes/files.js';
import { findOrderViolation } from '../bytes/number-source.js';
import { readLabelledTable } from './labelled-table.js';

const COLUMN_SPECS = {
  times: [/^(time|t(?![_\s([/]*k\b))(?![a-z])/i, 'time'],
  luminosity: [/^(luminosity|lum|l)(?![a-z])/i, 'luminosity'],
  temperature: [/^(temperature|temp|t_?eff|t(?=[_\s([/]*k\b))(?![a-z])/i, 'temperature'],
  factor: [/^factor(?![a-z])/i, undefined],
} satisfies Record<string, [namePattern: RegExp, dimension: Dimension | undefined]>;

const isHeader = (line: string) => /(^|[^a-z])(time|t)[_\s]*[_([/]/i.test(line) || /^\W*time\s*[,;\t]/i.test(line);

export function readLightCurve(file: NamedFile): LightCurve {
  const table = readLabelledTable(file, isHeader);
  const createError = (reason: string, line = table.headerLineNumber) =>
    createInputError('malformed-file', reason, { file: file.name, line });

  function readQuantity(quantity: keyof typeof COLUMN_SPECS): number[] | undefined {
    const [namePattern, dimension] = COLUMN_SPECS[quantity];
    const [columnName, duplicateName] = table.columnNames.filter((name) => namePattern.test(name));
    if (columnName === undefined) return undefined;
    if (duplicateName !== undefined)
      throw createError(`"${columnName}" and "${duplicateName}" name the same quantity; keep one`);
    const unit = columnName
      .replace(namePattern, '')
      .replace(/^[\s_([/]+|[\s)\]]+$/g, '')
      .replace(/^erg_s$/, 'erg/s');
    const unitFactor =
      dimension === undefined || (quantity === 'temperature' && !unit) ? 1 : parseUnit(unit, dimension);
    if (unitFactor === undefined) {
      const validUnits = Object.keys(UNITS[dimension ?? 'time']).join(', ');
      throw createError(`"${columnName}" requires one of the units ${validUnits}, as in "time (yr)"`);
    }
    const values = table.readColumn(table.columnNames.indexOf(columnName));
    for (const [rowIndex, value] of values.entries()) {
      const violation =
        quantity === 'times' ? findOrderViolation(values, rowIndex, 'monotonic') : value < 0 && 'is negative';
      if (violation) throw createError(`${columnName} ${violation}`, table.rowLineNumbers[rowIndex]);
    }
    return values.map((value) => value * unitFactor);
  }

  const [times, luminosity, temperature, factor] = (['times', 'luminosity', 'temperature', 'factor'] as const).map(
    readQuantity,
  );
  if (!times || !(luminosity ?? temperature ?? factor))
    throw createError('the table must have a column for the time, and one for the luminosity, temperature or factor');
  if (times.length < 2) throw createError(`the table must have at least two rows, but has ${times.length}`);
  if (times[0] > times[1]) for (const column of [times, luminosity, temperature, factor]) column?.reverse();
  return { kind: 'table', times, luminosity, temperature, factor };
}
