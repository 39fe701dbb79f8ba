import type { Inspection } from '../model/inspection.js';
import type { Model } from '../model/model.js';
import { checkOptions, type Quality, type SolveOptions, type ExecutionOptions } from '../model/options.js';
import { cloneModel } from './cell-arrays.js';
import { sharedQueue } from './workers/queue.js';

/** Reading fewer densities than this takes less time than starting the workers to check their count. */
const MIN_CHECKED_DENSITY_COUNT = 5e5;

/** Rejects a model whose solve would exceed the memory. `outline` has the cell edges, and no densities yet. */
export async function checkSize(outline: Model, options: SolveOptions): Promise<void> {
  const { radiusWalls = [], thetaWalls = [], phiWalls, phiCells = 1 } = outline.grid ?? {};
  const phiCellCount = phiWalls ? phiWalls.length - 1 : phiCells;
  if (radiusWalls.length * thetaWalls.length * phiCellCount * outline.dust.length < MIN_CHECKED_DENSITY_COUNT) return;
  const { quality = 'standard', method = 'ordinates', scheme = 'default', refinement, probeWavelengths } = options;
  const settings = { quality, method, scheme, refinement, probeWavelengths, keepRestart: false };
  await sharedQueue.submit({ kind: 'checkSize', model: outline, settings }, options);
}

/** Summarises a model and warns of likely mistakes, without solving it. It rejects the same input as `solve`. */
export async function inspect(
  model: Model,
  options: ExecutionOptions & { quality?: Quality } = {},
): Promise<Inspection> {
  const { quality = 'standard' } = options;
  checkOptions({ quality });
  return (await sharedQueue.submit<Inspection>({ kind: 'inspect', model: cloneModel(model), quality }, options)).output;
}
