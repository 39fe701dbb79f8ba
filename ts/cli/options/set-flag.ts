/** Parses `--set KEY=VALUE`, and rejects the keys that the command would ignore. */
import type { Argv } from 'yargs';
import { Overrides, type Override } from '../../formats/model-file/overrides.js';
import type { Scheme } from '../../model/options.js';
import { openDirectoryFiles } from '../files/disk-files.js';
import { REPEATABLE_FLAGS_CONFIG, STRING_FLAG } from './flags.js';

/**
 * How a repeated flag other than `--set` is parsed: `last` keeps its last value, and `all` keeps an array of values.
 */
export type RepeatPolicy = 'last' | 'all';

/** The model keys that each flag sets. `--set` must not set them too. */
const MODEL_KEYS_BY_FLAG = {
  dust: ['dust[0].opacity', 'dust[0].builtIn', 'dust[0].grains', 'dust[0].name'],
  edges: ['bands.edges'],
  'colour-temperature': ['bands.colourTemperature'],
  'shared-temperature': ['sharedTemperature'],
  'dust-to-gas': ['dustToGas'],
  'inner-depth': ['star.innerDepth'],
  soften: ['softening.length'],
};

const EVOLUTION_KEYS = ['evolution', 'velocity', 'heatCapacity', 'star.variability', 'gas.adiabaticIndex'];
const PAPER_SCHEME_KEYS = ['directions', 'paperScheme'];

export type OverrideFlags = { set?: string | string[] } & { [flag in keyof typeof MODEL_KEYS_BY_FLAG]?: unknown };

export function defineSetOption<Options>(parser: Argv<Options>, repeatPolicy: RepeatPolicy = 'last') {
  const applyRepeatPolicy = (flags: Record<string, unknown>) => {
    for (const [name, value] of Object.entries(flags))
      if (repeatPolicy === 'last' && !['_', 'set'].includes(name) && Array.isArray(value)) flags[name] = value.at(-1);
  };
  const description = 'Override a key of the model, as in --set "disk.dustMass=1e-4 Msun". The flag may be repeated';
  return parser
    .parserConfiguration(REPEATABLE_FLAGS_CONFIG)
    .middleware(applyRepeatPolicy, true)
    .options({ set: { ...STRING_FLAG, group: 'Changes to the model:', describe: description } });
}

export async function parseSetFlags(flags: OverrideFlags, scheme: Scheme): Promise<Overrides | undefined> {
  if (flags.set === undefined) return undefined;
  const { parseOverride } = await import('../../formats/model-file/override-text.js');
  const assignments = [flags.set].flat().map((text) => parseOverride(String(text), '--set'));
  const overrides = createEquilibriumOverrides(assignments, scheme);
  for (const [flag, keys] of Object.entries(MODEL_KEYS_BY_FLAG)) {
    if (flags[flag as keyof OverrideFlags] !== undefined)
      overrides?.rejectKeys(keys, `is also set by --${flag}; give one of the two`, 'conflict');
  }
  return overrides;
}

/**
 * Rejects the `assignments` whose keys do not affect an equilibrium in `scheme`. File names are relative to the working
 * directory.
 */
export function createEquilibriumOverrides(assignments: Override[], scheme: Scheme): Overrides | undefined {
  if (assignments.length === 0) return undefined;
  const overrides = new Overrides(assignments, openDirectoryFiles('.'));
  // A null value is allowed for any key, because deleting an ignored key suppresses its warning.
  const nonNullOverrides = new Overrides(
    assignments.filter(({ value }) => value !== null),
    overrides.files,
  );
  nonNullOverrides.rejectKeys(EVOLUTION_KEYS, 'cannot apply: only `irradia evolve` uses it');
  if (scheme !== 'paper')
    nonNullOverrides.rejectKeys(PAPER_SCHEME_KEYS, 'cannot apply: only `irradia run --scheme paper` uses it');
  return overrides;
}
