import type { Model } from '../model/model.js';
import { checkOptions, resolveScheme, type SolveOptions } from '../model/options.js';
import type { MeanTemperature, Result, Solution } from '../model/result.js';
import { cloneModel } from './cell-arrays.js';
import { computeDigests } from './digests.js';
import { createDerivativeRequest, type ParameterValues, type SeriesState } from './series-state.js';
import { sharedQueue } from './workers/queue.js';
import type { CoreSettings, Task } from './workers/tasks.js';

/**
 * Computes the dust temperatures of `model` in radiative equilibrium. Solves run sequentially, each on a copy of the
 * model taken at the call. Invalid input rejects with an `InputError`; `converged` reports whether the solve converged.
 */
export async function solve(model: Model, options: SolveOptions = {}): Promise<Result> {
  const { parameters, ...result } = await solveInSeries(model, options, {});
  return result;
}

export async function solveInSeries(
  model: Model,
  options: SolveOptions,
  series: SeriesState,
): Promise<Result & ParameterValues> {
  const { warm, starKeys } = series;
  const startFrom = warm?.restart ? { restart: warm.restart } : options.startFrom;
  const { meanTemperature, ...result } = await solveAndConsume(
    cloneModel(model),
    { ...options, startFrom, starKeys },
    true,
  );
  if (warm && result.converged) warm.restart = result.restart;
  return result;
}

/** Like `solve`, but transfers the per-cell arrays of `model` to the workers, which detaches them in this thread. */
export async function solveAndConsume(
  model: Model,
  options: SolveOptions & Pick<CoreSettings, 'fittedBands'> & Pick<SeriesState, 'starKeys'>,
  keepRestart = false,
  queue = sharedQueue,
): Promise<Result & MeanTemperature & ParameterValues> {
  checkOptions(options);
  const { quality = 'standard', method = 'ordinates', asPublished, fittedBands } = options;
  const scheme = resolveScheme(options) ?? 'default';
  const { maxIterations, refinement, packets, seed, probeWavelengths } = options;
  const modelDigests = computeDigests(model);
  const settings = structuredClone({
    quality,
    method,
    scheme,
    asPublished,
    fittedBands,
    maxIterations,
    refinement,
    packets,
    seed,
    probeWavelengths,
    keepRestart,
  });
  const restart = structuredClone(options.startFrom?.restart);
  const task: Task =
    options.derivatives === undefined
      ? { kind: 'solve', model, settings, restart }
      : {
          kind: 'evaluate',
          model,
          settings,
          restart,
          derivativeRequest: createDerivativeRequest(options.derivatives, options),
        };
  const { output, threads, seconds } = await queue.submit<Solution & MeanTemperature>(task, options);
  return { ...output, modelDigests, quality, method, scheme, threads, seconds };
}
