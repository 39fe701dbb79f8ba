/** The platform functions of the caller's thread in Node. `browser.ts` has the same exports. */
import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { Worker, type Transferable as NodeTransferable } from 'node:worker_threads';
import { ADDRESS_LIMIT, WORKER_OPTIONS, explainAllocationFailure } from './address-space.js';
import type { WorkerHandle, WorkerListeners } from './worker-handle.js';

export { allocateWorkers, isAllocationFailure } from './address-space.js';

const MISSING_FILES_MESSAGE =
  "Irradia's files worker.cjs and irradia.wasm are not where it expects them. If this script is bundled, leave " +
  'Irradia out of the bundle (esbuild: --external:irradia). Otherwise, install the package again.';

export const IS_ADDRESS_SPACE_LIMITED = ADDRESS_LIMIT < Infinity;

/** Returns the number of usable cores, which follows the CPU affinity and the cgroup's CPU quota. */
export const getCoreCount = (): number => availableParallelism();

export const explainFailure = (message: string): string =>
  /Cannot find module .*worker\.cjs|ENOENT.*irradia\.wasm/.test(message)
    ? MISSING_FILES_MESSAGE
    : explainAllocationFailure(message);

/** A CommonJS bundle has no `import.meta.url`, and a `worker.cjs` beside any bundle may belong to another program. */
const isInPackage = () =>
  import.meta.url &&
  process.getBuiltinModule('node:fs').existsSync(`${fileURLToPath(new URL('..', import.meta.url))}irradia.wasm`);

export function spawnWorker({ onMessage, onFailure }: WorkerListeners): WorkerHandle {
  if (!isInPackage()) throw new Error(MISSING_FILES_MESSAGE);
  const worker = new Worker(new URL('./worker.cjs', import.meta.url), WORKER_OPTIONS);
  worker.on('message', onMessage);
  worker.on('error', (error) => onFailure(String(error)));
  worker.on('exit', (exitCode) => onFailure(`a worker exited with code ${exitCode}`));
  worker.unref();
  return {
    postMessage: (message, transferList = []) => worker.postMessage(message, transferList as NodeTransferable[]),
    setKeepAlive: (shouldKeepAlive) => (shouldKeepAlive ? worker.ref() : worker.unref()),
    terminate: async () => void (await worker.terminate()),
  };
}

/** Starts a timer that does not keep the process from exiting. Returns the function that cancels it. */
export function scheduleTimeout(callback: () => void, delayMs: number): () => void {
  const timer = setTimeout(callback, delayMs).unref();
  return () => clearTimeout(timer);
}

/** Returns the CRC-32 of `bytes`, continued from `checksum`. */
export const updateCrc32 = (bytes: Uint8Array, checksum: number): number =>
  process.getBuiltinModule('node:zlib').crc32(bytes, checksum);
