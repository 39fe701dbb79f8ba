/**
 * Parses RADMC-3D's command line. As in RADMC-3D, options match by prefix, and the last occurrence takes precedence.
 */
import { parseDecimal } from '../../formats/bytes/decimal.js';
import { findSimilarKey } from '../../formats/suggest.js';
import { createInputError } from '../../model/input-error.js';
import type { ImageQuantity } from '../../model/observation.js';
import { SPEED_OF_LIGHT_CGS, MICRON } from '../../model/units.js';

/** The supported actions, in RADMC-3D's order of execution. */
export const ACTIONS = ['mctherm', 'mcmono', 'spectrum', 'image', 'tausurf'] as const;
type Action = (typeof ACTIONS)[number];

/**
 * Length units in cm, with the rounding of RADMC-3D's parser. The rounding affects the pixel sizes in image headers.
 */
const LENGTH_UNITS_CM = { au: 1.496e13, pc: 3.08572e18 };

/** The parsed command line. Lengths and wavelengths are in cm, and angles in degrees. */
export interface RadmcArguments extends Partial<Record<Action, true>> {
  tau?: number;
  inclination?: number;
  phi?: number;
  positionAngle?: number;
  /** The single wavelength, or the start of `lambdarange`. */
  firstWavelength?: number;
  lastWavelength?: number;
  wavelengthCount?: number;
  /** One-based index into the model's wavelength grid. */
  wavelengthIndex?: number;
  hasWavelengthFile?: boolean;
  hasAllWavelengths?: boolean;
  columnCount?: number;
  rowCount?: number;
  imageSize?: number;
  /** The left, right, bottom and top edges of the image. */
  zoomBounds?: number[];
  hasExactPixelCounts?: boolean;
  hasExactZoom?: boolean;
  pointing?: number[];
  distancePc?: number;
  hasApertures?: boolean;
  hasStar?: boolean;
  hasScattering?: boolean;
  hasLines?: boolean;
  quantity?: ImageQuantity;
  isImageBinary?: boolean;
  threads?: number;
}

const NUMBER_TYPES = {
  real: { isValid: () => true, description: 'a number' },
  positive: { isValid: (value: number) => value > 0, description: 'a positive number' },
  count: { isValid: (value: number) => value > 0 && Number.isInteger(value), description: 'a positive integer' },
};

/** Consumes the next token and parses it as a number of the given type. */
type NumberReader = (numberType: keyof typeof NUMBER_TYPES) => number;
type OptionParser = (readNumber: NumberReader) => RadmcArguments;

/** Pairs each of the space-separated `names` with the same `value`. */
const createEntries = <Value>(names: string, value: Value) => names.split(' ').map((name) => [name, value] as const);
const defineOptions = createEntries<OptionParser>;

const defineLengthOptions = ([unit, unitCm]: [string, number]): (readonly [string, OptionParser])[] => [
  [`size${unit}`, (readNumber) => ({ imageSize: unitCm * readNumber('positive') })],
  [`zoom${unit}`, (readNumber) => ({ zoomBounds: Array.from({ length: 4 }, () => unitCm * readNumber('real')) })],
  [`point${unit}`, (readNumber) => ({ pointing: Array.from({ length: 3 }, () => unitCm * readNumber('real')) })],
];

export const SUPPORTED_OPTIONS = new Map<string, OptionParser>([
  ['mctherm', () => ({ mctherm: true })],
  ['mcmono', () => ({ mcmono: true })],
  ['spectrum', () => ({ spectrum: true })],
  ['sed', () => ({ spectrum: true, hasAllWavelengths: true })],
  ['image', () => ({ image: true })],
  ['tausurf', (readNumber) => ({ tausurf: true, tau: readNumber('positive') })],
  ...defineOptions('incl theta', (readNumber) => ({ inclination: readNumber('real') })),
  ['phi', (readNumber) => ({ phi: readNumber('real') })],
  ['posang', (readNumber) => ({ positionAngle: readNumber('real') })],
  ['lambda', (readNumber) => ({ firstWavelength: MICRON * readNumber('positive') })],
  ['nuhz', (readNumber) => ({ firstWavelength: SPEED_OF_LIGHT_CGS / readNumber('positive') })],
  [
    'lambdarange',
    (readNumber) => ({
      firstWavelength: MICRON * readNumber('positive'),
      lastWavelength: MICRON * readNumber('positive'),
    }),
  ],
  ['nlam', (readNumber) => ({ wavelengthCount: readNumber('count') })],
  ...defineOptions('ilambda inu', (readNumber) => ({ wavelengthIndex: readNumber('count') })),
  ['loadlambda', () => ({ hasWavelengthFile: true })],
  ...defineOptions('allwl globallam globalfreq', () => ({ hasAllWavelengths: true })),
  [
    'npix',
    (readNumber) => {
      const pixelCount = readNumber('count');
      return { columnCount: pixelCount, rowCount: pixelCount };
    },
  ],
  ['npixx', (readNumber) => ({ columnCount: readNumber('count') })],
  ['npixy', (readNumber) => ({ rowCount: readNumber('count') })],
  ...Object.entries(LENGTH_UNITS_CM).flatMap(defineLengthOptions),
  ['truepix', () => ({ hasExactPixelCounts: true })],
  ['truezoom', () => ({ hasExactZoom: true })],
  ['dpc', (readNumber) => ({ distancePc: readNumber('positive') })],
  ['useapert', () => ({ hasApertures: true })],
  ['noapert', () => ({ hasApertures: false })],
  ['inclstar', () => ({ hasStar: true })],
  ['nostar', () => ({ hasStar: false })],
  ['inclscat', () => ({ hasScattering: true })],
  ['noscat', () => ({ hasScattering: false })],
  ['inclline', () => ({ hasLines: true })],
  ['noline', () => ({ hasLines: false })],
  ['tracenormal', () => ({ quantity: 'intensity' })],
  ['tracetau', () => ({ quantity: 'optical-depth' })],
  ['tracecolumn', () => ({ quantity: 'column-density' })],
  ['imageunform', () => ({ isImageBinary: true })],
  ['imageformatted', () => ({ isImageBinary: false })],
  ['setthreads', (readNumber) => ({ threads: readNumber('count') })],
]);

