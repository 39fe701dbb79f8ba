/** The tasks of the one simulation that a coordinating worker holds. */
import { Simulation } from '../../../wasm-pkg/irradia.js';
import type { SteppingOptions } from '../../model/evolution.js';
import type { Model } from '../../model/model.js';
import type { SolveOptions } from '../../model/options.js';
import { toRequest } from './request.js';
import { createCompletedJob, type StepwiseJob } from './stepwise-job.js';

/** Times and durations are in seconds. */
export type SimulationTask =
  | {
      kind: 'open';
      model: Model;
      settings: Pick<SolveOptions, 'quality' | 'scheme' | 'asPublished'>;
      stepping: SteppingOptions;
      savedArrays?: object;
    }
  | { kind: 'change'; arrays: Record<string, Float64Array> }
  /** Advances by `duration`, in as many time steps as that requires. */
  | { kind: 'advance'; duration: number }
  /** Takes one time step of at most `maxStep` toward the time `until`. */
  | { kind: 'step'; until: number; maxStep: number }
  | { kind: 'snapshot' | 'history' | 'save' };

export interface SimulationStatus {
  time: number;
  converged: boolean;
  iterations: number;
}

let simulation: Simulation | undefined;

const getStatus = ({ time, converged, sweeps }: Simulation): SimulationStatus => ({
  time,
  converged,
  iterations: sweeps,
});

export function createSimulationJob(task: SimulationTask): StepwiseJob {
  if (task.kind === 'open') {
    simulation = new Simulation(
      toRequest(task.model),
      { ...task.settings, probes: [] },
      task.stepping,
      task.savedArrays,
    );
    return createCompletedJob(getStatus(simulation));
  }
  if (!simulation) throw new Error('the simulation was lost with its workers');
  switch (task.kind) {
    case 'change':
      simulation.change(task.arrays);
      return createCompletedJob({});
    case 'advance':
      return createAdvanceJob(simulation, task.duration);
    case 'step':
      simulation.mark();
      simulation.step(task.until, task.maxStep);
      return createCompletedJob(getStatus(simulation));
    default:
      return createCompletedJob(simulation[task.kind]());
  }
}

function createAdvanceJob(simulation: Simulation, duration: number): StepwiseJob {
  const startTime = simulation.time;
  simulation.mark();
  return {
    get iterations() {
      return simulation.sweeps;
    },
    get fraction() {
      return duration > 0 ? (simulation.time - startTime) / duration : 1;
    },
    step() {
      simulation.step(startTime + duration, Infinity);
      return simulation.time >= startTime + duration || !simulation.converged;
    },
    finish: () => getStatus(simulation),
    free() {},
  };
}
