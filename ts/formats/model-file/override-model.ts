/**
 * Applies overrides to a model without a model file: the built-in disk, a RADMC-3D directory or an Athena++ input. The
 * overrides are parsed as part of a minimal model file, and their values are then copied into the model.
 */
import type { Model, Star } from '../../model/model.js';
import { isKeyWithin, parseKeyPath, getValueAtPath, replaceValueAtKey } from './key-path.js';
import type { Overrides } from './overrides.js';
import { openContents } from './read.js';
import { computeBlackbodyLuminosity } from './star.js';

/** The keys that together define the stellar emission. */
const STELLAR_EMISSION_KEYS = ['radius', 'temperature', 'luminosity', 'spectrum'].map((name) => `star.${name}`);

export function applyModelOverrides(model: Model, overrides: Overrides): Model {
  rejectInapplicableKeys(model, overrides);
  const contents = {
    formatVersion: 1,
    star: model.star && buildStarTable(model.star, overrides),
    disk: model.disk && { profile: model.disk.profile },
    dust: model.dust.map(() => ({})),
  };
  const parsedModel = openContents(contents, { files: overrides.files }, overrides).readModel();
  let updatedModel = model;
  for (const { key, value } of overrides.entries) {
    // The file keys `opacity`, `builtIn` and `grains` all map to the model's `opacity`.
    const targetKey = /^star\.variability/.exec(key)?.[0] ?? key.replace(/\.(opacity|builtIn|grains)\b.*/, '.opacity');
    const isRemoved = value === null && key !== 'dust' && targetKey === key;
    if (STELLAR_EMISSION_KEYS.includes(key))
      updatedModel = { ...updatedModel, star: mergeStellarEmission(updatedModel.star, parsedModel.star, overrides) };
    else
      updatedModel = replaceValueAtKey(
        updatedModel,
        targetKey,
        isRemoved ? undefined : getValueAtPath(parsedModel, parseKeyPath(targetKey)),
      ) as Model;
  }
  return updatedModel;
}

function rejectInapplicableKeys({ disk, grid, dust }: Model, overrides: Overrides): void {
  if (!disk) {
    overrides.rejectKeys(['disk'], 'cannot apply: this model has densities, and no parametric disk');
    overrides.rejectKeys(
      ['grid', 'wavelengths'],
      'cannot apply: the files of a RADMC-3D directory are tabulated on its grid and wavelengths',
    );
  }
  overrides.rejectKeys(['disk.profile'], 'can be changed only in a model file');
  if (grid?.radiusWalls)
    overrides.rejectKeys(
      ['disk.innerRadius', 'disk.outerRadius', 'grid.uniform'],
      "cannot apply: the input fixes the grid's cell edges",
    );
  const tabulatedOpacityKeys = dust.flatMap(({ opacity }, index) => (opacity ? [`dust[${index}].opacity`] : []));
  const opacityOverrides = overrides.entries.filter(({ key }) =>
    tabulatedOpacityKeys.some((opacityKey) => key !== opacityKey && isKeyWithin(key, opacityKey)),
  );
  overrides.rejectKeys(
    opacityOverrides.map(({ key }) => key),
    'cannot apply: this opacity is a table, and has no parameters',
  );
}

/**
 * Returns the `star` table of the minimal model file. A luminosity override changes the radius of a blackbody, or its
 * temperature if the radius is also overridden.
 */
function buildStarTable({ radius, temperature }: Star, overrides: Overrides): object {
  const [hasRadius, hasTemperature, hasLuminosity, hasSpectrum] = STELLAR_EMISSION_KEYS.map((key) =>
    hasNonNullOverride(key, overrides),
  );
  const isBlackbody = hasTemperature || (temperature !== undefined && !hasSpectrum);
  const isTemperatureRemoved = overrides.hasKey('star.temperature') && !hasTemperature;
  return {
    radius: isBlackbody && hasLuminosity && !isTemperatureRemoved ? undefined : `${radius} cm`,
    temperature: hasSpectrum || (hasLuminosity && hasRadius) ? undefined : temperature,
  };
}

/** Returns `baseStar` with the emission of `parsedStar`. A tabulated spectrum is kept unless it is overridden. */
function mergeStellarEmission(
  baseStar: Star | undefined,
  parsedStar: Star | undefined,
  overrides: Overrides,
): Star | undefined {
  if (!parsedStar) return baseStar;
  const { radius, temperature, spectrum } = parsedStar;
  if (!baseStar?.spectrum || hasNonNullOverride('star.temperature', overrides) || overrides.hasKey('star.spectrum'))
    return { ...baseStar, radius, temperature, spectrum };
  // The minimal file has no spectrum, so a luminosity override was converted to a blackbody temperature.
  const normalisation =
    temperature === undefined ? {} : { luminosity: computeBlackbodyLuminosity(radius, temperature) };
  return { ...baseStar, radius, spectrum: { ...baseStar.spectrum, ...normalisation } };
}

const hasNonNullOverride = (key: string, { entries }: Overrides) =>
  entries.some((entry) => entry.key === key && entry.value !== null);
