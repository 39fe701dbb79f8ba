/** Computes the fluxes of a parameter sweep's models from their stored results, one model at a time on all threads. */
import { setImmediate } from 'node:timers/promises';
import { spectrum } from '../../engine/observe.js';
import type { FluxRecord } from '../../formats/results/sweep-fluxes.js';
import { InputError } from '../../model/input-error.js';
import type { SpectrumOptions } from '../../model/observation.js';
import { waitForUnlock } from '../files/directory-lock.js';
import { loadResult } from '../files/load-result.js';
import type { SweepModels } from './models.js';
import type { Shard, SweepDirectory } from './sweep-directory.js';

export async function observeModels(
  models: SweepModels,
  directory: SweepDirectory,
  { threads, signal, shard }: { threads?: number; signal: AbortSignal; shard?: Shard },
): Promise<void> {
  const { fluxes: fluxOptions, quality, modelCount } = models.sweep;
  if (!fluxOptions) return;
  const options = { ...fluxOptions, quality, threads, signal };
  for (const modelIndex of await directory.findPendingModels(signal, shard, true)) {
    const digest = directory.getExpectedFluxDigest(modelIndex);
    if (digest !== undefined) {
      const modelPath = directory.getModelPath(modelIndex);
      const fluxes = await computeFluxes(models, modelIndex, modelPath, options);
      // A killed process may have left a lock in the model directory that is not stale yet.
      await waitForUnlock(modelPath);
      directory.storeFluxes(modelIndex, { digest, ...fluxes });
      const statusText = fluxes.flux_Jy ? fluxes.status : `${fluxes.status}: ${fluxes.messages.join(' ')}`;
      console.error(`fluxes ${modelIndex + 1} of ${modelCount}: ${statusText}`);
    }
    await setImmediate();
    signal.throwIfAborted();
  }
}

async function computeFluxes(
  models: SweepModels,
  modelIndex: number,
  resultPath: string,
  options: SpectrumOptions,
): Promise<Omit<FluxRecord, 'digest'>> {
  try {
    const observation = await spectrum(models.buildModel(modelIndex), { ...options, result: loadResult(resultPath) });
    return {
      status: observation.converged ? 'done' : 'unconverged',
      flux_Jy: Array.from(observation.flux, (fluxJy) => Number(fluxJy.toPrecision(8))),
      flux_error: Number(observation.fluxError?.reduce((a, b) => Math.max(a, b)).toPrecision(3)),
      messages: observation.warnings,
    };
  } catch (error) {
    options.signal?.throwIfAborted();
    return error instanceof InputError
      ? { status: 'refused', messages: [`fluxes: ${error.message}`] }
      : { status: 'failed', messages: [`fluxes: ${String(error)}`] };
  }
}
