/** Athena++'s tables of band-mean opacities, in code units, with a row per temperature and a column per band. */
import type { MeanOpacities } from '../../model/model.js';
import { createLogGrid, type BandMeans } from '../../model/opacities.js';
import { findFile, encodeLines, requireFile, type ModelFiles, type NamedFile } from '../bytes/files.js';
import { NON_NEGATIVE, POSITIVE, findOrderViolation } from '../bytes/number-source.js';
import { TextSource } from '../bytes/text-source.js';
import type { CodeUnits } from './bands.js';
import type { AthenaParameters } from './parameters.js';

const TEMPERATURE_FILE = 'temp_table.txt';
const OPACITY_FILES = {
  planck: 'kappa_pf_table.txt',
  rosseland: 'kappa_rf_table.txt',
  scattering: 'kappa_sf_table.txt',
};
export const SCATTERING_FILE = OPACITY_FILES.scattering;

/** Returns the temperature grid that `input` specifies, in K. */
export function readTemperatureGrid(input: AthenaParameters): number[] {
  const [minTemperature, maxTemperature] = ['min', 'max'].map((suffix) =>
    input.getNumber(`problem/temperature_${suffix}`, POSITIVE),
  );
  if (maxTemperature <= minTemperature)
    input.rejectKey(
      'problem/temperature_max',
      `must be above temperature_min (${minTemperature}), got ${maxTemperature}`,
    );
  return createLogGrid(minTemperature, maxTemperature, input.getInteger('problem/n_temperature', [2, 1e5]));
}

/** Reads the mean opacities in `directory`. Returns undefined if it contains no table file. */
export function readTables(
  files: ModelFiles,
  directory: string,
  bandCount: number,
  units: CodeUnits,
): MeanOpacities | undefined {
  if (![TEMPERATURE_FILE, ...Object.values(OPACITY_FILES)].some((name) => files.has(directory + name)))
    return undefined;
  const source = new TextSource(requireFile(files, directory + TEMPERATURE_FILE));
  const temperatures: number[] = [];
  while (!source.isAtEnd) {
    const violation = findOrderViolation(
      temperatures,
      temperatures.push(source.readNumber('the temperature', POSITIVE)) - 1,
      'increasing',
    );
    if (violation) source.throwError(`the temperature ${violation}`, 'invalid-value');
  }
  if (temperatures.length < 2)
    source.throwError(`the table requires at least two temperatures, got ${temperatures.length}`);
  const readCgsMeans = (file: NamedFile) =>
    readMeans(file, temperatures.length, bandCount).map((kappa) => kappa / units.density / units.length);
  const scatteringFile = findFile(files, directory + OPACITY_FILES.scattering);
  return {
    kind: 'means',
    temperatures: temperatures.map((temperature) => temperature * units.temperature),
    planck: readCgsMeans(requireFile(files, directory + OPACITY_FILES.planck)),
    rosseland: readCgsMeans(requireFile(files, directory + OPACITY_FILES.rosseland)),
    scattering: scatteringFile ? readCgsMeans(scatteringFile) : new Float64Array(temperatures.length * bandCount),
  };
}

function readMeans(file: NamedFile, rowCount: number, bandCount: number): number[] {
  const source = new TextSource(file);
  const values: number[] = [];
  for (let rowIndex = 0; rowIndex < rowCount; rowIndex++) {
    if (source.isAtEnd)
      source.throwError(`the file ends after ${rowIndex} lines, but ${TEMPERATURE_FILE} has ${rowCount}`, 'conflict');
    const { nextRowLength: columnCount } = source;
    values.push(source.readNumber('the opacity', NON_NEGATIVE));
    if (columnCount > bandCount)
      source.throwError(`the line has ${columnCount} columns, but n_frequency is ${bandCount}`, 'conflict');
    for (let bandIndex = 1; bandIndex < bandCount; bandIndex++)
      values.push(source.readNumberOnSameLine(`the opacity of band ${bandIndex}`, NON_NEGATIVE));
  }
  if (!source.isAtEnd) source.throwError(`there are more lines after this than the ${rowCount} of ${TEMPERATURE_FILE}`);
  return values;
}

/** Formats `value` like C's `%.18e`. */
const formatExponential = (value: number) =>
  value.toExponential(18).replace(/([+-])(\d)$/, (_, sign: string, digit: string) => `${sign}0${digit}`);

export function formatAthenaTable(values: ArrayLike<number>, columnCount = 1, scale = 1): Uint8Array[] {
  const tokens = Array.from(values, (value) => formatExponential(value * scale));
  const formatRow = (_: unknown, rowIndex: number) =>
    tokens.slice(rowIndex * columnCount, (rowIndex + 1) * columnCount).join(' ');
  return encodeLines(Array.from({ length: tokens.length / columnCount }, formatRow));
}

/** Formats `means` as Athena++ table files. The scattering table is omitted if all its values are zero. */
export function formatAthenaTables(means: BandMeans, units: CodeUnits): Map<string, Uint8Array[]> {
  const files = new Map([[TEMPERATURE_FILE, formatAthenaTable(means.temperatures, 1, 1 / units.temperature)]]);
  for (const kind of ['planck', 'rosseland', 'scattering'] as const) {
    if (kind === 'scattering' && means.scattering.every((kappa) => kappa === 0)) continue;
    files.set(
      OPACITY_FILES[kind],
      formatAthenaTable(means[kind], means.edges.length + 1, units.density * units.length),
    );
  }
  return files;
}
