/** Schemas of the value types in a model file. */
import * as z from 'zod/mini';
import { UNITS, toCgs, type Dimension } from '../../model/units.js';

export const positiveCheck = z.positive('must be positive');
export const nonNegativeCheck = z.nonnegative('must not be negative');

/** Attaches `description` to `schema`, for the generated JSON Schema and manual. */
export const describeRequired = <Schema extends z.ZodMiniType>(schema: Schema, description: string): Schema =>
  schema.check(z.describe(description));
export const describeOptional = <Schema extends z.ZodMiniType>(schema: Schema, description: string) =>
  describeRequired(z.optional(schema), description);

export const createEnumSchema = <const Choices extends readonly string[]>(choices: Choices) =>
  z.enum(choices, `must be one of ${choices.join(', ')}`);

export function createRangeSchema(min: number, max: number) {
  const message = `must be from ${min} to ${max}`;
  return z.number().check(z.gte(min, message), z.lte(max, message));
}

/**
 * Creates a schema that converts a number with a unit to cgs. A nonzero number without a unit is rejected, unless the
 * unit of `dimension` is unambiguous.
 */
export function createQuantitySchema(dimension: Dimension, signCheck: typeof positiveCheck | null = positiveCheck) {
  const isUnitOptional = ['temperature', 'frequency', 'density', 'opacity'].includes(dimension);
  const units = Object.keys(UNITS[dimension]);
  const message = `must be a number and a unit, such as "1 ${units[0]}" (units: ${units.join(', ')})`;
  const cgsTransform = z.transform((value: unknown) => {
    if (value === 0 || value === '0') return 0;
    if (typeof value === 'string') return toCgs(value, dimension) ?? NaN;
    return isUnitOptional || value === undefined ? value : NaN;
  });
  const jsonSchemaType =
    signCheck === positiveCheck ? { type: 'string' } : { type: ['string', 'number'], minimum: 0, maximum: 0 };
  const metadata = z.meta({ title: dimension, ...(isUnitOptional ? { type: ['string', 'number'] } : jsonSchemaType) });
  return z.pipe(cgsTransform, signCheck ? z.number(message).check(signCheck) : z.number(message)).check(metadata);
}

export const [numberSchema, booleanSchema, lengthSchema, timeSchema] = [
  z.number(),
  z.boolean(),
  createQuantitySchema('length'),
  createQuantitySchema('time'),
] as const;
export const countSchema = z.int('must be an integer').check(positiveCheck);
export const degreesSchema = z.number('must be a number of degrees, with no unit').check(z.meta({ title: 'degrees' }));
export const nonNegativeSchema = numberSchema.check(nonNegativeCheck);
export const fileNameSchema = z.string().check(z.meta({ title: 'file' }));
export const versionSchema = describeRequired(
  z.literal(1, {
    error: ({ input }) => `must be 1, ${input === '1' ? 'without quotes' : 'the only version that this release reads'}`,
  }),
  'The version of the model file format.',
);

/** Per-cell values: a flat list, a list of rows of constant θ and φ, or the name of a text file of numbers. */
export const cellValuesSchema = z
  .union(
    [fileNameSchema, z.array(nonNegativeSchema), z.array(z.array(nonNegativeSchema))],
    'must be a list of numbers, a list of such lists, or the name of a file',
  )
  .check(z.meta({ title: 'cell values' }));

export const velocitySchema = z
  .union(
    [createQuantitySchema('speed', null), fileNameSchema, z.array(numberSchema), z.array(z.array(numberSchema))],
    'must be a speed such as "1 km/s", a list of cm/s, or the name of a file',
  )
  .check(z.meta({ title: 'speed or cell values' }));
