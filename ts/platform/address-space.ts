/**
 * Divides a limit on the address space, `ulimit -v`, among workers and WebAssembly memories. Reserved addresses count
 * even if they are never used, and V8 aborts the process if it cannot reserve those of a new worker. So the
 * reservations of the running Node are measured before any worker starts.
 */
import type { WorkerAllocation, WorkerRequest } from './worker-handle.js';

// Unlike an import, this does not load the parts of the modules that are unused, so the command starts sooner.
const { existsSync, readFileSync } = process.getBuiltinModule('node:fs');

/** Without this flag, V8 may reserve 8 GiB of guard pages around each WebAssembly memory. */
export const NO_TRAP_HANDLER = '--disable-wasm-trap-handler';

/**
 * Options of every worker. The caller's flags, such as a TypeScript loader or --input-type, would slow a worker or
 * break it. A worker compiles little JavaScript, and Node's default code range is 512 MiB.
 */
export const WORKER_OPTIONS = { execArgv: [], resourceLimits: { codeRangeSizeMb: 32 } };

/**
 * Fraction of the free address space that stays unallocated, for compiled code and for JavaScript's heaps and arrays.
 */
const JAVASCRIPT_FRACTION = 0.2;
/** Bounds of one WebAssembly memory, in bytes: sufficient for a small disk, and all that 32 bits can address. */
const [MIN_MEMORY_BYTES, MAX_MEMORY_BYTES] = [2 ** 27, 2 ** 32];

const LIMITS_FILE = '/proc/self/limits';
const STATUS_FILE = '/proc/self/status';
const VIRTUAL_SIZE = /^VmSize:\s+(\d+) kB/m;

/** The limit in bytes; Infinity if there is none, or if the system is not Linux. */
export const ADDRESS_LIMIT = existsSync(LIMITS_FILE)
  ? Number(/^Max address space +(\d+)/m.exec(readFileSync(LIMITS_FILE, 'utf8'))?.[1] ?? Infinity)
  : Infinity;

/** Bytes that the process had reserved when it last had no workers. */
let baselineBytes = 0;
/** Bytes that the live groups of workers may reserve. */
let allocatedBytes = 0;
let measuredWorkerBytes: number | undefined;

export const hasTrapHandler = (): boolean =>
  ![...process.execArgv, process.env.NODE_OPTIONS ?? ''].some((flags) => flags.includes(NO_TRAP_HANDLER));

const formatGigabytes = (bytes: number) => `${(bytes / 1e9).toFixed(1)} GB`;
const describeLimit = () => `The address space is limited to ${formatGigabytes(ADDRESS_LIMIT)} (ulimit -v)`;

/** Returns the bytes that all workers and their memories may reserve together. */
export function getAllocatableBytes(): number {
  if (allocatedBytes === 0) baselineBytes = 1024 * Number(VIRTUAL_SIZE.exec(readFileSync(STATUS_FILE, 'utf8'))?.[1]);
  return (1 - JAVASCRIPT_FRACTION) * (ADDRESS_LIMIT - baselineBytes);
}

/** Returns the bytes that one worker reserves, measured in a child process; Infinity if that cannot start a worker. */
function measureWorkerBytes(): number {
  const script = `const getSize = () => 1024 * ${VIRTUAL_SIZE}.exec(fs.readFileSync('${STATUS_FILE}', 'utf8'))[1];
    const initialSize = getSize();
    const source = 'require("node:worker_threads").parentPort.on("message", () => {}).postMessage(0)';
    new worker_threads.Worker(source, { ...${JSON.stringify(WORKER_OPTIONS)}, eval: true }).on('message', () => {
      fs.writeSync(1, String(getSize() - initialSize));
      process.exit();
    });`;
  const { execPath, env } = process;
  const { stdout } = process.getBuiltinModule('node:child_process').spawnSync(
    '/bin/sh',
    // If V8 aborts, it must not leave a core dump among the user's files.
    ['-c', 'ulimit -c 0; exec "$@"', 'sh', execPath, '--eval', script],
    { encoding: 'utf8', env: { ...env, NODE_OPTIONS: '' } },
  );
  return Number(stdout) || Infinity;
}

