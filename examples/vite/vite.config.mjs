// Without configuration Irradia runs on one thread. These headers enable cross-origin isolation, which threads require.
const headers = { 'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Embedder-Policy': 'require-corp' };

// A relative base lets the built site be served from any directory.
export default { base: './', server: { headers }, preview: { headers } };
