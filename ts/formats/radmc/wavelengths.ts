/** Readers of the model's wavelength grid, and of the wavelength lists for `mcmono` and the camera. */
import { LIMITS } from '../../model/limits.js';
import { SPEED_OF_LIGHT_CGS, MICRON } from '../../model/units.js';
import type { NamedFile } from '../bytes/files.js';
import { POSITIVE } from '../bytes/number-source.js';
import { TextSource } from '../bytes/text-source.js';
import { readCount } from './header.js';

const convertMicronsToCm = (wavelengthMicrons: number) => wavelengthMicrons * MICRON;
const convertHertzToCm = (frequencyHz: number) => SPEED_OF_LIGHT_CGS / frequencyHz;

/** Returns the model's wavelengths in cm, in file order, which is increasing or decreasing. */
export function readWavelengths(file: NamedFile): Float64Array {
  const source = new TextSource(file);
  const quantity = file.name === 'frequency.inp' ? 'frequency' : 'wavelength';
  const values = source.readNumbers(
    readCount(source, 'the number of points', 2, LIMITS.maxWavelengths),
    `the ${quantity}`,
    POSITIVE,
    'monotonic',
  );
  source.expectEnd();
  return values.map(quantity === 'frequency' ? convertHertzToCm : convertMicronsToCm);
}

/** Returns the wavelengths for `mcmono` or the camera, in cm. They may be in any order. */
export function readProbeWavelengths(file: NamedFile): Float64Array {
  const source = new TextSource(file);
  const quantity = file.name === 'camera_frequency.inp' ? 'frequency' : 'wavelength';
  const values = source.readNumbers(
    readCount(source, 'the number of wavelengths', 1, LIMITS.maxWavelengths),
    `the ${quantity}`,
    POSITIVE,
  );
  source.expectEnd();
  return values.map(quantity === 'frequency' ? convertHertzToCm : convertMicronsToCm);
}

/** Reads the grid that precedes a spectrum (Hz in format 1, µm in format 2), and checks it against `wavelengths`. */
export function expectWavelengths(source: TextSource, format: number, wavelengths: Float64Array): void {
  for (const expected of wavelengths) {
    const actual = (format === 1 ? convertHertzToCm : convertMicronsToCm)(
      source.readNumber('the wavelength', POSITIVE),
    );
    if (Math.abs(actual - expected) > 1e-3 * (actual + expected)) {
      const [actualMicrons, expectedMicrons] = [actual, expected].map((value) => (value / MICRON).toPrecision(6));
      source.throwError(
        `the wavelength is ${actualMicrons} µm, where the model's wavelength grid has ${expectedMicrons} µm`,
        'conflict',
      );
    }
  }
}

/** Returns `values`, one for each of the monotonic `wavelengths`, in order of increasing wavelength. */
export function orderByWavelength(values: Float64Array, wavelengths: Float64Array): Float64Array {
  return wavelengths[0] < wavelengths[1] ? values : values.slice().reverse();
}
