/** Request schemas. `docs/reference/pipe.md` documents each key, and the engine validates the value ranges. */
import * as z from 'zod/mini';
import { createInputError } from '../../model/input-error.js';
import { IMAGE_QUANTITIES } from '../../model/observation.js';
import { QUALITIES } from '../../model/options.js';
import { isTable } from '../bytes/number-array.js';
import { convertArraysToLists } from '../model-file/binary-arrays.js';
import { validateDocument } from '../model-file/parse.js';
import { countSchema, booleanSchema, numberSchema, createEnumSchema } from '../model-file/values.js';
import { PROTOCOL_VERSION } from './messages.js';

const { optional, strictObject } = z;
const numberListSchema = z.array(numberSchema);

const commonOptionSchemas = {
  quality: optional(createEnumSchema(QUALITIES)),
  threads: optional(countSchema),
  derivatives: optional(z.array(z.string())),
  warm_start: optional(booleanSchema),
};

const viewOptionSchemas = {
  ...commonOptionSchemas,
  azimuth_deg: optional(numberSchema),
  distance_pc: optional(numberSchema),
  star: optional(booleanSchema),
  scattering: optional(booleanSchema),
};

const OPTION_SCHEMAS = {
  solve: strictObject({
    ...commonOptionSchemas,
    max_iterations: optional(countSchema),
    refinement: optional(numberSchema),
  }),
  sed: strictObject({
    ...viewOptionSchemas,
    inclinations_deg: numberListSchema,
    wavelengths_um: optional(numberListSchema),
    apertures_arcsec: optional(numberListSchema),
  }),
  image: strictObject({
    ...viewOptionSchemas,
    inclination_deg: numberSchema,
    wavelengths_um: numberListSchema,
    pixels: optional(countSchema),
    rows: optional(countSchema),
    size_au: optional(numberSchema),
    height_au: optional(numberSchema),
    centre_au: optional(numberListSchema.check(z.length(2, 'must be two numbers: east and north'))),
    position_angle_deg: optional(numberSchema),
    beam_arcsec: optional(
      numberListSchema.check(z.refine(({ length }) => length === 1 || length === 2, 'must be one or two widths')),
    ),
    beam_angle_deg: optional(numberSchema),
    quantity: optional(createEnumSchema(IMAGE_QUANTITIES)),
    tau: optional(numberSchema),
  }),
};

export type RequestOptions<Method extends keyof typeof OPTION_SCHEMAS> = z.output<(typeof OPTION_SCHEMAS)[Method]>;

const idSchema = z.union([z.int(), z.string()], 'must be an integer or a string');
const protocolSchema = optional(z.number());

const createWorkRequestSchema = <Method extends keyof typeof OPTION_SCHEMAS>(method: Method) =>
  strictObject({
    id: idSchema,
    protocol: protocolSchema,
    method: z.literal(method),
    model: optional(
      z.custom<string | Record<string, unknown>>(
        (model) => typeof model === 'string' || isTable(model),
        "must be a path, or a model file's contents",
      ),
    ),
    set: optional(z.custom<Record<string, unknown>>(isTable, 'must be a table of keys and their values')),
    cwd: optional(z.string()),
    options: OPTION_SCHEMAS[method],
  });

const requestSchema = z.discriminatedUnion(
  'method',
  [
    createWorkRequestSchema('solve'),
    createWorkRequestSchema('sed'),
    createWorkRequestSchema('image'),
    strictObject({ id: idSchema, protocol: protocolSchema, method: z.literal('cancel') }),
  ],
  'must be one of solve, sed, image, cancel',
);

export type Request = z.output<typeof requestSchema>;
export type WorkRequest = Exclude<Request, { method: 'cancel' }>;

/** Returns the `id` of `message` even if its other keys are invalid, or null if `id` itself is invalid. */
export const getRequestId = (message: Record<string, unknown>): Request['id'] | null =>
  idSchema.safeParse(message.id).data ?? null;

export function readRequest(message: Record<string, unknown>): Request {
  if ((message.protocol ?? PROTOCOL_VERSION) !== PROTOCOL_VERSION)
    throw createInputError(
      'unsupported',
      `protocol must be ${PROTOCOL_VERSION}, the version that this release supports`,
      {
        key: 'protocol',
      },
    );
  if (message.method === 'cancel') return validateDocument(message, requestSchema);
  const request = validateDocument({ ...message, options: convertArraysToLists(message.options ?? {}) }, requestSchema);
  if (request.method === 'image' && request.options.beam_angle_deg !== undefined && !request.options.beam_arcsec)
    throw createInputError('conflict', "the beam's position angle is given without its widths; give beam_arcsec too", {
      key: 'options.beam',
    });
  return request;
}
