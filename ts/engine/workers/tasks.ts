/** The tasks that the Rust core runs, and the job that each creates. This module runs in the coordinating worker. */
import { Job, Series, athenaScales, bandMeans, checkSize, grainOpacity, inspect } from '../../../wasm-pkg/irradia.js';
import type { Model } from '../../model/model.js';
import type { Quality, Scheme, SolveOptions } from '../../model/options.js';
import type { DerivativeRequest } from '../series-state.js';
import { moveToRequest, toRequest } from './request.js';
import { createSimulationJob, type SimulationTask } from './simulation-tasks.js';
import { createCompletedJob, type StepwiseJob } from './stepwise-job.js';

export type CoreSettings = Omit<SolveOptions, 'threads' | 'onProgress' | 'signal' | 'startFrom' | 'derivatives'> & {
  keepRestart: boolean;
  /** Whether the scheme `paper` fits its bands as the default scheme does, if the model has no band edges. */
  fittedBands?: boolean;
};

export type Task =
  | { kind: 'solve'; model: Model; settings: CoreSettings; restart?: object }
  | {
      kind: 'evaluate';
      model: Model;
      settings: CoreSettings;
      derivativeRequest: DerivativeRequest;
      /** Without an observation request, the output is that of a solve. */
      observationRequest?: object;
      restart?: object;
      /** Whether a spectrum may start from the last spectrum that had this flag. */
      isWarmStart?: boolean;
    }
  | { kind: 'observe'; model: Model; result: object; subgrid: object; observationRequest: object }
  | { kind: 'checkView'; model: Model; observationRequest: object }
  | { kind: 'checkSize'; model: Model; settings: CoreSettings }
  | { kind: 'inspect'; model: Model; quality: Quality }
  | SimulationTask
  | { kind: 'chooseBands'; model: Model; bandCount: number; scheme: Scheme }
  | { kind: 'bandMeans' | 'grainOpacity' | 'athenaScales'; request: object };

function toCoreOptions({ probeWavelengths = [], ...settings }: CoreSettings): object {
  return { ...settings, probes: probeWavelengths === 'model' ? undefined : probeWavelengths };
}

let series: Series | undefined;

export function createJob(task: Task): StepwiseJob {
  switch (task.kind) {
    case 'solve':
      return Job.solve(moveToRequest(task.model), toCoreOptions(task.settings), task.restart);
    case 'evaluate': {
      const { model, settings, observationRequest, derivativeRequest, restart, isWarmStart = false } = task;
      const [request, options] = [moveToRequest(model), toCoreOptions(settings)];
      series ??= new Series();
      return Job.evaluate(request, options, observationRequest, derivativeRequest, restart, series, isWarmStart);
    }
    case 'observe':
      return Job.observe(toRequest(task.model), task.result, task.subgrid, task.observationRequest);
    case 'checkView':
      Job.checkView(toRequest(task.model), task.observationRequest);
      return createCompletedJob({});
    case 'checkSize':
      checkSize(toRequest(task.model), toCoreOptions(task.settings));
      return createCompletedJob({});
    case 'inspect':
      return createCompletedJob(inspect(toRequest(task.model), { quality: task.quality, probes: [] }));
    case 'chooseBands':
      return Job.chooseBands(toRequest(task.model), task.bandCount, task.scheme);
    case 'bandMeans':
      return createCompletedJob(bandMeans(task.request));
    case 'grainOpacity':
      return createCompletedJob(grainOpacity(task.request));
    case 'athenaScales':
      return createCompletedJob(athenaScales(task.request));
    default:
      return createSimulationJob(task);
  }
}
