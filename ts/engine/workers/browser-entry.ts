/** The entry point of a worker in a browser. */
import { HANDSHAKE } from '../../platform/handshake.js';
import { checkWasmIsAllowed, compileModule } from './browser-wasm.js';
import { serveProcedures } from './worker.js';

/** Unlike a timer, a message on this channel arrives without a minimum delay. */
const loopback = new MessageChannel();

checkWasmIsAllowed();
serveProcedures({
  addListener: (listener) => self.addEventListener('message', (event) => listener(event.data)),
  postMessage: (message, transfer) => self.postMessage(message, { transfer }),
  compileModule,
  yieldToEventLoop: () =>
    new Promise((resolve) => {
      loopback.port1.onmessage = () => resolve();
      loopback.port2.postMessage(null);
    }),
});
self.postMessage(HANDSHAKE);
