/** Finds the line of a key for error messages, since neither the TOML nor the JSON parser keeps source positions. */
import { toText } from '../bytes/encoding.js';
import type { NamedFile } from '../bytes/files.js';

export type KeyPath = PropertyKey[];

type KeyOffsets = Generator<[KeyPath, number], void>;

/** Matches a string, a comment, an unquoted token or a single punctuation character. */
const TOKEN_PATTERN = /"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|#.*|[\w+-]+|\S/g;

export const formatKeyPath = (path: KeyPath): string =>
  path.map((key, index) => (typeof key === 'number' ? `[${key}]` : `${index ? '.' : ''}${String(key)}`)).join('');

export const getLineNumber = (text: string, offset: number): number => text.slice(0, offset).split('\n').length;

/** Returns the line of `targetKey` in a valid TOML or JSON `file`, or the line of its nearest existing ancestor. */
export function findKeyLine(file: NamedFile, targetKey: string): number | undefined {
  const text = toText(file);
  let bestMatch = { length: 0, offset: 0 };
  for (const [path, offset] of scanKeyOffsets(text)) {
    const name = formatKeyPath(path);
    const containsTarget = targetKey === name || targetKey.startsWith(`${name}.`) || targetKey.startsWith(`${name}[`);
    if (containsTarget && name.length > bestMatch.length) bestMatch = { length: name.length, offset };
  }
  return bestMatch.length > 0 ? getLineNumber(text, bestMatch.offset) : undefined;
}

/** Yields the path and the character offset of each key and list item in `text`. */
function* scanKeyOffsets(text: string): KeyOffsets {
  const tokens = [...text.matchAll(TOKEN_PATTERN)].filter(([token]) => !token.startsWith('#'));
  let tokenIndex = 0;
  const peekToken = () => tokens[tokenIndex]?.[0];

  function parseKey(): string[] {
    const segments = [];
    for (; tokenIndex < tokens.length && !['=', ':', ']'].includes(peekToken()); tokenIndex++) {
      if (peekToken() !== '.') segments.push(peekToken().replace(/^["']|["']$/g, ''));
    }
    tokenIndex++;
    return segments;
  }

  function* scanKeyValuePair(tablePath: KeyPath): KeyOffsets {
    const offset = tokens[tokenIndex].index;
    const path = [...tablePath, ...parseKey()];
    yield [path, offset];
    yield* scanValue(path);
  }

  function* scanValue(path: KeyPath): KeyOffsets {
    const firstToken = tokens[tokenIndex++]?.[0];
    if (firstToken !== '{' && firstToken !== '[') {
      while (peekToken() === '.') tokenIndex += 2;
      return;
    }
    for (let index = 0; tokenIndex < tokens.length && peekToken() !== '}' && peekToken() !== ']'; index++) {
      if (firstToken === '[') yield [[...path, index], tokens[tokenIndex].index];
      yield* firstToken === '[' ? scanValue([...path, index]) : scanKeyValuePair(path);
      if (peekToken() === ',') tokenIndex++;
    }
    tokenIndex++;
  }

  if (peekToken() === '{') return yield* scanValue([]);
  const lastItemIndices = new Map<string, number>();
  let tablePath: KeyPath = [];
  while (tokenIndex < tokens.length) {
    if (peekToken() !== '[') {
      yield* scanKeyValuePair(tablePath);
      continue;
    }
    const offset = tokens[tokenIndex++].index;
    const isArrayOfTables = peekToken() === '[';
    if (isArrayOfTables) tokenIndex++;
    const segments = parseKey();
    if (isArrayOfTables) tokenIndex++;
    tablePath = [];
    for (const [index, segment] of segments.entries()) {
      const name = formatKeyPath([...tablePath, segment]);
      if (isArrayOfTables && index === segments.length - 1)
        lastItemIndices.set(name, (lastItemIndices.get(name) ?? -1) + 1);
      const itemIndex = lastItemIndices.get(name);
      tablePath.push(segment, ...(itemIndex === undefined ? [] : [itemIndex]));
    }
    yield [tablePath, offset];
  }
}
