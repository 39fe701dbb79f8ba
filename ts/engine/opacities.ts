import type { Grains, Model, NumberList, OpacityTable, Wavelengths } from '../model/model.js';
import type { BandChoice, BandMeans, GrainOpacity } from '../model/opacities.js';
import { checkCount, checkOptions, type Scheme, type ExecutionOptions } from '../model/options.js';
import { sharedQueue } from './workers/queue.js';

export interface MeansOptions extends ExecutionOptions {
  /** The frequencies that separate the bands, in Hz and in increasing order. */
  edges: NumberList;
  /** The temperatures at which to compute the means, in K. By default there are 101, from 1 to 1e5 K. */
  temperatures?: NumberList;
}

/** Computes the Planck and Rosseland mean opacities of each frequency band, as functions of temperature. */
export async function bandMeans(table: OpacityTable, options: MeansOptions): Promise<BandMeans> {
  const { edges, temperatures } = options;
  const request = structuredClone({ table: { ...table, kind: undefined }, edges, temperatures });
  const { output } = await sharedQueue.submit<BandMeans>({ kind: 'bandMeans', request }, options);
  return { ...output, edges: Float64Array.from(request.edges) };
}

export interface GrainOptions extends ExecutionOptions {
  /** The wavelength grid. By default it has 200 points from 0.1 µm to 10 cm. */
  wavelengths?: Wavelengths;
}

/** Computes the opacity of a size distribution of spheres by Mie theory. */
export async function grainOpacity(grains: Omit<Grains, 'kind'>, options: GrainOptions = {}): Promise<GrainOpacity> {
  const request = structuredClone({ grains: { ...grains, kind: undefined }, wavelengths: options.wavelengths });
  return (await sharedQueue.submit<GrainOpacity>({ kind: 'grainOpacity', request }, options)).output;
}

export const MAX_CHOSEN_BAND_COUNT = 64;

/** Finds the edges of the `count` frequency bands that best reproduce the temperatures computed with many bands. */
export async function chooseBands(
  model: Model,
  count: number,
  options: ExecutionOptions & { scheme?: Scheme } = {},
): Promise<BandChoice> {
  checkCount(count ?? NaN, MAX_CHOSEN_BAND_COUNT, 'the number of bands', 'count');
  const { scheme = 'default' } = options;
  checkOptions({ scheme });
  const task = { kind: 'chooseBands', model: structuredClone(model), bandCount: count, scheme } as const;
  return (await sharedQueue.submit<BandChoice>(task, options)).output;
}
