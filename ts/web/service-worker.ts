/** Adds the cross-origin isolation headers, which threads require, for hosts that omit them. It caches no responses. */

interface FetchEvent extends Event {
  request: Request;
  respondWith(response: Promise<Response>): void;
}

async function fetchWithIsolationHeaders(request: Request): Promise<Response> {
  const response = await fetch(request);
  if (response.status === 0) return response;
  const headers = new Headers(response.headers);
  headers.set('Cross-Origin-Opener-Policy', 'same-origin');
  headers.set('Cross-Origin-Embedder-Policy', 'require-corp');
  return new Response(response.body, { status: response.status, statusText: response.statusText, headers });
}

self.addEventListener('fetch', (event) =>
  (event as FetchEvent).respondWith(fetchWithIsolationHeaders((event as FetchEvent).request)),
);
