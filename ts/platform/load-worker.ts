/**
 * Starts a worker in a browser, by one of two loaders. The files `worker.js` and `irradia.wasm` pass a strict
 * Content-Security-Policy, but some bundlers do not copy them. The embedded worker works with every bundler, but runs
 * from a blob: URL, which a policy may forbid.
 */
import { HANDSHAKE } from './handshake.js';

/** Sufficient to download a script of 20 kB on a slow connection. Another program's `worker.js` would never respond. */
const HANDSHAKE_TIMEOUT_MS = 30_000;

/** Resolves to undefined if this build lacks the loader's source. Rejects with the cause and the remedy. */
type WorkerLoader = () => Promise<Worker | undefined>;

/** webpack and Vite recognise a worker only in exactly this form. */
const createFileWorker = () => new Worker(new URL('./worker.js', import.meta.url), { type: 'module' });

const getErrorMessage = (error: unknown) => (error instanceof Error ? error.message : String(error));

async function startWithHandshake(createWorker: () => Worker): Promise<Worker> {
  const worker = createWorker();
  const { promise, resolve, reject } = Promise.withResolvers<Worker>();
  const onTimeout = () => reject(new Error(`it did not respond in ${HANDSHAKE_TIMEOUT_MS / 1000} s`));
  const timer = setTimeout(onTimeout, HANDSHAKE_TIMEOUT_MS);
  worker.onmessage = ({ data }) => (data === HANDSHAKE ? resolve(worker) : reject(new Error("it is not Irradia's")));
  worker.onerror = (event) => {
    // Otherwise the page would report an uncaught error, even if the other loader then succeeds.
    event.preventDefault();
    reject(new Error(event.message || 'the browser did not load it'));
  };
  try {
    return await promise;
  } catch (error) {
    worker.terminate();
    throw error;
  } finally {
    clearTimeout(timer);
  }
}

const loadFileWorker: WorkerLoader = () =>
  startWithHandshake(createFileWorker).catch((error: unknown) => {
    const reason = import.meta.url ? getErrorMessage(error) : 'this bundle has no import.meta.url to find it by';
    throw new Error(
      `The file worker.js failed (${reason}). To use it, load Irradia as an ES module (esbuild: --format=esm) from ` +
        "the page's own origin, with the package's dist/browser/worker.js beside that module and dist/irradia.wasm " +
        'in the parent directory. If the page has a Cross-Origin-Embedder-Policy header, worker.js requires it too.',
    );
  });

let embeddedWorkerUrl: string | undefined;

const loadEmbeddedWorker: WorkerLoader = async () => {
  const { workerSource } = await import('./embedded-worker.js').catch((error: unknown) => {
    throw new Error(
      `The embedded worker could not be downloaded (${getErrorMessage(error)}). To use it, serve every file that the ` +
        "bundler wrote, or the package's whole dist directory.",
    );
  });
  if (!workerSource) return undefined;
  const url = (embeddedWorkerUrl ??= URL.createObjectURL(new Blob([workerSource], { type: 'text/javascript' })));
  return startWithHandshake(() => new Worker(url)).catch((error: unknown) => {
    throw new Error(
      `The embedded worker was blocked (${getErrorMessage(error)}). To use it, add blob: to worker-src and ` +
        "'wasm-unsafe-eval' to script-src in the page's Content-Security-Policy.",
    );
  });
};

/**
 * The files are served if this module is still in the package's directory, or if a bundler has copied the worker, which
 * it then renames. A wrong prediction only costs a failed request and its line in the console.
 */
const areFilesLikelyServed = () =>
  /\/browser\/[^/]+$/.test(import.meta.url) || !String(createFileWorker).includes('worker.js');

/** The loaders in the order in which they are tried. The last successful loader comes first. */
let loaders: WorkerLoader[] | undefined;

async function tryLoaders(): Promise<Worker> {
  loaders ??= areFilesLikelyServed() ? [loadFileWorker, loadEmbeddedWorker] : [loadEmbeddedWorker, loadFileWorker];
  const failureMessages: string[] = [];
  for (const loader of loaders) {
    const worker = await loader().catch((error: unknown) => void failureMessages.push(getErrorMessage(error)));
    if (!worker) continue;
    loaders = [...new Set([loader, ...loaders])];
    return worker;
  }
  const hint = failureMessages.length > 1 ? ' Either of these two remedies is sufficient.' : '';
  throw new Error([`its worker could not be started.${hint}`, ...failureMessages].join('\n'));
}

let firstWorker: Promise<Worker> | undefined;

/** Later workers wait for the first, so that a failing loader is tried once, and not once for each thread. */
export function loadWorker(): Promise<Worker> {
  if (firstWorker) return firstWorker.then(tryLoaders);
  firstWorker = tryLoaders();
  firstWorker.catch(() => (firstWorker = undefined));
  return firstWorker;
}
