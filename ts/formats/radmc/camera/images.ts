/** Writers of image.out, image.bout and tausurface_3d.out. Blank lines match RADMC-3D's, since readers count lines. */
import { MICRON } from '../../../model/units.js';
import { formatColumn } from '../../bytes/decimal.js';
import { encodeLines } from '../../bytes/files.js';
import { toByteArray } from '../outputs.js';

export interface ImageHeader {
  /** Number of pixel columns and rows. */
  pixelCounts: number[];
  /** Pixel width and height, in cm. */
  pixelSizes: number[];
  wavelengths: Float64Array;
}

/** Returns the image plane at the wavelength `index`. Planes are generated as they are written, to save memory. */
type PlaneGetter = (index: number) => Float64Array;

const FORMAT_NUMBER = 1;
const [NEWLINE, SPACE] = new TextEncoder().encode('\n ');

export const getImageFileName = (isBinary: boolean): string => (isBinary ? 'image.bout' : 'image.out');

const formatWavelengthLines = (wavelengths: Float64Array) =>
  Array.from(wavelengths, (wavelengthCm) => (wavelengthCm / MICRON).toExponential(13));

export function* formatImageFile(header: ImageHeader, getPlane: PlaneGetter, isBinary: boolean): Generator<Uint8Array> {
  const { pixelCounts, pixelSizes, wavelengths } = header;
  if (isBinary) {
    yield toByteArray(BigInt64Array.from([FORMAT_NUMBER, ...pixelCounts, wavelengths.length], BigInt));
    yield toByteArray(Float64Array.from([...pixelSizes, ...wavelengths.map((wavelengthCm) => wavelengthCm / MICRON)]));
  } else {
    const pixelSizeLine = pixelSizes.map((sizeCm) => sizeCm.toExponential()).join(' ');
    yield* encodeLines([
      `${FORMAT_NUMBER}`,
      pixelCounts.join(' '),
      `${wavelengths.length}`,
      pixelSizeLine,
      ...formatWavelengthLines(wavelengths),
      '',
    ]);
  }
  for (let index = 0; index < wavelengths.length; index++)
    yield* isBinary ? [toByteArray(getPlane(index))] : [formatColumn(getPlane(index)), Uint8Array.of(NEWLINE)];
}

/** Yields the bytes of tausurface_3d.out. `getPlane` returns the interleaved x, y and z of each pixel. */
export function* formatTauSurfaceFile(
  { pixelCounts, wavelengths }: ImageHeader,
  getPlane: PlaneGetter,
): Generator<Uint8Array> {
  yield* encodeLines([
    `${FORMAT_NUMBER}`,
    pixelCounts.join(' '),
    `${wavelengths.length}`,
    ...formatWavelengthLines(wavelengths),
    '',
  ]);
  for (let index = 0; index < wavelengths.length; index++) {
    const text = formatColumn(getPlane(index));
    for (let offset = 0, valueCount = 0; offset < text.length; offset++)
      if (text[offset] === NEWLINE && ++valueCount % 3 > 0) text[offset] = SPACE;
    yield text;
  }
}
