/** Reads .lnk files: rows of λ in µm, n and k, below an optional line with the row count and the material density. */
import { createInputError } from '../../model/input-error.js';
import type { Material } from '../../model/model.js';
import type { NamedFile } from '../bytes/files.js';
import { NON_NEGATIVE, POSITIVE } from '../bytes/number-source.js';
import { openTable } from './open-table.js';
import { readRows, toColumns } from './spectral-rows.js';

const REFRACTIVE_INDEX_COLUMNS = [
  ['n', POSITIVE],
  ['k', NON_NEGATIVE],
] as const;

/** `density`, in g/cm³, overrides the material density in `file`. */
export function readOpticalConstants(file: NamedFile, density?: number): Omit<Material, 'massFraction'> {
  const source = openTable(file, 3);
  const firstLineLength = source.nextRowLength;
  const rowCount = firstLineLength === 1 || firstLineLength === 2 ? source.readCount('the number of rows') : undefined;
  const fileDensity = firstLineLength === 2 ? source.readNumberOnSameLine('the density', POSITIVE) : undefined;
  if (firstLineLength === 2) source.skipLine();
  const [wavelengths, n, k] = toColumns(readRows(source, REFRACTIVE_INDEX_COLUMNS, rowCount));
  source.expectEnd();
  density ??= fileDensity;
  if (density === undefined) {
    throw createInputError(
      'missing-key',
      'the file has no material density; give one, as `density` or as --material FILE:FRACTION:DENSITY',
      { file: file.name },
    );
  }
  return { name: file.name.replace(/.*[\\/]/, ''), wavelengths, n, k, density };
}
