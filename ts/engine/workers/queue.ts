import { IS_ADDRESS_SPACE_LIMITED, getCoreCount, scheduleTimeout } from '#platform';
import { checkThreads, type Progress, type ExecutionOptions } from '../../model/options.js';
import { checkCellArrays, getCellArrays, getTransferableBuffers } from '../cell-arrays.js';
import type { Task } from './tasks.js';
import { AllocationError, WorkerGroup } from './worker-group.js';

/** A conservative cap, which is not measured: each worker costs memory and start-up time. */
const MAX_DEFAULT_THREAD_COUNT = 16;
/** Only terminating the workers frees their memory. A solve that requires more takes far longer than their restart. */
const MAX_IDLE_BYTES = 2 ** 27;
/** Workers above `maxIdleBytes` are kept for this time, for a program that solves in a loop. */
const IDLE_TIMEOUT_MS = 200;

interface QueueOptions {
  /** Whether tasks keep state in the workers, so that those must not be terminated when they are idle. */
  isStateful?: boolean;
  /** The fraction of a limited address space that the workers may reserve; by default 1. */
  addressFraction?: number;
}

export interface CompletedTask<Output> {
  output: Output;
  threads: number;
  seconds: number;
}

/** Runs tasks sequentially, on workers that are reused between them. */
export class TaskQueue {
  maxIdleBytes = MAX_IDLE_BYTES;
  private workers?: WorkerGroup;
  /** Resolves when all submitted tasks have ended. */
  private lastTask = Promise.resolve();
  private cancelIdleTimeout?: () => void;

  constructor(private readonly options: QueueOptions = {}) {}

  /**
   * Starts the workers ahead of the first task, so that they load while the caller reads files. It does nothing in a
   * limited address space, where a failure to start must reach the caller of a task.
   */
  prestartWorkers(threadCount?: number): void {
    if (!IS_ADDRESS_SPACE_LIMITED) this.ensureWorkers(threadCount);
  }

  /** Terminates the workers after the submitted tasks. A later task starts new workers. */
  close(): void {
    void this.drain();
  }

  /** Like `close`, and resolves when the workers have terminated. */
  drain(): Promise<void> {
    return (this.lastTask = this.lastTask.then(() => this.terminateWorkers()));
  }

  /** `task` must be the caller's own copy, since the per-cell arrays of its model are transferred to the workers. */
  async submit<Output>(task: Task, { threads, onProgress, signal }: ExecutionOptions): Promise<CompletedTask<Output>> {
    checkThreads(threads);
    if ('model' in task) checkCellArrays(task.model);
    signal?.throwIfAborted();
    const { promise, resolve, reject } = Promise.withResolvers<CompletedTask<Output>>();
    let activeWorkers: WorkerGroup | undefined;
    let isCancelled = false;
    const cancelTask = (reason: unknown) => {
      isCancelled = true;
      activeWorkers?.cancelTask();
      reject(reason);
    };
    const onAbort = () => cancelTask(signal?.reason);
    const reportProgress = (progress: Progress) => {
      try {
        if (!isCancelled) onProgress?.(progress);
      } catch (error) {
        cancelTask(error);
      }
    };
    const runTask = async (threadCount?: number): Promise<void> => {
      this.cancelIdleTimeout?.();
      if (isCancelled) return;
      const startTime = performance.now();
      await this.releaseUnusableWorkers(threadCount);
      if (isCancelled) return;
      const workers = (activeWorkers = this.ensureWorkers(threadCount));
      // In a limited address space, one thread has more memory than several. A task is copied if it may be retried on
      // one.
      const canRetry = IS_ADDRESS_SPACE_LIMITED && workers.threadCount > 1 && 'model' in task;
      try {
        const output = (await workers.runTask(task, canRetry ? [] : getTaskBuffers(task), reportProgress)) as Output;
        if (output) resolve({ output, threads: workers.threadCount, seconds: (performance.now() - startTime) / 1000 });
      } catch (error) {
        if (!(canRetry && error instanceof AllocationError)) throw error;
        await runTask(1);
      }
    };
    signal?.addEventListener('abort', onAbort);
    this.lastTask = this.lastTask
      .then(() => runTask(threads))
      .catch(reject)
      .finally(() => {
        signal?.removeEventListener('abort', onAbort);
        this.scheduleIdleTimeout();
      });
    return promise;
  }

  private ensureWorkers(threadCount = getDefaultThreadCount()): WorkerGroup {
    return (this.workers ??= new WorkerGroup({ threadCount, addressFraction: this.options.addressFraction ?? 1 }));
  }

  /** Frees the address space for new workers, if a task on `threadCount` threads requires them. */
  private async releaseUnusableWorkers(threadCount = getDefaultThreadCount()): Promise<void> {
    const { workers } = this;
    if (workers && !workers.hasFailed && [workers.request.threadCount, workers.threadCount].includes(threadCount))
      return;
    await this.terminateWorkers();
    if (IS_ADDRESS_SPACE_LIMITED && this !== sharedQueue) await sharedQueue.drain();
  }

  private async terminateWorkers(): Promise<void> {
    const { workers } = this;
    this.workers = undefined;
    await workers?.terminate();
  }

  private scheduleIdleTimeout(): void {
    this.cancelIdleTimeout?.();
    if (!this.options.isStateful && this.workers && this.workers.memoryBytes > this.maxIdleBytes)
      this.cancelIdleTimeout = scheduleTimeout(() => this.close(), IDLE_TIMEOUT_MS);
  }
}

export const sharedQueue = new TaskQueue();

const getDefaultThreadCount = () => Math.min(getCoreCount(), MAX_DEFAULT_THREAD_COUNT);

function getTaskBuffers(task: Task): ArrayBuffer[] {
  const arrays = 'model' in task ? getCellArrays(task.model) : [];
  if ('savedArrays' in task) arrays.push(...(Object.values(task.savedArrays ?? {}) as Float64Array[]));
  return getTransferableBuffers(arrays);
}
