/**
 * Reader of radmc3d.inp. Each key that changes the physics is either applied or rejected with an error that names it.
 */
import { createInputError, type ErrorCode, type InputError } from '../../model/input-error.js';
import type { Scattering } from '../../model/model.js';
import type { ImageQuantity } from '../../model/observation.js';
import type { Warning } from '../../model/warnings.js';
import { parseDecimal } from '../bytes/decimal.js';
import { toLines } from '../bytes/encoding.js';
import type { NamedFile } from '../bytes/files.js';
import { findSimilarKey } from '../suggest.js';
import { IGNORED_KEYS } from './setting-keys.js';

interface Settings {
  scattering: Scattering;
  sharedTemperature: boolean;
  hasFiniteStar: boolean;
  /** Size of a floating-point value in bytes for binary output, or undefined for text. */
  bytesPerReal?: 4 | 8;
  warnings: Warning[];
  /** The error to throw for an SED or image, if the file has a setting that these do not support. */
  observationError?: InputError;
}

const SCATTERING_MODES: Scattering[] = ['none', 'isotropic', 'henyey-greenstein'];
const [TEXT_STYLE, FORTRAN_STYLE, BINARY_STYLE] = [1, 2, 3];

/** The legacy alias of each key. The key takes precedence over its alias, regardless of their order in the file. */
const LEGACY_ALIASES: Record<string, string | undefined> = {
  scattering_mode_max: 'scattering_mode',
  incl_quantum: 'iquantum',
  niter_vstruct: 'nvstr',
};
const SUPPORTED_KEYS = ['scattering_mode_max', 'istar_sphere', 'itempdecoup', 'rto_style', 'rto_single', 'unformatted'];
const THERMAL_BOUNDARY_KEYS = ['xl', 'xr', 'yl', 'yr', 'zl', 'zr'].map((side) => `thermal_boundary_${side}`);

/** A key, its only supported value, and the feature that other values enable. */
type SettingConstraint = [key: string, supportedValue: number, feature: string];

const SOLVER_CONSTRAINTS: SettingConstraint[] = [
  ['incl_dust', 1, 'a model without dust'],
  ['incl_quantum', 0, 'quantum heating'],
  ['alignment_mode', 0, 'grain alignment'],
  ['niter_vstruct', 0, "RADMC-3D's vertical structure iteration"],
  ['incl_freefree', 0, 'the free-free opacity of gas'],
  ['incl_userdef_srcalp', 0, 'user-defined emission and opacity'],
  ...THERMAL_BOUNDARY_KEYS.map((key): SettingConstraint => [key, 0, 'a thermal boundary']),
];

/** Settings that affect SEDs and images, but not the temperatures. */
const OBSERVATION_CONSTRAINTS: SettingConstraint[] = [
  ['incl_lines', 0, 'line emission'],
  ['camera_tracemode', 1, 'tracing optical depth or column density'],
  ['camera_incl_stars', 1, 'excluding the star'],
];

const PARSED_KEYS = [
  ...SUPPORTED_KEYS,
  ...[...SOLVER_CONSTRAINTS, ...OBSERVATION_CONSTRAINTS].map(([key]) => key),
].flatMap((key) => [key, LEGACY_ALIASES[key] ?? []].flat());

interface SettingEntry {
  /** The text "key = value", with the spelling used in the file. */
  text: string;
  value: number;
  line: number;
}

export function readSettings(file: NamedFile): Settings {
  const { entries, warnings } = readEntries(file);
  const getEntry = (key: string) => entries.get(key) ?? entries.get(LEGACY_ALIASES[key] ?? key);
  const createSettingError = ({ text, line }: SettingEntry, message: string, code: ErrorCode = 'unsupported') =>
    createInputError(code, `${text}: ${message}`, { file: file.name, line });
  const addWarning = ({ text, line }: SettingEntry, effect: string) =>
    warnings.push(createIgnoredWarning(file, line, `${text} ${effect}`));

  function getValue(key: string, defaultValue: number, min = 0, max = Infinity): number {
    const entry = getEntry(key);
    if (entry && (entry.value < min || entry.value > max))
      throw createSettingError(
        entry,
        `the value must be ${max < Infinity ? `from ${min} to ${max}` : `at least ${min}`}`,
        'invalid-value',
      );
    return entry?.value ?? defaultValue;
  }
  const findViolations = (constraints: SettingConstraint[]) =>
    constraints.flatMap(([key, supportedValue, feature]) => {
      const entry = getEntry(key);
      return entry && entry.value !== supportedValue ? { entry, feature, supportedValue } : [];
    });

  for (const { entry, feature } of findViolations(SOLVER_CONSTRAINTS))
    throw createSettingError(entry, `${feature} is not supported`);
  const [observationError] = findViolations(OBSERVATION_CONSTRAINTS).map(({ entry, feature, supportedValue }) => {
    addWarning(entry, 'does not affect the temperatures, but is an error for SEDs and images');
    return createSettingError(
      entry,
      `${feature} is not supported; set it to ${supportedValue} for the continuum of the dust and star`,
    );
  });

  const outputStyle = getValue('rto_style', getEntry('unformatted')?.value ? FORTRAN_STYLE : TEXT_STYLE, 1, 3);
  const styleEntry = getEntry('rto_style') ?? getEntry('unformatted');
  if (styleEntry && outputStyle === FORTRAN_STYLE)
    addWarning(
      styleEntry,
      'requests Fortran unformatted output. Irradia writes text instead, which RADMC-3D also reads',
    );
  const precision = getEntry('rto_single')?.value ? 4 : 8;

  return {
    scattering: SCATTERING_MODES[getValue('scattering_mode_max', Infinity)] ?? 'full',
    sharedTemperature: getValue('itempdecoup', 1) !== 1,
    hasFiniteStar: getValue('istar_sphere', 0, 0, 1) === 1,
    bytesPerReal: outputStyle === BINARY_STYLE ? precision : undefined,
    warnings,
    observationError,
  };
}

