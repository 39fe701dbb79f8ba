/**
 * Writes images as FITS files (standard 4.0), with sky coordinates centred on RA = Dec = 0. A test verifies the files
 * with astropy.
 */
import { createInputError } from '../../model/input-error.js';
import { fillImageDefaults, type SkyImage } from '../../model/observation.js';
import { AU, SPEED_OF_LIGHT_CGS, MICRON, PARSEC } from '../../model/units.js';

export const IMAGE_FILE = 'image.fits';
const BLOCK_BYTES = 2880;
const roundUpToBlock = (byteCount: number) => BLOCK_BYTES * Math.ceil(byteCount / BLOCK_BYTES);

/** A FITS header card. A `number` is written as a floating-point value, and a `bigint` as an integer. */
type HeaderCard = [keyword: string, value: string | number | bigint | boolean, comment?: string];

function formatCardValue(value: HeaderCard[1]): string {
  if (typeof value === 'boolean') return (value ? 'T' : 'F').padStart(20);
  if (typeof value === 'bigint') return String(value).padStart(20);
  if (typeof value === 'number') return value.toExponential(12).toUpperCase().padStart(20);
  // FITS strings allow only printable ASCII, and escape a quote by doubling it.
  return `'${value
    .replace(/[^ -~]/g, '?')
    .slice(0, 34)
    .replaceAll("'", "''")
    .padEnd(8)}'`;
}

function createAxisCards(
  axisNumber: number,
  coordinateType: string,
  unit: string,
  [referencePixel, referenceValue, increment]: number[],
): HeaderCard[] {
  return [
    [`CTYPE${axisNumber}`, coordinateType],
    [`CUNIT${axisNumber}`, unit],
    [`CRPIX${axisNumber}`, referencePixel],
    [`CRVAL${axisNumber}`, referenceValue],
    [`CDELT${axisNumber}`, increment],
  ];
}

/** The `BUNIT` and `BTYPE` values of each image quantity. */
const QUANTITY_METADATA = {
  intensity: { unit: 'Jy/pixel', label: 'Intensity' },
  'optical-depth': { unit: '', label: 'Optical depth' },
  'column-density': { unit: 'g/cm2', label: 'Dust column density' },
  'tau-surface': { unit: 'cm', label: 'Tau surface' },
};

export const getImageUnit = ({ beam, quantity = 'intensity' }: SkyImage): string =>
  beam ? 'Jy/beam' : QUANTITY_METADATA[quantity].unit;

/** Returns the chunks of a FITS file, as `resultFiles` does. `name` is the value of the `OBJECT` keyword. */
export function fitsFile(image: SkyImage, name = 'disk'): Uint8Array[] {
  const frequency = SPEED_OF_LIGHT_CGS / image.wavelength;
  const spectralCards: HeaderCard[] = [
    ['RESTFRQ', frequency, '[Hz]'],
    ['FREQ', frequency, '[Hz]'],
    ['WAVELEN', image.wavelength / MICRON, '[um]'],
  ];
  return encodePrimaryHdu([image], name, [], spectralCards);
}

/**
 * Returns the chunks of a FITS cube of `images`, which must share one view. An extension lists their wavelengths. The
 * third axis is the frequency if the frequencies are evenly spaced, and the plane number otherwise.
 */
export function fitsCube(images: SkyImage[], name = 'disk'): Uint8Array[] {
  const serializeView = (image: SkyImage) =>
    JSON.stringify([image.values.length, createViewCards(image)], (_, value: unknown) =>
      typeof value === 'bigint' ? Number(value) : value,
    );
  if (images.length === 0 || images.some((image) => serializeView(image) !== serializeView(images[0])))
    throw createInputError('invalid-value', 'a cube requires one or more images that differ only in wavelength');
  const planeCount = BigInt(images.length);
  const frequencies = images.map(({ wavelength }) => SPEED_OF_LIGHT_CGS / wavelength);
  const frequencyStep = (frequencies[images.length - 1] - frequencies[0]) / (images.length - 1);
  const isEvenlySpaced = frequencies.every(
    (frequency, index) => Math.abs(frequency - frequencies[0] - index * frequencyStep) < 1e-6 * Math.abs(frequencyStep),
  );
  const spectralCards = isEvenlySpaced
    ? createAxisCards(3, 'FREQ', 'Hz', [1, frequencies[0], frequencyStep])
    : createAxisCards(3, 'PLANE', '', [1, 1, 1]);
  const cubeCards: HeaderCard[] = [
    ['NAXIS3', planeCount],
    ['EXTEND', true],
  ];
  const extensionCards: HeaderCard[] = [
    ['XTENSION', 'IMAGE'],
    ['BITPIX', -64n],
    ['NAXIS', 1n],
    ['NAXIS1', planeCount],
    ['PCOUNT', 0n],
    ['GCOUNT', 1n],
    ['EXTNAME', 'WAVELENGTH'],
    ['BUNIT', 'um'],
  ];
  const wavelengthData = new DataView(new ArrayBuffer(roundUpToBlock(8 * images.length)));
  images.forEach(({ wavelength }, index) => wavelengthData.setFloat64(8 * index, wavelength / MICRON));
  return [
    ...encodePrimaryHdu(images, name, cubeCards, spectralCards),
    encodeHeader(extensionCards),
    new Uint8Array(wavelengthData.buffer),
  ];
}

