/** Key of the `sessionStorage` flag that prevents a reload loop. */
const RELOAD_FLAG_KEY = 'irradia-isolation';
const ACTIVATION_TIMEOUT_MS = 2000;

/**
 * Registers the service worker and reloads the page if the host did not send the cross-origin isolation headers.
 * Returns true if a reload has started.
 */
export async function enableIsolation(): Promise<boolean> {
  try {
    const hasReloaded = sessionStorage.getItem(RELOAD_FLAG_KEY);
    sessionStorage.removeItem(RELOAD_FLAG_KEY);
    if (crossOriginIsolated || hasReloaded) return false;
    const activation = navigator.serviceWorker.register('service-worker.js').then(() => navigator.serviceWorker.ready);
    const timeout = new Promise((resolve) => setTimeout(resolve, ACTIVATION_TIMEOUT_MS));
    if (!(await Promise.race([activation, timeout]))) return false;
    sessionStorage.setItem(RELOAD_FLAG_KEY, 'yes');
    location.reload();
    return true;
  } catch {
    // Service workers or `sessionStorage` are unavailable, so the solver runs on one thread.
    return false;
  }
}
