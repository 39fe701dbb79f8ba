/** Public entry points for time-dependent runs, which bind the engine to the .npz checkpoint format. */
import { runEvolution, type EvolveOptions } from '../../engine/evolution/evolve.js';
import { type Simulation, openSimulation } from '../../engine/evolution/simulation.js';
import type { History, Snapshot, SimulationOptions } from '../../model/evolution.js';
import { NPZ_CHECKPOINT } from './checkpoint.js';
import type { Model } from '../../model/model.js';

/**
 * Evolves a model's radiation field and dust temperatures in time. If a time step does not converge, the run ends there
 * with `converged: false`.
 */
export function evolve(model: Model, options: EvolveOptions = {}): Promise<Snapshot & { history: History }> {
  return runEvolution(model, options, NPZ_CHECKPOINT);
}

/** Starts a time-dependent simulation that the caller advances, and whose dust it may change between steps. */
export function createSimulation(model: Model, options: SimulationOptions = {}): Promise<Simulation> {
  return openSimulation(model, options, NPZ_CHECKPOINT);
}