/** Encodes the primary header and data unit. `cubeCards` declare the third axis, and are empty for a single image. */
function encodePrimaryHdu(
  images: SkyImage[],
  objectName: string,
  cubeCards: HeaderCard[],
  spectralCards: HeaderCard[],
): Uint8Array[] {
  const { pixels: columnCount, rows: rowCount } = fillImageDefaults(images[0]);
  const cards: HeaderCard[] = [
    ['SIMPLE', true],
    ['BITPIX', -32n],
    ['NAXIS', cubeCards.length > 0 ? 3n : 2n],
    ['NAXIS1', BigInt(columnCount)],
    ['NAXIS2', BigInt(rowCount)],
    ...cubeCards,
    ...createViewCards(images[0]),
    ...spectralCards,
    ['CONVERGD', images.every(({ converged }) => converged)],
    ['OBJECT', objectName],
    ['ORIGIN', 'Irradia'],
    ['FORMATV', 1n, "version of Irradia's keywords"],
  ];
  const pixelData = new DataView(new ArrayBuffer(roundUpToBlock(4 * images.length * columnCount * rowCount)));
  images.forEach(({ values }, planeIndex) => {
    for (let pixelIndex = 0; pixelIndex < values.length; pixelIndex++)
      pixelData.setFloat32(4 * (planeIndex * values.length + pixelIndex), values[pixelIndex]);
  });
  return [encodeHeader(cards), new Uint8Array(pixelData.buffer)];
}

function createViewCards(image: SkyImage): HeaderCard[] {
  const { pixels: columnCount, rows: rowCount, ...view } = fillImageDefaults(image);
  const { pixelSize, pixelHeight, centre, distance, beam, quantity, tau } = view;
  const degreesPerCm = 180 / Math.PI / distance;
  const referenceColumn = Math.floor(columnCount / 2) + 1 + centre.east / pixelSize;
  const referenceRow = Math.floor(rowCount / 2) + 1 - centre.north / pixelHeight;
  const beamCards: HeaderCard[] = beam
    ? [
        ['BMAJ', beam.major / 3600],
        ['BMIN', beam.minor / 3600],
        ['BPA', beam.positionAngle],
      ]
    : [];
  const tauCards: HeaderCard[] = tau === undefined ? [] : [['TAU', tau, 'optical depth of the surface']];
  const azimuthCards: HeaderCard[] =
    image.azimuth === undefined ? [] : [['AZIMUTH', image.azimuth, '[deg] from +x toward +y']];
  return [
    ['BUNIT', getImageUnit(image)],
    ['BTYPE', QUANTITY_METADATA[quantity].label],
    ...beamCards,
    ...tauCards,
    ...createAxisCards(1, 'RA---SIN', 'deg', [referenceColumn, 0, -pixelSize * degreesPerCm]),
    ...createAxisCards(2, 'DEC--SIN', 'deg', [referenceRow, 0, pixelHeight * degreesPerCm]),
    ['RADESYS', 'ICRS'],
    ['INCLIN', image.inclination, '[deg] from the pole'],
    ...azimuthCards,
    ['POSANG', image.positionAngle, '[deg] major axis, east of north'],
    ['DISTANCE', distance / PARSEC, '[pc]'],
    ['PIXSIZE', pixelSize / AU, '[AU]'],
  ];
}

function encodeHeader(cards: HeaderCard[]): Uint8Array {
  const lines = cards.map(
    ([keyword, value, comment]) => `${keyword.padEnd(8)}= ${formatCardValue(value)}${comment ? ` / ${comment}` : ''}`,
  );
  const text = [...lines, 'END'].map((line) => line.padEnd(80)).join('');
  return new TextEncoder().encode(text.padEnd(roundUpToBlock(text.length)));
}
