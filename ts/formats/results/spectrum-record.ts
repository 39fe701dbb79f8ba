/** The SED record that `irradia sed --json` prints and the pipe returns. Its keys include their unit. */
import type { Spectrum } from '../../model/observation.js';
import { MICRON, PARSEC } from '../../model/units.js';
import { toWarningFields, getWarnings } from '../../model/warnings.js';
import { NumberArray } from '../bytes/number-array.js';

/** Converts `lengthCm`, rounding to 15 digits if that round-trips, so that 1300 µm is not 1299.9999999999998. */
export function convertLength(lengthCm: number, cmPerUnit: number): number {
  const roundedLength = Number((lengthCm / cmPerUnit).toPrecision(15));
  const isRoundTrip = Math.abs(roundedLength * cmPerUnit - lengthCm) <= Number.EPSILON * lengthCm;
  return isRoundTrip ? roundedLength : lengthCm / cmPerUnit;
}

export function toSpectrumRecord(spectrum: Spectrum) {
  const { inclinations, wavelengths, fluxError } = spectrum;
  const shape = [inclinations.length, wavelengths.length];
  return {
    converged: spectrum.converged,
    distance_pc: convertLength(spectrum.distance, PARSEC),
    azimuth_deg: spectrum.azimuth ?? 0,
    inclinations_deg: new NumberArray(inclinations),
    wavelengths_um: new NumberArray(wavelengths.map((wavelength) => convertLength(wavelength, MICRON))),
    flux_Jy: new NumberArray(spectrum.flux, shape),
    stellar_flux_Jy: new NumberArray(spectrum.stellarFlux, shape),
    flux_relative_error: fluxError && new NumberArray(fluxError, shape),
    estimatedError: spectrum.estimatedError ?? null,
    luminosity_erg_s: spectrum.luminosity ?? null,
    power_in_erg_s: spectrum.powerIn ?? null,
    ...toWarningFields(getWarnings(spectrum)),
  };
}

export function formatSpectrumJson(spectrum: Spectrum): string {
  const replaceArray = (_: string, value: unknown) => (value instanceof NumberArray ? value.toNestedArrays() : value);
  return `${JSON.stringify({ formatVersion: 1, ...toSpectrumRecord(spectrum) }, replaceArray, 2)}\n`;
}
