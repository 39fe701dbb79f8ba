/** This is a separate module, so that a bundler which splits code emits a chunk that is downloaded only on demand. */

/** Defined by scripts/build.mjs. */
declare const EMBEDDED_WORKER: string | undefined;

/** The source of a worker that contains the WebAssembly. It is undefined in the app, which serves both files. */
export const workerSource = EMBEDDED_WORKER;
