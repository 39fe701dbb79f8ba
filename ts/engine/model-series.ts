/** A series of models that are solved sequentially, as in a fit. */
import type { Model } from '../model/model.js';
import type { ImageCubeOptions, SkyImage, Spectrum, SpectrumOptions } from '../model/observation.js';
import type { SolveOptions } from '../model/options.js';
import type { Result } from '../model/result.js';
import { computeImages, computeSpectrum } from './observe.js';
import type { ParameterValues, SeriesState } from './series-state.js';
import { solveInSeries } from './solve.js';
import { sharedQueue } from './workers/queue.js';

/** The workers hold the warm-start state of a spectrum, so they are kept between models up to this memory size. */
const MAX_IDLE_BYTES = 2 ** 30;

export interface SeriesOptions extends Pick<SeriesState, 'starKeys'> {
  /** Whether to start from the last model that was solved. */
  warmStart?: boolean;
}

export type DerivativeFields = Pick<Result, 'derivatives'> & ParameterValues;

export class ModelSeries {
  private readonly warmState: SeriesState['warm'] = {};

  constructor() {
    sharedQueue.maxIdleBytes = MAX_IDLE_BYTES;
  }

  solve(model: Model, options: SolveOptions & SeriesOptions): Promise<Result & ParameterValues> {
    return solveInSeries(model, options, this.getState(options));
  }

  spectrum(model: Model, options: SpectrumOptions & SeriesOptions): Promise<Spectrum & ParameterValues> {
    return computeSpectrum(model, options, {}, this.getState(options));
  }

  imageCube(model: Model, options: ImageCubeOptions & SeriesOptions): Promise<(SkyImage & ParameterValues)[]> {
    return computeImages(model, options, {}, this.getState(options));
  }

  private getState({ starKeys, warmStart }: SeriesOptions): SeriesState {
    return { starKeys, warm: warmStart ? this.warmState : undefined };
  }
}
