import { createInputError, type InputError } from '../../model/input-error.js';
import type { Model } from '../../model/model.js';
import type { Warning } from '../../model/warnings.js';
import { findFile, requireFile, type ModelFiles, type NamedFile } from '../bytes/files.js';
import {
  openDensities,
  openHeating,
  openTemperatures,
  readField,
  readIfAxisymmetric,
  readTemperatures,
} from './cell-fields.js';
import { readGrid } from './grid.js';
import type { OutputLayout } from './outputs.js';
import { readSettings } from './settings.js';
import { readSpecies } from './species.js';
import { readExternalIntensity, readStars } from './spectra.js';
import { orderByWavelength, readWavelengths } from './wavelengths.js';

const listInputFileNames = (...stems: string[]) =>
  stems.flatMap((stem) => ['inp', 'binp', 'uinp'].map((extension) => `${stem}.${extension}`));

/** Unsupported features that would change the result, each with the names of its input files. */
const UNSUPPORTED_FEATURES: [string, string[]][] = [
  ['smooth stellar sources', listInputFileNames('stellarsrc_density', 'stellarsrc_templates')],
  ['unstructured grids', listInputFileNames('voronoi_grid', 'triang_vertex_grid')],
  ['illuminating beams', ['illum.inp']],
  ['Fortran unformatted files', ['amr_grid.uinp', 'dust_density.uinp', 'heatsource.uinp']],
];

export const TEMPERATURE_FILES = ['dust_temperature.dat', 'dust_temperature.bdat', 'dust_temperature.udat'];

/** The model of a RADMC-3D directory, with its output settings and warnings. */
export interface RadmcDirectory {
  model: Model;
  /** The input files, by path relative to the directory. */
  files: ModelFiles;
  /** The model's wavelengths in cm, in file order. */
  wavelengths: Float64Array;
  /** The innermost radial cell edge, in cm. */
  innerRadius: number;
  outerRadius: number;
  layout: OutputLayout;
  warnings: Warning[];
  /** The error to throw for an SED or image, if radmc3d.inp has a setting that these do not support. */
  observationError?: InputError;
}

const requireEitherFile = (files: ModelFiles, defaultName: string, alternativeName: string) =>
  findFile(files, defaultName, alternativeName) ?? requireFile(files, defaultName);
const readDirectoryGrid = (files: ModelFiles) => readGrid(requireEitherFile(files, 'amr_grid.inp', 'amr_grid.binp'));

/** Names of the settings file, in order of precedence. */
export const SETTINGS_FILES = ['radmc3d.inp', 'radmc.inp'];

export const requireSettingsFile = (files: ModelFiles): NamedFile =>
  requireFile(files, SETTINGS_FILES.find((name) => files.has(name)) ?? SETTINGS_FILES[0]);

export const readRadmcDirectory = (files: ModelFiles): RadmcDirectory => openRadmcDirectory(files).readDirectory();

/**
 * Opens a RADMC-3D directory. `modelMetadata` is the model without its per-cell arrays, which are most of a large
 * directory's data and are added by `readDirectory`. If the densities and the heating are constant over 2π in φ, the
 * model is axisymmetric.
 */
export function openRadmcDirectory(files: ModelFiles): { modelMetadata: Model; readDirectory: () => RadmcDirectory } {
  for (const [feature, names] of UNSUPPORTED_FEATURES) {
    const name = names.find((candidate) => files.has(candidate));
    if (name) throw createInputError('unsupported', `${feature} are not supported`, { file: name });
  }
  const grid = readDirectoryGrid(files);
  const settings = readSettings(requireSettingsFile(files));
  const wavelengths = readWavelengths(requireEitherFile(files, 'wavelength_micron.inp', 'frequency.inp'));

  const heatingFile = findFile(files, 'heatsource.inp', 'heatsource.binp');
  const externalSourceFile = findFile(files, 'external_source.inp');
  const isStarOptional = heatingFile ?? externalSourceFile ?? TEMPERATURE_FILES.some((name) => files.has(name));
  const starFile = isStarOptional ? findFile(files, 'stars.inp') : requireFile(files, 'stars.inp');
  const star = starFile && readStars(starFile, wavelengths, settings.hasFiniteStar);
  const species = readSpecies(files);

  const openDensityField = () =>
    openDensities(requireEitherFile(files, 'dust_density.inp', 'dust_density.binp'), grid, species.length);
  const axisymmetricDensities = readIfAxisymmetric(openDensityField, grid);
  const axisymmetricHeating =
    axisymmetricDensities && heatingFile && readIfAxisymmetric(() => openHeating(heatingFile, grid), grid);
  const axisymmetricFields =
    axisymmetricDensities && (axisymmetricHeating ?? !heatingFile)
      ? { densities: axisymmetricDensities, heating: axisymmetricHeating }
      : undefined;

  const modelMetadata = {
    grid: { ...grid.meridionalEdges, ...(!axisymmetricFields && grid.phiEdges && { phiWalls: grid.phiEdges }) },
    wavelengths: { values: orderByWavelength(wavelengths, wavelengths) },
    star,
    dust: species,
    scattering: settings.scattering,
    sharedTemperature: settings.sharedTemperature,
    externalIntensity: externalSourceFile && readExternalIntensity(externalSourceFile, wavelengths),
  };
  const { bytesPerReal, warnings, observationError } = settings;
  const readDirectory = (): RadmcDirectory => {
    const { densities, heating } = axisymmetricFields ?? {
      densities: readField(openDensityField()),
      heating: heatingFile && readField(openHeating(heatingFile, grid)),
    };
    const cellCount = densities.length / species.length;
    const dust = species.map((dust, index) => ({
      ...dust,
      density: densities.subarray(index * cellCount, (index + 1) * cellCount),
    }));
    const model = { ...modelMetadata, dust, heating };
    const { radiusWalls: radiusEdges } = grid.meridionalEdges;
    const radii = { innerRadius: radiusEdges[0], outerRadius: radiusEdges[radiusEdges.length - 1] };
    return {
      model,
      files,
      wavelengths,
      ...radii,
      layout: { cellCount: grid.cellsPerPhiSlice * grid.phiCellCount, bytesPerReal },
      warnings,
      observationError,
    };
  };
  return { modelMetadata, readDirectory };
}

/**
 * Reads the directory's dust temperature file, if any. As in RADMC-3D, two such files are an error. The temperatures
 * may vary with φ although the model does not; the caller must then expand the model to the same φ cells.
 */
export function readDirectoryTemperatures({
  files,
  model,
}: RadmcDirectory): { temperature: Float64Array; phiWalls?: Float64Array } | undefined {
  const file = findFile(files, ...TEMPERATURE_FILES);
  if (!file) return undefined;
  if (file.name.endsWith('.udat'))
    throw createInputError('unsupported', 'Fortran unformatted files are not supported', { file: file.name });
  const [grid, expectedSpeciesCount] = [readDirectoryGrid(files), model.dust.length];
  if (model.grid?.phiWalls)
    return { temperature: readField(openTemperatures(file, grid, expectedSpeciesCount)), phiWalls: grid.phiEdges };
  const { speciesCount, ...temperatures } = readTemperatures(file, grid, expectedSpeciesCount);
  return temperatures;
}
