/** Subgrid data that the drop-in's `mctherm` stores beside `dust_temperature`, for images that resolve cells. */
import { createInputError, createNewerFormatError } from '../../model/input-error.js';
import type { TemperatureField } from '../../model/observation.js';
import type { Result } from '../../model/result.js';
import type { NamedFile } from '../bytes/files.js';
import { encodeNpz, readNpz, type ShapedArray } from '../bytes/npz.js';
import { RESULT_ARRAYS, SUBGRID_PREFIX } from './result-files.js';

/** The format is .npz. The extension makes scripts that copy or remove `*.dat` include it with the temperatures. */
export const SUBGRID_FILE = 'irradia_subgrid.dat';
const FORMAT_VERSION = 1;
/** Prefix of the stored name of each entry in `modelDigests`. */
const DIGEST_PREFIX = 'digest_';

export type StoredSubgrid = Required<Pick<TemperatureField, 'temperature' | 'subgrid' | 'modelDigests' | 'converged'>>;

export function encodeSubgridFile({ temperature, subgrid = {}, modelDigests, converged }: Result): Uint8Array[] {
  const toVector = (values: ShapedArray[0]): ShapedArray => [values, [values.length]];
  const toScalar = (value: number): ShapedArray => [Float64Array.of(value), []];
  return encodeNpz({
    formatVersion: [Int32Array.of(FORMAT_VERSION), []],
    converged: toScalar(Number(converged)),
    [RESULT_ARRAYS.temperature[0]]: toVector(temperature),
    ...Object.fromEntries(
      Object.entries(modelDigests).map(([component, digest = NaN]) => [DIGEST_PREFIX + component, toScalar(digest)]),
    ),
    ...Object.fromEntries(Object.entries(subgrid).map(([name, values]) => [SUBGRID_PREFIX + name, toVector(values)])),
  });
}

export function readSubgridFile(file: NamedFile): StoredSubgrid {
  const arrays = readNpz(file);
  const [version, temperature] = [arrays.formatVersion?.[0], arrays[RESULT_ARRAYS.temperature[0]]];
  if (version > FORMAT_VERSION) throw createNewerFormatError(version, file.name);
  if (version !== FORMAT_VERSION || !(temperature instanceof Float64Array))
    throw createInputError('malformed-file', 'the file was not written by Irradia', { file: file.name });
  const selectByPrefix = (prefix: string) =>
    Object.entries(arrays).flatMap(([name, values]) =>
      name.startsWith(prefix) && (values instanceof Float64Array || values instanceof Float32Array)
        ? [[name.slice(prefix.length), values] as const]
        : [],
    );
  return {
    temperature,
    converged: arrays.converged?.[0] === 1,
    modelDigests: Object.fromEntries(selectByPrefix(DIGEST_PREFIX).map(([component, [digest]]) => [component, digest])),
    subgrid: Object.fromEntries(selectByPrefix(SUBGRID_PREFIX)),
  };
}
