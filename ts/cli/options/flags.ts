/** Flag definitions and value parsers that several commands use. */
import type { ArgumentsCamelCase, Argv } from 'yargs';
import { parseDecimal } from '../../formats/bytes/decimal.js';
import { createInputError } from '../../model/input-error.js';
import { QUALITIES, SCHEMES } from '../../model/options.js';
import { UNITS, toCgs, type Dimension } from '../../model/units.js';

export type ParsedOptions<Builder extends (parser: Argv) => Argv<unknown>> = ArgumentsCamelCase<
  Awaited<ReturnType<Builder>['argv']>
>;

export const NUMBER_FLAG = { type: 'number', requiresArg: true } as const;
export const STRING_FLAG = { type: 'string', requiresArg: true } as const;
export const THREADS_FLAG = {
  ...NUMBER_FLAG,
  defaultDescription: 'one per core, up to 16',
  describe: 'The number of CPU threads to use',
};
export const FORCE_FLAG = { type: 'boolean', describe: 'Overwrite existing output files' } as const;

export const QUALITY_FLAG = {
  choices: QUALITIES,
  requiresArg: true,
  defaultDescription: 'standard',
  describe: 'The accuracy of the solution; a higher quality takes longer',
};
export const SCHEME_FLAG = {
  choices: SCHEMES,
  requiresArg: true,
  describe:
    "The numerical scheme: Irradia's own (default), or that of Baronett et al. as implemented in Athena++ (paper)",
};
export const AS_PUBLISHED_FLAG = {
  type: 'boolean',
  describe: 'Use --scheme paper with the Athena++ defect that affects the published runs of Baronett et al.',
} as const;
export const OUT_FLAG = {
  ...STRING_FLAG,
  defaultDescription: 'irradia-result',
  describe: 'The directory in which to write the results',
};

export function parsePositiveNumbers(text: string | undefined, flag: string): number[] | undefined {
  return text?.split(',').map((token) => {
    const value = parseDecimal(token.trim());
    if (!(value > 0 && value < Infinity))
      throw createInputError('usage', `${flag} takes positive numbers separated by commas, got "${token}"`);
    return value;
  });
}

export function parseSignedNumbers(text: string, flag: string, maxCount = Infinity): number[] {
  const values = text.split(',').map((token) => parseDecimal(token.trim()));
  if (values.every(Number.isFinite) && values.length <= maxCount) return values;
  throw createInputError(
    'usage',
    `${flag} takes ${maxCount < Infinity ? `up to ${maxCount} ` : ''}numbers separated by commas, got "${text}"`,
  );
}

/** Parses a non-negative quantity, and returns it in cgs units. A number without a unit is in `defaultUnit`. */
export function parseQuantityFlag(text: string, dimension: Dimension, defaultUnit: string, flag: string): number {
  const magnitude = parseDecimal(text.trim());
  const value = toCgs(Number.isNaN(magnitude) ? text : `${magnitude} ${defaultUnit}`, dimension);
  if (value !== undefined && value >= 0 && value < Infinity) return value;
  const unitNames = Object.keys(UNITS[dimension]).join(', ');
  throw createInputError(
    'usage',
    `${flag} takes a ${dimension} in ${defaultUnit}, or with a unit (${unitNames}), got "${text}"`,
  );
}

/** Parses comma-separated lengths, and returns them in cm. A negative length is rejected unless `isSigned` is true. */
export function parseLengths(
  text: string,
  defaultUnit: string,
  flag: string,
  maxCount = Infinity,
  isSigned = false,
): number[] {
  const tokens = text.split(',').map((token) => token.trim());
  if (tokens.length > maxCount)
    throw createInputError('usage', `${flag} takes up to ${maxCount} lengths, got "${text}"`);
  const parseLength = (token: string) => parseQuantityFlag(token, 'length', defaultUnit, flag);
  return tokens.map((token) => (isSigned && /^-[\d.]/.test(token) ? -parseLength(token.slice(1)) : parseLength(token)));
}

/**
 * The yargs configuration of a command with repeatable flags. It collects the values of a repeated flag in an array.
 */
export const REPEATABLE_FLAGS_CONFIG = { 'dot-notation': false } as const;

export function rejectRepeatedFlags(options: Record<string, unknown>, ...repeatableFlags: string[]): void {
  const repeatedFlag = Object.keys(options).find(
    (flag) => !['_', ...repeatableFlags].includes(flag) && Array.isArray(options[flag]),
  );
  if (repeatedFlag) throw createInputError('usage', `--${repeatedFlag} is given twice`);
}