/** Options that control RADMC-3D's accuracy or logging, or that request Irradia's default behaviour. */
export const IGNORED_OPTIONS = new Map<string, OptionParser>([
  ...defineOptions('nphot_therm nphot_scat nphot_spec nphot_mono countwrite nrrefine', (readNumber) => {
    readNumber('real');
    return {};
  }),
  ...defineOptions('fluxcons nofluxcons norefine second sloppy resetseed notresetseed usetree', () => ({})),
  ...defineOptions('doppcatch dopplercatch dcatch autosubset noautosubset', () => ({})),
  ...defineOptions('incldust nofreefree nogascont nostokes', () => ({})),
]);

/** Maps each unsupported option to the feature that it requires. Unknown options are forwarded to the fallback too. */
export const FORWARDED_OPTIONS = new Map(
  Object.entries({
    'line transfer': 'iline imolspec linenlam linenfreq widthkms vkms linelist lineinfo calcpop writepop',
    polarisation: 'stokes',
    'a model without dust, or with gas continuum': 'nodust inclgascont inclfreefree',
    'a local observer': 'locobsau locobspc sizeradian zoomradian projection zenith',
    'a subset of the scattering orders': 'selectscat maxnrscat simplescat lambdasinglescat',
    'a circular image': 'circ',
    'a movie': 'movie',
    'a list of colours': 'color loadcolor',
    'the child mode': 'child',
    'an additional output file': 'vtk_ subbox_ sample writescatsrc writegridfile writemodel diag_subpix',
  }).flatMap(([feature, names]) => createEntries(names, feature)),
);

const OPTION_PARSERS = new Map([...SUPPORTED_OPTIONS, ...IGNORED_OPTIONS]);
const NAMES_LONGEST_FIRST = [...OPTION_PARSERS.keys(), ...FORWARDED_OPTIONS.keys()].sort((a, b) => b.length - a.length);

function findOptionParser(token: string): OptionParser {
  // `incl` must match exactly, because it is a prefix of other options.
  const optionName =
    NAMES_LONGEST_FIRST.find((name) => (name === 'incl' ? token === name : token.startsWith(name))) ?? '';
  const parser = OPTION_PARSERS.get(optionName);
  if (parser) return parser;
  const feature = FORWARDED_OPTIONS.get(optionName);
  if (feature)
    throw createInputError('unsupported', `${JSON.stringify(token)} requires ${feature}, which is not supported`);
  const suggestion = findSimilarKey(token, [...OPTION_PARSERS.keys()], 2);
  const hint = suggestion ? ` (did you mean ${suggestion}?)` : '';
  throw createInputError('unsupported', `${JSON.stringify(token)} is an unknown option${hint}`);
}

export function parseRadmcArguments(tokens: string[]): RadmcArguments {
  const tokenIterator = Iterator.from(tokens)
    .map((token) => token.trim())
    .filter(Boolean);
  const args: RadmcArguments = {};
  for (const optionToken of tokenIterator) {
    const readNumber: NumberReader = (numberType) => {
      const { isValid, description } = NUMBER_TYPES[numberType];
      const valueToken = tokenIterator.next().value;
      const value = parseDecimal(valueToken?.replace(/,$/, '') ?? '');
      if (Number.isFinite(value) && isValid(value)) return value;
      const actual = valueToken === undefined ? 'the end of the command line' : JSON.stringify(valueToken);
      throw createInputError('usage', `${optionToken} requires ${description}, got ${actual}`);
    };
    Object.assign(args, findOptionParser(optionToken)(readNumber));
  }
  return args;
}
