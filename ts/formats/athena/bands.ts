/** The code units of an Athena++ input file, and its bands. */
import { createInputError } from '../../model/input-error.js';
import { createLogGrid } from '../../model/opacities.js';
import { HERTZ_PER_KELVIN } from '../../model/units.js';
import { getDirectoryPrefix, requireFile, type ModelFiles } from '../bytes/files.js';
import { FINITE, POSITIVE, findOrderViolation } from '../bytes/number-source.js';
import { TextSource } from '../bytes/text-source.js';
import type { AthenaParameters } from './parameters.js';

export const FREQUENCY_FILE = 'freq_table.txt';

/** Athena++ code units: `temperature` in K, `density` in g/cm³ and `length` in cm. */
export interface CodeUnits {
  temperature: number;
  density: number;
  length: number;
}

export function readCodeUnits(input: AthenaParameters): CodeUnits {
  if (input.getNumber('radiation/unit', FINITE, 1) !== 1)
    input.rejectKey('radiation/unit', 'must be 1, with T_unit, density_unit and length_unit given', 'unsupported');
  const [temperature, density, length] = ['T', 'density', 'length'].map((name) =>
    input.getNumber(`radiation/${name}_unit`, POSITIVE),
  );
  return { temperature, density, length };
}

export const hasFrequencyTable = (input: AthenaParameters): boolean =>
  input.getInteger('problem/frequency_table', [0, 1], 0) === 1;

/** Reads the frequencies that separate the bands, in Hz. A negative input is in units of k T_unit / h. */
export function readBandEdges(input: AthenaParameters, files: ModelFiles): number[] {
  const edgeCount = input.getInteger('radiation/n_frequency', [1, 1024], 1) - 1;
  if (edgeCount === 0) return [];
  const frequencyUnit = HERTZ_PER_KELVIN * readCodeUnits(input).temperature;
  const toHertz = (value: number) => (value < 0 ? -value * frequencyUnit : value);
  if (hasFrequencyTable(input)) {
    const file = requireFile(files, getDirectoryPrefix(input.fileName) + FREQUENCY_FILE);
    const source = new TextSource(file);
    const edges: number[] = [];
    while (!source.isAtEnd) {
      const edge = toHertz(source.readNumber('the frequency', FINITE));
      const violation = edge === 0 ? 'is zero' : findOrderViolation(edges, edges.push(edge) - 1, 'increasing');
      if (violation) source.throwError(`the frequency ${violation}`, 'invalid-value');
    }
    if (edges.length === edgeCount) return edges;
    throw createInputError(
      'conflict',
      `the file has ${edges.length} band edges, but n_frequency = ${edgeCount + 1} requires ${edgeCount}`,
      {
        file: file.name,
      },
    );
  }
  const minFrequency = toHertz(input.getNumber('radiation/frequency_min'));
  if (minFrequency === 0) input.rejectKey('radiation/frequency_min', 'must not be zero');
  const isLogarithmic = input.getInteger('radiation/log_frequency_spacing', [0, 1], 1) === 1;
  const ratio = input.getNumber('radiation/frequency_ratio', FINITE, 1);
  if (isLogarithmic && ratio > 1) {
    if (edgeCount === 1) input.rejectKey('radiation/frequency_ratio', 'requires an n_frequency above 2', 'unsupported');
    return createLogGrid(minFrequency, minFrequency * ratio ** (edgeCount - 1), edgeCount);
  }
  if (edgeCount === 1) return [minFrequency];
  const maxFrequency = toHertz(input.getNumber('radiation/frequency_max'));
  if (maxFrequency <= minFrequency)
    input.rejectKey(
      'radiation/frequency_max',
      `must be above frequency_min (${minFrequency} Hz), got ${maxFrequency} Hz`,
    );
  if (isLogarithmic) return createLogGrid(minFrequency, maxFrequency, edgeCount);
  return Array.from(
    { length: edgeCount },
    (_, index) => minFrequency + ((maxFrequency - minFrequency) * index) / (edgeCount - 1),
  );
}
