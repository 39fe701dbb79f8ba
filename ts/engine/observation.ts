/** One observation of a model: obtains its temperatures, and runs the core's ray tracing and derivatives. */
import { createInputError } from '../model/input-error.js';
import type { Model, NumberList } from '../model/model.js';
import type { ImageQuantity, TemperatureField, ObservationOptions, SkyImage, Spectrum } from '../model/observation.js';
import { checkOptions, type Quality, type ExecutionOptions } from '../model/options.js';
import { toWarningFields, getWarnings } from '../model/warnings.js';
import { cloneModel, countCellValues } from './cell-arrays.js';
import { findDifferingKey, computeDigests } from './digests.js';
import { scaleProgress } from './progress.js';
import { isMissingSubgrid, migrateResult } from './result-migration.js';
import { alignPhiCells } from './phi-cells.js';
import {
  createDerivativeRequest,
  type DerivativeRequest,
  type ParameterValues,
  type SeriesState,
} from './series-state.js';
import { solveAndConsume } from './solve.js';
import { sharedQueue } from './workers/queue.js';

type ObservedFlux = Omit<Spectrum, 'inclinations'> &
  Pick<SkyImage, 'values' | 'pixelSize' | 'pixelHeight'> &
  ParameterValues;
/** `isResolved` is true if the rays were traced through the solver's subgrid. */
type TraceOutput = ObservedFlux & { isResolved: boolean };

/** The fields of `Telescope`, in `crates/disk/src/description/telescope.rs`, that this module reads. */
interface View {
  inclinations: NumberList;
  wavelengths?: NumberList;
  camera?: { quantity: ImageQuantity };
  meanIntensity?: boolean;
}
type ObservationRequest = View & { quality: Quality };

/** These warnings concern cell means, and do not apply if the rays are traced through the subgrid. */
const CELL_MEAN_WARNING_CODES = ['coarse-radial-grid', 'coarse-theta-grid'];
/** A warm-started spectrum keeps several copies of the per-cell values, so larger models are solved without one. */
const MAX_WARM_START_VALUE_COUNT = 4e6;

export async function observeModel(
  inputModel: Model,
  options: ObservationOptions,
  view: View,
  series: SeriesState = {},
): Promise<ObservedFlux> {
  const { quality = 'standard', azimuth, distance, star = true, scattering = true, threads } = options;
  checkOptions({ quality, threads });
  const derivativeRequest = createDerivativeRequest(options.derivatives, series);
  const [alignedModel, storedResult] = alignPhiCells(inputModel, options.result);
  const model = cloneModel(alignedModel);
  const request = structuredClone({ ...view, quality, azimuth, distance, star, scattering });
  const mismatchedKey =
    options.result?.modelDigests && findDifferingKey(options.result.modelDigests, computeDigests(model));
  if (mismatchedKey)
    throw createInputError('result-mismatch', `the result belongs to another model: its ${mismatchedKey} differs`, {
      key: 'options.result',
    });

  const isWarmStart =
    Boolean(series.warm && !storedResult && view.wavelengths && !view.camera) &&
    countCellValues(model) <= MAX_WARM_START_VALUE_COUNT;
  const { isResolved, derivatives, ...fluxes } = await (derivativeRequest.derivatives.length === 0 && !isWarmStart
    ? traceRays(model, request, storedResult, options, series)
    : storedResult
      ? differentiateResult(model, request, storedResult, derivativeRequest, options)
      : evaluateModel(model, request, derivativeRequest, options, isWarmStart));
  return {
    ...fluxes,
    ...(azimuth !== undefined && { azimuth }),
    ...(options.derivatives && { derivatives: derivatives ?? {} }),
    ...toWarningFields(
      getWarnings(fluxes).filter(({ code }) => !(isResolved && CELL_MEAN_WARNING_CODES.includes(code))),
    ),
  };
}

