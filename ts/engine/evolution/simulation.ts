import type { History, Matter, SimulationOptions, Snapshot } from '../../model/evolution.js';
import { createInputError } from '../../model/input-error.js';
import type { Model, NumberList } from '../../model/model.js';
import type { ExecutionOptions } from '../../model/options.js';
import type { CheckpointFormat } from './checkpoint.js';
import { Session } from './session.js';
import type { SimulationStatus } from '../workers/simulation-tasks.js';

/** A time-dependent simulation. Its calls run in the order in which they are made. */
export interface Simulation {
  /**
   * Replaces the per-cell arrays that `matter` contains. If one is invalid, the call rejects and the state is
   * unchanged.
   */
  set(matter: Matter): Promise<void>;
  /** Advances by `seconds`, in as many steps as that takes, and returns the new time. An abort stops it early. */
  advance(seconds: number, options?: Omit<ExecutionOptions, 'threads'>): Promise<number>;
  read(): Promise<Snapshot>;
  history(): Promise<History>;
  /** Returns a checkpoint file in parts. Concatenate them for the option `resume`. */
  checkpoint(): Promise<Uint8Array[]>;
  /** Frees the simulation's workers now, instead of at garbage collection. */
  close(): void;
}

const SETTABLE_QUANTITIES = ['density', 'temperature', 'radialVelocity', 'thetaVelocity', 'radiationTemperature'];

/** Implements `createSimulation`, with checkpoints in `format`. */
export async function openSimulation(
  model: Model,
  options: SimulationOptions,
  format: CheckpointFormat,
): Promise<Simulation> {
  const session = await Session.open(model, options, false, format);
  return {
    async set(matter) {
      const entries = Object.entries(matter as Record<string, NumberList | undefined>).filter(
        ([, values]) => values !== undefined,
      );
      const invalidEntry = entries.find(
        ([name, values]) => !SETTABLE_QUANTITIES.includes(name) || typeof values?.length !== 'number',
      );
      if (invalidEntry)
        throw createInputError(
          SETTABLE_QUANTITIES.includes(invalidEntry[0]) ? 'invalid-value' : 'unknown-key',
          `${invalidEntry[0]} cannot be set; set() takes arrays named ${SETTABLE_QUANTITIES.join(', ')}`,
          { key: invalidEntry[0] },
        );
      const arrays = Object.fromEntries(entries.map(([name, values]) => [name, Float64Array.from(values ?? [])]));
      await session.runTask({ kind: 'change', arrays });
    },
    async advance(duration, workOptions) {
      if (!(duration >= 0 && duration < Infinity))
        throw createInputError(
          'invalid-value',
          `the time to advance by must be finite and not negative, but is ${duration}`,
        );
      const { time, converged } = await session.runTask<SimulationStatus>({ kind: 'advance', duration }, workOptions);
      if (!converged) throw new Error(`The simulation did not converge at ${time} s.`);
      return time;
    },
    read: () => session.getSnapshot(),
    history: () => session.getHistory(),
    checkpoint: () => session.createCheckpoint(),
    close: () => session.close(),
  };
}
