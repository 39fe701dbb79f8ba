import { createInputError } from './input-error.js';
import type { NumberList } from './model.js';

export const QUALITIES = ['draft', 'standard', 'fine'] as const;
export type Quality = (typeof QUALITIES)[number];

export const METHODS = ['ordinates', 'hybrid', 'montecarlo'] as const;
export type Method = (typeof METHODS)[number];
export const SCHEMES = ['default', 'paper'] as const;
export type Scheme = (typeof SCHEMES)[number];

export const MAX_THREADS = 256;

export type RestartState = Record<string, Float64Array | Float32Array>;

export interface Progress {
  /** The number of iterations at full resolution so far. */
  iterations: number;
  /** The estimated completed fraction of the computation, from 0 to 1. */
  fraction: number;
}

export interface ExecutionOptions {
  /**
   * The number of threads; by default one per core, up to 16. A page that is not cross-origin isolated always has one.
   */
  threads?: number;
  onProgress?: (progress: Progress) => void;
  /** Cancels the computation, whose promise then rejects with `signal.reason`. */
  signal?: AbortSignal;
}

export interface SchemeOptions {
  /**
   * The numerical scheme: Irradia's (`default`), or that of Baronett et al. as implemented in Athena++ (`paper`).
   */
  scheme?: Scheme;
  /** Reproduces the Athena++ defect that affects the published runs of Baronett et al. It implies `scheme: 'paper'`. */
  asPublished?: boolean;
}

export interface SolveOptions extends ExecutionOptions, SchemeOptions {
  /** The accuracy of the solution. The default is `standard`. */
  quality?: Quality;
  /**
   * The transfer method; by default `ordinates` (multigroup discrete ordinates). `hybrid` has ray-traced starlight, a
   * gray diffuse field and no scattering.
   */
  method?: Method;
  /**
   * The number of Monte Carlo photon packets, which is rounded up slightly. By default 1e6, 1e7 or 1e8, by `quality`.
   */
  packets?: number;
  /** The random seed of the Monte Carlo method; by default 1. */
  seed?: number;
  /** The maximum number of iterations. By default 100, or 1000 with `scheme: 'paper'`. */
  maxIterations?: number;
  /** A factor from 1 (the default) to 4 on the solver's internal resolution, to check convergence. */
  refinement?: number;
  /** The wavelengths, in cm, at which to output the mean intensity; `model` selects the model's whole grid. */
  probeWavelengths?: NumberList | 'model';
  /** A previous result to use as the initial guess. It saves time for a similar model, and is otherwise ignored. */
  startFrom?: { restart: RestartState };
  /** The continuous parameters, such as `disk.dustMass`, with respect to which the temperatures are differentiated. */
  derivatives?: readonly string[];
}

export const resolveScheme = ({ scheme, asPublished }: SchemeOptions): Scheme | undefined =>
  scheme ?? (asPublished ? 'paper' : undefined);

export function checkOptions(options: SolveOptions): void {
  const { quality, method, scheme, asPublished, threads, maxIterations, refinement } = options;
  checkChoice(quality, QUALITIES, 'quality');
  checkChoice(method, METHODS, 'method');
  checkChoice(scheme, SCHEMES, 'scheme');
  if (asPublished && scheme === 'default')
    throw createInputError(
      'conflict',
      '--as-published (asPublished) requires the scheme "paper", but the scheme is "default"',
      {
        key: 'options.asPublished',
      },
    );
  checkThreads(threads);
  checkMonteCarloOptions({ ...options, scheme: resolveScheme(options) });
  checkCount(maxIterations, 1e6, 'the maximum number of iterations', 'maxIterations');
  if (refinement !== undefined && !(refinement >= 1 && refinement <= 4)) {
    throw createInputError('invalid-value', `the refinement must be from 1 to 4, but is ${refinement}`, {
      key: 'options.refinement',
    });
  }
}

function checkMonteCarloOptions({
  method,
  packets,
  seed,
  scheme,
  maxIterations,
  refinement,
  probeWavelengths,
}: SolveOptions): void {
  if (method !== 'montecarlo') {
    if ((packets ?? seed) !== undefined)
      throw createInputError('conflict', 'packets and seed apply only to the method montecarlo', {
        key: 'options.method',
      });
    return;
  }
  if (scheme === 'paper' || (maxIterations ?? refinement ?? probeWavelengths) !== undefined) {
    throw createInputError(
      'conflict',
      'the method montecarlo does not support the scheme "paper", a maximum number of iterations, refinement or mean intensity output',
      {
        key: 'options.method',
      },
    );
  }
  checkCount(packets, 1e12, 'the number of packets', 'packets');
  if (seed !== undefined && seed !== seed >>> 0)
    throw createInputError('invalid-value', `the seed must be an integer from 0 to 2³² − 1, but is ${seed}`, {
      key: 'options.seed',
    });
}

export function checkThreads(threads: number | undefined): void {
  checkCount(threads, MAX_THREADS, 'the number of threads', 'threads');
}

function checkChoice(choice: string | undefined, choices: readonly string[], optionName: string): void {
  if (choice !== undefined && !choices.includes(choice)) {
    throw createInputError(
      'invalid-value',
      `the ${optionName} must be one of ${choices.join(', ')}, but is ${choice}`,
      {
        key: `options.${optionName}`,
      },
    );
  }
}

export function checkCount(count: number | undefined, max: number, description: string, optionName?: string): void {
  if (count !== undefined && !(Number.isInteger(count) && count >= 1 && count <= max)) {
    throw createInputError('invalid-value', `${description} must be an integer from 1 to ${max}, but is ${count}`, {
      key: optionName && `options.${optionName}`,
    });
  }
}
