/** Loads and compiles the Rust core in a browser worker. */

/** Defined by scripts/build.mjs: in the embedded worker, `irradia.wasm` gzipped and in base64. */
declare const EMBEDDED_WASM: string | undefined;

/** The magic number and the version, which form a valid empty module. */
const EMPTY_MODULE = Uint8Array.of(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0);

/** Throws if a Content-Security-Policy forbids WebAssembly in this worker. */
export const checkWasmIsAllowed = (): void => void new WebAssembly.Module(EMPTY_MODULE);

async function compileEmbedded(base64: string): Promise<WebAssembly.Module> {
  const stream = new Blob([Uint8Array.fromBase64(base64)]).stream().pipeThrough(new DecompressionStream('gzip'));
  return WebAssembly.compile(await new Response(stream).arrayBuffer());
}

async function compileFile(): Promise<WebAssembly.Module> {
  const url = new URL('../irradia.wasm', import.meta.url);
  const createLoadError = (reason: string) =>
    new Error(`${url.href} could not be loaded (${reason}). Serve the package's dist/irradia.wasm at that address.`);
  const response = await fetch(url).catch((error: unknown) => Promise.reject(createLoadError(String(error))));
  if (!response.ok) throw createLoadError(`status ${response.status}`);
  // Streaming compilation requires this media type, which not every host sends.
  if (response.headers.get('content-type') === 'application/wasm') return WebAssembly.compileStreaming(response);
  const bytes = await response.bytes();
  // Many hosts respond to a request for a missing file with their index page.
  if (EMPTY_MODULE.some((byte, index) => bytes[index] !== byte))
    throw createLoadError('the response is not WebAssembly');
  return WebAssembly.compile(bytes);
}

export const compileModule = (): Promise<WebAssembly.Module> =>
  EMBEDDED_WASM ? compileEmbedded(EMBEDDED_WASM) : compileFile();
