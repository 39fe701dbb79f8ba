/** State of the user's photometry table, which persists across model changes. */
import { readPhotometry, type Photometry } from '../../index.js';
import { getElement, showError } from '../dom.js';
import type { FileInputs } from '../input/file-inputs.js';

let photometry: ReturnType<typeof readPhotometry> | undefined;

export const getPhotometry = (): Photometry | undefined => photometry;

/** Removes the table if `file` is undefined. If `file` is invalid, keeps the previous table and returns false. */
export function setPhotometry(file?: FileInputs['photometry']): boolean {
  getElement('photometry-error').textContent = '';
  try {
    photometry = file && readPhotometry(file);
  } catch (error) {
    showError(error, 'photometry-error');
    return false;
  }
  getElement('chi-squared').textContent = '';
  getElement('photometry-notes').textContent =
    file && photometry ? [`Photometry from ${file.name}.`, ...photometry.notes].join(' ') : '';
  document.body.classList.toggle('has-photometry', photometry !== undefined);
  return true;
}
