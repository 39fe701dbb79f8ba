import type { ExecutionOptions } from '../model/options.js';

/** Returns the options of one stage of a job, whose progress maps onto [`offset`, `offset` + `weight`] of the job's. */
export const scaleProgress = (
  { threads, signal, onProgress }: ExecutionOptions,
  offset: number,
  weight: number,
): ExecutionOptions => ({
  threads,
  signal,
  onProgress: (progress) => onProgress?.({ ...progress, fraction: offset + weight * progress.fraction }),
});
