/** The syntax of an Athena++ input file: `<block>` headers, and lines of `key = value # comment`. */
import { createInputError, type ErrorCode } from '../../model/input-error.js';
import { parseDecimal } from '../bytes/decimal.js';
import { toLines, toText } from '../bytes/encoding.js';
import type { NamedFile } from '../bytes/files.js';
import { FINITE, type RangeConstraint } from '../bytes/number-source.js';

export const isAthenaInput = (file: NamedFile): boolean => /^[ \t]*<[ \t]*(mesh|radiation)[ \t]*>/m.test(toText(file));

/** The parameters of an input file, by `block/key`. As in Athena++, the last value of a repeated key is used. */
export class AthenaParameters {
  readonly fileName: string;
  private readonly entries = new Map<string, { value: string; line: number }>();

  constructor(file: NamedFile) {
    this.fileName = file.name;
    let block: string | undefined;
    for (const [index, rawLine] of toLines(file).entries()) {
      const line = rawLine.replace(/#.*/, '').trim();
      const [, header] = /^<\s*(\w+)\s*>/.exec(line) ?? [];
      if (header === 'par_end') break;
      block = header ?? block;
      if (header || !line) continue;
      const [, key, value] = /^(\w+)\s*=(.*)$/.exec(line) ?? [];
      if (key && block) this.entries.set(`${block}/${key}`, { value: value.trim(), line: index + 1 });
      else if (block !== 'comment') {
        const message = `expected ${block ? '"key = value" or ' : ''}<block>, but found ${JSON.stringify(line.slice(0, 40))}`;
        throw createInputError('malformed-file', message, { file: this.fileName, line: index + 1 });
      }
    }
  }

  getKeys(block: string): string[] {
    return [...this.entries.keys()].filter((key) => key.startsWith(`${block}/`));
  }

  getString(key: string): string | undefined {
    return this.entries.get(key)?.value;
  }

  getNumber(key: string, rule: RangeConstraint = FINITE, defaultValue?: number): number {
    const text = this.getString(key);
    if (text === undefined) return defaultValue ?? this.rejectKey(key, 'is missing', 'missing-key');
    const value = parseDecimal(text);
    if (Number.isNaN(value)) this.rejectKey(key, `must be a number, but is ${JSON.stringify(text.slice(0, 40))}`);
    if (value < rule.min || value > rule.max) this.rejectKey(key, `must be ${rule.description}, but is ${text}`);
    return value;
  }

  getInteger(key: string, [min, max]: [number, number], defaultValue?: number): number {
    const constraint = `an integer from ${min} to ${max}`;
    const value = this.getNumber(key, { min, max, description: constraint }, defaultValue);
    return Number.isInteger(value) ? value : this.rejectKey(key, `must be ${constraint}, but is ${value}`);
  }

  rejectKey(key: string, message: string, code: ErrorCode = 'invalid-value'): never {
    throw createInputError(code, `<${key.replace('/', '> ')} ${message}`, {
      file: this.fileName,
      line: this.entries.get(key)?.line,
      key,
    });
  }
}
