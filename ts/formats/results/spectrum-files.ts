import type { Spectrum } from '../../model/observation.js';
import { SPEED_OF_LIGHT_CGS, MICRON, PARSEC } from '../../model/units.js';
import type { NamedFile } from '../bytes/files.js';
import { formatRadmcSpectrumFile } from '../radmc/outputs.js';
import { encodeVersionedCsv, findBlockLength, readVersionedCsv } from '../tables/versioned-csv.js';
import { SPECTRUM_TABLE } from './file-names.js';

const REQUIRED_COLUMNS = [
  'inclination_deg',
  'wavelength_um',
  'frequency_Hz',
  'flux_Jy',
  'nu_flux_erg_s_cm2',
  'stellar_flux_Jy',
  'distance_pc',
];
const [ERROR_COLUMN, AZIMUTH_COLUMN] = ['flux_relative_error', 'azimuth_deg'];

/** `spectrum.out` contains the first inclination. With several `inclinations`, each also has a separate file. */
export function getSpectrumFileNames(inclinations: ArrayLike<number>): string[] {
  const perInclinationNames =
    inclinations.length > 1 ? Array.from(inclinations, (inclination) => `spectrum_${inclination}.out`) : [];
  return ['spectrum.out', ...perInclinationNames, SPECTRUM_TABLE];
}

/** Returns RADMC-3D's `spectrum.out`, at 1 pc, and `spectrum.csv`. Each is a list of chunks, as in `resultFiles`. */
export function spectrumFiles(spectrum: Spectrum): Map<string, Uint8Array[]> {
  const { inclinations, wavelengths, flux, stellarFlux, fluxError, distance, azimuth } = spectrum;
  const rows = Array.from(flux, (fluxJy, rowIndex) => {
    const wavelength = wavelengths[rowIndex % wavelengths.length];
    const values = [
      wavelength / MICRON,
      SPEED_OF_LIGHT_CGS / wavelength,
      fluxJy,
      (1e-23 * fluxJy * SPEED_OF_LIGHT_CGS) / wavelength,
      stellarFlux[rowIndex],
    ];
    const inclination = inclinations[Math.floor(rowIndex / wavelengths.length)];
    return [
      inclination,
      ...values.map((value) => Number(value.toPrecision(8))),
      Number((distance / PARSEC).toPrecision(12)),
      ...(fluxError ? [Number(fluxError[rowIndex].toPrecision(3))] : []),
      ...(azimuth === undefined ? [] : [azimuth]),
    ];
  });
  const radmcFileNames = getSpectrumFileNames(inclinations).slice(0, -1);
  const files = new Map(
    radmcFileNames.map((name, index) => [name, formatRadmcSpectrumFile(spectrum, Math.max(index - 1, 0))]),
  );
  const optionalColumns = [...(fluxError ? [ERROR_COLUMN] : []), ...(azimuth === undefined ? [] : [AZIMUTH_COLUMN])];
  return files.set(SPECTRUM_TABLE, encodeVersionedCsv([...REQUIRED_COLUMNS, ...optionalColumns], rows));
}

export function readSpectrum(file: NamedFile): Omit<Spectrum, 'converged' | 'warnings'> {
  const readColumn = readVersionedCsv(file, 'inclination_deg');
  const wavelengthCount = findBlockLength(file, readColumn('inclination_deg'));
  return {
    inclinations: readColumn('inclination_deg').filter((_, rowIndex) => rowIndex % wavelengthCount === 0),
    wavelengths: readColumn('wavelength_um')
      .slice(0, wavelengthCount)
      .map((wavelengthUm) => wavelengthUm * MICRON),
    flux: readColumn('flux_Jy'),
    stellarFlux: readColumn('stellar_flux_Jy'),
    distance: readColumn('distance_pc')[0] * PARSEC,
  };
}
