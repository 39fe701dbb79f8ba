/**
 * DOM helpers. Strings are inserted as text nodes; only figures, which escape their content, are inserted as markup.
 */

export function getElement<ElementType extends HTMLElement = HTMLInputElement>(id: string): ElementType {
  const element = document.getElementById(id);
  if (!element) throw new Error(`The page has no element with id "${id}".`);
  return element as ElementType;
}

export function createElement<TagName extends keyof HTMLElementTagNameMap>(
  tagName: TagName,
  properties: Partial<HTMLElementTagNameMap[TagName]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[TagName] {
  const element = Object.assign(document.createElement(tagName), properties);
  element.append(...children);
  return element;
}

export const showList = (id: string, items: string[]): void =>
  getElement(id).replaceChildren(...items.map((item) => createElement('li', {}, item)));

/** Returns undefined if the input `id` is optional and empty. The input requires `name`, `min` and `max` attributes. */
export function readNumberInput(id: string): number | undefined {
  const { name, min, max, value, valueAsNumber, validity } = getElement(id);
  if (!validity.valid)
    throw new Error(`The ${name} must be a number within [${min}, ${max}], got ${value || 'no number'}.`);
  return value === '' ? undefined : valueAsNumber;
}

const isCancellation = (error: unknown): boolean => error instanceof Error && error.name === 'AbortError';

/** Shows the message of `error` in the element `id`, unless `error` is an `AbortError`. */
export function showError(error: unknown, id = 'error-message'): void {
  if (!isCancellation(error)) getElement(id).textContent = error instanceof Error ? error.message : String(error);
}

/** Passes exceptions and rejections of `onEvent` to `showError`. */
export function addListener(id: string, eventType: string, onEvent: () => unknown): void {
  getElement(id).addEventListener(eventType, () => void Promise.try(onEvent).catch(showError));
}
