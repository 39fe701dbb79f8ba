/** Detects fields over r, θ and φ that are axisymmetric, and reduces them to r and θ. */

/** Relative tolerance for equal values. Files often have six significant digits, or single precision. */
const RELATIVE_TOLERANCE = 2e-5;
/** Absolute tolerance: densities and heating rates below the single-precision range are treated as zero. */
const ABSOLUTE_TOLERANCE = 1e-40;

/**
 * Returns the first φ slice of each layer, or undefined if the slices of any layer differ. `readNextSlice` returns the
 * slices in file order. Reading stops at the first difference, so little of a three-dimensional field is read.
 */
export function reduceToAxisymmetric(
  readNextSlice: () => Float64Array,
  phiCellCount: number,
  layerCount: number,
): Float64Array | undefined {
  const firstSlices: Float64Array[] = [];
  while (firstSlices.length < layerCount) {
    const firstSlice = readNextSlice();
    for (let phiIndex = 1; phiIndex < phiCellCount; phiIndex++)
      if (!isWithinTolerance(firstSlice, readNextSlice())) return undefined;
    firstSlices.push(firstSlice);
  }
  const values = new Float64Array(layerCount * firstSlices[0].length);
  firstSlices.forEach((firstSlice, layerIndex) => values.set(firstSlice, layerIndex * firstSlice.length));
  return values;
}

function isWithinTolerance(firstSlice: Float64Array, slice: Float64Array): boolean {
  for (let cellIndex = 0; cellIndex < firstSlice.length; cellIndex++) {
    if (
      Math.abs(slice[cellIndex] - firstSlice[cellIndex]) >
      RELATIVE_TOLERANCE * firstSlice[cellIndex] + ABSOLUTE_TOLERANCE
    )
      return false;
  }
  return true;
}
