/** Reader of parameter sweep files, version 1, which name a model file and the values of its varied keys. */
import * as z from 'zod/mini';
import { createInputError, type ErrorCode } from '../../model/input-error.js';
import { LIMITS } from '../../model/limits.js';
import { QUALITIES, type Quality } from '../../model/options.js';
import { parseDecimal } from '../bytes/decimal.js';
import type { NamedFile } from '../bytes/files.js';
import { isTable } from '../bytes/number-array.js';
import { findKeyLine } from './key-location.js';
import { parseAndValidate } from './parse.js';
import { createRangeSchema, countSchema, lengthSchema, createEnumSchema, versionSchema } from './values.js';

export type SweepValue = string | number | boolean;

/** The flux columns of a parameter sweep's table. Lengths are in cm, and angles in degrees. */
export interface SweepFluxOptions {
  wavelengths: number[];
  inclinations: number[];
  distance?: number;
  azimuth?: number;
}

export interface Sweep {
  model: string;
  quality: Quality;
  keys: string[];
  modelCount: number;
  fluxes?: SweepFluxOptions;
  /** Returns the value of each of `keys` in the model with the zero-based `index`. */
  getValues(index: number): SweepValue[];
}

/** A list or range of values of one key. `getValue` maps a fraction from 0 to 1 to a value. */
interface SweepAxis {
  count?: number;
  getValue(fraction: number): SweepValue;
  isList: boolean;
}

/** Creates a schema for one value or a list of values. Each value names a column, so duplicates are rejected. */
const createColumnSchema = (itemSchema: z.ZodMiniType<number>) =>
  z.pipe(
    z.transform((input: unknown) => (input === undefined || Array.isArray(input) ? input : [input])),
    z.array(itemSchema).check(
      z.minLength(1, 'must have at least one value'),
      z.refine(
        (values) => new Set(values.map((value) => value.toPrecision(12))).size === values.length,
        'has a duplicate value',
      ),
    ),
  );

const fluxesSchema = z.strictObject({
  wavelengths: createColumnSchema(lengthSchema),
  inclinations: createColumnSchema(createRangeSchema(0, 180)),
  distance: z.optional(lengthSchema),
  azimuth: z.optional(createRangeSchema(-360, 360)),
});

const sweepFileSchema = z.strictObject({
  formatVersion: versionSchema,
  model: z.string(),
  quality: z.optional(createEnumSchema(QUALITIES)),
  design: z.optional(createEnumSchema(['grid', 'list', 'latin-hypercube'])),
  count: z.optional(countSchema),
  seed: z.optional(countSchema),
  parameters: z.record(z.string(), z.unknown(), 'must be a table'),
  fluxes: z.optional(fluxesSchema),
});

const isScalar = (value: unknown): value is SweepValue => ['string', 'number', 'boolean'].includes(typeof value);

/** Converts nested tables back to dotted keys, since TOML parses a dotted key as nested tables. */
function flattenTable(table: Record<string, unknown>, prefix = ''): [string, unknown][] {
  return Object.entries(table).flatMap(([key, value]): [string, unknown][] =>
    isTable(value) && !Object.values(value).some(isScalar)
      ? flattenTable(value, `${prefix}${key}.`)
      : [[prefix + key, value]],
  );
}

function parseAxis(definition: unknown, throwError: (message: string) => never): SweepAxis {
  if (Array.isArray(definition) && definition.length > 0 && definition.every(isScalar)) {
    return {
      count: definition.length,
      isList: true,
      getValue: (fraction) => definition[Math.floor(fraction * definition.length)],
    };
  }
  const {
    from,
    to,
    count,
    log = false,
    ...extraKeys
  } = isTable(definition) ? definition : throwError('must be a list of values, or a range');
  const isCountValid = count === undefined || (Number.isInteger(count) && Number(count) >= 2);
  if (
    !isScalar(from) ||
    !isScalar(to) ||
    !isCountValid ||
    typeof log !== 'boolean' ||
    Object.keys(extraKeys).length > 0
  ) {
    throwError('must be a range: { from, to }, optionally with a count of 2 or more and log = true');
  }
  const [[start, unit], [stop, stopUnit]] = [from, to].map((endpoint) => {
    const [, digits = '', unit] = /^([\d.+-]+(?:[ed][+-]?\d+)?)\s*(.*)$/is.exec(String(endpoint).trim()) ?? [];
    return [parseDecimal(digits), unit] as const;
  });
  if (!Number.isFinite(stop - start) || unit !== stopUnit)
    throwError('must have two numbers as its endpoints, in the same unit');
  if (log && !(start > 0 && stop > 0)) throwError('must have positive endpoints when log = true');
  const getValue = (fraction: number) => {
    const value = Number(
      (log ? start * (stop / start) ** fraction : start + fraction * (stop - start)).toPrecision(10),
    );
    return unit ? `${value} ${unit}` : value;
  };
  return { count: count as number | undefined, isList: false, getValue };
}

