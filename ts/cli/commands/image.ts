import { basename, resolve } from 'node:path';
import type { Argv } from 'yargs';
import { imageCube } from '../../engine/observe.js';
import { IMAGE_FILE, fitsCube, fitsFile } from '../../formats/bytes/fits.js';
import { createInputError } from '../../model/input-error.js';
import { IMAGE_QUANTITIES, type Beam, type SkyImage } from '../../model/observation.js';
import { NUMBER_FLAG, STRING_FLAG, type ParsedOptions, parseLengths, parseSignedNumbers } from '../options/flags.js';
import { defineObservationOptions, runObservationCommand } from '../options/observation.js';

export function defineOptions(parser: Argv) {
  return defineObservationOptions(parser).options({
    inclination: { ...NUMBER_FLAG, demandOption: true, describe: 'The inclination in degrees; 0 is face-on' },
    wavelength: {
      ...STRING_FLAG,
      demandOption: true,
      describe: 'The wavelength, in microns or with a unit. A list W,W,... gives an image cube',
    },
    pixels: { ...NUMBER_FLAG, defaultDescription: '256', describe: 'The number of pixels from east to west' },
    rows: {
      ...NUMBER_FLAG,
      defaultDescription: 'same as --pixels',
      describe: 'The number of pixels from south to north',
    },
    size: {
      ...STRING_FLAG,
      defaultDescription: 'the whole grid',
      describe: 'The field of view, as WIDTH[,HEIGHT], in au or with a unit',
    },
    centre: {
      ...STRING_FLAG,
      defaultDescription: 'the star',
      describe: 'The offset of the image centre from the star, as EAST,NORTH, in au or with a unit',
    },
    'position-angle': {
      ...NUMBER_FLAG,
      defaultDescription: '90',
      describe: "The position angle of the disk's major axis, in degrees east of north",
    },
    beam: {
      ...STRING_FLAG,
      describe:
        'Convolve with a Gaussian beam, given as MAJOR[,MINOR[,ANGLE]]: the FWHMs in arcseconds, and the position angle in degrees',
    },
    quantity: {
      choices: IMAGE_QUANTITIES,
      requiresArg: true,
      defaultDescription: 'intensity',
      describe: 'The quantity that the image shows',
    },
    tau: {
      ...NUMBER_FLAG,
      defaultDescription: '1',
      describe: 'The optical depth of the surface that --quantity tau-surface shows',
    },
  });
}

export function runCommand(options: ParsedOptions<typeof defineOptions>): Promise<number> {
  const { inclination, pixels, rows, positionAngle, quantity = 'intensity', tau } = options;
  const wavelengths = parseLengths(options.wavelength, 'um', '--wavelength');
  const [size, height] = options.size === undefined ? [] : parseLengths(options.size, 'au', '--size', 2);
  const [east, north] = options.centre === undefined ? [0, 0] : parseLengths(options.centre, 'au', '--centre', 2, true);
  if (north === undefined) throw createInputError('usage', `--centre takes EAST,NORTH, got "${options.centre}"`);
  const [major, minor, beamAngle] = options.beam === undefined ? [] : parseSignedNumbers(options.beam, '--beam', 3);
  const beam: Beam | undefined = major === undefined ? undefined : { major, minor, positionAngle: beamAngle };
  const view = { inclination, pixels, rows, size, height, centre: { east, north }, positionAngle, beam, quantity, tau };
  const objectName = options.model && basename(resolve(options.model));
  return runObservationCommand<SkyImage[]>(options, {
    fileNames: [IMAGE_FILE],
    computeObservation: (model, commonOptions) => imageCube(model, { ...commonOptions, ...view, wavelengths }),
    toFiles: (images) =>
      new Map([[IMAGE_FILE, images.length > 1 ? fitsCube(images, objectName) : fitsFile(images[0], objectName)]]),
    requiresTemperatures: quantity === 'intensity',
  });
}
