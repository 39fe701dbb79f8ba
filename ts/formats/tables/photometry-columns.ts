/** Infers the quantity and the unit of a photometry column from its name. */
import { SPEED_OF_LIGHT_CGS, parseUnit } from '../../model/units.js';

/** Returns the factor that converts a flux to Jy, at `wavelength` in cm. */
export type FluxScale = (wavelength: number) => number;

/** `scale` converts to cm, Hz, Jy or a fraction. It is undefined if the column name has no unit. */
export type ColumnType =
  | { quantity: 'wavelength' | 'frequency'; scale?: number }
  | { quantity: 'flux' | 'error'; scale?: FluxScale }
  | { quantity: 'relative error'; scale: number };

/** One jansky in erg/s/cm²/Hz. */
const JANSKY_CGS = 1e-23;
const SI_PREFIXES: Record<string, number> = { '': 1, m: 1e-3, u: 1e-6, μ: 1e-6, micro: 1e-6, n: 1e-9 };

const F_NU_NAMES = 'fluxdensity|fnu|fν|snu|sν';
const NU_F_NU_NAMES = 'nuflux|nufnu|νfν|lambdaflambda|lamflam|λfλ';
const F_LAMBDA_NAMES = 'flambda|flam|fλ';
const FLUX_NAMES = `(?:${F_NU_NAMES}|${NU_F_NU_NAMES}|${F_LAMBDA_NAMES}|flux|f|s)`;
const ERROR_NAMES = '(?:errors?|err|e|sigma|sig|σ|uncertainty|unc|delta|d)';
const NAME_PATTERNS = {
  wavelength: /^(effective|eff|central)?(wavelength|wave|wav|wl|lambda|lam|λ)(eff|c|obs)?$/,
  frequency: /^(frequency|freq|nu|ν)$/,
  flux: new RegExp(`^(observed|obs)?${FLUX_NAMES}(obs)?$`),
  error: new RegExp(`^${FLUX_NAMES}?${ERROR_NAMES}${FLUX_NAMES}?$`),
  relativeError: new RegExp(`^${FLUX_NAMES}?(relative|rel|fractional|frac)${FLUX_NAMES}?${ERROR_NAMES}$`),
};

const parseLengthUnit = (unit: string) => parseUnit(unit === 'A' ? 'Angstrom' : unit, 'length');

/** Returns the conversion of `unit` to Jy, and the `|`-separated flux names that are incompatible with `unit`. */
function parseFluxUnit(unit: string): { scale: FluxScale; incompatibleNames: string } | undefined {
  const createFluxDensityUnit = (jyPerUnit: number) => ({
    scale: () => jyPerUnit,
    incompatibleNames: `${NU_F_NU_NAMES}|${F_LAMBDA_NAMES}`,
  });
  const [, prefix] = /^(micro|[muμn]?)(?:[Jj]y|[Jj]ansky)$/.exec(unit) ?? [];
  if (prefix !== undefined) return createFluxDensityUnit(SI_PREFIXES[prefix]);
  const compactUnit = unit.replace(/[-−]1|[\s_/^*.·(){}−-]/g, '');
  const [, cgsUnit, spectralUnit] = /^(?:(ergs?(?:scm2|cm2s))|Wm2)(.*)$/.exec(compactUnit) ?? [];
  if (spectralUnit === undefined) return undefined;
  const jyPerUnit = (cgsUnit ? 1 : 1e3) / JANSKY_CGS;
  if (spectralUnit === 'Hz') return createFluxDensityUnit(jyPerUnit);
  if (spectralUnit === '')
    return {
      scale: (wavelength) => (jyPerUnit * wavelength) / SPEED_OF_LIGHT_CGS,
      incompatibleNames: `${F_NU_NAMES}|${F_LAMBDA_NAMES}`,
    };
  const cmPerUnit = parseLengthUnit(spectralUnit);
  if (cmPerUnit === undefined) return undefined;
  return {
    scale: (wavelength) => (jyPerUnit * wavelength * wavelength) / (cmPerUnit * SPEED_OF_LIGHT_CGS),
    incompatibleNames: `fnu|fν|snu|sν|${NU_F_NU_NAMES}`,
  };
}

function classifyColumn(baseName: string, unit: string): ColumnType | undefined {
  const isPercent = /^(%|percent)$/.test(unit);
  if (NAME_PATTERNS.relativeError.test(baseName) || (isPercent && NAME_PATTERNS.error.test(baseName)))
    return isPercent || !unit ? { quantity: 'relative error', scale: isPercent ? 0.01 : 1 } : undefined;
  for (const quantity of ['wavelength', 'frequency'] as const) {
    const scale = quantity === 'wavelength' ? parseLengthUnit(unit) : parseUnit(unit, 'frequency');
    if (NAME_PATTERNS[quantity].test(baseName) && (scale || !unit)) return { quantity, scale };
  }
  const quantity = (['flux', 'error'] as const).find((candidate) => NAME_PATTERNS[candidate].test(baseName));
  if (!quantity) return undefined;
  // An error column defaults to the unit of the flux. A flux column defaults to Jy, if its name is compatible.
  const { scale, incompatibleNames } = parseFluxUnit(unit || 'Jy') ?? {};
  if (!unit && quantity === 'error') return { quantity };
  const fluxName = new RegExp(`${NU_F_NU_NAMES}|${F_LAMBDA_NAMES}|${F_NU_NAMES}`).exec(baseName)?.[0];
  if (!scale || incompatibleNames?.split('|').includes(fluxName ?? '')) return undefined;
  return { quantity, scale: unit ? scale : undefined };
}

/** Parses a name such as `wavelength_um`, `Fnu (mJy)` or `err [%]`. Returns undefined if any token is unknown. */
export function parseColumnName(columnName: string): ColumnType | undefined {
  const text = columnName.slice(0, 80).normalize('NFKC').trim();
  const splitIndices = [text.length, ...text.matchAll(/[\s_([/]/g).map(({ index }) => index)];
  for (const splitIndex of splitIndices) {
    const baseName = text
      .slice(0, splitIndex)
      .toLowerCase()
      .replace(/[\s_.-]/g, '');
    const unit = text.slice(splitIndex).replace(/^[\s_([/]+(in )?|[\s)\]]+$/g, '');
    // An all-uppercase unit is assumed to come from an uppercased header, and is read as lowercase.
    const columnType = classifyColumn(baseName, /^[A-Z]{2,}$/.test(unit) ? unit.toLowerCase() : unit);
    if (columnType) return columnType;
  }
  return undefined;
}
