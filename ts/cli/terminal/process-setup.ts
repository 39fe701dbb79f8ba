/** Configures the command's process before a verb runs. */
import { sharedQueue } from '../../engine/workers/queue.js';
import { MAX_THREADS } from '../../model/options.js';
import { ADDRESS_LIMIT, NO_TRAP_HANDLER, getAllocatableBytes, hasTrapHandler } from '../../platform/address-space.js';
import { installSignalHandlers } from './interrupt.js';
import { exitWithParent } from './orphan.js';

const WASM_PAGE_BYTES = 2 ** 16;

/** Under `ulimit -v`, replaces the process by one with the settings that Node and glibc read only at start-up. */
function relaunchWithinAddressLimit(): void {
  // The PNG renderer's memory would otherwise reserve 4 GiB.
  const maxPageCount = Math.min(Math.max(Math.floor(getAllocatableBytes() / WASM_PAGE_BYTES), 2 ** 12), 2 ** 16);
  const nodeFlags = [NO_TRAP_HANDLER, `--wasm-max-mem-pages=${maxPageCount}`, ...process.execArgv];
  // glibc otherwise reserves 64 MiB for each thread.
  const env = { MALLOC_ARENA_MAX: '2', ...process.env };
  process.execve?.(process.execPath, [process.execPath, ...nodeFlags, ...process.argv.slice(1)], env);
}

export function prepareProcess(): void {
  if (ADDRESS_LIMIT < Infinity && hasTrapHandler()) relaunchWithinAddressLimit();
  // By default, V8 spends more time optimising functions that run once than a small model takes to solve.
  // LLVM has already unrolled the loops.
  process.getBuiltinModule('node:v8').setFlagsFromString('--wasm-tiering-budget=20000000 --no-wasm-loop-unrolling');
  installSignalHandlers();
  if (process.argv[2] === 'pipe') exitWithParent();
}

/**
 * Predicts the thread count that yargs will parse from `args`. If the prediction is wrong, the workers are restarted.
 */
export function startWorkersEarly(args: string[]): void {
  const [, digits] = /--threads[= ](\d+)/.exec(args.join(' ')) ?? [];
  const threadCount = digits === undefined ? undefined : Number(digits);
  if (threadCount === undefined || (threadCount >= 1 && threadCount <= MAX_THREADS))
    sharedQueue.prestartWorkers(threadCount);
}
