/** The units that model files may use, in cgs (IAU 2012 and 2015). */

export const MICRON = 1e-4;
export const AU = 1.495978707e13;
export const SOLAR_MASS_CGS = 1.98841e33;
export const PARSEC = 3.085677581491367e18;
/** Speed of light in cm/s. */
export const SPEED_OF_LIGHT_CGS = 2.99792458e10;
/** k / h in Hz/K, which converts a temperature to a frequency. Stored model checksums depend on these digits. */
export const HERTZ_PER_KELVIN = 2.083661912e10;
/** Stefan-Boltzmann constant in erg/s/cm²/K⁴ (CODATA 2018). */
export const STEFAN_BOLTZMANN_CGS = 5.670374419e-5;
const SECONDS_PER_YEAR = 3.15576e7;

export const UNITS = {
  length: {
    au: AU,
    pc: PARSEC,
    kpc: 1e3 * PARSEC,
    Rsun: 6.957e10,
    km: 1e5,
    m: 100,
    cm: 1,
    mm: 0.1,
    um: MICRON,
    nm: 1e-7,
  },
  mass: { Msun: SOLAR_MASS_CGS, Mjup: 1.89812e30, Mearth: 5.97217e27, kg: 1e3, g: 1 },
  'mass rate': { 'Msun/yr': SOLAR_MASS_CGS / SECONDS_PER_YEAR, 'g/s': 1 },
  time: {
    yr: SECONDS_PER_YEAR,
    kyr: 1e3 * SECONDS_PER_YEAR,
    Myr: 1e6 * SECONDS_PER_YEAR,
    d: 86400,
    h: 3600,
    min: 60,
    s: 1,
  },
  speed: { 'km/s': 1e5, 'm/s': 100, 'cm/s': 1 },
  luminosity: { Lsun: 3.828e33, 'erg/s': 1, W: 1e7 },
  'heat capacity': { 'erg/g/K': 1, 'J/kg/K': 1e4 },
  temperature: { K: 1 },
  frequency: { Hz: 1, GHz: 1e9, THz: 1e12 },
  density: { 'g/cm3': 1, 'kg/m3': 1e-3 },
  opacity: { 'cm2/g': 1, 'm2/kg': 10 },
} satisfies Record<string, Record<string, number>>;

export type Dimension = keyof typeof UNITS;

/** Exponents of length, mass, time and temperature in each dimension. */
const BASE_EXPONENTS: Record<Dimension | 'energy', number[]> = {
  length: [1, 0, 0, 0],
  mass: [0, 1, 0, 0],
  'mass rate': [0, 1, -1, 0],
  time: [0, 0, 1, 0],
  speed: [1, 0, -1, 0],
  luminosity: [2, 1, -3, 0],
  'heat capacity': [2, 0, -2, -1],
  temperature: [0, 0, 0, 1],
  frequency: [0, 0, -1, 0],
  density: [-3, 1, 0, 0],
  opacity: [2, -1, 0, 0],
  energy: [2, 1, -2, 0],
};

/** Units that are accepted but not listed in error messages. Mm is excluded, since it is usually a typo of mm. */
const UNLISTED_UNITS = {
  length: {
    Mpc: 1e6 * PARSEC,
    lyr: SPEED_OF_LIGHT_CGS * SECONDS_PER_YEAR,
    Rjup: 7.1492e9,
    Rearth: 6.3781e8,
    Angstrom: 1e-8,
  },
  time: { Gyr: 1e9 * SECONDS_PER_YEAR, ms: 1e-3 },
  frequency: { kHz: 1e3, MHz: 1e6, PHz: 1e15 },
  energy: { erg: 1, J: 1e7 },
};

const UNITS_BY_SYMBOL = new Map(
  [...Object.entries(UNITS), ...Object.entries(UNLISTED_UNITS)].flatMap(([dimension, units]) =>
    Object.entries(units).map(([name, value]) => [name, { value, exponents: BASE_EXPONENTS[dimension as Dimension] }]),
  ),
);

/** Unit aliases, including astropy's. A pattern is case-sensitive where a letter could be an SI prefix. */
const ALIASES: [RegExp, string][] = [
  [/^(μm|microns?|micromet(er|re)s?|mum)$/i, 'um'],
  [/^(au|astronomicalunits?)$/i, 'au'],
  [/^parsecs?$/i, 'pc'],
  [/^(ly|lightyears?)$/i, 'lyr'],
  [/^(å|aa|angstroms?)$/i, 'Angstrom'],
  [/^met(er|re)s?$/i, 'm'],
  [/^(?:(c)enti|(m)illi|(k)ilo|(n)ano)met(?:er|re)s?$/, '$1$2$3$4m'],
  [/^(?:(k)ilo)?grams?$/, '$1g'],
  [/^(years?|yrs?|y|a)$/i, 'yr'],
  [/^(d|days?)$/i, 'd'],
  [/^(h|hours?|hrs?)$/i, 'h'],
  [/^(min|minutes?)$/i, 'min'],
  [/^(s|seconds?|secs?)$/i, 's'],
  [/^(kelvin|k)$/i, 'K'],
  [/^hertz$/i, 'Hz'],
  [/^watts?$/i, 'W'],
  [/^joules?$/i, 'J'],
  [/^ergs$/, 'erg'],
];

