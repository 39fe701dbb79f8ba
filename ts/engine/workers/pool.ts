/**
 * Rayon's thread pool. The bundler substitutes this module for wasm-bindgen-rayon's helper, which requires Web Workers
 * and starts them only after the module is compiled. Here they start concurrently with the coordinator.
 */
import {
  initSync,
  initThreadPool,
  wbg_rayon_start_worker,
  type wbg_rayon_PoolBuilder,
} from '../../../wasm-pkg/irradia.js';

/** The message from the coordinator to each worker of the pool. */
interface ThreadSetup {
  module: WebAssembly.Module;
  memory: WebAssembly.Memory;
  /** The address of the channel on which rayon sends its threads. */
  receiver: number;
}

let poolPorts: MessagePort[] = [];

function receiveMessage<Message>(port: MessagePort): Promise<Message> {
  return new Promise((resolve) => {
    port.onmessage = (event: MessageEvent<Message>) => resolve(event.data);
  });
}

/** Runs in the coordinator, and starts one thread in the worker behind each of `ports`. */
export async function startPool(ports: MessagePort[]): Promise<void> {
  poolPorts = ports;
  await initThreadPool(ports.length);
}

/** `initThreadPool` calls this function by its name. */
export async function startWorkers(
  module: WebAssembly.Module,
  memory: WebAssembly.Memory,
  builder: wbg_rayon_PoolBuilder,
): Promise<void> {
  const setup: ThreadSetup = { module, memory, receiver: builder.receiver() };
  for (const port of poolPorts) port.postMessage(setup);
  await Promise.all(poolPorts.map(receiveMessage));
  builder.build();
}

/** Runs in a worker of the pool. It returns only by throwing. */
export async function joinPool(coordinatorPort: MessagePort): Promise<void> {
  const { module, memory, receiver } = await receiveMessage<ThreadSetup>(coordinatorPort);
  initSync({ module, memory });
  coordinatorPort.postMessage('ready');
  wbg_rayon_start_worker(receiver);
}
