/** Overrides of model values, from `--set` or from the `set` member of a pipe request. */
import { createInputError, InputError, amendInputError } from '../../model/input-error.js';
import type { ModelFiles } from '../bytes/files.js';
import { isKeyWithin, parseKeyPath, getValueAtPath, replaceValueAtKey } from './key-path.js';
import { formatKeyPath } from './key-location.js';

export interface Override {
  key: string;
  /** The value in model file syntax. Null removes the key. */
  value: unknown;
  /** The override's name in error messages, such as `--set disk.dustMass=1e-4Msun`. */
  label: string;
}

const KEY_PATTERN = /^[a-z][\w-]*(\.[a-z\d][\w-]*|\[\d+\]){0,12}$/i;

export class Overrides {
  readonly entries: Override[];

  /** File names in the override values are resolved in `files`. */
  constructor(
    overrides: Override[],
    readonly files: ModelFiles,
  ) {
    const malformedOverride = overrides.find(({ key }) => !KEY_PATTERN.test(key));
    if (malformedOverride)
      throw createInputError(
        'unknown-key',
        `${malformedOverride.label}: a key is written as disk.dustMass or dust[0].settling`,
      );
    this.entries = overrides.map((entry) => ({ ...entry, key: formatKeyPath(parseKeyPath(entry.key)) }));
    this.rejectKeys(['formatVersion'], 'describes the file format, and cannot be overridden');
    this.entries.forEach(({ key, label }, index) => {
      const shadowedOverride = this.entries.slice(0, index).find((entry) => isKeyWithin(entry.key, key));
      if (shadowedOverride)
        throw createInputError('conflict', `${label}: it would undo ${shadowedOverride.label}`, { key });
    });
  }

  /** Returns whether an override sets `key` or one of its ancestors. */
  hasKey(key: string): boolean {
    return this.entries.some((entry) => isKeyWithin(key, entry.key));
  }

  /** Throws an `InputError` if an override sets one of `keys` or one of their descendants. */
  rejectKeys(keys: string[], message: string, code: InputError['code'] = 'unsupported'): void {
    const rejectedOverride = this.entries.find((entry) => keys.some((key) => isKeyWithin(entry.key, key)));
    if (rejectedOverride)
      throw createInputError(code, `${rejectedOverride.label}: ${rejectedOverride.key} ${message}`, {
        key: rejectedOverride.key,
      });
  }

  applyToContents(contents: unknown): unknown {
    return this.entries.reduce((updatedContents, { key, value }) => {
      try {
        // An empty table can be significant, as for `opacity`, so removing a key must not create its parent.
        const parentPath = parseKeyPath(key).slice(0, -1);
        if (value === null && parentPath.length > 2 && getValueAtPath(updatedContents, parentPath) === undefined)
          throw createInputError('unknown-key', `the model has no ${formatKeyPath(parentPath)}`, { key });
        return replaceValueAtKey(updatedContents, key, value ?? undefined);
      } catch (error) {
        throw error instanceof InputError ? this.attributeError(error) : error;
      }
    }, contents);
  }

  /** Returns `error` with its file and line replaced by the labels of the overrides nearest to `error.key`. */
  attributeError(error: InputError): InputError {
    const reason = `${this.getNearestLabels(error.key ?? '').join(', ')}: ${error.reason}`;
    return amendInputError(error, { reason, file: undefined, line: undefined });
  }

  /**
   * Adds override labels to a solver `error` about `key`. If `key` is not overridden, the nearest overrides are still
   * appended, since they may have caused the error.
   */
  addErrorContext(error: InputError, key: string): InputError {
    if (this.entries.some((entry) => isKeyWithin(key, entry.key) || isKeyWithin(entry.key, key)))
      return this.attributeError(error);
    return amendInputError(error, { reason: `${error.reason} (with ${this.getNearestLabels(key).join(', ')})` });
  }

  private getNearestLabels(key: string): string[] {
    const path = parseKeyPath(key);
    const commonPrefixLengths = this.entries.map((entry) =>
      [...parseKeyPath(entry.key), null].findIndex((segment, index) => segment !== path[index]),
    );
    const maxPrefixLength = Math.max(...commonPrefixLengths);
    return this.entries.filter((_, index) => commonPrefixLengths[index] === maxPrefixLength).map(({ label }) => label);
  }
}
