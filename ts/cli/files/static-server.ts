import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import sirv from 'sirv';

/** Cross-origin isolation, which browsers require for `SharedArrayBuffer`. */
const ISOLATION_HEADERS = {
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Embedder-Policy': 'require-corp',
};
const COMMON_HEADERS = { 'X-Content-Type-Options': 'nosniff', 'Cache-Control': 'no-cache' };
const PLAIN_TEXT_TYPE = 'text/plain; charset=utf-8';

/** Serves the files of `directory` on 127.0.0.1, below the URL path `basePath`, which begins and ends with a slash. */
export async function serveDirectory(
  directory: string,
  { port = 0, isIsolated = true, basePath = '/' } = {},
): Promise<{ server: Server; origin: string }> {
  const headers = new Map(Object.entries({ ...COMMON_HEADERS, ...(isIsolated && ISOLATION_HEADERS) }));
  const serveFile = sirv(directory, {
    // With `dev`, sirv looks a file up at each request, so the directory may be rebuilt while it is served.
    dev: true,
    setHeaders: (response, path) => path.endsWith('.txt') && response.setHeader('Content-Type', PLAIN_TEXT_TYPE),
  });
  const server = createServer((request, response) => {
    const sendNotFound = () => void response.writeHead(404, { 'Content-Type': PLAIN_TEXT_TYPE }).end('Not found\n');
    response.setHeaders(headers);
    if (!request.url?.startsWith(basePath)) return sendNotFound();
    request.url = request.url.slice(basePath.length - 1);
    // The app requests no ranges, and sirv throws on a range that ends before it starts.
    delete request.headers.range;
    serveFile(request, response, sendNotFound);
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return { server, origin: `http://127.0.0.1:${(server.address() as AddressInfo).port}` };
}