/** The settings that RADMC-3D's command-line arguments can override. */
export interface CommandDefaults {
  quantity: ImageQuantity;
  hasStar: boolean;
  /** Whether line emission is included. If undefined, the presence of lines.inp decides. */
  hasLines?: boolean;
  isImageBinary: boolean;
  /** Whether unformatted output has Fortran's records. */
  isFortranStyle: boolean;
  threads?: number;
  /** Warnings about unknown keys. */
  warnings: Warning[];
}

const TRACE_MODES: Record<number, ImageQuantity | undefined> = {
  1: 'intensity',
  [-1]: 'column-density',
  [-2]: 'optical-depth',
};

export function readCommandDefaults(file: NamedFile): CommandDefaults {
  const { entries, warnings } = readEntries(file, ['setthreads', 'writeimage_unformatted']);
  const getValue = (key: string) => entries.get(key)?.value;
  const traceModeEntry = entries.get('camera_tracemode');
  const quantity = TRACE_MODES[traceModeEntry?.value ?? 1];
  if (!quantity)
    throw createInputError('unsupported', `${traceModeEntry?.text}: only 1, -1 and -2 are supported`, {
      file: file.name,
      line: traceModeEntry?.line,
    });
  return {
    quantity,
    hasStar: getValue('camera_incl_stars') !== 0,
    hasLines: [false, true][getValue('incl_lines') ?? -1],
    isImageBinary: getValue('writeimage_unformatted') === 1,
    isFortranStyle: (getValue('rto_style') ?? (getValue('unformatted') && FORTRAN_STYLE)) === FORTRAN_STYLE,
    threads: getValue('setthreads'),
    warnings,
  };
}

const createIgnoredWarning = (file: NamedFile, line: number, message: string): Warning => ({
  code: 'setting-ignored',
  file: file.name,
  message: `${file.name}:${line}: ${message}.`,
});

/** Reads the entries for `PARSED_KEYS` and `extraKeys`, with a warning for each key unknown to RADMC-3D. */
function readEntries(
  file: NamedFile,
  extraKeys: string[] = [],
): { entries: Map<string, SettingEntry>; warnings: Warning[] } {
  const [entries, unknownKeyWarnings] = [new Map<string, SettingEntry>(), new Map<string, Warning>()];
  for (const [index, rawLine] of toLines(file).entries()) {
    const [line, content] = [index + 1, rawLine.replace(/[#;!].*/, '').trim()];
    const createLineError = (message: string, code: ErrorCode) =>
      createInputError(code, message, { file: file.name, line });
    if (!content) continue;
    const [, rawKey, text] = /^(\w+)\s*=\s*([^\s=]+)(?:\s[^=]*)?$/.exec(content) ?? [];
    if (!rawKey)
      throw createLineError(
        `expected "name = value", but found ${JSON.stringify(content.slice(0, 40))}`,
        'malformed-file',
      );
    const key = rawKey.toLowerCase();
    const isParsed = PARSED_KEYS.includes(key) || extraKeys.includes(key);
    if ((!isParsed && IGNORED_KEYS.includes(key)) || unknownKeyWarnings.has(key)) continue;

    if (!isParsed) {
      const suggestedKey = key.length > 8 && findSimilarKey(key, [...PARSED_KEYS, ...IGNORED_KEYS], 2);
      if (suggestedKey && PARSED_KEYS.includes(suggestedKey))
        throw createLineError(`${rawKey} is not a setting; did you mean ${suggestedKey}?`, 'unknown-key');
      const effect =
        'is not a key of RADMC-3D 2.0, and is ignored. Irradia does not run a userdef_module.f90 that might read it';
      unknownKeyWarnings.set(key, createIgnoredWarning(file, line, `${rawKey.slice(0, 40)} ${effect}`));
      continue;
    }

    const [value, isReal] = [parseDecimal(text.replace(/,$/, '')), THERMAL_BOUNDARY_KEYS.includes(key)];
    if (isReal ? Number.isNaN(value) : !Number.isInteger(value))
      throw createLineError(`${rawKey} must be ${isReal ? 'a number' : 'an integer'}, but is ${text}`, 'invalid-value');
    const previousEntry = entries.get(key);
    if (previousEntry && previousEntry.value !== value)
      throw createLineError(`${rawKey} was already set to ${previousEntry.value}`, 'conflict');
    entries.set(key, { text: `${rawKey} = ${text}`, value, line });
  }
  return { entries, warnings: [...unknownKeyWarnings.values()] };
}
