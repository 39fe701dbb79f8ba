/** Reads and replaces nested values by key paths such as `dust[0].settling`. */
import { createInputError } from '../../model/input-error.js';
import { isTable } from '../bytes/number-array.js';
import { formatKeyPath, type KeyPath } from './key-location.js';

export const parseKeyPath = (key: string): KeyPath =>
  (key.match(/[^.[\]]+/g) ?? [key]).map((segment) => (/^\d+$/.test(segment) ? Number(segment) : segment));

/** Returns whether `key` equals `parent` or is one of its descendants. */
export const isKeyWithin = (key: string, parent: string): boolean =>
  key === parent || key.startsWith(`${parent}.`) || key.startsWith(`${parent}[`);

export const getValueAtPath = (contents: unknown, path: KeyPath): unknown =>
  path.reduce((parent, segment) => (parent as Record<PropertyKey, unknown> | undefined)?.[segment], contents);

/** Returns a copy of `contents` (a model or a parsed model file) with `value` at `key`. Creates missing tables. */
export function replaceValueAtKey(contents: unknown, key: string, value: unknown): unknown {
  const path = parseKeyPath(key);
  const createKeyError = (depth: number, message: string) =>
    createInputError('unknown-key', `${formatKeyPath(path.slice(0, depth)) || 'the model'} ${message}`, { key });
  function replaceValue(parent: unknown, depth: number): unknown {
    if (depth === path.length) return value;
    const segment = path[depth];
    if (typeof segment === 'number') {
      if (!Array.isArray(parent) || segment >= parent.length) throw createKeyError(depth, `has no item ${segment}`);
      return (parent as unknown[]).with(segment, replaceValue(parent[segment], depth + 1));
    }
    if (Array.isArray(parent))
      throw createKeyError(depth, `is a list; name an item, as in ${formatKeyPath(path.toSpliced(depth, 0, 0))}`);
    if (parent !== undefined && !isTable(parent))
      throw createKeyError(depth, `is not a table, and has no key ${String(segment)}`);
    const child = parent && Object.hasOwn(parent, segment) ? parent[segment as string] : undefined;
    // A model file without dust has one species.
    return {
      ...parent,
      [segment]: replaceValue(child ?? (depth === 0 && segment === 'dust' ? [{}] : undefined), depth + 1),
    };
  }
  return replaceValue(contents, 0);
}
