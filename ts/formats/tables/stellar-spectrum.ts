/** Reads a stellar spectrum of two columns: the wavelength in µm, and F_ν at 1 pc in erg/s/cm²/Hz. */
import type { Star } from '../../model/model.js';
import type { NamedFile } from '../bytes/files.js';
import { NON_NEGATIVE } from '../bytes/number-source.js';
import { openTable } from './open-table.js';
import { readRows, toColumns } from './spectral-rows.js';

export function readStellarSpectrum(file: NamedFile): Star['spectrum'] {
  const [wavelengths, fluxAtParsec] = toColumns(readRows(openTable(file), [['the flux', NON_NEGATIVE]]));
  return { wavelengths, fluxAtParsec };
}
