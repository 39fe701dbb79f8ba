/** The model file keys that have a slider, and the conversion of their values between units. */
import type { Model } from '../../index.js';
import { UNITS, formatNumber } from '../quantities.js';

export interface Parameter {
  key: string;
  /** `formatLabel` replaces "R₀" with the disk's reference radius. */
  label: string;
  /** Slider range in `unit`. The slider is logarithmic if `unit` is defined, and otherwise linear. */
  range: [number, number];
  unit?: keyof typeof UNITS;
}

export interface Unit {
  name: string;
  /** Conversion factor from this unit to cgs. */
  cgsFactor: number;
}

export const PARAMETER_GROUPS: Record<string, Parameter[]> = {
  Star: [
    { key: 'star.temperature', label: 'Temperature', range: [2500, 15000], unit: 'K' },
    { key: 'star.radius', label: 'Radius', range: [0.3, 5], unit: 'Rsun' },
    { key: 'star.luminosity', label: 'Luminosity', range: [0.01, 300], unit: 'Lsun' },
  ],
  Disk: [
    { key: 'disk.dustMass', label: 'Dust mass', range: [1e-9, 1e-3], unit: 'Msun' },
    { key: 'disk.referenceDensity', label: 'Dust ρ at R₀', range: [1e-18, 1e-12], unit: 'g/cm3' },
    { key: 'disk.innerRadius', label: 'Inner edge', range: [0.05, 20], unit: 'au' },
    { key: 'disk.outerRadius', label: 'Outer edge', range: [30, 1000], unit: 'au' },
    { key: 'disk.aspectRatio', label: 'H/R at R₀', range: [0.02, 0.2] },
    { key: 'disk.flaringIndex', label: 'f in H/R ∝ R^f', range: [-0.1, 0.4] },
    { key: 'disk.surfaceDensityIndex', label: 'p in Σ ∝ R^−p', range: [0, 2] },
    { key: 'disk.densityIndex', label: 'p in ρ ∝ R^p', range: [-3, -1] },
  ],
  Warp: [
    { key: 'disk.warp.tilt', label: 'Tilt (°)', range: [0, 90] },
    { key: 'disk.warp.radius', label: 'Warp radius', range: [2, 200], unit: 'au' },
  ],
  Gap: [
    { key: 'disk.gaps[0].radius', label: 'Gap radius', range: [2, 200], unit: 'au' },
    { key: 'disk.gaps[0].width', label: 'Gap width (σ)', range: [0.5, 50], unit: 'au' },
    { key: 'disk.gaps[0].depth', label: 'Gap depth', range: [0, 1] },
  ],
};

/** Default reference radius of the disk profile of Baronett et al. */
const PAPER_REFERENCE_RADIUS_AU = 17;
/** Stefan–Boltzmann constant in erg/s/cm²/K⁴. */
const STEFAN_BOLTZMANN = 5.670374419e-5;
const LEADING_NUMBER_PATTERN = /^\s*[+-]?(?:\d+\.?\d*|\.\d+)(?:[ed][+-]?\d+)?\s*/i;

type Table = Record<string, unknown>;
const splitKey = (key: string) => key.split(/[.[\]]+/);
const getValueByPath = (root: unknown, path: string[]) =>
  path.reduce((parent, key) => (parent as Table | undefined)?.[key], root);
const parseLeadingNumber = (text: string) => Number(LEADING_NUMBER_PATTERN.exec(text)?.[0].replace(/d/i, 'e'));

export const getValueByKey = (root: unknown, key: string): unknown => getValueByPath(root, splitKey(key));

/** Returns a deep copy of `contents` in which the existing `key` is set to `value`. */
export function replaceValue(contents: object, key: string, value: unknown): object {
  const newContents = structuredClone(contents);
  const path = splitKey(key);
  (getValueByPath(newContents, path.slice(0, -1)) as Table)[path[path.length - 1]] = value;
  return newContents;
}

export function formatLabel({ label }: Parameter, { disk }: Partial<Model> = {}): string {
  if (!disk) return label;
  const referenceRadiusAu = disk.referenceRadius ? disk.referenceRadius / UNITS.au : PAPER_REFERENCE_RADIUS_AU;
  return label.replace('R₀', `${formatNumber(referenceRadiusAu)} au`);
}

export const getCgsRange = ({ range, unit }: Parameter) =>
  range.map((bound) => bound * (unit ? UNITS[unit] : 1)) as [number, number];

/** Returns the parameter's value in `model`, in cgs. */
export function getModelValue({ key }: Parameter, model: Model): number {
  if (key !== 'star.luminosity' || !model.star) return Number(getValueByKey(model, key));
  const { radius, temperature = NaN, spectrum } = model.star;
  return spectrum?.luminosity ?? 4 * Math.PI * radius ** 2 * STEFAN_BOLTZMANN * temperature ** 4;
}

/** Returns the unit name in `fileValue`. A model file may omit the unit if the parameter's `unit` is the cgs unit. */
export function getUnitName({ unit }: Parameter, fileValue: unknown): string | undefined {
  if (unit === undefined) return undefined;
  if (typeof fileValue === 'number') return UNITS[unit] === 1 ? unit : undefined;
  if (typeof fileValue !== 'string' || !LEADING_NUMBER_PATTERN.test(fileValue)) return undefined;
  return fileValue.replace(LEADING_NUMBER_PATTERN, '').trim() || undefined;
}

export const getSliderUnit = ({ unit }: Parameter): Unit | undefined => unit && { name: unit, cgsFactor: UNITS[unit] };

/** Returns the unit of `parameter` in `contents`. `cgsFactor` is the ratio of the values in `model` and `contents`. */
export function getFileUnit(parameter: Parameter, contents: object, model: Model): Unit | undefined {
  const fileValue = getValueByKey(contents, parameter.key);
  const name = getUnitName(parameter, fileValue);
  if (!name) return getSliderUnit(parameter);
  return { name, cgsFactor: getModelValue(parameter, model) / parseLeadingNumber(String(fileValue)) };
}

/** Converts `cgsValue` to a model file value in `unit`, with `digitCount` significant digits. */
export function toFileValue(cgsValue: number, unit: Unit | undefined, digitCount: number): string | number {
  const text = formatNumber(cgsValue / (unit?.cgsFactor ?? 1), digitCount);
  return unit ? `${text} ${unit.name}` : Number(text);
}

/** Formats `fileValue` for a text input, and appends the unit if the file omits it. */
export function formatInputText(parameter: Parameter, fileValue: unknown): string {
  const unitName = getUnitName(parameter, fileValue);
  return typeof fileValue === 'number' && unitName ? `${formatNumber(fileValue, 15)} ${unitName}` : String(fileValue);
}

/** Converts the `text` of an input to a model file value. A number without a unit is interpreted in `unitName`. */
export function parseInputText(text: string, unitName?: string): string | number {
  if (!text.trim() || text.replace(LEADING_NUMBER_PATTERN, '')) return text;
  return unitName ? `${text.trim()} ${unitName}` : parseLeadingNumber(text);
}
