/** Reads dustkappa_NAME.inp and dustkapscatmat_NAME.inp, and writes the former. */
import type { OpacityTable } from '../../model/model.js';
import { MICRON } from '../../model/units.js';
import { encodeLines, type NamedFile } from '../bytes/files.js';
import { COSINE, FINITE, NON_NEGATIVE } from '../bytes/number-source.js';
import { TextSource } from '../bytes/text-source.js';
import { openTable } from '../tables/open-table.js';
import { isDecreasing, readRows, toColumns } from '../tables/spectral-rows.js';
import { readCount, readFormat } from './header.js';

export const OPACITY_COLUMNS = [
  ['the absorption opacity', NON_NEGATIVE],
  ['the scattering opacity', NON_NEGATIVE],
  ['the asymmetry g', COSINE],
] as const;

export function readDustKappa(file: NamedFile): OpacityTable {
  const source = openTable(file);
  const format = readFormat(source, 1, 2, 3);
  source.skipLine();
  const wavelengthCount = readCount(source, 'the number of wavelengths', 2);
  source.skipLine();
  const rows = readRows(source, OPACITY_COLUMNS.slice(0, format), wavelengthCount);
  source.expectEnd();
  return toOpacityTable(rows);
}

/** Reads a dustkapscatmat file. Polarisation is ignored: only the element Z11 of the scattering matrix is kept. */
export function readScatteringMatrix(file: NamedFile): OpacityTable {
  const source = new TextSource(file);
  readFormat(source, 1);
  const wavelengthCount = readCount(source, 'the number of wavelengths', 2);
  const angleCount = readCount(source, 'the number of angles', 2);
  const rows = readRows(source, OPACITY_COLUMNS, wavelengthCount);

  const anglesDeg = source.readNumbers(angleCount, 'the angle', FINITE, 'increasing');
  if (Math.abs(anglesDeg[0]) > 1e-4 || Math.abs(anglesDeg[angleCount - 1] - 180) > 1e-4) {
    source.throwError(`the angles must run from 0 to 180 degrees, got ${anglesDeg[0]} to ${anglesDeg[angleCount - 1]}`);
  }
  const angles = [0, ...anglesDeg.subarray(1, -1).map((angle) => (angle * Math.PI) / 180), Math.PI];
  const phaseFunctions = rows.map(() => {
    const matrix = source.readNumbers(6 * angleCount, 'the scattering matrix', FINITE);
    const phaseFunction = angles.map((_, angleIndex) => matrix[6 * angleIndex]);
    if (phaseFunction.some((value) => value < 0))
      source.throwError('Z11 is negative in the block that ends here', 'invalid-value');
    return phaseFunction;
  });
  source.expectEnd();

  if (isDecreasing(rows)) phaseFunctions.reverse();
  return { ...toOpacityTable(rows), phaseFunction: { angles, values: phaseFunctions.flat() } };
}

export function toOpacityTable(rows: number[][]): OpacityTable {
  const [wavelengths, absorption, scattering, asymmetry] = toColumns(rows);
  return { kind: 'table', wavelengths, absorption, scattering, asymmetry };
}

/** Formats `table` as a dustkappa file of format 3, with `comments` as header lines. */
export function formatDustKappaFile(table: OpacityTable, comments: string[]): Uint8Array[] {
  const { wavelengths, absorption, scattering, asymmetry } = table;
  const rows = Array.from(wavelengths, (wavelength, index) =>
    [wavelength / MICRON, absorption[index], scattering?.[index] ?? 0, asymmetry?.[index] ?? 0]
      .map((value) => value.toExponential(6))
      .join(' '),
  );
  const headerLines = [...comments, 'Columns: wavelength in micron, absorption and scattering in cm^2/g, asymmetry g'];
  return encodeLines([
    ...headerLines.map((line) => `# ${line.replace(/\s/g, ' ')}`),
    '3',
    String(rows.length),
    ...rows,
  ]);
}
