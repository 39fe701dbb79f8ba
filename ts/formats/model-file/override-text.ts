/** Parser of the `KEY=VALUE` overrides on the command line. */
import { parse as parseToml } from 'smol-toml';
import { createInputError } from '../../model/input-error.js';
import { parseDecimal } from '../bytes/decimal.js';
import type { Override } from './overrides.js';

const LITERALS = new Map([
  ['true', true],
  ['false', false],
  ['null', null],
]);

/**
 * Parses `text` as `KEY=VALUE`. Strings require no quotes, which the shell strips. Lists and tables use TOML syntax.
 */
export function parseOverride(text: string, flag: string): Override {
  const label = `${flag} ${text}`;
  const [, key, valueText] = /^([^=]*)=(.*)$/s.exec(text)?.map((part) => part.trim()) ?? [];
  if (!key || !valueText)
    throw createInputError('usage', `${label}: write KEY=VALUE, as in ${flag} "disk.dustMass=1e-4 Msun"`, { key });
  if (LITERALS.has(valueText.toLowerCase())) return { key, label, value: LITERALS.get(valueText.toLowerCase()) };
  const number = parseDecimal(valueText);
  if (!/^[[{"']/.test(valueText)) return { key, label, value: Number.isNaN(number) ? valueText : number };
  try {
    const { value, ...extraKeys } = parseToml(`value = ${valueText}`);
    if (Object.keys(extraKeys).length === 0) return { key, label, value };
  } catch {
    // The syntax error is reported below.
  }
  const examples = '["1 au", "2 au"] or { tilt = 20, radius = "10 au" }';
  throw createInputError('invalid-value', `${label}: a list or a table is written as in TOML: ${examples}`, { key });
}
