/** The platform functions of the caller's thread in a browser. `node.ts` has the same exports. */
import CRC32 from 'crc-32';
import { loadWorker } from './load-worker.js';
import type { WorkerAllocation, WorkerHandle, WorkerListeners, WorkerRequest } from './worker-handle.js';

export const IS_ADDRESS_SPACE_LIMITED: boolean = false;

export const getCoreCount = (): number => navigator.hardwareConcurrency || 1;

/** Workers can share a memory only in a page that is cross-origin isolated. */
export const allocateWorkers = ({ threadCount }: WorkerRequest): WorkerAllocation => ({
  threadCount: globalThis.crossOriginIsolated ? threadCount : 1,
  maxMemoryBytes: Infinity,
  release() {},
});

export const isAllocationFailure: (message: string) => boolean = () => false;

export const explainFailure = (message: string): string => message;

/** Messages are queued in order until the worker has loaded. */
export function spawnWorker({ onMessage, onFailure }: WorkerListeners): WorkerHandle {
  const workerPromise = loadWorker();
  const useWorker = (action: (worker: Worker) => void) =>
    workerPromise.then(action).catch((error: Error) => onFailure(error.message));
  void useWorker((worker) => {
    worker.onmessage = (event) => onMessage(event.data);
    worker.onerror = (event) => onFailure(event.message || 'a worker stopped');
  });
  return {
    postMessage: (message, transferList = []) => void useWorker((worker) => worker.postMessage(message, transferList)),
    setKeepAlive: () => undefined,
    terminate: () => useWorker((worker) => worker.terminate()),
  };
}

export function scheduleTimeout(callback: () => void, delayMs: number): () => void {
  const timer = setTimeout(callback, delayMs);
  return () => clearTimeout(timer);
}

export const updateCrc32 = (bytes: Uint8Array, checksum: number): number => CRC32.buf(bytes, checksum) >>> 0;
