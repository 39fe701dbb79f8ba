import { joinLines, createThinDiskFiles, type Files } from './models.js';

export const encodeBinaryFile = (integers: number[], floats: Float64Array | Float32Array): Uint8Array =>
  Buffer.concat([BigInt64Array.from(integers, BigInt), floats].map(({ buffer }) => Buffer.from(buffer)));

/** Returns the files of the thin model with 4 × 3 cells per φ cell. By default, every cell has a different density. */
export function createPhiCellFiles(
  phiEdges = [0, 1, 4, 6.2832],
  getDensity = (cellIndex: number) => (100 + cellIndex) * 1e-24,
): Files {
  const [axisymmetricFiles, cellCount] = [createThinDiskFiles(), 12 * (phiEdges.length - 1)];
  return {
    ...axisymmetricFiles,
    'amr_grid.inp': axisymmetricFiles['amr_grid.inp']
      .replace('1 1 0\n4 3 1', `1 1 1\n4 3 ${phiEdges.length - 1}`)
      .replace('0\n6.2832\n', joinLines(phiEdges)),
    'dust_density.inp': joinLines(1, cellCount, 1, generateArray(cellCount, getDensity)),
  };
}

export const generateArray = (length: number, getValue: (index: number) => number): number[] =>
  Array.from({ length }, (_, index) => getValue(index));
