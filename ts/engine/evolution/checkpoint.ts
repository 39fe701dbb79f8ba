import type { Quality, SchemeOptions } from '../../model/options.js';
import type { SteppingOptions } from '../../model/evolution.js';
import type { Digests } from '../../model/result.js';

/** The model and settings of a checkpoint. Its keys are stored. Checkpoints of release 2afc86f have no `scheme`. */
export interface CheckpointMetadata extends SchemeOptions {
  model: Digests;
  quality: Quality;
  stepping: SteppingOptions;
  /** The schedule of `evolve`. `taken` is the number of snapshots so far, and `done` the time of the last, in s. */
  schedule?: { until: number; snapshots: number[]; taken: number; done: number };
}

export interface Checkpoint {
  notes: CheckpointMetadata;
  arrays: Record<string, Float64Array | Float32Array | Int32Array | Uint8Array>;
}

/** The engine depends on no file format, so its caller supplies the codec of checkpoints. */
export interface CheckpointFormat {
  read(bytes: Uint8Array): Checkpoint;
  write(checkpoint: Checkpoint): Uint8Array[];
}
