/** The records of a parameter sweep: one `row.json` per model, and the table `sweep.csv` of all models. */
import { createInputError } from '../../model/input-error.js';
import type { MeanTemperature, Result } from '../../model/result.js';
import { toText } from '../bytes/encoding.js';
import { encodeLines, type NamedFile } from '../bytes/files.js';
import type { SweepValue } from '../model-file/sweep-file.js';
import { encodeVersionedCsv, formatVersionedRow } from '../tables/versioned-csv.js';
import { computeTemperatureRange } from './result-files.js';
import type { FluxRecord } from './sweep-fluxes.js';

export const [ROW_FILE, SWEEP_TABLE] = ['row.json', 'sweep.csv'];
export const ROW_STATUSES = ['done', 'unconverged', 'refused', 'failed', 'missing'] as const;
const STATISTIC_NAMES = [
  'min_temperature_K',
  'max_temperature_K',
  'mean_temperature_K',
  'estimated_error',
  'energy_error',
  'iterations',
] as const;

export interface SweepRow {
  /** Digest of the quality and the base model, before the swept parameters are applied. */
  digest: number;
  /** Like `digest`, but excludes the contents of referenced files. Rows written by release 2afc86f lack it. */
  modelFileDigest?: number;
  /** Digest of the quality and the solved model, with all its inputs. Rows written by release 2afc86f lack it. */
  solveDigest?: number;
  parameters: Record<string, SweepValue>;
  status: (typeof ROW_STATUSES)[number];
  figures?: Record<(typeof STATISTIC_NAMES)[number], number>;
  message?: string;
}

export function computeRowStatistics(result: Result & MeanTemperature): SweepRow['figures'] {
  const { min, max } = computeTemperatureRange(result);
  const values = [min, max, result.meanTemperature, result.estimatedError, result.energyError, result.iterations];
  return Object.fromEntries(
    STATISTIC_NAMES.map((name, index) => [name, Number(values[index].toPrecision(7))]),
  ) as SweepRow['figures'];
}

export const encodeRowFile = (row: SweepRow): Uint8Array[] =>
  encodeLines([JSON.stringify({ formatVersion: 1, ...row }, null, 2)]);

/** Returns undefined if `file` is empty or zero-filled, as an unsynced file may be after a power failure. */
export function readRow(file: NamedFile): SweepRow | undefined {
  if (file.bytes.every((byte) => byte === 0)) return undefined;
  let row;
  try {
    row = JSON.parse(toText(file)) as (SweepRow & { formatVersion: unknown }) | null;
  } catch {
    // Invalid JSON falls through to the error below.
  }
  if (row?.formatVersion === 1 && ROW_STATUSES.includes(row.status)) return row;
  throw createInputError(
    'malformed-file',
    'the file is damaged, or was written by a later release; delete it to solve its model again',
    {
      file: file.name,
    },
  );
}

/** A row of `sweep.csv`. `fluxes` contains the values of the flux columns. */
export type TableRow = SweepRow & { fluxes?: (number | undefined)[] };

/** Merges `fluxes` into the `row` of a solved model. The merged status is the more severe of their two statuses. */
export function mergeFluxes(row: SweepRow, fluxes?: FluxRecord): TableRow {
  const { status = 'missing', messages = ['Its fluxes are not computed yet.'] } = fluxes ?? {};
  return {
    ...row,
    status: ROW_STATUSES[Math.max(ROW_STATUSES.indexOf(row.status), ROW_STATUSES.indexOf(status))],
    fluxes: fluxes?.flux_Jy && [...fluxes.flux_Jy, fluxes.flux_error],
    message: [row.message, ...messages.filter((message) => !row.message?.includes(message))].join(' ').trim(),
  };
}

export const encodeTableHeader = (parameterKeys: string[], fluxColumnNames: string[]): Uint8Array[] =>
  encodeVersionedCsv(['model', 'status', ...parameterKeys, ...STATISTIC_NAMES, ...fluxColumnNames, 'message'], []);

/** Encodes the CSV rows of consecutive models, starting at the 0-based model index `startIndex`. */
export function encodeTableRows(
  parameterKeys: string[],
  fluxColumnNames: string[],
  rows: TableRow[],
  startIndex: number,
): Uint8Array[] {
  const toCells = ({ status, parameters, figures: statistics, fluxes, message }: TableRow, rowIndex: number) => [
    startIndex + rowIndex + 1,
    status,
    ...parameterKeys.map((key) => (typeof parameters[key] === 'boolean' ? String(parameters[key]) : parameters[key])),
    ...STATISTIC_NAMES.map((name) => statistics?.[name]),
    ...fluxColumnNames.map((_, columnIndex) => fluxes?.[columnIndex]),
    message,
  ];
  return encodeLines(rows.map(toCells).map(formatVersionedRow));
}
