// Reads the output files of RADMC-3D's observation commands, and compares two images.
import { readFileSync } from 'node:fs';

export interface RadmcImage {
  /** Format number, column count, row count, wavelength count, pixel width and height in cm, and wavelengths in µm. */
  header: number[];
  values: number[];
}

export const readNumberFile = (path: string): number[] => readFileSync(path, 'utf8').trim().split(/\s+/).map(Number);

export const sumValues = (values: number[]): number => values.reduce((sum, value) => sum + value, 0);

/** Reads an image.out (text) or image.bout (binary) file. */
export function readImage(path: string): RadmcImage {
  const readBuffer = () => new Uint8Array(readFileSync(path)).buffer;
  const numbers = path.endsWith('.bout')
    ? [...Array.from(new BigInt64Array(readBuffer(), 0, 4), Number), ...new Float64Array(readBuffer(), 32)]
    : readNumberFile(path);
  const headerLength = 6 + numbers[3];
  return { header: numbers.slice(0, headerLength), values: numbers.slice(headerLength) };
}

/** Returns one array of pixel values per wavelength. */
export function splitImagePlanes({
  header: [, columnCount, rowCount, wavelengthCount],
  values,
}: RadmcImage): number[][] {
  const pixelCount = columnCount * rowCount;
  return Array.from({ length: wavelengthCount }, (_, index) =>
    values.slice(index * pixelCount, (index + 1) * pixelCount),
  );
}

/**
 * Returns the relative L1 error Σ |actual − expected| / Σ expected over blocks of 4 × 4 pixels. Flux that is displaced
 * to another block counts twice.
 */
export function computeL1Error(actual: number[], expected: number[], columnCount: number): number {
  const blockDifferences = new Map<number, number>();
  actual.forEach((value, pixelIndex) => {
    const blockIndex =
      Math.floor(pixelIndex / columnCount / 4) * columnCount + Math.floor((pixelIndex % columnCount) / 4);
    blockDifferences.set(blockIndex, (blockDifferences.get(blockIndex) ?? 0) + value - expected[pixelIndex]);
  });
  return sumValues(Array.from(blockDifferences.values(), Math.abs)) / sumValues(expected);
}

/**
 * Tolerances of an image against RADMC-3D's image: the relative flux difference, and the result of `computeL1Error`.
 */
export const FLUX_TOLERANCE = 0.03;
export const L1_TOLERANCE = 0.05;
