export { bandMeans, chooseBands, grainOpacity } from './engine/opacities.js';

export { inspect } from './engine/inspect.js';
export { image, spectrum } from './engine/observe.js';
export { createSimulation, evolve } from './formats/results/evolution.js';
export { solve } from './engine/solve.js';
export { athenaTables } from './formats/athena/compute-tables.js';
export { fitsFile } from './formats/bytes/fits.js';
export { readOpacityTable } from './formats/radmc/opacity-table.js';
export { readOpticalConstants } from './formats/tables/optical-constants.js';
export { readModel } from './formats/read-model.js';
export { resultFiles } from './formats/results/result-files.js';
export { readResult } from './formats/results/read-result.js';
export { spectrumFiles } from './formats/results/spectrum-files.js';
export { compare } from './model/comparison.js';
export { InputError } from './model/input-error.js';
export { paperDisk } from './model/presets.js';

export type { EvolveOptions } from './engine/evolve.js';
export type { Simulation } from './engine/simulation.js';
export type { History, Matter, SimulationOptions, Snapshot } from './model/evolution.js';
export type { ModelFiles } from './formats/bytes/files.js';
export type { Inspection } from './model/inspection.js';
export type { Model, OpacityTable } from './model/model.js';
export type { BandChoice, BandMeans, GrainOpacity } from './model/opacities.js';
export type { Comparison } from './model/comparison.js';
export type { ImageOptions, SkyImage, Spectrum, SpectrumOptions } from './model/observation.js';
export type { Progress, Quality, SolveOptions } from './model/options.js';
export type { Result } from './model/result.js';