const BODY_PATTERNS = { sun: 'sun|sol(?:ar)?|☉|⊙|odot', jup: 'j|jup(?:iter)?|♃', earth: 'earth|⊕' };
const ANY_BODY_PATTERN = Object.values(BODY_PATTERNS).join('|');
/** Matches a unit that is defined by a celestial body, such as `solMass`, `Mass_sun` or `M_sun`. */
const BODY_UNIT_PATTERN = new RegExp(
  `^(?:(${ANY_BODY_PATTERN})(mass|rad|lum)|(m|mass|r|rad|l|lum)(${ANY_BODY_PATTERN}))$`,
  'i',
);

function toCanonicalSymbol(unitName: string): string {
  const [, leadingBody, trailingQuantity, quantity = trailingQuantity, body = leadingBody] =
    BODY_UNIT_PATTERN.exec(unitName) ?? [];
  const [bodyName] =
    Object.entries(BODY_PATTERNS).find(([, pattern]) => new RegExp(`^(${pattern})$`, 'i').test(body)) ?? [];
  if (bodyName) return quantity[0].toUpperCase() + bodyName;
  const alias = ALIASES.find(([pattern]) => pattern.test(unitName));
  return alias ? unitName.replace(...alias) : unitName;
}

/** Matches a unit name with an optional exponent, a slash or parenthesis, or a multiplication separator. */
const UNIT_TOKEN_PATTERN = /([\p{L}☉⊙♃⊕]+)(?:\s*(?:\^|\*\*)?\s*(?:([+-]?\d)|[({]([+-]?\d)[)}]))?|([/()])|[\s*·.]/uy;

/**
 * Parses `unit`, such as `g / cm3`, `cm2 g-1` or `erg / (K g)`, into symbols and exponents. Every factor after a slash
 * is in the denominator, up to the enclosing parenthesis. Returns undefined on a syntax error.
 */
function parseFactors(unit: string): [symbol: string, power: number][] | undefined {
  const text = unit
    .normalize('NFKC')
    .replaceAll('−', '-')
    .replace(/_|\bu\.|^\s*1(?=\s*\/)/g, '');
  const [factors, groupStack] = [[] as [string, number][], [] as { outerSign: number; sign: number }[]];
  let group = { outerSign: 1, sign: 1 };
  for (UNIT_TOKEN_PATTERN.lastIndex = 0; UNIT_TOKEN_PATTERN.lastIndex < text.length;) {
    const [token, unitName, bareExponent, bracketedExponent, operator] = UNIT_TOKEN_PATTERN.exec(text) ?? [];
    if (token === undefined) return undefined;
    if (unitName)
      factors.push([toCanonicalSymbol(unitName), group.sign * Number(bareExponent ?? bracketedExponent ?? 1)]);
    if (operator === '/') group.sign = -group.outerSign;
    if (operator === '(') groupStack.push(group);
    const nextGroup =
      operator === '(' ? { outerSign: group.sign, sign: group.sign } : operator === ')' ? groupStack.pop() : group;
    if (!nextGroup) return undefined;
    group = nextGroup;
  }
  return groupStack.length === 0 && !/\/\s*$/.test(text) ? factors : undefined;
}

/** Matches a space inside a unit name, as in `M sun`, unless the next token has a negative exponent. */
const INNER_SPACE_PATTERN = /(?<=[\p{L}_])\s+(?=[\p{L}_☉⊙♃⊕])(?!\p{L}+[\^*]*[-−⁻])/gu;

/** Returns the cgs value of `unit`, or undefined if it is not a unit of `dimension`. */
export const parseUnit = (unit: string, dimension: Dimension): number | undefined =>
  multiplyFactors(unit, dimension) ?? multiplyFactors(unit.replace(INNER_SPACE_PATTERN, ''), dimension);

/** Multiplies the factors of `unit`. Stored model checksums depend on the rounding, so on the order of operations. */
function multiplyFactors(unit: string, dimension: Dimension): number | undefined {
  let [numerator, denominator, residualExponents] = [1, 1, BASE_EXPONENTS[dimension]];
  for (const [name, power] of parseFactors(unit) ?? []) {
    const definition = UNITS_BY_SYMBOL.get(name);
    if (!definition) return undefined;
    for (let k = 0; k < power; k++) numerator *= definition.value;
    for (let k = 0; k > power; k--) denominator *= definition.value;
    residualExponents = residualExponents.map(
      (exponent, baseIndex) => exponent - power * definition.exponents[baseIndex],
    );
  }
  const value = numerator / denominator;
  return residualExponents.every((power) => power === 0) && value > 0 && value < Infinity ? value : undefined;
}

/** Converts `text`, such as "10 au", to cgs. Returns undefined unless it is a number and a unit of `dimension`. */
export function toCgs(text: string, dimension: Dimension): number | undefined {
  const [, value, unit] = /^([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[ed][+-]?\d+)?)\s*(\D.{0,40})$/i.exec(text.trim()) ?? [];
  const cgsFactor = unit === undefined ? undefined : parseUnit(unit, dimension);
  return cgsFactor && Number(value.replace(/d/i, 'e')) * cgsFactor;
}
