/** Resolves the camera wavelengths that a command line selects. */
import { findFile, requireFile } from '../../formats/bytes/files.js';
import type { RadmcDirectory } from '../../formats/radmc/directory.js';
import { readProbeWavelengths } from '../../formats/radmc/wavelengths.js';
import { createInputError } from '../../model/input-error.js';
import { LIMITS } from '../../model/limits.js';
import type { RadmcArguments } from './arguments.js';

/** RADMC-3D's default for `lambdarange` without `nlam`. */
const DEFAULT_WAVELENGTH_COUNT = 100;
const WAVELENGTH_FILE = 'camera_wavelength_micron.inp';

/** Returns the wavelengths in cm, in output order. */
export function getCameraWavelengths(args: RadmcArguments, { files, wavelengths }: RadmcDirectory): Float64Array {
  const { firstWavelength, lastWavelength, wavelengthCount, wavelengthIndex, hasAllWavelengths } = args;
  const selectors = [firstWavelength, wavelengthIndex, args.hasWavelengthFile, hasAllWavelengths];
  const selectorCount = selectors.filter(Boolean).length;
  if (selectorCount !== 1) {
    const optionNames = 'lambda, nuhz, lambdarange, ilambda, inu, loadlambda, allwl or sed';
    throw createInputError(
      'usage',
      `the wavelengths must be set by exactly one of ${optionNames}, got ${selectorCount}`,
    );
  }
  if (wavelengthCount && !lastWavelength) throw createInputError('usage', 'nlam requires lambdarange');

  if (firstWavelength) {
    const count = lastWavelength ? (wavelengthCount ?? DEFAULT_WAVELENGTH_COUNT) : 1;
    if (count > LIMITS.maxWavelengths)
      throw createInputError('over-limit', `nlam must be at most ${LIMITS.maxWavelengths}, got ${count}`);
    const ratio = (lastWavelength ?? firstWavelength) / firstWavelength;
    return Float64Array.from({ length: count }, (_, k) => firstWavelength * ratio ** (k / Math.max(count - 1, 1)));
  }
  if (wavelengthIndex) {
    if (wavelengthIndex <= wavelengths.length) return wavelengths.slice(wavelengthIndex - 1, wavelengthIndex);
    throw createInputError(
      'usage',
      `ilambda or inu is ${wavelengthIndex}, but the model has ${wavelengths.length} wavelengths`,
    );
  }
  if (hasAllWavelengths) return wavelengths;
  return readProbeWavelengths(
    findFile(files, WAVELENGTH_FILE, 'camera_frequency.inp') ?? requireFile(files, WAVELENGTH_FILE),
  );
}
