/** The input files of the page's model, from a preset, a link or the user's file system. */
import { legacyHookDecode } from '@exodus/bytes/encoding-lite.js';
import { parse, stringify } from 'smol-toml';
import { PRESETS } from './presets.js';

export interface ModelSource {
  label: string;
  files: Map<string, Uint8Array>;
  /** Key in `files` of the file to read. If it is undefined, `readModel` detects the model among `files`. */
  entryPath?: string;
}

/** Returns the text of the model file, or undefined if `entryPath` is not a TOML or JSON file. */
export function getModelText({ files, entryPath = '' }: ModelSource): string | undefined {
  const bytes = files.get(entryPath);
  // `legacyHookDecode` is the "decode" algorithm of the WHATWG Encoding Standard, which honours a byte-order mark.
  return bytes && /\.(toml|json)$/i.test(entryPath) ? legacyHookDecode(bytes) : undefined;
}

export function replaceModelText(source: ModelSource, text: string): ModelSource {
  const { entryPath = 'model.toml' } = source;
  return { ...source, entryPath, files: new Map(source.files).set(entryPath, new TextEncoder().encode(text)) };
}

const isJson = ({ entryPath = '' }: ModelSource) => /\.json$/i.test(entryPath);

export function parseContents(source: ModelSource): object | undefined {
  const text = getModelText(source);
  try {
    return text === undefined ? undefined : ((isJson(source) ? JSON.parse : parse)(text) as object);
  } catch {
    // `readModel` reports the syntax error.
    return undefined;
  }
}

export function replaceContents(source: ModelSource, contents: object): ModelSource {
  return replaceModelText(source, isJson(source) ? JSON.stringify(contents, null, 2) : stringify(contents));
}

export const toToml = (source: ModelSource): string | undefined =>
  isJson(source) ? stringify(parseContents(source) ?? {}) : getModelText(source);

export const PRESET_NAMES = Object.keys(PRESETS) as (keyof typeof PRESETS)[];

export function createPresetSource(presetName: keyof typeof PRESETS): ModelSource {
  return replaceContents({ label: presetName, files: new Map() }, { formatVersion: 1, ...PRESETS[presetName] });
}
