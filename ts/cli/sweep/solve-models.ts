/** Solves the models of a parameter sweep on this machine, each on one thread. */
import { setMaxListeners } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import { solveAndConsume } from '../../engine/solve.js';
import { TaskQueue } from '../../engine/workers/queue.js';
import { AllocationError } from '../../engine/workers/worker-group.js';
import { encodeResultFiles } from '../../formats/results/result-files.js';
import { computeRowStatistics, type SweepRow } from '../../formats/results/sweep-rows.js';
import { InputError } from '../../model/input-error.js';
import { countConcurrentSolves } from '../../platform/address-space.js';
import { waitForUnlock } from '../files/directory-lock.js';
import { formatCount } from '../terminal/report.js';
import { computeSolveDigest, type SweepModels } from './models.js';
import type { PendingModels, SweepDirectory } from './sweep-directory.js';

/** The memory that each solve gets at least under `ulimit -v`, if it fits. It is sufficient for a million cells. */
const MIN_SOLVE_BYTES = 2 ** 29;

export async function solveModels(
  models: SweepModels,
  directory: SweepDirectory,
  pending: PendingModels,
  threadCount: number,
  signal: AbortSignal,
): Promise<void> {
  if (pending.count === 0) return;
  const requestedCount = Math.min(threadCount, pending.count);
  let concurrency = countConcurrentSolves(requestedCount, MIN_SOLVE_BYTES);
  for (let indices = Array.from(pending).values(); ; concurrency = Math.floor(concurrency / 2)) {
    if (concurrency < requestedCount)
      console.error(`ulimit -v allows ${formatCount(concurrency, 'model')} at a time, instead of ${threadCount}`);
    const oversizedIndices = await solveConcurrently(models, directory, indices, concurrency, signal);
    if (oversizedIndices.length === 0) return;
    indices = [...oversizedIndices, ...indices].values();
  }
}

/**
 * Solves the models of `indices`, `concurrency` at a time. It stops early if models exceed their part of a limited
 * address space, and returns their indices.
 */
async function solveConcurrently(
  models: SweepModels,
  directory: SweepDirectory,
  indices: ArrayIterator<number>,
  concurrency: number,
  signal: AbortSignal,
): Promise<number[]> {
  const [oversizedIndices, errorController] = [[] as number[], new AbortController()];
  const combinedSignal = AbortSignal.any([signal, errorController.signal]);
  setMaxListeners(concurrency + 1, combinedSignal);
  const solveNextModels = async () => {
    const queue = new TaskQueue({ addressFraction: 1 / concurrency });
    try {
      for (const index of indices) {
        const { row, files, error } = await solveModel(models, index, queue, combinedSignal);
        if (error instanceof AllocationError && concurrency > 1) oversizedIndices.push(index);
        else {
          await waitForUnlock(directory.getModelPath(index));
          directory.storeModel(index, row, files);
          const outcome = row.figures ? row.status : `${row.status}: ${row.message}`;
          console.error(`model ${index + 1} of ${models.sweep.modelCount}: ${outcome}`);
        }
        // A model that is rejected while it is read never yields to the event loop, which handles signals.
        await setImmediate();
        combinedSignal.throwIfAborted();
        if (oversizedIndices.length > 0) break;
      }
    } catch (error) {
      errorController.abort(error);
    } finally {
      await queue.drain();
    }
  };
  await Promise.all(Array.from({ length: concurrency }, solveNextModels));
  errorController.signal.throwIfAborted();
  return oversizedIndices;
}

async function solveModel(
  models: SweepModels,
  index: number,
  queue: TaskQueue,
  signal: AbortSignal,
): Promise<{ row: SweepRow; files: Map<string, Iterable<Uint8Array>>; error?: unknown }> {
  const [unsolvedRow, { quality }] = [models.createUnsolvedRow(index), models.sweep];
  try {
    const result = await solveAndConsume(models.buildModel(index), { quality, threads: 1, signal }, false, queue);
    const row: SweepRow = {
      ...unsolvedRow,
      solveDigest: computeSolveDigest(result.modelDigests, quality),
      status: result.converged ? 'done' : 'unconverged',
      figures: computeRowStatistics(result),
      message: result.warnings.join(' '),
    };
    return { row, files: encodeResultFiles(result, {}) };
  } catch (error) {
    signal.throwIfAborted();
    const row: SweepRow =
      error instanceof InputError
        ? { ...unsolvedRow, status: 'refused', message: describeInputError(error, models) }
        : { ...unsolvedRow, status: 'failed', message: String(error) };
    return { row, files: new Map(), error };
  }
}

/** Includes the file and line of an invalid table, but not of the model's variant, which exists only in memory. */
const describeInputError = (error: InputError, models: SweepModels) =>
  error.file === models.variantPath ? error.reason : error.message;
