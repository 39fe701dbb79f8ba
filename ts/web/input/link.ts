/** Stores the model and the view settings in the URL fragment, so that a link or a reload restores them. */
import { getElement } from '../dom.js';
import { PRESET_NAMES, createPresetSource, getModelText, replaceModelText, toToml } from './source.js';
import type { ModelSource } from './source.js';

/** Element ids of the controls that a link restores. They are also the keys in stored links, so must not be renamed. */
const SETTING_IDS = [
  'quality',
  'axes',
  'colours',
  'inclination',
  'observer',
  'distance',
  'flux-unit',
  'wavelength',
  'image-width',
  'beam',
  'outburst-factor',
  'outburst-rise',
  'outburst-duration',
  'outburst-decay',
];
const FRAGMENT_PREFIX = '#model=';
/** Minimum interval between URL updates from a slider, because browsers rate-limit `history.replaceState`. */
const URL_UPDATE_INTERVAL_MS = 350;
/** After percent-encoding, a larger model file may exceed Firefox's URL limit of 1 MB. */
const MAX_MODEL_BYTES = 3e5;

export interface Link {
  source: ModelSource;
  settings: URLSearchParams;
}

/** Returns the default value that index.html declares for the control `id`. */
function getDefaultValue(id: string): string {
  const control = getElement<HTMLInputElement | HTMLSelectElement>(id);
  if (control instanceof HTMLInputElement) return control.defaultValue;
  return ([...control.options].find((option) => option.defaultSelected) ?? control.options[0]).value;
}

export function parseLink(fragment: string): Link | undefined {
  const settings = new URLSearchParams(fragment.slice(1));
  const modelText = fragment.startsWith(FRAGMENT_PREFIX) ? settings.get('model') : null;
  if (modelText === null) return undefined;
  const preset = PRESET_NAMES.map(createPresetSource).find((source) => getModelText(source) === modelText);
  return { source: preset ?? replaceModelText({ label: 'A shared model', files: new Map() }, modelText), settings };
}

export function restoreSettings(settings = new URLSearchParams()): void {
  for (const id of SETTING_IDS) {
    const control = getElement<HTMLInputElement | HTMLSelectElement>(id);
    control.value = settings.get(id) ?? getDefaultValue(id);
    if (control instanceof HTMLSelectElement && control.selectedIndex < 0) control.value = getDefaultValue(id);
  }
}

/**
 * Returns undefined if `source` has several files or exceeds `MAX_MODEL_BYTES`. The model is stored in the fragment
 * because browsers do not send the fragment to the server.
 */
export function createFragment(source: ModelSource, viewName: string): string | undefined {
  const [modelBytes] = source.files.values();
  const modelText = source.files.size === 1 && modelBytes.length <= MAX_MODEL_BYTES ? toToml(source) : undefined;
  const changedIds = SETTING_IDS.filter((id) => getElement(id).value !== getDefaultValue(id));
  const settings = new URLSearchParams([['view', viewName], ...changedIds.map((id) => [id, getElement(id).value])]);
  return modelText && `${FRAGMENT_PREFIX}${encodeURIComponent(modelText)}&${settings.toString()}`;
}

let pendingFragment = '';
let updateTimer: ReturnType<typeof setTimeout> | undefined;

function flushFragment(): void {
  clearTimeout(updateTimer);
  updateTimer = undefined;
  try {
    history.replaceState(null, '', location.href.replace(/#.*/, '') + pendingFragment);
  } catch {
    // Keyboard auto-repeat can exceed the rate limit of `history.replaceState`, so the update is retried.
    updateTimer = setTimeout(flushFragment, URL_UPDATE_INTERVAL_MS);
  }
}

export function setFragment(fragment = '', isSliding = false): void {
  pendingFragment = fragment;
  if (isSliding) updateTimer ??= setTimeout(flushFragment, URL_UPDATE_INTERVAL_MS);
  else flushFragment();
}
