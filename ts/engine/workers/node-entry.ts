/** The entry point of a worker in Node. It is bundled as CommonJS, which starts faster. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parentPort, type Transferable as NodeTransferable } from 'node:worker_threads';
import { serveProcedures } from './worker.js';

serveProcedures({
  addListener: (listener) => void parentPort?.on('message', listener),
  postMessage: (message, transferList = []) => parentPort?.postMessage(message, transferList as NodeTransferable[]),
  compileModule: () => WebAssembly.compile(readFileSync(join(__dirname, '../irradia.wasm'))),
  yieldToEventLoop: () => new Promise((resolve) => setImmediate(resolve)),
});
