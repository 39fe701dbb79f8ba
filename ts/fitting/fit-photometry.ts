/** A least-squares fit of a model's keys to photometry. */
import { computeSpectrum } from '../engine/observe.js';
import { parseKeyPath, getValueAtPath, replaceValueAtKey } from '../formats/model-file/key-path.js';
import { computeBlackbodyLuminosity, completeStar } from '../formats/model-file/star.js';
import { InputError, createInputError } from '../model/input-error.js';
import type { Model, Star } from '../model/model.js';
import type { Fit, FitOptions, FitParameter, Photometry } from '../model/photometry.js';
import { toWarningFields, getWarnings } from '../model/warnings.js';

const STAR_KEYS = ['luminosity', 'radius', 'temperature'] as const;
/** Number of model evaluations in a typical fit: the e-folding scale of the reported progress. */
const TYPICAL_EVALUATION_COUNT = 5;

const createValueError = (key: string, reason: string) => createInputError('invalid-value', reason, { key });

/** Returns the luminosity in erg/s of a blackbody star, or the luminosity to which its spectrum is scaled. */
const getLuminosity = ({ radius, temperature, spectrum }: Star) =>
  spectrum ? spectrum.luminosity : computeBlackbodyLuminosity(radius, temperature ?? NaN);

function checkPhotometry({ wavelengths, flux, error }: Photometry): void {
  if (flux.length !== wavelengths.length || error.length !== wavelengths.length)
    throw createValueError(
      'photometry',
      `the photometry must have as many fluxes and errors as wavelengths, got ${flux.length}, ${error.length} and ${wavelengths.length}`,
    );
  const invalidIndex = flux.findIndex(
    (fluxJy, index) => !(Number.isFinite(fluxJy) && error[index] > 0 && error[index] < Infinity),
  );
  if (invalidIndex >= 0)
    throw createValueError(
      'photometry',
      `point ${invalidIndex + 1} of the photometry must have a finite flux and a positive error, got ${flux[invalidIndex]} ± ${error[invalidIndex]} Jy`,
    );
}

function toVariable(model: Model, { key, range, logarithmic = false }: FitParameter) {
  const initialValue =
    key === 'star.luminosity' && model.star ? getLuminosity(model.star) : getValueAtPath(model, parseKeyPath(key));
  if (typeof initialValue !== 'number')
    throw createValueError('options.parameters', `the model has no number at ${key} to start the fit from`);
  const lowerLimit = logarithmic ? 0 : -Infinity;
  if (!(Math.min(initialValue, range?.[0]) > lowerLimit && range[0] < range[1] && range[1] < Infinity))
    throw createValueError(
      'options.parameters',
      `the range of ${key} must be two increasing numbers${logarithmic ? ', positive like its value' : ''}`,
    );
  return { initialValue, range, logarithmic };
}

function applyParameters(
  model: Model,
  keys: string[],
  values: number[],
  derivedStarKey: (typeof STAR_KEYS)[number],
): Model {
  const star = model.star && { ...model.star, luminosity: getLuminosity(model.star), [derivedStarKey]: undefined };
  const updatedModel = keys.reduce(
    (partialModel, key, index) => replaceValueAtKey(partialModel, key, values[index]) as Model,
    {
      ...model,
      star,
    } as Model,
  );
  return updatedModel.star
    ? { ...updatedModel, star: completeStar(updatedModel.star, createValueError) }
    : updatedModel;
}

/** Finds the parameter values that minimise χ², by Levenberg-Marquardt with the derivatives of the SED. */
export async function fitPhotometry(initialModel: Model, photometry: Photometry, options: FitOptions): Promise<Fit> {
  const { parameters = [], inclination, distance, azimuth, quality, threads, signal, onProgress } = options;
  const { derivedStarKey = 'luminosity' } = options;
  const [model, observedPhotometry, keys] = [
    structuredClone(initialModel),
    structuredClone(photometry),
    parameters.map(({ key }) => key),
  ];
  checkPhotometry(observedPhotometry);
  if (keys.length === 0 || new Set(keys).size < keys.length)
    throw createValueError('options.parameters', 'a fit requires at least one parameter, and each only once');
  if (keys.length > observedPhotometry.flux.length)
    throw createValueError(
      'options.parameters',
      `a fit of ${keys.length} parameters requires as many points, but has ${observedPhotometry.flux.length}`,
    );
  if (distance === undefined)
    throw createInputError('missing-key', 'a fit requires the distance', { key: 'options.distance' });
  if (!STAR_KEYS.includes(derivedStarKey) || keys.includes(`star.${derivedStarKey}`))
    throw createValueError(
      'options.derivedStarKey',
      `derivedStarKey must be the one of ${STAR_KEYS.join(', ')} that is not fitted`,
    );
  const variables = parameters.map((parameter) => toVariable(model, parameter));

  const seriesOptions = { warm: {}, starKeys: STAR_KEYS.filter((key) => key !== derivedStarKey) };
  const spectrumOptions = {
    inclinations: [inclination],
    wavelengths: observedPhotometry.wavelengths,
    distance,
    azimuth,
    quality,
    threads,
    signal,
  };
  let evaluationCount = 0;
  async function evaluateModel(values: number[]) {
    const evaluationIndex = evaluationCount++;
    const reportProgress: FitOptions['onProgress'] = ({ fraction, iterations }) =>
      onProgress?.({ iterations, fraction: 1 - Math.exp(-(evaluationIndex + fraction) / TYPICAL_EVALUATION_COUNT) });
    try {
      const trialModel = applyParameters(model, keys, values, derivedStarKey);
      const sed = await computeSpectrum(
        trialModel,
        { ...spectrumOptions, derivatives: keys, onProgress: reportProgress },
        {},
        seriesOptions,
      );
      return { ...sed, model: trialModel, fluxDerivatives: keys.map((key) => sed.derivatives?.[key] ?? []) };
    } catch (error) {
      // A trial model may be invalid, for example if its inner edge is inside the star.
      if (evaluationIndex > 0 && error instanceof InputError) return undefined;
      throw error;
    }
  }
  // The import is dynamic so that other library calls do not load the linear algebra package.
  const { minimiseChiSquared } = await import('./minimise-chi-squared.js');
  const { bestEvaluation, estimates, ...statistics } = await minimiseChiSquared(
    observedPhotometry,
    variables,
    evaluateModel,
  );
  return {
    ...statistics,
    model: bestEvaluation.model,
    parameters: estimates.map((estimate, index) => ({ key: keys[index], ...estimate })),
    evaluations: evaluationCount,
    ...toWarningFields(getWarnings(bestEvaluation)),
  };
}
