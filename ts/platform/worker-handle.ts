/** The interface of a worker in the thread that started it. */
export interface WorkerHandle {
  postMessage(message: unknown, transferList?: Transferable[]): void;
  /** Sets whether the worker keeps the process from exiting. */
  setKeepAlive(shouldKeepAlive: boolean): void;
  /** Resolves when the worker's memory is freed, on platforms that report it. */
  terminate(): Promise<void>;
}

export interface WorkerListeners {
  onMessage: (message: unknown) => void;
  /** Called with a description if the worker fails to load, throws or exits. */
  onFailure: (description: string) => void;
}

/** The resources that a group of workers requests. */
export interface WorkerRequest {
  threadCount: number;
  /** The fraction of a limited address space that the group may reserve. It gets at least one small thread. */
  addressFraction: number;
}

/** The resources that the platform grants to a group of workers. */
export interface WorkerAllocation {
  threadCount: number;
  /** The maximum size of the group's WebAssembly memory, in bytes. */
  maxMemoryBytes: number;
  /** Call it once, after the workers have terminated. */
  release(): void;
}
