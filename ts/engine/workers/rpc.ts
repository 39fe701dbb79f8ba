/** The remote procedure calls between the caller's thread and a worker. */
import { createBirpc, type BirpcReturn } from 'birpc';
import type { ErrorCode } from '../../model/input-error.js';
import type { Progress } from '../../model/options.js';
import type { Task } from './tasks.js';

/** Invalid input, as the core throws it. */
export interface CoreInputError {
  code: ErrorCode;
  key?: string;
  message: string;
}

/** A cancelled task has neither `output` nor `inputError`. */
export interface TaskOutcome {
  output?: object;
  inputError?: CoreInputError;
  /** The size of the WebAssembly memory after the task. */
  memoryBytes: number;
}

/** The first call gives a worker its role. A call rejects only on a trap, after which all workers are unusable. */
export interface WorkerProcedures {
  /** Runs the worker as a thread of the pool. It never resolves. */
  joinPool(coordinatorPort: MessagePort): Promise<void>;
  /** Instantiates the core, with a thread behind each of `poolPorts`. */
  startCoordinator(poolPorts: MessagePort[], maxMemoryBytes: number): Promise<void>;
  runTask(task: Task): Promise<TaskOutcome>;
  cancelTask(): void;
}

export interface CallerProcedures {
  onProgress(progress: Progress): void;
}

export interface RpcChannel {
  postMessage(message: unknown, transferList?: Transferable[]): void;
  addListener(listener: (message: unknown) => void): void;
}

const transferLists = new WeakMap<object, Transferable[]>();

/** Marks `value`, the first argument or the return value of a call, so that `transferList` is moved and not copied. */
export function markTransfer<Value extends object>(value: Value, transferList: Transferable[]): Value {
  transferLists.set(value, transferList);
  return value;
}

export function connectRpc<Remote extends object, Local extends object>(
  localProcedures: Local,
  channel: RpcChannel,
): BirpcReturn<Remote, Local> {
  return createBirpc<Remote, Local>(localProcedures, {
    // In birpc's messages, `a` holds the arguments of a call, `r` its return value and `e` its error.
    post: (message: { a?: object[]; r?: object }) =>
      channel.postMessage(message, transferLists.get(message.a?.[0] ?? message.r ?? message)),
    // A structured clone would lose the name of a WebAssembly error.
    serialize: (message: { e?: Error }) => (message.e ? { ...message, e: String(message.e) } : message),
    on: (listener) => channel.addListener(listener),
    timeout: -1,
  });
}
