/** Traces an SED or an image from a run's temperatures, first at draft quality and then at the run's quality. */
import type { Model, Quality, Result } from '../../index.js';
import { getElement, readNumberInput, showError } from '../dom.js';
import { UNITS } from '../quantities.js';
import type { Run, TaskOptions } from '../run.js';

export interface Viewpoint {
  inclination: number;
  /** Distance to the observer in cm. */
  distance: number;
  azimuth?: number;
}

export const getViewpoint = (): Viewpoint => ({
  inclination: getElement('inclination').valueAsNumber,
  distance: Number(readNumberInput('distance')) * UNITS.pc,
  azimuth: getElement('observer').valueAsNumber,
});

/** Removes `azimuth` if `result` is axisymmetric, because only three-dimensional models accept that option. */
export const adaptViewpoint = (result: Result, { azimuth, ...viewpoint }: Viewpoint): Viewpoint =>
  result.phiWalls ? { ...viewpoint, azimuth } : viewpoint;

type TraceFunction<Data> = (model: Model, options: TaskOptions & { result: Result; quality: Quality }) => Promise<Data>;

export interface TraceResult<Data> {
  data: Data;
  quality: Quality;
}

export class Observation<Data> {
  /** The result at the run's quality, or the draft result if the run was cancelled. */
  readonly finalResult: Promise<TraceResult<Data>>;
  private readonly draftResult: Promise<TraceResult<Data>>;
  private readonly signal: AbortSignal;
  private refinedResult?: TraceResult<Data>;

  constructor(
    private readonly run: Run,
    private readonly label: string,
    private readonly traceModel: TraceFunction<Data>,
  ) {
    this.signal = run.renewSignal('observation');
    run.priorityTask = this.draftResult = this.computeResult('draft');
    this.finalResult = this.refineResult();
    this.finalResult.catch((error: unknown) => this.signal.aborted || showError(error));
  }

  /** True if a newer observation aborted this one before it completed. */
  get isSuperseded(): boolean {
    return this.signal.aborted && !this.refinedResult && !this.run.signal.aborted;
  }

  get latestResult(): Promise<TraceResult<Data>> {
    return this.refinedResult ? Promise.resolve(this.refinedResult) : this.draftResult;
  }

  private async computeResult(quality: Quality): Promise<TraceResult<Data>> {
    const { run } = this;
    const [model, solution] = await Promise.all([run.model, quality === 'draft' ? run.draftResult : run.finalResult]);
    const startTrace = (options: TaskOptions) =>
      this.traceModel(model, { ...options, result: run.latestResult ?? solution, quality });
    const data = await run.runTask(`Tracing the ${this.label} at ${quality} quality…`, startTrace, this.signal);
    return { quality, data };
  }

  private async refineResult(): Promise<TraceResult<Data>> {
    const draftResult = await this.draftResult;
    if (this.run.quality === 'draft') return (this.refinedResult = draftResult);
    try {
      this.refinedResult = await this.computeResult(this.run.quality);
    } catch (error) {
      if (this.run.signal.aborted) return draftResult;
      throw error;
    }
    this.run.onRefined();
    return this.refinedResult;
  }
}

/** Caches the latest observation, keyed by its run and its settings. */
export class ObservationCache<Data> {
  private entry?: { run: Run; key: string; observation: Observation<Data> };

  constructor(private readonly label: string) {}

  getObservation(run: Run, settings: unknown, traceModel: TraceFunction<Data>): Observation<Data> {
    const key = JSON.stringify(settings);
    if (this.entry?.run !== run || this.entry.key !== key || this.entry.observation.isSuperseded)
      this.entry = { run, key, observation: new Observation(run, this.label, traceModel) };
    return this.entry.observation;
  }
}

/** Returns the warnings of `observations`, without those that the solve of `run` has already reported. */
export function collectWarnings(
  run: Run,
  label: string,
  observations: { converged: boolean; warnings: string[] }[],
): string[] {
  const traceWarnings = new Set(observations.flatMap(({ warnings }) => warnings));
  const solveWarnings = new Set(run.latestResult?.warnings);
  const isConverged = observations.every(({ converged }) => converged);
  const convergenceWarnings = isConverged ? [] : [`The ${label} did not converge: do not trust it.`];
  return [...convergenceWarnings, ...traceWarnings.difference(solveWarnings)];
}
