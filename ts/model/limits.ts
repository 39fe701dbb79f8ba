/**
 * Input size limits, which readers check before allocating. `docs/reference/limits.md` lists them with the core's
 * limits.
 */
export const LIMITS = {
  /** Maximum cell count of a three-dimensional model with one species, at 24 bytes per cell. */
  maxCells: 1.33e8,
  /** Maximum total length of a model's per-cell arrays. A solve requires twice their size, within 3.2 GB. */
  maxCellValues: 2e8,
  maxSpecies: 1000,
  maxWavelengths: 1e5,
  /** Maximum row count of a table of opacities, optical constants or stellar fluxes. */
  maxRows: 2e6,
  /** Maximum number of models in a parameter sweep. */
  maxModels: 1e6,
  /** Maximum total uncompressed size of a zip archive, in bytes. */
  maxZipBytes: 2 ** 29,
  /** Maximum size of one file, in bytes. */
  maxFileBytes: 2 ** 31 - 1,
  /** Maximum size in bytes of a file that is decoded to one string: settings, model files and tables with a header. */
  maxTextBytes: 2 ** 26,
  /** Maximum compression ratio of an archive whose uncompressed size exceeds `maxTextBytes`. */
  maxCompressionRatio: 100,
} as const;
