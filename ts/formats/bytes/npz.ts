/** NumPy's .npz format: a zip archive of .npy files, each of which is a one-line header and the bytes of an array. */
import { createInputError } from '../../model/input-error.js';
import type { NamedFile } from './files.js';
import { readStoredMembers } from './unzip.js';
import { encodeZip } from './zip.js';

const ARRAY_TYPES_BY_DTYPE = { '<f8': Float64Array, '<f4': Float32Array, '<i4': Int32Array, '|u1': Uint8Array };
/** Size of the magic string, the format version and the header length, which precede the header. */
const PREAMBLE_BYTES = 10;

type NumericArray = Float64Array | Float32Array | Int32Array | Uint8Array;

/** The values of an array in C order, and its shape. */
export type ShapedArray = [values: NumericArray, shape: number[]];

function encodeNpy([values, shape]: ShapedArray): Uint8Array[] {
  const elementCount = shape.reduce((product, length) => product * length, 1);
  if (elementCount !== values.length)
    throw new Error(`${values.length} values do not have the shape ${shape.join(' × ')}.`);
  const dtype = Object.entries(ARRAY_TYPES_BY_DTYPE).find(([, arrayType]) => values instanceof arrayType)?.[0];
  const shapeText = shape.map((length) => `${length},`).join(' ');
  const dictionary = `{'descr': '${dtype}', 'fortran_order': False, 'shape': (${shapeText})}`;
  // The header is padded so that the array data starts at a multiple of 64 bytes.
  const dataOffset = 64 * Math.ceil((PREAMBLE_BYTES + dictionary.length + 1) / 64);
  const header = `${dictionary.padEnd(dataOffset - PREAMBLE_BYTES - 1)}\n`;
  const preamble = `\x93NUMPY\x01\x00${String.fromCharCode(header.length & 255, header.length >> 8)}`;
  return [
    Uint8Array.from(preamble + header, (character) => character.charCodeAt(0)),
    new Uint8Array(values.buffer, values.byteOffset, values.byteLength),
  ];
}

/** Returns the chunks of an .npz file. They share memory with `arrays`. */
export function encodeNpz(arrays: Record<string, ShapedArray>): Uint8Array[] {
  return encodeZip(new Map(Object.entries(arrays).map(([name, array]) => [`${name}.npy`, encodeNpy(array)])));
}

function decodeNpy(file: NamedFile, memberName: string, bytes: Uint8Array): NumericArray {
  const dataOffset = PREAMBLE_BYTES + bytes[8] + 256 * bytes[9];
  const header = new TextDecoder().decode(bytes.subarray(PREAMBLE_BYTES, dataOffset));
  const [, dtype] = /'descr': '(...)', 'fortran_order': False/.exec(header) ?? [];
  const arrayType = Object.entries(ARRAY_TYPES_BY_DTYPE).find(([supportedDtype]) => supportedDtype === dtype)?.[1];
  if (!arrayType || (bytes.length - dataOffset) % arrayType.BYTES_PER_ELEMENT !== 0)
    throw createInputError('malformed-file', `its member ${memberName} is not an array that Irradia wrote`, {
      file: file.name,
    });
  const elementCount = (bytes.length - dataOffset) / arrayType.BYTES_PER_ELEMENT;
  // `file.slice` returns a separate buffer for each member, so aligned data requires no copy.
  const canReuseBuffer = file.slice !== undefined && elementCount > 0 && (bytes.byteOffset + dataOffset) % 8 === 0;
  const dataBytes = bytes.subarray(dataOffset);
  const { buffer, byteOffset } = canReuseBuffer ? dataBytes : new Uint8Array(dataBytes);
  return new arrayType(buffer as ArrayBuffer, byteOffset, Math.max(elementCount, 0));
}

/** Returns the flattened arrays of a file written by `encodeNpz`. Each array has a separate buffer. */
export function readNpz(file: NamedFile): Record<string, NumericArray> {
  return Object.fromEntries(
    readStoredMembers(file)
      .entries()
      .map(([memberName, bytes]) => [memberName.replace(/\.npy$/, ''), decodeNpy(file, memberName, bytes)]),
  );
}
