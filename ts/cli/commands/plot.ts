import { existsSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import type { Argv } from 'yargs';
import { encodeLines } from '../../formats/bytes/files.js';
import { createInputError } from '../../model/input-error.js';
import { checkCount } from '../../model/options.js';
import { loadResult } from '../files/load-result.js';
import { ResultDirectory, createFileWriter } from '../files/result-directory.js';
import { FORCE_FLAG, NUMBER_FLAG, STRING_FLAG, type ParsedOptions } from '../options/flags.js';
import { EXIT_CODES } from '../terminal/exit-codes.js';
import { formatCount } from '../terminal/report.js';
import { printWarnings } from '../terminal/warnings.js';

export function defineOptions(parser: Argv) {
  return parser
    .positional('path', {
      type: 'string',
      demandOption: true,
      describe: 'A result directory, one of its files, or an opacity table',
    })
    .options({
      against: { ...STRING_FLAG, describe: 'A second result, to plot the differences between the two' },
      species: { ...NUMBER_FLAG, default: 1, describe: 'The dust species to plot, counted from 1' },
      azimuth: {
        ...NUMBER_FLAG,
        defaultDescription: '0',
        describe: 'The azimuth of the meridional cuts and the profiles, in degrees',
      },
      latitude: {
        ...NUMBER_FLAG,
        defaultDescription: '0',
        describe: 'The latitude of the face-on cuts, in degrees north',
      },
      out: {
        ...STRING_FLAG,
        defaultDescription: 'PATH/figures for a result directory, else irradia-figures',
        describe: 'The directory for the figures. A name that ends in .vtk exports the result for ParaView instead',
      },
      force: FORCE_FLAG,
    });
}

type PlotFlags = ParsedOptions<typeof defineOptions>;

const MAX_SPECIES_COUNT = 1000;
/** A directory that contains one of these files is a result directory. */
const RESULT_MARKER_FILES = ['summary.json', 'history.csv', 'spectrum.csv', 'means.csv'];

async function exportVtk(outputPath: string, { path, against, azimuth, latitude, species, force = false }: PlotFlags) {
  if (!/\.vtk$/i.test(outputPath))
    throw createInputError('usage', 'Irradia writes only the legacy VTK format; end the name in .vtk', {
      file: outputPath,
    });
  if ((against ?? azimuth ?? latitude) !== undefined || species !== 1) {
    const flagNames = '--against, --azimuth, --latitude and --species';
    throw createInputError('usage', `a VTK file contains one whole result; ${flagNames} apply only to figures`);
  }
  const writeVtkFile = createFileWriter(outputPath, force);
  const { vtkFile } = await import('../../plot/vtk.js');
  const result = loadResult(path);
  writeVtkFile(vtkFile(result));
  console.log(outputPath);
  if (result.converged === false) printWarnings([`${path} did not converge.`]);
  return EXIT_CODES.done;
}

export async function runCommand(flags: PlotFlags): Promise<number> {
  const { path, against: comparisonPath, species, azimuth, latitude, out: outputPath, force = false } = flags;
  if (outputPath !== undefined && /\.vt[ksu]$/i.test(outputPath)) return exportVtk(outputPath, flags);
  checkCount(species, MAX_SPECIES_COUNT, '--species');
  for (const [flag, angle = 0] of Object.entries({ azimuth, latitude }))
    if (!Number.isFinite(angle)) throw createInputError('usage', `--${flag} takes a number of degrees, got ${angle}`);
  // The VTK export and `--help` do not require these modules.
  const [{ drawComparisonFigures, drawFigures }, { createPngRenderer }, { report }] = await Promise.all([
    import('../files/figures.js'),
    import('../files/png.js'),
    import('../../plot/report.js'),
  ]);
  const cutOptions = { species: species - 1, azimuth, latitude };
  const { figures, notes } =
    comparisonPath === undefined
      ? drawFigures(path, cutOptions)
      : drawComparisonFigures(path, comparisonPath, cutOptions);
  const isResultDirectory = RESULT_MARKER_FILES.some((name) => existsSync(join(path, name)));
  const directory = new ResultDirectory(
    outputPath ?? (isResultDirectory ? join(path, 'figures') : 'irradia-figures'),
    force,
  );
  const reportName = comparisonPath === undefined ? 'report.html' : 'comparison.html';
  const toPng = await createPngRenderer();
  const figureFiles = Object.entries(figures).flatMap(([name, { svg }]): [string, Uint8Array[]][] => [
    [`${name}.svg`, encodeLines([svg])],
    [`${name}.png`, [toPng(svg)]],
  ]);
  const reportHtml = report(basename(resolve(path)), Object.values(figures), notes);
  directory.writeFiles(new Map(figureFiles).set(reportName, encodeLines([reportHtml])));
  console.log(
    `${formatCount(Object.keys(figures).length, 'figure')} as SVG and PNG; open ${join(directory.path, reportName)}`,
  );
  return EXIT_CODES.done;
}
