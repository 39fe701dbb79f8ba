/** Readers of dust_density, heatsource and dust_temperature files, in text or binary format. */
import { InputError } from '../../model/input-error.js';
import { LIMITS } from '../../model/limits.js';
import { BinarySource } from '../bytes/binary-source.js';
import type { NamedFile } from '../bytes/files.js';
import { NON_NEGATIVE, type NumberSource } from '../bytes/number-source.js';
import { reduceToAxisymmetric } from './azimuth.js';
import type { RadmcGrid } from './grid.js';
import { expectCount, openNumberSource, readCount, readFormat } from './header.js';

/** A file whose header has been read. Its data are `layerCount` arrays of `cellCount` values, one per species. */
export interface CellField {
  source: NumberSource;
  description: string;
  cellCount: number;
  layerCount: number;
}

function openField(file: NamedFile, description: string, grid?: RadmcGrid): CellField {
  const source: NumberSource = openNumberSource(file);
  readFormat(source, 1);
  if (source instanceof BinarySource) {
    const precision = source.readCount('the precision');
    if (precision !== 4 && precision !== 8)
      return source.throwError(`the precision must be 4 or 8, but is ${precision}`);
    source.precision = precision;
  }
  if (!grid)
    return {
      source,
      description,
      cellCount: readCount(source, 'the number of cells', 1, LIMITS.maxCells),
      layerCount: 1,
    };
  const cellCount = grid.cellsPerPhiSlice * grid.phiCellCount;
  expectCount(source, 'the number of cells', cellCount, 'the grid');
  return { source, description, cellCount, layerCount: 1 };
}

function readSpeciesCount(field: CellField, speciesCount?: number): CellField {
  if (speciesCount) expectCount(field.source, 'the number of species', speciesCount, 'dustopac.inp');
  return {
    ...field,
    layerCount: speciesCount ?? readCount(field.source, 'the number of species', 1, LIMITS.maxSpecies),
  };
}

/** Reads the header of a dust_density file, whose values are in g/cm³. */
export const openDensities = (file: NamedFile, grid: RadmcGrid, speciesCount: number): CellField =>
  readSpeciesCount(openField(file, 'the density', grid), speciesCount);

/** Reads the header of a heatsource file, whose values are in erg/s/cm³. */
export const openHeating = (file: NamedFile, grid: RadmcGrid): CellField => openField(file, 'the heating', grid);

/** Reads the header of a dust_temperature file, whose values are in K. */
export const openTemperatures = (file: NamedFile, grid?: RadmcGrid, speciesCount?: number): CellField =>
  readSpeciesCount(openField(file, 'the temperature', grid), speciesCount);

export function readField({ source, description, cellCount, layerCount }: CellField): Float64Array {
  const values = source.readNumbers(cellCount * layerCount, description, NON_NEGATIVE);
  source.expectEnd();
  return values;
}

/**
 * Returns the field over r and θ if `grid` has several φ cells that span 2π and the field is equal in all of them.
 * Otherwise returns undefined, also for a malformed file, whose error `readField` reports.
 */
export function readIfAxisymmetric(openCellField: () => CellField, grid: RadmcGrid): Float64Array | undefined {
  if (grid.phiCellCount === 1 || !grid.isFullCircle) return undefined;
  try {
    const { source, description, layerCount } = openCellField();
    const values = reduceToAxisymmetric(
      () => source.readNumbers(grid.cellsPerPhiSlice, description, NON_NEGATIVE),
      grid.phiCellCount,
      layerCount,
    );
    if (values) source.expectEnd();
    return values;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** Reads dust temperatures in K. `phiWalls` is set if they vary with φ, or if the grid spans less than 2π. */
export function readTemperatures(
  file: NamedFile,
  grid?: RadmcGrid,
  speciesCount?: number,
): { temperature: Float64Array; speciesCount: number; phiWalls?: Float64Array } {
  const openTemperatureField = () => openTemperatures(file, grid, speciesCount);
  const field = openTemperatureField();
  const temperature = grid && readIfAxisymmetric(openTemperatureField, grid);
  if (temperature) return { temperature, speciesCount: field.layerCount };
  return {
    temperature: readField(field),
    speciesCount: field.layerCount,
    ...(grid?.phiEdges && { phiWalls: grid.phiEdges }),
  };
}
