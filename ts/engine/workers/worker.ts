/** The procedures of a worker. The coordinating worker calls the Rust core, one step at a time. */
import { initSync, reportPanics } from '../../../wasm-pkg/irradia.js';
import { getTransferableBuffers } from '../cell-arrays.js';
import { joinPool, startPool } from './pool.js';
import {
  connectRpc,
  markTransfer,
  type CallerProcedures,
  type CoreInputError,
  type RpcChannel,
  type WorkerProcedures,
} from './rpc.js';
import type { StepwiseJob } from './stepwise-job.js';
import { createJob, type Task } from './tasks.js';

/** The platform functions of a worker. */
export interface WorkerScope extends RpcChannel {
  compileModule(): Promise<WebAssembly.Module>;
  /** Resolves after the queued messages have been handled. */
  yieldToEventLoop(): Promise<void>;
}

const [PAGE_BYTES, MAX_PAGE_COUNT] = [2 ** 16, 2 ** 16];
/** The module's data and stack take 21 pages. */
const INITIAL_PAGE_COUNT = 128;

/** A shared memory reserves its maximum at once. Returns undefined if the module's default of 4 GiB is allowed. */
function createMemory(maxBytes: number): WebAssembly.Memory | undefined {
  const maximum = Math.floor(maxBytes / PAGE_BYTES);
  if (maximum >= MAX_PAGE_COUNT) return undefined;
  return new WebAssembly.Memory({ initial: INITIAL_PAGE_COUNT, maximum, shared: true });
}

/** The core throws invalid input as a plain object, and stays usable. Any `Error` is a trap or a panic. */
const isCoreInputError = (error: unknown): error is CoreInputError =>
  typeof error === 'object' && error !== null && Object.getPrototypeOf(error) === Object.prototype;

export function serveProcedures(scope: WorkerScope): void {
  const memoryReady = Promise.withResolvers<WebAssembly.Memory>();
  let isCancelled = false;

  /** Returns the job's output, or undefined if it was cancelled. The job is freed unless the core has trapped. */
  async function runJob(job: StepwiseJob): Promise<object | undefined> {
    try {
      while (!isCancelled) {
        const isDone = job.step();
        void caller.onProgress.asEvent({ iterations: job.iterations, fraction: job.fraction });
        if (isDone) break;
        await scope.yieldToEventLoop();
      }
    } catch (error) {
      if (isCoreInputError(error)) job.free();
      throw error;
    }
    return isCancelled ? void job.free() : job.finish();
  }

  const procedures: WorkerProcedures = {
    joinPool,
    async startCoordinator(poolPorts, maxMemoryBytes) {
      const { memory } = initSync({ module: await scope.compileModule(), memory: createMemory(maxMemoryBytes) });
      reportPanics();
      if (poolPorts.length > 0) await startPool(poolPorts);
      memoryReady.resolve(memory);
    },
    async runTask(task: Task) {
      isCancelled = false;
      const memory = await memoryReady.promise;
      try {
        const output = await runJob(createJob(task));
        const buffers = getTransferableBuffers(Object.values(output ?? {}));
        return markTransfer({ output, memoryBytes: memory.buffer.byteLength }, buffers);
      } catch (error) {
        if (!isCoreInputError(error)) throw error;
        return { inputError: error, memoryBytes: memory.buffer.byteLength };
      }
    },
    cancelTask() {
      isCancelled = true;
    },
  };
  const caller = connectRpc<CallerProcedures, WorkerProcedures>(procedures, scope);
}
