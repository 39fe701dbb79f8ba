/* tslint:disable */
/* eslint-disable */

export class Job {
    private constructor();
    free(): void;
    [Symbol.dispose](): void;
    /**
     * Refuses what `observe` would, before any solve.
     */
    static checkView(request: Request, telescope: any): void;
    static chooseBands(request: Request, count: number, scheme: any): Job;
    /**
     * A solve, or with a `telescope` an observation, and its derivatives. It starts from `earlier`, or else from the
     * series if it `is_warm`.
     */
    static evaluate(request: Request, options: any, telescope: any, inquiry: any, earlier: object | null | undefined, series: Series, is_warm: boolean): Job;
    /**
     * Frees the job and gives its result.
     */
    finish(): object;
    /**
     * `result` has the arrays of a `Result` that are known.
     */
    static observe(request: Request, result: object, subgrid: object, telescope: any): Job;
    static solve(request: Request, options: any, earlier?: object | null): Job;
    /**
     * Does a short piece of the work, and says whether all is done.
     */
    step(): boolean;
    /**
     * The share of the work that is done.
     */
    readonly fraction: number;
    readonly iterations: number;
}

export class Request {
    free(): void;
    [Symbol.dispose](): void;
    constructor(model: any);
    setDensity(species: number, density: Float64Array | number[]): void;
    setHeating(heating: Float64Array | number[]): void;
}

/**
 * What a series of spectra keeps from one model to the next.
 */
export class Series {
    free(): void;
    [Symbol.dispose](): void;
    constructor();
}

export class Simulation {
    free(): void;
    [Symbol.dispose](): void;
    change(arrays: object): void;
    history(): object;
    mark(): void;
    constructor(request: Request, options: any, stepping: any, saved?: object | null);
    save(): object;
    /**
     * What `Snapshot` in `ts/model/evolution.ts` describes.
     */
    snapshot(): object;
    step(until: number, longest: number): void;
    readonly converged: boolean;
    readonly sweeps: number;
    readonly time: number;
}

export function athenaScales(problem: any): object;

export function bandMeans(request: any): object;

export function checkSize(request: Request, options: any): void;

export function grainOpacity(request: any): object;

export function initThreadPool(num_threads: number): Promise<any>;

export function inspect(request: Request, options: any): object;

/**
 * Makes a panic on any thread an exception that carries its message.
 */
export function reportPanics(): void;

export class wbg_rayon_PoolBuilder {
    private constructor();
    free(): void;
    [Symbol.dispose](): void;
    build(): void;
    mainJS(): string;
    numThreads(): number;
    receiver(): number;
}

export function wbg_rayon_start_worker(receiver: number): void;

export type InitInput = RequestInfo | URL | Response | BufferSource | WebAssembly.Module;

export interface InitOutput {
    readonly __wbg_get_job_fraction: (a: number) => number;
    readonly __wbg_get_job_iterations: (a: number) => number;
    readonly __wbg_job_free: (a: number, b: number) => void;
    readonly __wbg_request_free: (a: number, b: number) => void;
    readonly __wbg_series_free: (a: number, b: number) => void;
    readonly __wbg_simulation_free: (a: number, b: number) => void;
    readonly __wbg_wbg_rayon_poolbuilder_free: (a: number, b: number) => void;
    readonly athenaScales: (a: any) => [number, number, number];
    readonly bandMeans: (a: any) => [number, number, number];
    readonly checkSize: (a: number, b: any) => [number, number];
    readonly grainOpacity: (a: any) => [number, number, number];
    readonly initThreadPool: (a: number) => any;
    readonly inspect: (a: number, b: any) => [number, number, number];
    readonly job_checkView: (a: number, b: any) => [number, number];
    readonly job_chooseBands: (a: number, b: number, c: any) => [number, number, number];
    readonly job_evaluate: (a: number, b: any, c: any, d: any, e: number, f: number, g: number) => [number, number, number];
    readonly job_finish: (a: number) => [number, number, number];
    readonly job_observe: (a: number, b: any, c: any, d: any) => [number, number, number];
    readonly job_solve: (a: number, b: any, c: number) => [number, number, number];
    readonly job_step: (a: number) => [number, number, number];
    readonly reportPanics: () => void;
    readonly request_new: (a: any) => [number, number, number];
    readonly request_setDensity: (a: number, b: number, c: number, d: number) => void;
    readonly request_setHeating: (a: number, b: number, c: number) => void;
    readonly series_new: () => number;
    readonly simulation_change: (a: number, b: any) => [number, number];
    readonly simulation_converged: (a: number) => number;
    readonly simulation_history: (a: number) => any;
    readonly simulation_mark: (a: number) => void;
    readonly simulation_new: (a: number, b: any, c: any, d: number) => [number, number, number];
    readonly simulation_save: (a: number) => any;
    readonly simulation_snapshot: (a: number) => any;
    readonly simulation_step: (a: number, b: number, c: number) => void;
    readonly simulation_sweeps: (a: number) => number;
    readonly simulation_time: (a: number) => number;
    readonly wbg_rayon_poolbuilder_build: (a: number) => void;
    readonly wbg_rayon_poolbuilder_mainJS: (a: number) => any;
    readonly wbg_rayon_poolbuilder_numThreads: (a: number) => number;
    readonly wbg_rayon_poolbuilder_receiver: (a: number) => number;
    readonly wbg_rayon_start_worker: (a: number) => void;
    readonly memory: WebAssembly.Memory;
    readonly __wbindgen_malloc: (a: number, b: number) => number;
    readonly __wbindgen_realloc: (a: number, b: number, c: number, d: number) => number;
    readonly __wbindgen_free: (a: number, b: number, c: number) => void;
    readonly __wbindgen_exn_store: (a: number) => void;
    readonly __externref_table_alloc: () => number;
    readonly __wbindgen_externrefs: WebAssembly.Table;
    readonly __externref_table_dealloc: (a: number) => void;
    readonly __wbindgen_thread_destroy: (a?: number, b?: number, c?: number) => void;
    readonly __wbindgen_start: (a: number) => void;
}

export type SyncInitInput = BufferSource | WebAssembly.Module;

/**
 * Instantiates the given `module`, which can either be bytes or
 * a precompiled `WebAssembly.Module`.
 *
 * @param {{ module: SyncInitInput, memory?: WebAssembly.Memory, thread_stack_size?: number }} module - Passing `SyncInitInput` directly is deprecated.
 * @param {WebAssembly.Memory} memory - Deprecated.
 *
 * @returns {InitOutput}
 */
export function initSync(module: { module: SyncInitInput, memory?: WebAssembly.Memory, thread_stack_size?: number } | SyncInitInput, memory?: WebAssembly.Memory): InitOutput;

/**
 * If `module_or_path` is {RequestInfo} or {URL}, makes a request and
 * for everything else, calls `WebAssembly.instantiate` directly.
 *
 * @param {{ module_or_path: InitInput | Promise<InitInput>, memory?: WebAssembly.Memory, thread_stack_size?: number }} module_or_path - Passing `InitInput` directly is deprecated.
 * @param {WebAssembly.Memory} memory - Deprecated.
 *
 * @returns {Promise<InitOutput>}
 */
export default function __wbg_init (module_or_path?: { module_or_path: InitInput | Promise<InitInput>, memory?: WebAssembly.Memory, thread_stack_size?: number } | InitInput | Promise<InitInput>, memory?: WebAssembly.Memory): Promise<InitOutput>;
