import { enableIsolation } from './isolation.js';

const isReloading = await enableIsolation();
if (!isReloading) await import('./app.js');
