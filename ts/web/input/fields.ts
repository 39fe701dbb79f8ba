/** The parameter form. Each parameter in the model file has a slider, a text input, and a checkbox for fitting. */
import type { Model } from '../../index.js';
import { createElement, getElement } from '../dom.js';
import {
  PARAMETER_GROUPS,
  formatInputText,
  formatLabel,
  getCgsRange,
  getModelValue,
  getSliderUnit,
  getUnitName,
  getValueByKey,
  parseInputText,
  replaceValue,
  toFileValue,
} from './parameters.js';
import type { Parameter } from './parameters.js';

const OPACITY_LABELS = {
  dsharp: 'DSHARP, up to 1 µm',
  'dsharp-100um': 'DSHARP, up to 100 µm',
  'dsharp-1mm': 'DSHARP, up to 1 mm',
  'dsharp-1cm': 'DSHARP, up to 1 cm',
  silicate: 'Interstellar silicate',
};
const BUILT_IN_OPACITY_KEY = 'dust[0].builtIn';

/** Keys of the parameters that are selected for fitting. The selection persists when the form is rebuilt. */
const fitKeys = new Set<string>();
let formParameters: Parameter[] = [];

export const getFitParameters = (): Parameter[] => formParameters.filter(({ key }) => fitKeys.has(key));

function toSliderFraction(value: number, parameter: Parameter): number {
  const [min, max] = getCgsRange(parameter);
  return parameter.unit ? Math.log(value / min) / Math.log(max / min) : (value - min) / (max - min);
}

function toParameterValue(sliderFraction: number, parameter: Parameter): string | number {
  const [min, max] = getCgsRange(parameter);
  const value = parameter.unit
    ? min * (max / min) ** sliderFraction
    : Number((min + sliderFraction * (max - min)).toFixed(4));
  return toFileValue(value, getSliderUnit(parameter), 3);
}

/** Renders the text after a `^` in `label` as a superscript. */
export function renderLabel(label: string): (Node | string)[] {
  const [base, exponent] = label.split('^');
  return exponent ? [base, createElement('sup', {}, exponent)] : [base];
}

/** `onChange` receives the new contents of the model file, and `isSliding` is true for a slider's `input` event. */
export function buildFields(
  initialContents: object | undefined,
  onChange: (contents: object, isSliding: boolean) => void,
): void {
  let contents = initialContents ?? {};
  function setValue(key: string, value: unknown, isSliding = false): void {
    onChange((contents = replaceValue(contents, key, value)), isSliding);
  }
  function createRow(parameter: Parameter): HTMLElement {
    const { key } = parameter;
    const initialValue = getValueByKey(contents, key);
    // Input without a unit keeps the previous `unitName`.
    let unitName = getUnitName(parameter, initialValue) ?? parameter.unit;
    const textInput = createElement('input', {
      type: 'text',
      id: key,
      value: formatInputText(parameter, initialValue),
      spellcheck: false,
    });
    const slider = createElement('input', { type: 'range', id: `${key}-slider`, max: '1', step: '0.01' });
    const checkbox = createElement('input', {
      type: 'checkbox',
      id: `${key}-fit`,
      className: 'requires-photometry',
      checked: fitKeys.has(key),
    });
    function commitValue(value: string | number, isSliding: boolean): void {
      slider.ariaValueText = textInput.value = String(value);
      setValue(key, value, isSliding);
      unitName = getUnitName(parameter, value) ?? unitName;
    }
    textInput.onchange = () => commitValue(parseInputText(textInput.value, unitName), false);
    slider.oninput = () => commitValue(toParameterValue(slider.valueAsNumber, parameter), true);
    checkbox.onchange = () => (checkbox.checked ? fitKeys.add(key) : fitKeys.delete(key));
    const label = createElement('label', { id: `${key}-label`, htmlFor: key });
    return createElement('div', { className: 'parameter' }, checkbox, label, slider, textInput);
  }
  const hasKey = (key: string) => getValueByKey(contents, key) !== undefined;
  const isPresent = ({ key }: Parameter) => hasKey(key);
  const groups = Object.entries(PARAMETER_GROUPS).map(
    ([groupName, parameters]) => [groupName, parameters.filter(isPresent).map(createRow)] as const,
  );
  if (hasKey(BUILT_IN_OPACITY_KEY)) {
    const options = Object.entries(OPACITY_LABELS).map(([value, label]) => new Option(label, value));
    const opacitySelect = createElement('select', { id: 'grains' }, ...options);
    opacitySelect.value = String(getValueByKey(contents, BUILT_IN_OPACITY_KEY));
    opacitySelect.onchange = () => setValue(BUILT_IN_OPACITY_KEY, opacitySelect.value);
    const label = createElement('label', { htmlFor: 'grains' }, 'Grains');
    groups.push(['Dust', [createElement('div', { className: 'parameter' }, label, opacitySelect)]]);
  }
  const fieldsets = groups
    .filter(([, rows]) => rows.length > 0)
    .map(([groupName, rows]) => createElement('fieldset', {}, createElement('legend', {}, groupName), ...rows));
  getElement('fields').replaceChildren(...fieldsets);
  formParameters = Object.values(PARAMETER_GROUPS).flat().filter(isPresent);
  updateLabels();
}

function updateLabels(model?: Model): void {
  for (const parameter of formParameters) {
    const { key } = parameter;
    const label = formatLabel(parameter, model);
    getElement(`${key}-label`).replaceChildren(...renderLabel(label));
    getElement(`${key}-slider`).ariaLabel = `${label} slider`;
    getElement(`${key}-fit`).ariaLabel = getElement(`${key}-fit`).title = `Fit ${label}`;
  }
}

/** Takes the slider positions from `model`, whose values are in cgs regardless of the units in the file. */
export function updateSliders(model: Model): void {
  updateLabels(model);
  for (const parameter of formParameters) {
    const slider = getElement(`${parameter.key}-slider`);
    if (slider.matches(':active') || slider === document.activeElement) continue;
    slider.value = String(toSliderFraction(getModelValue(parameter, model), parameter));
    slider.ariaValueText = getElement(parameter.key).value;
  }
}
