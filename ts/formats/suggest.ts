import { closest, distance } from 'fastest-levenshtein';

const normalizeKey = (key: string) =>
  key
    .slice(0, 80)
    .toLowerCase()
    .replace(/[_\s-]/g, '');

/** Returns the valid key nearest to `key` within `maxEditDistance`, ignoring case and separators. */
export function findSimilarKey(
  key: string,
  validKeys: string[],
  maxEditDistance = Math.ceil(key.length / 3),
): string | undefined {
  const nearestKey = closest(normalizeKey(key), validKeys.map(normalizeKey)) ?? '';
  if (distance(normalizeKey(key), nearestKey) > maxEditDistance) return undefined;
  return validKeys.find((validKey) => normalizeKey(validKey) === nearestKey);
}

/** Returns the suffix of an error message about the unknown `key`: a similar valid key, or all `validKeys`. */
export function formatKeySuggestion(key: string, validKeys: string[]): string {
  const similarKey = findSimilarKey(key, validKeys);
  return similarKey ? `; did you mean ${similarKey}?` : `; the keys are ${validKeys.join(', ')}`;
}
