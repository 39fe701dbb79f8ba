import { realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Argv } from 'yargs';
import { bandMeans } from '../../engine/opacities.js';
import { FREQUENCY_FILE } from '../../formats/athena/bands.js';
import { athenaTables } from '../../formats/athena/compute-tables.js';
import { SCATTERING_FILE } from '../../formats/athena/tables.js';
import { readOpacityTable } from '../../formats/radmc/opacity-table.js';
import { MEANS_FILE, encodeMeansCsv } from '../../formats/results/means-csv.js';
import { createInputError } from '../../model/input-error.js';
import { createLogGrid } from '../../model/opacities.js';
import { checkCount } from '../../model/options.js';
import { readNamedFile, openSiblingFiles } from '../files/disk-files.js';
import { ResultDirectory } from '../files/result-directory.js';
import {
  FORCE_FLAG,
  NUMBER_FLAG,
  STRING_FLAG,
  THREADS_FLAG,
  parsePositiveNumbers,
  type ParsedOptions,
} from '../options/flags.js';
import { EXIT_CODES } from '../terminal/exit-codes.js';
import { printWarnings } from '../terminal/warnings.js';

export function defineOptions(parser: Argv) {
  return parser
    .positional('table', {
      type: 'string',
      demandOption: true,
      describe:
        'A dustkappa file, or a table of wavelength (microns), absorption and optionally scattering opacity (cm^2/g)',
    })
    .options({
      out: { ...STRING_FLAG, demandOption: true, describe: 'The directory in which to write means.csv' },
      edges: {
        ...STRING_FLAG,
        conflicts: ['bands', 'athena'],
        describe: 'The frequencies that separate the bands: HZ,HZ,...',
      },
      bands: {
        ...NUMBER_FLAG,
        conflicts: 'athena',
        describe: 'The number of bands, with edges spaced logarithmically from --from to --to',
      },
      from: { ...NUMBER_FLAG, implies: 'bands', describe: 'The lowest band edge, in Hz' },
      to: { ...NUMBER_FLAG, implies: 'bands', describe: 'The highest band edge, in Hz' },
      athena: {
        ...STRING_FLAG,
        describe: 'Use the bands of this Athena++ input file, and write the opacity tables that Athena++ reads',
      },
      temperatures: { ...STRING_FLAG, describe: 'The temperatures at which to tabulate the means: K,K,...' },
      scattering: {
        type: 'boolean',
        default: true,
        describe: 'Include the scattering opacity; --no-scattering omits it',
      },
      threads: THREADS_FLAG,
      force: FORCE_FLAG,
    });
}

type OpacityFlags = ParsedOptions<typeof defineOptions>;

const MAX_BAND_COUNT = 1024;

/** Returns the band edges in Hz, from `--edges` or from `--bands`, `--from` and `--to`. */
function parseBandEdges(flags: OpacityFlags): number[] {
  const { bands: bandCount, from: minFrequency = NaN, to: maxFrequency = NaN } = flags;
  if (bandCount === undefined) {
    const edges = parsePositiveNumbers(flags.edges, '--edges');
    if (!edges)
      throw createInputError('usage', 'give the bands with --edges, with --bands, --from and --to, or with --athena');
    return edges;
  }
  checkCount(bandCount, MAX_BAND_COUNT, '--bands');
  if ((bandCount > 1 && !(minFrequency > 0)) || (bandCount > 2 && !(maxFrequency > minFrequency)))
    throw createInputError(
      'usage',
      `--bands requires 0 < --from < --to, in Hz, got ${flags.from ?? 'no --from'} and ${flags.to ?? 'no --to'}`,
    );
  return createLogGrid(minFrequency, maxFrequency, bandCount - 1);
}

export async function runCommand(flags: OpacityFlags): Promise<number> {
  const { athena: athenaPath, threads } = flags;
  const temperatures = parsePositiveNumbers(flags.temperatures, '--temperatures');
  const directory = new ResultDirectory(flags.out, flags.force ?? false);
  const table = readOpacityTable(readNamedFile(flags.table));
  if (!flags.scattering) table.scattering = table.phaseFunction = undefined;
  const athenaOutput =
    athenaPath === undefined
      ? undefined
      : await athenaTables(table, openSiblingFiles(athenaPath), athenaPath, { threads });
  const edges = athenaOutput?.means.edges ?? parseBandEdges(flags);
  const means =
    athenaOutput && !temperatures ? athenaOutput.means : await bandMeans(table, { edges, temperatures, threads });

  const files = new Map(athenaOutput?.files).set(MEANS_FILE, encodeMeansCsv(means));
  const isFrequencyFileInput =
    athenaPath !== undefined &&
    directory.hasFile(FREQUENCY_FILE) &&
    realpathSync(directory.path) === realpathSync(dirname(athenaPath));
  if (isFrequencyFileInput) files.delete(FREQUENCY_FILE);
  directory.writeFiles(files);
  for (const name of files.keys()) console.log(join(directory.path, name));
  if (athenaOutput && !files.has(SCATTERING_FILE) && directory.hasFile(SCATTERING_FILE)) {
    printWarnings([
      `This dust does not scatter, but Athena++ will read the ${SCATTERING_FILE} that was already there.`,
    ]);
  }
  return EXIT_CODES.done;
}
