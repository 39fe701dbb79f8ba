/** Defines the flags that modify a command's model, and loads the model with them. */
import type { Argv } from 'yargs';
import { checkSize } from '../../engine/inspect.js';
import { createInputError } from '../../model/input-error.js';
import type { Model } from '../../model/model.js';
import type { Scheme, SolveOptions } from '../../model/options.js';
import type { Warning } from '../../model/warnings.js';
import { loadModel, type LoadedModel } from '../files/load-model.js';
import { printWarnings } from '../terminal/warnings.js';
import { NUMBER_FLAG, STRING_FLAG, parsePositiveNumbers, parseQuantityFlag, type ParsedOptions } from './flags.js';
import { parseSetFlags, type OverrideFlags } from './set-flag.js';

export function defineModelOptions(parser: Argv) {
  const group = 'Changes to the model:';
  return parser
    .positional('model', {
      type: 'string',
      describe:
        'A RADMC-3D directory, a TOML or JSON model file, or an Athena++ input file or its directory. The default is the disk of Baronett et al.',
    })
    .options({
      dust: { ...STRING_FLAG, group, describe: "A dustkappa file that replaces the model's opacity" },
      edges: { ...STRING_FLAG, group, describe: 'Use mean opacities in frequency bands with these edges: HZ,HZ,...' },
      'colour-temperature': {
        type: 'boolean',
        group,
        describe:
          "For absorption, evaluate the band-mean opacities at the radiation's colour temperature instead of the dust temperature",
      },
      'shared-temperature': {
        type: 'boolean',
        group,
        describe: 'Give all dust species in a cell the same temperature',
      },
      'dust-to-gas': {
        ...NUMBER_FLAG,
        group,
        describe:
          'Treat the densities as gas densities, with this dust-to-gas ratio. It does not scale a power-law disk, whose mass is a dust mass',
      },
      'inner-depth': {
        ...NUMBER_FLAG,
        group,
        describe: 'Attenuate the starlight by this optical depth (at the stellar peak) before it reaches the grid',
      },
      soften: {
        ...STRING_FLAG,
        group,
        describe: 'Soften the inner rim: the opacity rises smoothly on this length scale, in au or with a unit',
      },
    });
}

type ModelFlags = ParsedOptions<typeof defineModelOptions> & OverrideFlags;

/**
 * Loads the model, applies `flags` to it, and prints the warnings about its files before the solve starts. A model that
 * is too large for a solve with `solveOptions` is rejected before its densities are read.
 */
export async function loadModelFromFlags(
  flags: ModelFlags,
  solveOptions?: SolveOptions,
  requiresMeanIntensity = false,
): Promise<LoadedModel> {
  const checkOutline =
    solveOptions &&
    ((outline: Model, probeWavelengths: LoadedModel['probeWavelengths']) =>
      checkSize(applyModelFlags(structuredClone(outline), flags), { ...solveOptions, probeWavelengths }));
  const overrides = await parseSetFlags(flags, solveOptions?.scheme ?? 'default');
  const input = await loadModel(flags.model, requiresMeanIntensity, flags.dust, checkOutline, overrides);
  applyModelFlags(input.model, flags);
  printWarnings(getFileWarnings(input, solveOptions?.scheme).map(({ message }) => message));
  return input;
}

/** Loads the model of an SED or an image, and applies `flags` to it. */
export async function loadObservedModel(flags: ModelFlags & { threads?: number }): Promise<LoadedModel> {
  const overrides = await parseSetFlags(flags, 'default');
  const input = await loadModel(flags.model, false, flags.dust, createObservationSizeCheck(flags.threads), overrides);
  applyModelFlags(input.model, flags);
  return input;
}

/** An observation may not require a solve, but its ray tracing requires more memory than a solve at draft quality. */
export const createObservationSizeCheck = (threads?: number) => (outline: Model) =>
  checkSize(outline, { quality: 'draft', threads });

/**
 * Returns the warnings about the files of an observed model. Throws if the files request an unsupported observation.
 */
export function getObservationWarnings(input: LoadedModel): Warning[] {
  if (input.radmc?.observationError) throw input.radmc.observationError;
  const file = 'lines.inp';
  const message = `${file} is ignored: the fluxes include only the continuum.`;
  return [
    ...(input.radmc?.files.has(file) ? [{ code: 'setting-ignored', file, message }] : []),
    ...getFileWarnings(input),
  ];
}

export const getFileWarnings = ({ radmc, athena }: LoadedModel, scheme?: Scheme): Warning[] =>
  radmc?.warnings ?? (scheme === 'paper' ? athena?.ignoredSettingWarnings : undefined) ?? [];

/** Mutates and returns `model`. */
function applyModelFlags(model: Model, flags: ModelFlags): Model {
  const edges = parsePositiveNumbers(flags.edges, '--edges');
  if (edges && model.dust.some(({ opacity }) => opacity?.kind === 'means')) {
    throw createInputError(
      'conflict',
      "the model's mean opacities are tabulated for its own bands; to use --edges, also give a dustkappa file with --dust",
      { key: 'bands.edges' },
    );
  }
  if (edges) model.bands = { ...model.bands, edges };
  if (flags.colourTemperature !== undefined)
    model.bands = { ...model.bands, colourTemperature: flags.colourTemperature };
  model.sharedTemperature = flags.sharedTemperature ?? model.sharedTemperature;
  model.dustToGas = flags.dustToGas ?? model.dustToGas;
  if (flags.innerDepth !== undefined) {
    if (!model.star)
      throw createInputError('missing-key', '--inner-depth requires a model with a star', { key: 'star' });
    model.star.innerDepth = flags.innerDepth;
  }
  if (flags.soften !== undefined)
    model.softening = { ...model.softening, length: parseQuantityFlag(flags.soften, 'length', 'au', '--soften') };
  return model;
}
