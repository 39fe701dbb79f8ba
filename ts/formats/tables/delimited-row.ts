/** Splits and joins single rows of delimiter-separated values. Callers work line by line to report line numbers. */
import Papa from 'papaparse';

/** Column delimiters in order of precedence. */
export const DELIMITERS = [';', '\t', ',', '|'];

/** Splits `line` at each `delimiter` outside quotes, and returns the unquoted, trimmed cells. */
export function splitRow(line: string, delimiter: string): string[] {
  // A call of `Papa.parse` per row would double the time to read a long numeric table, which has no quotes.
  if (!line.includes('"')) return line.split(delimiter).map((cell) => cell.trim());
  // Papa Parse recognizes a quoted cell only if no whitespace precedes it or ends the line after it.
  const escapedDelimiter = RegExp.escape(delimiter);
  const compactLine = line
    .trimEnd()
    .replace(new RegExp(`(?<=^|${escapedDelimiter})[^\\S${escapedDelimiter}]+"`, 'g'), '"');
  const { data: rows, errors } = Papa.parse<string[]>(compactLine, { delimiter, newline: '\n' });
  // A partly quoted cell, such as `"WISE" 3`, is read without its quotes.
  if (errors.some(({ code }) => code === 'InvalidQuotes')) return splitRow(line.replaceAll('"', ''), delimiter);
  return rows[0].map((cell) => cell.trim());
}

/** Joins `cells`, and quotes them where required. */
export const formatRow = (cells: unknown[], options?: Papa.UnparseConfig): string => Papa.unparse([cells], options);