/** Traces rays through the temperatures of `storedResult`, or of a new solve if it is undefined. */
async function traceRays(
  model: Model,
  observationRequest: ObservationRequest,
  storedResult: TemperatureField | undefined,
  options: ExecutionOptions,
  { warm }: SeriesState = {},
): Promise<TraceOutput> {
  let solution = storedResult;
  // A map of optical depth or column density requires only the density, which is solved for only in a hydrostatic disk.
  const isMap = observationRequest.camera && observationRequest.camera.quantity !== 'intensity';
  const isHydrostatic = model?.disk && 'hydrostatic' in model.disk && model.disk.hydrostatic;
  const shouldSolve = isMap ? !solution && isHydrostatic : !solution || isMissingSubgrid(solution);
  if (shouldSolve) {
    const { threads, signal } = options;
    await sharedQueue.submit(
      { kind: 'checkView', model: structuredClone(model), observationRequest },
      { threads, signal },
    );
    const quality = solution?.quality ?? observationRequest.quality;
    const settings = {
      quality,
      startFrom: warm?.restart && { restart: warm.restart },
      ...scaleProgress(options, 0, 0.5),
    };
    const newResult = await solveAndConsume(structuredClone(model), settings, warm !== undefined);
    if (warm && newResult.converged) warm.restart = newResult.restart;
    solution = solution ? migrateResult(solution, newResult) : newResult;
  }

  solution ??= { temperature: new Float64Array() };
  const { modelDigests, temperature, density, radiusWalls, thetaWalls, phiWalls } = solution;
  const arrays = Object.entries({ temperature, density, radiusWalls, thetaWalls, phiWalls }).filter(
    ([, values]) => values,
  );
  const result = Object.fromEntries(arrays.map(([name, values = []]) => [name, new Float64Array(values)]));
  // The core adds the model's starlight to the subgrid, so the digests must have confirmed that the model is the same.
  const subgrid = structuredClone((modelDigests && solution.subgrid) ?? {});
  const task = { kind: 'observe', model, result, subgrid, observationRequest } as const;
  const { output } = await sharedQueue.submit<TraceOutput>(
    task,
    shouldSolve ? scaleProgress(options, 0.5, 0.5) : options,
  );
  return {
    ...output,
    ...toWarningFields([solution, output].flatMap(getWarnings)),
    converged: output.converged && solution.converged !== false,
  };
}

/** Runs the solve, the rays and the derivatives as one task, since the derivatives reuse the core's state. */
async function evaluateModel(
  model: Model,
  observationRequest: ObservationRequest,
  derivativeRequest: DerivativeRequest,
  options: ExecutionOptions,
  isWarmStart = false,
): Promise<TraceOutput> {
  const settings = { quality: observationRequest.quality, keepRestart: false };
  const task = { kind: 'evaluate', model, settings, observationRequest, derivativeRequest, isWarmStart } as const;
  return (await sharedQueue.submit<TraceOutput>(task, options)).output;
}

/** Takes the fluxes from `storedResult`, and the derivatives from a new solve, since a result lacks their inputs. */
async function differentiateResult(
  model: Model,
  request: ObservationRequest,
  storedResult: TemperatureField,
  derivativeRequest: DerivativeRequest,
  options: ExecutionOptions,
): Promise<TraceOutput> {
  const observation = await traceRays(structuredClone(model), request, storedResult, scaleProgress(options, 0, 0.3));
  if (!observation.isResolved) {
    const reason =
      'derivatives require temperatures from a discrete-ordinates solve of this model, and these were supplied';
    throw createInputError('conflict', reason, { key: 'options.derivatives' });
  }
  const evaluation = await evaluateModel(model, request, derivativeRequest, scaleProgress(options, 0.3, 0.7));
  return {
    ...observation,
    derivatives: evaluation.derivatives,
    parameters: evaluation.parameters,
    ...toWarningFields([observation, evaluation].flatMap(getWarnings)),
    converged: observation.converged && evaluation.converged,
  };
}