/**
 * Returns the Latin hypercube sample of one key: a fraction for each model, one in each of `count` equal strata. Stored
 * parameter sweeps depend on this exact sequence.
 */
function sampleStrata(count: number, seed: number, keyIndex: number): Float64Array {
  let state = BigInt(seed) * 65536n + BigInt(keyIndex);
  // Returns a uniform random number in [0, 1) from the SplitMix64 generator.
  const generateRandom = () => {
    let bits = (state = BigInt.asUintN(64, state + 0x9e3779b97f4a7c15n));
    bits = BigInt.asUintN(64, (bits ^ (bits >> 30n)) * 0xbf58476d1ce4e5b9n);
    bits = BigInt.asUintN(64, (bits ^ (bits >> 27n)) * 0x94d049bb133111ebn);
    return Number((bits ^ (bits >> 31n)) >> 40n) / 2 ** 24;
  };
  const fractions = new Float64Array(count);
  for (let k = 0; k < count; k++) {
    const swapIndex = Math.floor(generateRandom() * (k + 1));
    [fractions[k], fractions[swapIndex]] = [fractions[swapIndex], (k + generateRandom()) / count];
  }
  return fractions;
}

export function readSweep(file: NamedFile): Sweep {
  const contents = parseAndValidate(file, sweepFileSchema);
  const { model, quality = 'standard', design = 'grid', count: requestedCount, seed, parameters } = contents;
  const rejectKey = (key: string, message: string, code: ErrorCode = 'invalid-value'): never => {
    throw createInputError(code, `${key} ${message}`, { file: file.name, line: findKeyLine(file, key), key });
  };
  const parameterEntries = flattenTable(parameters);
  const [keys, isRandom] = [parameterEntries.map(([key]) => key), design === 'latin-hypercube'];
  const axes = parameterEntries.map(([key, value]) =>
    parseAxis(value, (message) => rejectKey(`parameters.${key}`, message)),
  );
  if (axes.length === 0) rejectKey('parameters', 'must have a key to vary', 'missing-key');
  if (isRandom ? !requestedCount : (requestedCount ?? seed))
    rejectKey(
      isRandom ? 'design' : requestedCount ? 'count' : 'seed',
      'is inconsistent: the design latin-hypercube requires a count, and the other designs take neither a count nor a seed',
      'conflict',
    );
  const valueCounts = axes.map(({ count = NaN, isList }, keyIndex) => {
    const isCountValid = isRandom
      ? isList || Number.isNaN(count)
      : design === 'grid'
        ? count > 0
        : count === axes[0].count;
    return isCountValid
      ? count
      : rejectKey(
          `parameters.${keys[keyIndex]}`,
          isRandom
            ? 'must not have a count in a latin-hypercube design'
            : `requires a count${design === 'list' ? ', equal to that of the other parameters' : ''}`,
        );
  });
  const modelCount =
    requestedCount ??
    (design === 'list' ? valueCounts[0] : valueCounts.reduce((product, valueCount) => product * valueCount));
  if (modelCount > LIMITS.maxModels)
    rejectKey('parameters', `make ${modelCount} models, and the limit is ${LIMITS.maxModels}`, 'over-limit');

  const fractions = isRandom ? axes.map((_, keyIndex) => sampleStrata(modelCount, seed ?? 1, keyIndex)) : undefined;
  const getValues = (index: number) =>
    axes.map((axis, keyIndex) => {
      const stride =
        design === 'grid'
          ? valueCounts.slice(keyIndex + 1).reduce((product, valueCount) => product * valueCount, 1)
          : 1;
      const valueIndex = Math.floor(index / stride) % valueCounts[keyIndex];
      return axis.getValue(
        fractions?.[keyIndex][index] ??
          (axis.isList ? (valueIndex + 0.5) / valueCounts[keyIndex] : valueIndex / (valueCounts[keyIndex] - 1)),
      );
    });
  return { model, quality, keys, modelCount, fluxes: contents.fluxes, getValues };
}
