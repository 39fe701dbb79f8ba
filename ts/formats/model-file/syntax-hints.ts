/** Suggests valid TOML or JSON for a rejected line that uses Python, Fortran or YAML syntax. */
import { parseDecimal } from '../bytes/decimal.js';

type Syntax = 'TOML' | 'JSON';

const STRING_OR_COMMENT_PATTERN = /"(?:[^"\\]|\\.)*"|'[^']*'|#.*/g;
const NUMBER_PATTERN = String.raw`[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[edED][+-]?\d+)?`;
const UNITLESS_NUMBER_PATTERN = new RegExp(`^${NUMBER_PATTERN}$`);
const QUANTITY_PATTERN = new RegExp(String.raw`^(${NUMBER_PATTERN})[\s*]*(?:u\.)?(\p{L}.*)$`, 'u');
const VALID_LITERAL_PATTERNS: Record<Syntax, RegExp> = {
  TOML: /^(true|false|[+-]?(inf|nan|(0|[1-9][\d_]*)(\.\d[\d_]*)?([eE][+-]?\d+)?))$/,
  JSON: /^(true|false|null|-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?)$/,
};
/** Maximum length in characters of a value for which a hint is generated. Typed values are shorter. */
const MAX_VALUE_LENGTH = 80;
/** Maximum length in characters of a line that is analysed. Longer lines are machine-generated. */
const MAX_LINE_LENGTH = 2e4;

export function getSyntaxHint(line: string, syntax: Syntax): string | undefined {
  if (line.length > MAX_LINE_LENGTH) return undefined;
  // Strings may contain any punctuation, so each is reduced to its quotes. Comments are removed.
  const strippedLine = line.replace(STRING_OR_COMMENT_PATTERN, (match) => (match[0] === '#' ? '' : match[0].repeat(2)));
  const trimmedLine = strippedLine.trim();
  if (syntax === 'JSON' && trimmedLine.includes("''")) return 'a string requires double quotes';
  if (/[^\S \t\r]|[\u200b-\u200f]/.test(strippedLine))
    return 'the line has a no-break or invisible space; retype the line';
  if (trimmedLine.startsWith('```')) return 'remove the ``` lines that were copied with the text';
  if (/[“”‘’„]/.test(trimmedLine)) return 'a string requires straight quotes, such as "1 au"';
  if (/(^|\s)(\/\/|%)|!|^;|;\s*\S/.test(trimmedLine))
    return syntax === 'TOML' ? 'a comment begins with #' : 'JSON does not allow comments';
  const punctuationHint = syntax === 'TOML' ? getPunctuationHint(trimmedLine) : undefined;
  if (punctuationHint) return punctuationHint;

  const tokens = trimmedLine.split(/([=:,[\]{}])/);
  const isHeader = syntax === 'TOML' && /^\[+\s*[a-z]/i.test(trimmedLine);
  for (let index = 0; index < tokens.length && !isHeader; index += 2) {
    const value = tokens[index].trim();
    const isKey = ['=', ':'].includes(tokens[index + 1]) || (index === 0 && !/^[\d.+−-]/.test(value));
    if (
      isKey ||
      !value ||
      value.length > MAX_VALUE_LENGTH ||
      /["']/.test(value) ||
      VALID_LITERAL_PATTERNS[syntax].test(value)
    )
      continue;
    const hint = getValueHint(value);
    if (hint) return hint;
  }
  if (/"[^"\\]*\\[^"\\]/.test(line)) return 'a backslash in double quotes begins an escape; write a path with /';
  return undefined;
}

function getPunctuationHint(trimmedLine: string): string | undefined {
  const [, key] = /^([\w.-]{1,80})\s*:/.exec(trimmedLine) ?? [];
  if (key) return `write ${key} = in place of ${key}:`;
  const [, integerDigits, fractionDigits] = /^[\w.\s-]+=\s*([+-]?\d{1,40}),(\d[\de+-]{0,40})$/i.exec(trimmedLine) ?? [];
  if (integerDigits)
    return `${integerDigits},${fractionDigits} has a comma; the decimal mark is a point, and thousands have no separator`;
  if (/^[\w.\s-]+=\s*\(.*,/.test(trimmedLine)) return 'a list requires square brackets';
  const hasTrailingSeparator = trimmedLine.endsWith(';') || /^[\w.\s-]+=[^[{]*,$/.test(trimmedLine);
  return hasTrailingSeparator ? `remove the ${trimmedLine.slice(-1)} at the end of the line` : undefined;
}

function getValueHint(value: string): string | undefined {
  const formatHint = (validLiteral: string) => `${value} must be written ${validLiteral}`;
  const asciiValue = value.replaceAll('−', '-');
  if (/^(\.?true\.?|yes|on|\.t\.|t)$/i.test(value)) return formatHint('true');
  if (/^(\.?false\.?|no|off|\.f\.|f)$/i.test(value)) return formatHint('false');
  if (/^(None|null|nil)$/.test(value)) return `${value} is not a value; omit the key to use its default`;
  if (/^[+-]?(nan|inf(inity)?)$/i.test(value)) return `${value} is not a finite number`;
  if (UNITLESS_NUMBER_PATTERN.test(asciiValue)) return formatHint(normaliseNumber(asciiValue));
  if (/^[\d.\s()+*/^×xe-]+$/.test(asciiValue) && /\d/.test(asciiValue))
    return `${value} is not one number; there is no arithmetic, and a power of ten is written as in 2.5e-4`;
  const [, digits, unit] = QUANTITY_PATTERN.exec(asciiValue) ?? [];
  if (digits && Number.isFinite(parseDecimal(digits))) return formatHint(`"${digits} ${unit}"`);
  return /^[\p{L}.][\p{L}\d./_-]*$/u.test(value) ? formatHint(`"${value}"`) : undefined;
}

/** Rewrites `number` with a digit on each side of the point, no leading zero or plus sign, and `e` as the exponent. */
const normaliseNumber = (number: string) =>
  number
    .replace(/^\+/, '')
    .replace(/d/i, 'e')
    .replace(/^(-?)0*(?=\d)/, '$1')
    .replace(/^(-?)\./, (_, sign: string) => `${sign}0.`)
    .replace(/\.(?!\d)/, '.0');
