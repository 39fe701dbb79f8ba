/** Readers of the opacities in an Athena++ input file, and in the files of its directory. */
import { createInputError } from '../../model/input-error.js';
import type { Dust, OpacityTable } from '../../model/model.js';
import { getDirectoryPrefix, requireFile, type ModelFiles } from '../bytes/files.js';
import { FINITE } from '../bytes/number-source.js';
import { readOpacityTable } from '../radmc/opacity-table.js';
import type { CodeUnits } from './bands.js';
import type { AthenaParameters } from './parameters.js';
import { readTables } from './tables.js';

/** Athena++ uses `kappa_a` and `kappa_s` for one band, and the tables for several. Each is the other's fallback. */
export function readNativeOpacity(
  input: AthenaParameters,
  files: ModelFiles,
  bandCount: number,
  units: CodeUnits,
): Dust['opacity'] {
  const grayOpacity = readGrayOpacity(input, units);
  return grayOpacity && bandCount === 1
    ? grayOpacity
    : (readTables(files, getDirectoryPrefix(input.fileName), bandCount, units) ?? grayOpacity);
}

export function readGrayOpacity(input: AthenaParameters, units: CodeUnits): OpacityTable | undefined {
  if ((input.getString('problem/kappa_a') ?? input.getString('problem/kappa_s')) === undefined) return undefined;
  const toGrayValues = (kappa: number) =>
    Array<number>(2).fill(kappa < 0 ? -kappa / units.density / units.length : kappa);
  const [absorption, scattering] = [input.getNumber('problem/kappa_a'), input.getNumber('problem/kappa_s', FINITE, 0)];
  return {
    kind: 'table',
    wavelengths: [1e-6, 10],
    absorption: toGrayValues(absorption),
    scattering: toGrayValues(scattering),
  };
}

export function readAdjacentOpacity(input: AthenaParameters, files: ModelFiles): OpacityTable {
  const directory = getDirectoryPrefix(input.fileName);
  const isAdjacentOpacityFile = (name: string) =>
    name.startsWith(directory) && /^dustkappa[^\\/]*\.inp$/.test(name.slice(directory.length));
  const fileNames = [...(files.keys?.() ?? [])].filter(isAdjacentOpacityFile);
  if (fileNames.length === 1) return readOpacityTable(requireFile(files, fileNames[0]));
  const fileCountText = fileNames.length === 0 ? 'no dustkappa file' : `${fileNames.length} dustkappa files`;
  const message = `the input has no kappa_a, and ${fileCountText} in its directory; select a dustkappa file with --dust`;
  throw createInputError('missing-file', message, { file: input.fileName });
}
