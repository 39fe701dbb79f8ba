/** Controls that apply only to three-dimensional results. Such results have no outburst view. */
import type { Result } from '../index.js';
import type { MapOptions } from '../plot/index.js';
import { getElement } from './dom.js';

export const NO_OUTBURST_MESSAGE = 'The outburst is not shown: only an axisymmetric model can be evolved in time.';

const toDegrees = (radians: number) => (180 * radians) / Math.PI;
/** The latest result of any run, which keeps the controls visible while the next run is in progress. */
let latestResult: Result | undefined;

export const hasAzimuth = (): boolean => latestResult?.phiWalls !== undefined;

/** Limits the latitude and azimuth sliders to the grid of `result`. */
export function updateAngleRanges(result?: Result): void {
  latestResult = result ?? latestResult;
  if (!result?.phiWalls) return;
  const [maxLatitude, minLatitude] = [0, -1].map((edgeIndex) => 90 - toDegrees(result.thetaWalls.at(edgeIndex) ?? 0));
  setSliderRange('latitude', minLatitude, maxLatitude);
  setSliderRange('azimuth', toDegrees(result.phiWalls[0]), toDegrees(result.phiWalls.at(-1) ?? 0));
}

/** Rounds the range inward to integer degrees. A range that contains no integer is reduced to its midpoint. */
function setSliderRange(id: string, minAngle: number, maxAngle: number): void {
  const [minInteger, maxInteger] = [Math.ceil(minAngle - 1e-3), Math.floor(maxAngle + 1e-3)];
  const midpoint = (minAngle + maxAngle) / 2;
  const [min, max] = (minInteger <= maxInteger ? [minInteger, maxInteger] : [midpoint, midpoint]).map(String);
  Object.assign(getElement(id), { min, max });
}

export function getCutOptions(): Pick<MapOptions, 'cut' | 'azimuth' | 'latitude'> {
  if (!hasAzimuth()) return {};
  const [azimuth, latitude] = ['azimuth', 'latitude'].map((id) => getElement(id).valueAsNumber);
  return { cut: getElement('cut').value as MapOptions['cut'], azimuth, latitude };
}

/** Must be called after `hidden` has been set from each control's `data-views` attribute. */
export function hideUnusedControls(isMap: boolean): void {
  for (const id of ['cut', 'azimuth', 'latitude', 'observer']) getElement(`${id}-control`).hidden ||= !hasAzimuth();
  if (isMap) getElement(getCutOptions().cut === 'face-on' ? 'azimuth-control' : 'latitude-control').hidden = true;
  getElement('view-outburst').disabled = hasAzimuth();
  getElement('unavailable-view-note').textContent = hasAzimuth() ? NO_OUTBURST_MESSAGE : '';
}
