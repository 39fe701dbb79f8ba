import type { Argv } from 'yargs';
import { auditAthena, type Audit } from '../../engine/audit.js';
import { MAX_CHOSEN_BAND_COUNT } from '../../engine/opacities.js';
import { formatAthenaTable } from '../../formats/athena/tables.js';
import type { Comparison } from '../../model/comparison.js';
import { createInputError } from '../../model/input-error.js';
import { toWarningFields, type Warning } from '../../model/warnings.js';
import { loadModel } from '../files/load-model.js';
import { createFileWriter } from '../files/result-directory.js';
import { FORCE_FLAG, STRING_FLAG, THREADS_FLAG, type ParsedOptions } from '../options/flags.js';
import { EXIT_CODES } from '../terminal/exit-codes.js';
import { startProgressBar } from '../terminal/progress-bar.js';
import { formatBandEdges } from '../terminal/report.js';
import { printWarnings } from '../terminal/warnings.js';

export function defineOptions(parser: Argv) {
  return parser
    .positional('input', { type: 'string', demandOption: true, describe: 'An Athena++ input file, or its directory' })
    .options({
      dust: { ...STRING_FLAG, describe: "The dustkappa file from which the input's mean opacities were computed" },
      out: {
        ...STRING_FLAG,
        describe: "Write the suggested band edges to this file, in the format of Athena++'s freq_table.txt",
      },
      json: { type: 'boolean', describe: 'Print JSON instead of the report, with errors as fractions' },
      threads: THREADS_FLAG,
      force: FORCE_FLAG,
    });
}

function formatErrorTable({ total, shares: contributions, suggested: suggestion }: Audit): string[] {
  const formatPercentPair = (...fractions: number[]) =>
    fractions.map((fraction) => (100 * fraction).toFixed(1)).join(' / ');
  const formatLine = (label: string, cells: string[]) =>
    (label.padEnd(25) + cells.map((cell) => cell.padEnd(14)).join('')).trimEnd();
  const formatComparison = (label: string, { cells, latitudes }: Comparison) =>
    formatLine(label, [
      formatPercentPair(cells.mean, cells.p99),
      ...latitudes.map(({ mean, max }) => formatPercentPair(mean, max)),
    ]);
  return [
    formatLine('temperature error, %', ['all cells', ...total.latitudes.map(({ degrees }) => `latitude ${degrees}°`)]),
    formatLine('', ['mean / p99', ...total.latitudes.map(() => 'mean / max')]),
    formatComparison('expected in total', total),
    formatComparison('  bands', contributions.bands),
    formatComparison('  directions and mesh', contributions.directionsAndMesh),
    formatComparison("  Athena++'s defect", contributions.defect),
    ...(suggestion
      ? [formatComparison('with the suggested edges', suggestion.total), formatComparison('  bands', suggestion.bands)]
      : []),
  ];
}

function formatBandAdvice({ suggested: suggestion }: Audit, bandCount: number): string[] {
  if (bandCount === 1) return ['The input has a single band, so there are no band edges to suggest.'];
  if (bandCount > MAX_CHOSEN_BAND_COUNT)
    return [`Band edges are suggested only for up to ${MAX_CHOSEN_BAND_COUNT} bands.`];
  if (!suggestion) return [`No better edges were found for ${bandCount} bands.`];
  return [
    `Suggested edges for ${bandCount} bands, in Hz: ${formatBandEdges(suggestion.edges)}`,
    'Put them in freq_table.txt (--out writes it), set frequency_table = 1 in <problem>, and write the opacity tables with',
    'irradia opacity TABLE --athena INPUT.',
  ];
}

export async function runCommand(options: ParsedOptions<typeof defineOptions>): Promise<number> {
  const writeEdgeFile = options.out === undefined ? undefined : createFileWriter(options.out, options.force ?? false);
  const input = await loadModel(options.input, false, options.dust);
  const { model, athena } = input;
  if (!athena)
    throw createInputError('unsupported', 'only an Athena++ input file can be audited', { file: options.input });
  const inputOpacity = athena.readAthenaOpacity();
  const spectralOpacity = athena.readSpectralOpacity();
  const message =
    'The input has no tables of band-mean opacities yet, so the audit uses those that irradia opacity --athena would write.';
  const inputWarnings: Warning[] = [
    ...athena.ignoredSettingWarnings,
    ...(inputOpacity ? [] : [{ code: 'tables-computed', message }]),
  ];
  printWarnings(inputWarnings.map(({ message }) => message));

  const progress = await startProgressBar();
  const athenaModel = { ...model, dust: [{ ...model.dust[0], opacity: inputOpacity ?? spectralOpacity }] };
  const audit = await auditAthena(athenaModel, spectralOpacity, {
    threads: options.threads,
    onProgress: progress?.update,
  })
    .catch(input.locateError)
    .finally(progress?.stop);
  const edges = Array.from(model.bands?.edges ?? []);
  writeEdgeFile?.(formatAthenaTable(audit.suggested?.edges ?? edges));
  const reportLines = [
    ...formatErrorTable(audit),
    '',
    `The errors are relative to Irradia's converged solution, which is itself accurate to ${(100 * audit.referenceError).toFixed(1)} % (p99).`,
    'The contributions differ in sign from cell to cell, so they need not add up to the total.',
    ...formatBandAdvice(audit, edges.length + 1),
  ];
  const jsonReport = { formatVersion: 1, ...audit, ...toWarningFields([...inputWarnings, ...audit.warningDetails]) };
  console.log(options.json ? JSON.stringify(jsonReport, null, 2) : reportLines.join('\n'));
  printWarnings(audit.warnings);
  if (audit.converged) return EXIT_CODES.done;
  console.error('irradia: a solve did not converge; do not trust these errors');
  return EXIT_CODES.notConverged;
}
