import { allocateWorkers, explainFailure, isAllocationFailure, spawnWorker } from '#platform';
import type { BirpcReturn } from 'birpc';
import { createInputError } from '../../model/input-error.js';
import type { Progress } from '../../model/options.js';
import type { WorkerAllocation, WorkerHandle, WorkerRequest } from '../../platform/worker-handle.js';
import { connectRpc, markTransfer, type CallerProcedures, type WorkerProcedures } from './rpc.js';
import type { Task } from './tasks.js';

/** The workers ran out of memory in a limited address space. The task may succeed with fewer workers beside it. */
export class AllocationError extends Error {}

interface RemoteWorker {
  handle: WorkerHandle;
  rpc: BirpcReturn<WorkerProcedures, CallerProcedures>;
}

/**
 * One coordinating worker and, for more than one thread, rayon's pool. The caller's thread starts them all and never
 * blocks, so it receives a trap in any of them even while the coordinator waits for the trapped thread.
 */
export class WorkerGroup {
  /** The size of the WebAssembly memory after the last task, in bytes. It never decreases. */
  memoryBytes = 0;
  private readonly allocation: WorkerAllocation;
  /** The coordinator, and then the threads of the pool. */
  private readonly workers: RemoteWorker[] = [];
  private onProgress?: CallerProcedures['onProgress'];
  private failure?: Error;
  private termination?: Promise<void>;

  constructor(readonly request: WorkerRequest) {
    this.allocation = allocateWorkers(request);
    const coordinator = this.addWorker();
    const poolPorts = Array.from({ length: this.threadCount > 1 ? this.threadCount : 0 }, () => {
      const { port1, port2 } = new MessageChannel();
      this.addWorker()
        .joinPool(markTransfer(port2, [port2]))
        .catch(this.onFailure);
      return port1;
    });
    coordinator
      .startCoordinator(markTransfer(poolPorts, poolPorts), this.allocation.maxMemoryBytes)
      .catch(this.onFailure);
  }

  get threadCount(): number {
    return this.allocation.threadCount;
  }

  get hasFailed(): boolean {
    return this.failure !== undefined;
  }

  /** Runs one task at a time, and moves `transferList` to the worker. Returns undefined if the task was cancelled. */
  async runTask(
    task: Task,
    transferList: Transferable[],
    onProgress: (progress: Progress) => void,
  ): Promise<object | undefined> {
    const [{ handle, rpc }] = this.workers;
    this.onProgress = onProgress;
    handle.setKeepAlive(true);
    const outcome = await rpc.runTask(markTransfer(task, transferList)).catch(this.onFailure);
    this.onProgress = undefined;
    // After a failure, the process must stay alive until the workers have terminated, since the next task waits for
    // that.
    if (!outcome) throw this.failure as Error;
    handle.setKeepAlive(false);
    const { output, inputError: error, memoryBytes } = outcome;
    this.memoryBytes = memoryBytes;
    if (error) throw createInputError(error.code, error.message, { key: error.key });
    return output;
  }

  cancelTask(): void {
    this.workers[0].rpc.cancelTask.asEvent().catch(this.onFailure);
  }

  terminate(): Promise<void> {
    for (const { rpc } of this.workers) rpc.$close();
    const terminateAll = () => Promise.all(this.workers.map(({ handle }) => handle.terminate()));
    return (this.termination ??= terminateAll().then(() => this.allocation.release()));
  }

  private addWorker(): RemoteWorker['rpc'] {
    let onMessage: (message: unknown) => void;
    const handle = spawnWorker({ onMessage: (message) => onMessage(message), onFailure: this.onFailure });
    const rpc = connectRpc<WorkerProcedures, CallerProcedures>(
      { onProgress: (progress) => this.onProgress?.(progress) },
      { ...handle, addListener: (listener) => void (onMessage = listener) },
    );
    this.workers.push({ handle, rpc });
    return rpc;
  }

  /** Records the first failure, and terminates the workers, which rejects every pending call. */
  private readonly onFailure = (reason: unknown): undefined => {
    if (this.failure) return;
    const FailureType = isAllocationFailure(String(reason)) ? AllocationError : Error;
    this.failure = new FailureType(`The solver failed: ${explainFailure(String(reason))}`);
    void this.terminate();
  };
}
