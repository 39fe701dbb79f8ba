/** The computations for one version of the model: a draft solve, its refinement, and the tasks of the views. */
import { inspect, readModel, solve } from '../index.js';
import type { Inspection, Model, Progress, Quality, Result } from '../index.js';
import { getElement, showList } from './dom.js';
import type { ModelSource } from './input/source.js';

export interface TaskOptions {
  signal: AbortSignal;
  onProgress: (progress: Progress) => void;
}

/** At most one task of each type is active. */
type TaskType = 'observation' | 'outburst' | 'fit';

function formatSummary({ converged, quality, seconds, threads: threadCount, estimatedError }: Result): string {
  if (!converged) return `The ${quality} solve did not converge: do not trust its temperatures.`;
  const threadText = `${threadCount} thread${threadCount > 1 ? 's' : ''}${crossOriginIsolated ? '' : ', since this page could not be isolated'}`;
  const errorText = `The estimated error of the temperature is ${(100 * estimatedError).toPrecision(2)}\u00a0% (99th percentile).`;
  return `Solved at ${quality} quality in ${seconds.toFixed(1)} s on ${threadText}. ${errorText}`;
}

export class Run {
  readonly model: Promise<Model>;
  readonly draftResult: Promise<Result>;
  /** The result at the requested `quality`. */
  readonly finalResult: Promise<Result>;
  latestResult?: Result;
  /** The refinement starts after this promise settles, so that a view's draft task is queued first. */
  priorityTask?: Promise<unknown>;
  private readonly controller = new AbortController();
  readonly signal = this.controller.signal;
  private readonly activeTaskLabels: string[] = [];
  private readonly taskControllers = new Map<TaskType, AbortController>();
  private cachedInspection?: Promise<Inspection>;

  constructor(
    readonly source: ModelSource,
    readonly quality: Quality,
    /** Called whenever a refined result or observation becomes available. */
    readonly onRefined: () => void,
  ) {
    this.model = readModel(source.files, source.entryPath);
    this.draftResult = this.solveModel('draft');
    this.finalResult = quality === 'draft' ? this.draftResult : this.refineResult();
  }

  /** Inspects the model without `star.innerDepth`, so that the stellar spectrum is unextincted. */
  inspectModel(): Promise<Inspection> {
    return (this.cachedInspection ??= this.model.then(({ star, ...model }) =>
      inspect({ ...model, star: star && { ...star, innerDepth: undefined } }, { quality: 'draft' }),
    ));
  }

  cancel(): void {
    this.activeTaskLabels.length = 0;
    this.updateStatus('Cancelled.');
    this.controller.abort();
    for (const controller of this.taskControllers.values()) controller.abort();
  }

  /** Aborts the active task of `taskType`, and returns the abort signal for the next task of that type. */
  renewSignal(taskType: TaskType): AbortSignal {
    this.taskControllers.get(taskType)?.abort();
    const controller = new AbortController();
    this.taskControllers.set(taskType, controller);
    return this.signal.aborted ? this.signal : controller.signal;
  }

  /** Shows `label` and the progress in the status bar while `startTask` is running. */
  async runTask<Output>(
    label: string,
    startTask: (options: TaskOptions) => Promise<Output>,
    signal = this.signal,
  ): Promise<Output> {
    signal.throwIfAborted();
    this.activeTaskLabels.push(label);
    this.updateStatus();
    try {
      return await startTask({
        signal,
        onProgress: ({ fraction }) => (getElement<HTMLProgressElement>('progress').value = fraction),
      });
    } finally {
      this.activeTaskLabels.splice(this.activeTaskLabels.indexOf(label), 1);
      this.updateStatus();
    }
  }

  private solveModel(quality: Quality): Promise<Result> {
    return this.runTask(`Solving at ${quality} quality…`, async (options) => {
      const result = await solve(await this.model, { ...options, quality });
      this.signal.throwIfAborted();
      showList('warnings', result.warnings);
      return (this.latestResult = result);
    });
  }

  private async refineResult(): Promise<Result> {
    await this.draftResult;
    await Promise.allSettled([this.priorityTask]);
    const result = await this.solveModel(this.quality);
    this.onRefined();
    return result;
  }

  private updateStatus(prefix = ''): void {
    if (this.signal.aborted) return;
    const summary = this.latestResult ? formatSummary(this.latestResult) : prefix ? '' : 'Not solved.';
    getElement('status').textContent = this.activeTaskLabels.at(-1) ?? `${prefix} ${summary}`.trim();
    getElement('progress').hidden = getElement('cancel').hidden = this.activeTaskLabels.length === 0;
  }
}
