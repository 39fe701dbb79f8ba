/** Parses a TOML or JSON file and validates it against a schema. */
import { TomlError, parse as parseToml } from 'smol-toml';
import type * as z from 'zod/mini';
import { createInputError, type ErrorCode } from '../../model/input-error.js';
import { toText } from '../bytes/encoding.js';
import type { NamedFile } from '../bytes/files.js';
import { formatKeySuggestion } from '../suggest.js';
import { getKeyHint } from './key-hints.js';
import { getValueAtPath } from './key-path.js';
import { getLineNumber, findKeyLine, formatKeyPath } from './key-location.js';
import { getSyntaxHint } from './syntax-hints.js';

type Issue = z.core.$ZodIssue;

export const parseAndValidate = <Contents>(file: NamedFile, schema: z.ZodMiniType<Contents>): Contents =>
  validateDocument(parseSyntax(file), schema, file);

/** Validates `document` against `schema`. The optional source `file` is used to locate errors. */
export function validateDocument<Contents>(
  document: unknown,
  schema: z.ZodMiniType<Contents>,
  file?: NamedFile,
): Contents {
  const parseResult = schema.safeParse(document, { error: formatIssueMessage });
  if (parseResult.success) return parseResult.data;
  // A misspelt key causes both an unknown-key and a missing-key issue. The unknown key is more informative.
  const { issues } = parseResult.error;
  const issue = issues.find(({ code, path }) => path[0] === 'formatVersion' || code === 'unrecognized_keys');
  const { path, message, code } = selectSpecificIssue(issue ?? issues[0]);
  const value = getValueAtPath(document, path);
  const reason = value === undefined ? `is missing; it ${message}` : message;
  const key = formatKeyPath(path);
  const errorLocation = { file: file?.name, line: file && findKeyLine(file, key), key: key || undefined };
  throw createInputError(toErrorCode(code, key, value), `${key || 'the file'} ${reason}`, errorLocation);
}

function toErrorCode(issueCode: Issue['code'], key: string, value: unknown): ErrorCode {
  if (issueCode === 'unrecognized_keys') return 'unknown-key';
  if (value === undefined) return 'missing-key';
  return key === 'formatVersion' && Number.isInteger(value) && Number(value) > 1 ? 'newer-format' : 'invalid-value';
}

function formatIssueMessage(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code === 'unrecognized_keys') {
    const validKeys = Object.keys((issue.inst as z.core.$ZodObject)._zod.def.shape);
    const hint = getKeyHint(issue.keys[0], validKeys);
    return `is not a known key here${hint ? `; ${hint}` : formatKeySuggestion(issue.keys[0], validKeys)}`;
  }
  if (issue.code !== 'invalid_type') return undefined;
  const typeNames: Record<string, string> = {
    object: 'a table',
    array: 'a list',
    boolean: 'true or false',
    string: 'a string',
  };
  const isQuoted = typeof issue.input === 'string' && ['boolean', 'number'].includes(issue.expected);
  return `must be ${typeNames[String(issue.expected)] ?? 'a finite number'}${isQuoted ? ', without quotes' : ''}`;
}

function selectSpecificIssue(issue: Issue): Issue {
  if (issue.code === 'unrecognized_keys') return { ...issue, path: [...issue.path, issue.keys[0]] };
  // For a union, report the deepest issue of the alternative whose type matches the value.
  const unionIssues = issue.code === 'invalid_union' ? issue.errors.flat() : [];
  const deepestIssue = unionIssues
    .sort((a, b) => b.path.length - a.path.length)
    .find((candidate) => candidate.path.length > 0 || candidate.code !== 'invalid_type');
  return deepestIssue ? selectSpecificIssue({ ...deepestIssue, path: [...issue.path, ...deepestIssue.path] }) : issue;
}

export function parseSyntax(file: NamedFile): unknown {
  const { name } = file;
  const isJson = /\.json$/i.test(name);
  const text = toText(file);
  // A comment may be in any encoding.
  const invalidUtf8Match = /^[^#\n]*\ufffd/m.exec(text);
  if (invalidUtf8Match)
    throw createInputError('malformed-file', 'this line is not UTF-8; save the file as UTF-8', {
      file: name,
      line: getLineNumber(text, invalidUtf8Match.index),
    });
  try {
    return isJson ? JSON.parse(text) : parseToml(text);
  } catch (error) {
    if (!(error instanceof TomlError || error instanceof SyntaxError)) throw error;
    const [line, parserMessage] =
      error instanceof TomlError
        ? [error.line, error.message.split('\n')[0]]
        : [
            getLineNumber(text, findJsonErrorOffset(text, error)),
            `invalid JSON: ${error.message.replace(/\s+/g, ' ')}`,
          ];
    const syntax = isJson ? 'JSON' : 'TOML';
    const hint = getSyntaxHint(text.split('\n')[line - 1] ?? '', syntax);
    throw createInputError('malformed-file', hint ? `invalid ${syntax}: ${hint}` : parserMessage, { file: name, line });
  }
}

/**
 * Returns the character offset of the syntax `error` in `text`. If the message has no position, bisects for the
 * shortest prefix of `text` that contains an unexpected token.
 */
function findJsonErrorOffset(text: string, error: SyntaxError): number {
  const [, position] = /at position (\d+)/.exec(error.message) ?? [];
  if (position !== undefined) return Number(position);
  let [validLength, invalidLength] = [0, text.length];
  while (invalidLength - validLength > 1) {
    const middle = (validLength + invalidLength) >> 1;
    if (hasUnexpectedToken(text.slice(0, middle))) invalidLength = middle;
    else validLength = middle;
  }
  return validLength;
}

function hasUnexpectedToken(json: string): boolean {
  try {
    JSON.parse(json);
    return false;
  } catch (error) {
    return /^Unexpected token/.test((error as SyntaxError).message);
  }
}
