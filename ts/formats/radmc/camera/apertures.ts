/** Reader of aperture_info.inp. */
import { createInputError } from '../../../model/input-error.js';
import { LIMITS } from '../../../model/limits.js';
import { MICRON } from '../../../model/units.js';
import type { NamedFile } from '../../bytes/files.js';
import { POSITIVE } from '../../bytes/number-source.js';
import { TextSource } from '../../bytes/text-source.js';
import { readCount, readFormat } from '../header.js';

/** Relative tolerance within which a wavelength outside the table is clamped to the table's range. */
const RANGE_TOLERANCE = 1e-6;

/** Returns the aperture radius in arcseconds at each of `wavelengths` (cm), by log-log interpolation. */
export function readApertures(file: NamedFile, wavelengths: Float64Array): Float64Array {
  const source = new TextSource(file);
  readFormat(source, 1);
  const rowCount = readCount(source, 'the number of wavelengths', 1, LIMITS.maxWavelengths);
  const rows: { wavelength: number; radius: number }[] = [];
  while (rows.length < rowCount) {
    const wavelength = MICRON * source.readNumber('the wavelength', POSITIVE);
    const [secondLastWavelength, lastWavelength] = [rows.at(-2)?.wavelength, rows.at(-1)?.wavelength ?? NaN];
    if (
      wavelength === lastWavelength ||
      (secondLastWavelength !== undefined && wavelength > lastWavelength !== lastWavelength > secondLastWavelength)
    )
      source.throwError('the wavelengths must be strictly increasing or strictly decreasing');
    rows.push({ wavelength, radius: source.readNumber("the aperture's radius", POSITIVE) });
    source.skipTrailingText();
  }
  source.expectEnd();
  rows.sort((a, b) => a.wavelength - b.wavelength);

  const [firstRow, lastRow] = [rows[0], rows[rowCount - 1]];
  return wavelengths.map((wavelength) => {
    if (
      wavelength < firstRow.wavelength * (1 - RANGE_TOLERANCE) ||
      wavelength > lastRow.wavelength * (1 + RANGE_TOLERANCE)
    ) {
      const [requestedMicrons, minMicrons, maxMicrons] = [wavelength, firstRow.wavelength, lastRow.wavelength].map(
        (wavelengthCm) => +(wavelengthCm / MICRON).toPrecision(7),
      );
      throw createInputError(
        'conflict',
        `${requestedMicrons} µm is outside the file's wavelength range, ${minMicrons} to ${maxMicrons} µm`,
        {
          file: file.name,
        },
      );
    }
    const upperIndex = rows.findIndex((row) => row.wavelength > wavelength);
    if (upperIndex <= 0) return (upperIndex === 0 ? firstRow : lastRow).radius;
    const [lowerRow, upperRow] = [rows[upperIndex - 1], rows[upperIndex]];
    const fraction = Math.log(wavelength / lowerRow.wavelength) / Math.log(upperRow.wavelength / lowerRow.wavelength);
    return lowerRow.radius * (upperRow.radius / lowerRow.radius) ** fraction;
  });
}
