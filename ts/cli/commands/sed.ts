import type { Argv } from 'yargs';
import { spectrum } from '../../engine/observe.js';
import { getSpectrumFileNames, spectrumFiles } from '../../formats/results/spectrum-files.js';
import { formatSpectrumJson } from '../../formats/results/spectrum-record.js';
import { createInputError } from '../../model/input-error.js';
import {
  STRING_FLAG,
  type ParsedOptions,
  parseLengths,
  parsePositiveNumbers,
  rejectRepeatedFlags,
  parseSignedNumbers,
} from '../options/flags.js';
import { defineObservationOptions, runObservationCommand } from '../options/observation.js';

export function defineOptions(parser: Argv) {
  return defineObservationOptions(parser, 'all').options({
    inclination: {
      ...STRING_FLAG,
      demandOption: true,
      describe: 'The inclination in degrees, or a list I,I,...; 0 is face-on',
    },
    wavelengths: {
      ...STRING_FLAG,
      defaultDescription: "the model's grid",
      describe: 'The wavelengths, in microns or with a unit: W,W,...',
    },
    apertures: {
      ...STRING_FLAG,
      describe: 'The aperture radius in arcseconds: one value, or one for each wavelength. It requires --distance',
    },
    json: { type: 'boolean', describe: 'Print the SED as JSON. Files are then written only with --out' },
  });
}

export function runCommand(options: ParsedOptions<typeof defineOptions>): Promise<number> {
  rejectRepeatedFlags(options, 'inclination', 'set');
  const inclinations = [...new Set(parseSignedNumbers(String(options.inclination), '--inclination'))];
  const wavelengths =
    options.wavelengths === undefined ? undefined : parseLengths(options.wavelengths, 'um', '--wavelengths');
  const apertures = parsePositiveNumbers(options.apertures, '--apertures');
  if (apertures && options.distance === undefined) throw createInputError('usage', '--apertures requires --distance');
  return runObservationCommand(options, {
    fileNames: getSpectrumFileNames(inclinations),
    computeObservation: (model, commonOptions) =>
      spectrum(model, { ...commonOptions, inclinations, wavelengths, apertures }),
    toFiles: spectrumFiles,
    toJson: options.json ? formatSpectrumJson : undefined,
  });
}
