import type { Argv } from 'yargs';
import { chooseBands } from '../../engine/opacities.js';
import { formatAthenaTable } from '../../formats/athena/tables.js';
import { createFileWriter } from '../files/result-directory.js';
import {
  FORCE_FLAG,
  NUMBER_FLAG,
  SCHEME_FLAG,
  STRING_FLAG,
  THREADS_FLAG,
  type ParsedOptions,
} from '../options/flags.js';
import { loadModelFromFlags, defineModelOptions } from '../options/model-flags.js';
import { EXIT_CODES } from '../terminal/exit-codes.js';
import { startProgressBar } from '../terminal/progress-bar.js';
import { formatColumns, formatBandEdges } from '../terminal/report.js';
import { printWarnings } from '../terminal/warnings.js';

export function defineOptions(parser: Argv) {
  return defineModelOptions(parser)
    .hide('edges')
    .options({
      count: { ...NUMBER_FLAG, demandOption: true, conflicts: 'edges', describe: 'The number of frequency bands' },
      scheme: {
        ...SCHEME_FLAG,
        describe: 'The numerical scheme for which the bands are chosen. Use "paper" for Athena++',
      },
      out: {
        ...STRING_FLAG,
        describe: "Also write the band edges to this file, in the format of Athena++'s freq_table.txt",
      },
      json: { type: 'boolean', describe: 'Print JSON instead of the report' },
      threads: THREADS_FLAG,
      force: FORCE_FLAG,
    });
}

export async function runCommand(options: ParsedOptions<typeof defineOptions>): Promise<number> {
  const writeEdgeFile = options.out === undefined ? undefined : createFileWriter(options.out, options.force ?? false);
  const input = await loadModelFromFlags(options);
  const { count: bandCount, scheme, threads } = options;
  const progress = await startProgressBar();
  const bandChoice = await chooseBands(input.model, bandCount, { scheme, threads, onProgress: progress?.update })
    .catch(input.locateError)
    .finally(progress?.stop);
  const edges = [...bandChoice.edges];
  writeEdgeFile?.(formatAthenaTable(edges));
  const [mean, p99, max] = [bandChoice.error.mean, bandChoice.error.p99, bandChoice.error.max].map(
    (fraction) => `${(100 * fraction).toFixed(1)} %`,
  );
  const textReport = formatColumns([
    ['edges (Hz)', formatBandEdges(edges)],
    ['error in T', `mean ${mean}, 99th percentile ${p99}, largest ${max}`],
  ]);
  const jsonReport = { formatVersion: 1, ...bandChoice, edges };
  process.stdout.write(options.json ? `${JSON.stringify(jsonReport, null, 2)}\n` : textReport);
  printWarnings(bandChoice.warnings);
  if (bandChoice.converged) return EXIT_CODES.done;
  console.error('irradia: a solve did not converge; do not trust the reported error');
  return EXIT_CODES.notConverged;
}
