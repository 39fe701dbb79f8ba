export type NestedNumbers = number | NestedNumbers[];

/** An n-dimensional array in C order that may be embedded in a JSON value. */
export class NumberArray {
  constructor(
    readonly values: Float64Array | Float32Array,
    readonly shape: number[] = [values.length],
  ) {}

  toNestedArrays(): NestedNumbers {
    let index = 0;
    const buildSubarray = ([length, ...innerShape]: number[]): NestedNumbers =>
      length === undefined ? this.values[index++] : Array.from({ length }, () => buildSubarray(innerShape));
    return this.values.length === 0 ? [] : buildSubarray(this.shape);
  }
}

/** Tests whether `value` is a TOML table or a JSON object. */
export const isTable = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof NumberArray);
