/** Fits the selected parameters of a run's model file to the photometry, and reports the fitted values. */
import { fitPhotometry, type Fit, type FitOptions } from '../../index.js';
import { createElement, getElement } from '../dom.js';
import { getFitParameters, renderLabel } from '../input/fields.js';
import {
  formatLabel,
  getCgsRange,
  getFileUnit,
  getValueByKey,
  replaceValue,
  toFileValue,
} from '../input/parameters.js';
import type { Unit } from '../input/parameters.js';
import { parseContents, replaceContents, type ModelSource } from '../input/source.js';
import { formatNumber } from '../quantities.js';
import type { Run } from '../run.js';
import { adaptViewpoint, getViewpoint } from './observation.js';
import { getPhotometry } from './photometry-panel.js';
import { selectCoveredPoints } from './sed-view.js';

/** Number of significant digits of a fitted value. */
const FIT_DIGIT_COUNT = 4;
/** A fit is reported as poor if χ² exceeds its expected value by more than this number of standard deviations. */
const POOR_FIT_SIGMAS = 5;

/** Returns the stellar property that `contents` omits, which the fit derives from the other two. */
function findDerivedStarKey(contents: object, fitKeys: string[]): FitOptions['derivedStarKey'] {
  const starKeys = ['luminosity', 'radius', 'temperature'] as const;
  const omittedKey = starKeys.find((starKey) => getValueByKey(contents, `star.${starKey}`) === undefined);
  if (!omittedKey && fitKeys.some((key) => key.startsWith('star.')))
    throw new Error(
      'To fit the star, remove one of star.radius, star.temperature and star.luminosity from the model file.',
    );
  return omittedKey;
}

export async function runFit(run: Run): Promise<{ source: ModelSource; report: HTMLElement[] }> {
  const [photometry, contents, parameters] = [getPhotometry(), parseContents(run.source), getFitParameters()];
  if (!photometry || !contents) throw new Error('A fit requires a TOML or JSON model file with a parametric disk.');
  if (parameters.length === 0)
    throw new Error('A fit requires at least one parameter: select the checkbox beside its slider.');
  const [signal, viewpoint] = [run.renewSignal('fit'), getViewpoint()];
  const [model, draftResult, coveredPhotometry] = await Promise.all([
    run.model,
    run.draftResult,
    selectCoveredPoints(run, photometry),
  ]);
  const fitKeys = parameters.map(({ key }) => key);
  const fitOptions: FitOptions = {
    ...adaptViewpoint(draftResult, viewpoint),
    parameters: parameters.map((parameter) => ({
      key: parameter.key,
      range: getCgsRange(parameter),
      logarithmic: parameter.unit !== undefined,
    })),
    derivedStarKey: findDerivedStarKey(contents, fitKeys),
    quality: run.quality,
  };
  const fitResult = await run.runTask(
    'Fitting…',
    (taskOptions) => fitPhotometry(model, coveredPhotometry, { ...fitOptions, ...taskOptions }),
    signal,
  );
  signal.throwIfAborted();

  const units = parameters.map((parameter) => getFileUnit(parameter, contents, model));
  let fittedContents = contents;
  for (const [index, { key, value }] of fitResult.parameters.entries())
    fittedContents = replaceValue(fittedContents, key, toFileValue(value, units[index], FIT_DIGIT_COUNT));
  const rows = fitResult.parameters.map((estimate, index) =>
    createElement(
      'tr',
      {},
      createElement('th', { scope: 'row' }, ...renderLabel(formatLabel(parameters[index], model))),
      createElement('td', {}, formatEstimate(estimate, units[index])),
    ),
  );
  const summary = formatFitSummary(fitResult, coveredPhotometry.flux.length - parameters.length);
  const report = [createElement('p', {}, summary), createElement('table', {}, ...rows)];
  return { source: replaceContents(run.source, fittedContents), report };
}

function formatFitSummary({ converged, chiSquared, evaluations }: Fit, degreesOfFreedom: number): string {
  const evaluationText = `${evaluations} model${evaluations > 1 ? 's' : ''}`;
  if (!converged) return `The fit did not converge in ${evaluationText}. These values are only the best that it found.`;
  const isPoorFit = chiSquared > degreesOfFreedom + POOR_FIT_SIGMAS * Math.sqrt(2 * Math.max(degreesOfFreedom, 1));
  const errorNote = isPoorFit
    ? 'The model does not describe the data, so do not trust the errors below.'
    : 'The errors are 1σ.';
  return `The fit converged in ${evaluationText}, with ${degreesOfFreedom} degrees of freedom. ${errorNote}`;
}

function formatEstimate(
  { value, error, isAtBound }: Fit['parameters'][number],
  { name: unitName, cgsFactor }: Unit = { name: '', cgsFactor: 1 },
): string {
  const valueText = formatNumber(value / cgsFactor, FIT_DIGIT_COUNT);
  const unitSuffix = unitName && ` ${unitName}`;
  if (isAtBound) return `${valueText}${unitSuffix}, at the end of its range`;
  if (error === Infinity) return `${valueText}${unitSuffix}, not constrained by the data`;
  const [, exponent] = valueText.split('e');
  const errorText = exponent
    ? `${Number((error / cgsFactor / 10 ** Number(exponent)).toPrecision(2))}e${exponent}`
    : formatNumber(error / cgsFactor, 2);
  return `${valueText} ± ${errorText}${unitSuffix}`;
}

/** An empty `report` clears the previous report. */
export function showFitReport(report: HTMLElement[] = []): void {
  getElement('fit-report').replaceChildren(...report);
  getElement('undo-fit').hidden = report.length === 0;
}
