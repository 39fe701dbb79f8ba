/** Writers of dust_temperature and mean_intensity files, in text or binary format, and of spectrum.out. */
import type { Spectrum } from '../../model/observation.js';
import type { Result } from '../../model/result.js';
import { SPEED_OF_LIGHT_CGS, MICRON, PARSEC } from '../../model/units.js';
import { formatColumn } from '../bytes/decimal.js';
import { encodeLines } from '../bytes/files.js';

/** Number of values formatted per chunk. About 1 MB of output fits in the CPU cache. */
const CHUNK_LENGTH = 2 ** 16;

/** The format of a RADMC-3D directory's per-cell output files. The default is text, on the result's grid. */
export interface OutputLayout {
  /** Cell count of the directory's grid. Axisymmetric values are repeated in each of its φ cells. */
  cellCount?: number;
  /** Size of a floating-point value in bytes for binary output, or undefined for text. */
  bytesPerReal?: 4 | 8;
}

export const getTemperatureFileName = ({ bytesPerReal }: OutputLayout): string =>
  `dust_temperature.${bytesPerReal ? 'bdat' : 'dat'}`;
export const getMeanIntensityFileName = ({ bytesPerReal }: OutputLayout): string =>
  `mean_intensity.${bytesPerReal ? 'bout' : 'out'}`;

export function formatTemperatureFile(
  { temperature, speciesCount }: Result,
  layout: OutputLayout,
): Iterable<Uint8Array> {
  return formatCellField(1, temperature, speciesCount, [], layout);
}

export function formatMeanIntensityFile(
  { probeWavelengths, probedIntensity }: Pick<Result, 'probeWavelengths' | 'probedIntensity'>,
  layout: OutputLayout,
): Iterable<Uint8Array> {
  const frequencies = Array.from(probeWavelengths, (wavelength) => SPEED_OF_LIGHT_CGS / wavelength);
  return formatCellField(2, probedIntensity, frequencies.length, frequencies, layout);
}

/**
 * Yields a per-cell file in lazily formatted chunks, since the file may be several times the size of the result.
 * Repetitions of a layer (a species or a frequency) reuse the same chunks.
 */
function* formatCellField(
  format: number,
  values: Float64Array | Float32Array,
  layerCount: number,
  frequencies: number[],
  layout: OutputLayout,
): Generator<Uint8Array> {
  const cellCount = values.length / layerCount;
  const [{ bytesPerReal }, repeatCount] = [layout, (layout.cellCount ?? cellCount) / cellCount];
  const headerCounts = [cellCount * repeatCount, layerCount];
  const frequencyLine =
    frequencies.length > 0 ? [frequencies.map((frequency) => frequency.toExponential()).join(' ')] : [];
  yield* bytesPerReal
    ? [BigInt64Array.from([format, bytesPerReal, ...headerCounts], BigInt), Float64Array.from(frequencies)].map(
        toByteArray,
      )
    : encodeLines([format, ...headerCounts, ...frequencyLine].map(String));
  for (let layerIndex = 0; layerIndex < layerCount; layerIndex++) {
    const layer = values.subarray(layerIndex * cellCount, (layerIndex + 1) * cellCount);
    if (repeatCount === 1) yield* formatChunks(layer, bytesPerReal);
    else {
      const chunks = [...formatChunks(layer, bytesPerReal)];
      for (let repeatIndex = 0; repeatIndex < repeatCount; repeatIndex++) yield* chunks;
    }
  }
}

function* formatChunks(values: Float64Array | Float32Array, bytesPerReal?: 4 | 8): Generator<Uint8Array> {
  for (let start = 0; start < values.length; start += CHUNK_LENGTH) {
    const chunk = values.subarray(start, start + CHUNK_LENGTH);
    yield bytesPerReal
      ? toByteArray(new (bytesPerReal === 4 ? Float32Array : Float64Array)(chunk))
      : formatColumn(chunk);
  }
}

export const toByteArray = ({ buffer }: ArrayBufferView): Uint8Array => new Uint8Array(buffer);

/** Formats spectrum.out for the inclination `inclinationIndex`, with F_ν at 1 pc in erg/s/cm²/Hz. */
export function formatRadmcSpectrumFile(
  { wavelengths, flux, distance }: Pick<Spectrum, 'wavelengths' | 'flux' | 'distance'>,
  inclinationIndex: number,
): Uint8Array[] {
  const scale = 1e-23 * (distance / PARSEC) ** 2;
  const rows = Array.from(wavelengths, (wavelength, wavelengthIndex) =>
    [wavelength / MICRON, flux[inclinationIndex * wavelengths.length + wavelengthIndex] * scale]
      .map((value) => value.toExponential(8))
      .join(' '),
  );
  return encodeLines(['1', String(rows.length), '', ...rows]);
}
