import type { History, SimulationOptions, Snapshot } from '../../model/evolution.js';
import { createInputError, type ErrorCode } from '../../model/input-error.js';
import type { Model } from '../../model/model.js';
import type { SimulationStatus } from '../workers/simulation-tasks.js';
import type { CheckpointFormat } from './checkpoint.js';
import { Session } from './session.js';

/** With at least this number of time steps, the history resolves the evolution. */
const MIN_STEP_COUNT = 50;
/**
 * Under a steady star the disk only relaxes, which is smooth in log t. A step may then be this fraction of the time.
 */
const RELAXATION_STEP_FRACTION = 0.2;

export interface EvolveOptions extends SimulationOptions {
  /** The final simulated time, in s. */
  until?: number;
  /** The times at which `onSnapshot` is called, in s. Snapshots are numbered from 1, across restarts. */
  snapshots?: number[];
  onSnapshot?: (snapshot: Snapshot, snapshotNumber: number) => void | Promise<void>;
  /** Called at the start, at the end, on an abort, and every `checkpointSeconds` (by default 60) of real time. */
  onCheckpoint?: (checkpoint: Uint8Array[], history: History) => void | Promise<void>;
  checkpointSeconds?: number;
}

/** Implements `evolve`, with checkpoints in `format`. */
export async function runEvolution(
  model: Model,
  options: EvolveOptions,
  format: CheckpointFormat,
): Promise<Snapshot & { history: History }> {
  if (!options.resume) createSchedule(model, options, 0);
  const isSteady = !model?.star?.variability;
  const session = await Session.open(model, options, true, format);
  try {
    const { onSnapshot, onCheckpoint, onProgress, signal, checkpointSeconds = 60 } = options;
    const storedSchedule = session.metadata.schedule;
    const times = {
      until: options.until ?? storedSchedule?.until,
      snapshots: options.snapshots ?? storedSchedule?.snapshots,
    };
    const schedule = (session.metadata.schedule = {
      ...createSchedule(model, times, session.status.time),
      taken: storedSchedule?.taken ?? 0,
      done: storedSchedule?.done ?? -1,
    });
    let lastCheckpointMs = performance.now();
    const saveCheckpoint = async () => {
      await onCheckpoint?.(await session.createCheckpoint(), await session.getHistory());
      lastCheckpointMs = performance.now();
    };
    if (!storedSchedule) await saveCheckpoint();

    for (;;) {
      const { time, converged, iterations } = session.status;
      if (time > schedule.done && schedule.snapshots.includes(time)) {
        await onSnapshot?.(await session.getSnapshot(), schedule.taken + 1);
        [schedule.taken, schedule.done] = [schedule.taken + 1, time];
      }
      onProgress?.({ fraction: time / schedule.until, iterations });
      const isFinished = time >= schedule.until || !converged;
      const isAborted = signal?.aborted;
      if (isFinished || isAborted || performance.now() - lastCheckpointMs >= 1000 * checkpointSeconds)
        await saveCheckpoint();
      if (isFinished) return { ...(await session.getSnapshot()), history: await session.getHistory() };
      if (isAborted) signal?.throwIfAborted();
      const until = schedule.snapshots.find((snapshotTime) => snapshotTime > time) ?? schedule.until;
      const maxStep = Math.max(schedule.until / MIN_STEP_COUNT, isSteady ? RELAXATION_STEP_FRACTION * time : 0);
      session.status = await session.runTask<SimulationStatus>({ kind: 'step', until, maxStep });
    }
  } finally {
    session.close();
  }
}

/** Returns the validated final time and the sorted snapshot times of a run that starts at `startTime`, all in s. */
function createSchedule(
  model: Model,
  { until = model?.evolution?.until, snapshots = [] }: EvolveOptions,
  startTime: number,
) {
  const createUntilError = (code: ErrorCode, reason: string) =>
    createInputError(code, reason, { key: 'options.until' });
  if (until === undefined)
    throw createUntilError('missing-key', 'the evolution requires a final time: give --until, or `until`');
  if (!(until > 0 && until < Infinity))
    throw createUntilError('invalid-value', `the final time must be positive and finite, but is ${until}`);
  if (until < startTime)
    throw createUntilError(
      'checkpoint-mismatch',
      `the final time, ${until} s, is before the time of the checkpoint, ${startTime} s`,
    );
  const invalidTime = snapshots.find((time) => !(time >= 0 && time <= until));
  if (invalidTime !== undefined)
    throw createInputError(
      'invalid-value',
      `a snapshot at ${invalidTime} s is not between 0 and the final time, ${until} s`,
      {
        key: 'options.snapshots',
      },
    );
  return { until, snapshots: [...new Set(snapshots)].sort((a, b) => a - b) };
}