/**
 * Returns the bytes of one worker. The size of the process is an upper bound, and is used if `isSufficient` accepts it.
 */
const getWorkerBytes = (isSufficient: (workerBytes: number) => boolean): number =>
  measuredWorkerBytes ?? (isSufficient(baselineBytes) ? baselineBytes : (measuredWorkerBytes = measureWorkerBytes()));

/** Returns how many of `requestedCount` single-threaded solves fit at a time with `memoryBytes` each; at least 1. */
export function countConcurrentSolves(requestedCount: number, memoryBytes: number): number {
  if (ADDRESS_LIMIT === Infinity) return requestedCount;
  const totalBytes = getAllocatableBytes();
  const countSolves = (workerBytes: number) => Math.floor(totalBytes / (workerBytes + memoryBytes));
  const workerBytes = getWorkerBytes((bytes) => countSolves(bytes) >= requestedCount);
  return Math.max(Math.min(countSolves(workerBytes), requestedCount), 1);
}

/** Several threads require one more worker, which coordinates them. */
const countWorkers = (threadCount: number) => (threadCount > 1 ? threadCount + 1 : 1);

/** Allocates as many of the requested threads as fit. The memory gets at least half of the space, up to its maximum. */
export function allocateWorkers({ threadCount: requestedCount, addressFraction }: WorkerRequest): WorkerAllocation {
  if (ADDRESS_LIMIT === Infinity) return { threadCount: requestedCount, maxMemoryBytes: Infinity, release() {} };
  const totalBytes = getAllocatableBytes();
  const freeBytes = totalBytes - allocatedBytes;
  const quotaBytes = Math.min(addressFraction * totalBytes, freeBytes);
  const workerBytes = getWorkerBytes((bytes) => countWorkers(requestedCount) * bytes + MAX_MEMORY_BYTES <= quotaBytes);
  const maxWorkerCount = Math.floor(Math.max(quotaBytes / 2, quotaBytes - MAX_MEMORY_BYTES) / workerBytes);
  const threadCount = Math.max(Math.min(requestedCount, maxWorkerCount - 1), 1);
  const threadBytes = countWorkers(threadCount) * workerBytes;
  const maxMemoryBytes = Math.min(Math.max(quotaBytes - threadBytes, MIN_MEMORY_BYTES), MAX_MEMORY_BYTES);
  if (threadBytes + MIN_MEMORY_BYTES > freeBytes) {
    const remedy = allocatedBytes > 0 ? 'raise the limit, or close a simulation' : 'raise the limit';
    const usage = `Node and running work reserve ${formatGigabytes(baselineBytes + allocatedBytes)}`;
    throw new Error(`${describeLimit()}. ${usage}, and the remainder is too small for one solver thread: ${remedy}`);
  }
  const bytes = Math.ceil(threadBytes + maxMemoryBytes);
  allocatedBytes += bytes;
  return { threadCount, maxMemoryBytes, release: () => (allocatedBytes -= bytes) };
}

/**
 * Returns whether the limit may have caused a worker's failure. Rust traps with "unreachable" if an allocation fails.
 */
export const isAllocationFailure = (message: string): boolean =>
  ADDRESS_LIMIT < Infinity && /memory|allocat|unreachable/i.test(message);

/** Returns the `message` of a worker's failure, with a remedy if the limit may have caused it. */
export function explainAllocationFailure(message: string): string {
  if (!isAllocationFailure(message)) return message;
  const remedy = hasTrapHandler()
    ? `raise the limit, or start Node with ${NO_TRAP_HANDLER}`
    : 'the model requires more memory, so raise the limit';
  return `${message}. ${describeLimit()}: ${remedy}`;
}
