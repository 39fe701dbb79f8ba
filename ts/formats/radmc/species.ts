/** Reader of dustopac.inp. */
import { LIMITS } from '../../model/limits.js';
import type { Dust } from '../../model/model.js';
import { requireFile, type ModelFiles } from '../bytes/files.js';
import { FINITE } from '../bytes/number-source.js';
import { TextSource } from '../bytes/text-source.js';
import { readCount, readFormat } from './header.js';
import { readDustKappa, readScatteringMatrix } from './opacity.js';

/** Reads each dust species, with the opacity file that dustopac.inp names for it. */
export function readSpecies(files: ModelFiles): Dust[] {
  const source = new TextSource(requireFile(files, 'dustopac.inp'));
  const format = readFormat(source, 1, 2);
  source.skipLine();
  const speciesCount = readCount(source, 'the number of species', 1, LIMITS.maxSpecies);
  source.skipLine();

  const species: Dust[] = [];
  while (species.length < speciesCount) {
    skipSeparator(source);
    species.push(readEntry(source, format, files));
  }
  skipSeparator(source);
  if (source.isAtNumber) source.throwError(`there are more species than the ${speciesCount} that the header declares`);
  return species;
}

/** Skips the separator line of dashes or equals signs between entries. */
function skipSeparator(source: TextSource): void {
  if (!source.isAtNumber) source.skipLine();
}

function readEntry(source: TextSource, format: number, files: ModelFiles): Dust {
  const inputStyle = source.readNumber('the input style of a species', FINITE);
  if (inputStyle !== 1 && inputStyle !== 10) {
    source.throwError(
      `input style ${inputStyle} is not supported, only 1 (dustkappa) and 10 (dustkapscatmat)`,
      'unsupported',
    );
  }
  source.skipLine();
  if (format === 2) {
    if (source.readNumber('the quantum flag', FINITE) !== 0)
      source.throwError('quantum-heated grains are not supported', 'unsupported');
    source.skipLine();
  }
  const name = source.readToken('the name of a species').replace(/^(["'])(.*)\1$/, '$2');
  const fileName = `${inputStyle === 1 ? 'dustkappa' : 'dustkapscatmat'}_${name}.inp`;
  if (!files.has(fileName)) source.throwError(`${fileName} is missing`, 'missing-file');
  source.skipLine();
  return { name, opacity: (inputStyle === 1 ? readDustKappa : readScatteringMatrix)(requireFile(files, fileName)) };
}
