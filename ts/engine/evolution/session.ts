import type { History, SimulationOptions, Snapshot } from '../../model/evolution.js';
import { createInputError } from '../../model/input-error.js';
import type { Model } from '../../model/model.js';
import { checkOptions, resolveScheme, type ExecutionOptions } from '../../model/options.js';
import { findDifferingKey, computeDigests } from '../digests.js';
import { TaskQueue } from '../workers/queue.js';
import type { SimulationStatus, SimulationTask } from '../workers/simulation-tasks.js';
import type { Checkpoint, CheckpointFormat, CheckpointMetadata } from './checkpoint.js';

/**
 * Under `ulimit -v`, the remainder of the address space serves the SEDs and images that a program computes meanwhile.
 */
const ADDRESS_FRACTION = 3 / 4;

const queueFinaliser = new FinalizationRegistry<TaskQueue>((queue) => queue.close());

/** An evolution on dedicated workers. Its memory is freed when they terminate. */
export class Session {
  status: SimulationStatus = { time: 0, converged: true, iterations: 0 };
  private readonly queue = new TaskQueue({ isStateful: true, addressFraction: ADDRESS_FRACTION });
  private readonly startTimeMs = performance.now();
  private isClosed = false;

  private constructor(
    readonly metadata: CheckpointMetadata,
    private threadCount: number | undefined,
    private readonly format: CheckpointFormat,
  ) {
    queueFinaliser.register(this, this.queue);
  }

  static async open(
    model: Model,
    options: SimulationOptions,
    fixedMatter: boolean,
    format: CheckpointFormat,
  ): Promise<Session> {
    checkOptions(options);
    const checkpoint = options.resume && format.read(options.resume);
    const metadata = mergeSettings(model, options, fixedMatter, checkpoint?.notes);
    const session = new Session(metadata, options.threads, format);
    const { quality, scheme, asPublished, stepping } = metadata;
    const start = typeof options.start === 'object' ? options.start : stepping.start;
    const task = {
      kind: 'open',
      model: structuredClone(model),
      settings: { quality, scheme, asPublished },
      stepping: { ...stepping, start },
      savedArrays: checkpoint?.arrays,
    } as const;
    try {
      session.status = await session.runTask<SimulationStatus>(task, { signal: options.signal });
    } catch (error) {
      session.close();
      throw error;
    }
    return session;
  }

  async runTask<Output>(task: SimulationTask, { onProgress, signal }: ExecutionOptions = {}): Promise<Output> {
    if (this.isClosed) throw new Error('The simulation is closed.');
    const { output, threads } = await this.queue.submit<Output>(task, {
      threads: this.threadCount,
      onProgress,
      signal,
    });
    this.threadCount = threads;
    return output;
  }

  async getSnapshot(): Promise<Snapshot> {
    return {
      ...(await this.runTask<Snapshot>({ kind: 'snapshot' })),
      modelDigests: this.metadata.model,
      quality: this.metadata.quality,
      method: 'ordinates',
      scheme: this.metadata.scheme ?? 'default',
      threads: this.threadCount ?? 1,
      seconds: (performance.now() - this.startTimeMs) / 1000,
    };
  }

  getHistory(): Promise<History> {
    return this.runTask({ kind: 'history' });
  }

  async createCheckpoint(): Promise<Uint8Array[]> {
    const arrays = await this.runTask<Checkpoint['arrays']>({ kind: 'save' });
    return this.format.write({ notes: this.metadata, arrays });
  }

  close(): void {
    this.isClosed = true;
    this.queue.close();
  }
}

const createMismatchError = (reason: string) =>
  createInputError('checkpoint-mismatch', reason, { key: 'options.resume' });

/** Merges `options` with the settings of the checkpoint and the model. Rejects a checkpoint that they contradict. */
export function mergeSettings(
  model: Model,
  options: SimulationOptions,
  fixedMatter: boolean,
  storedMetadata?: CheckpointMetadata,
): CheckpointMetadata {
  const digests = computeDigests(model);
  const defaults = { ...model?.evolution, ...storedMetadata?.stepping };
  const {
    quality = storedMetadata?.quality ?? 'standard',
    reducedLight = defaults.reducedLight ?? 1,
    heating = defaults.heating ?? true,
    explicit = defaults.explicit ?? false,
    wholeGrid = defaults.wholeGrid ?? false,
    step = defaults.step,
  } = options;
  const initialState = options.start ?? defaults.start ?? (model?.star?.variability ? 'equilibrium' : 'dark');
  // Once the run has started, only the maximum of an array of initial temperatures is required.
  const start =
    typeof initialState === 'object'
      ? Float64Array.from(initialState).reduce((a, b) => Math.max(a, b), 0)
      : initialState;
  const stepping = { start, reducedLight, heating, explicit, step, wholeGrid, fixedMatter };
  const settings = {
    quality,
    scheme: resolveScheme(options) ?? storedMetadata?.scheme ?? 'default',
    asPublished: options.asPublished ?? storedMetadata?.asPublished ?? false,
  };
  if (!storedMetadata) return { model: digests, ...settings, stepping };

  const mismatchedKey = findDifferingKey(digests, storedMetadata.model);
  if (mismatchedKey)
    throw createMismatchError(`the checkpoint belongs to a different model: its ${mismatchedKey} differs`);
  if (fixedMatter !== storedMetadata.stepping.fixedMatter) {
    const writerName = fixedMatter ? 'createSimulation' : 'evolve';
    throw createMismatchError(`the checkpoint was written by ${writerName}, and only that can resume it`);
  }
  const requestedValues = { ...settings, ...stepping };
  const storedValues = {
    quality: storedMetadata.quality,
    scheme: storedMetadata.scheme ?? 'default',
    asPublished: storedMetadata.asPublished ?? false,
    ...storedMetadata.stepping,
  };
  const changedKey = (Object.keys(requestedValues) as (keyof typeof requestedValues)[]).find(
    (key) => key !== 'reducedLight' && requestedValues[key] !== storedValues[key],
  );
  if (changedKey) {
    const [storedValue, requestedValue] = [storedValues[changedKey] ?? 'none', requestedValues[changedKey]].map(String);
    throw createMismatchError(
      `the checkpoint has ${changedKey} = ${storedValue}, which cannot change to ${requestedValue}`,
    );
  }
  return { ...storedMetadata, ...settings, stepping };
}
