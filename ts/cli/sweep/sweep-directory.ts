/** The output directory of a parameter sweep: the table, and a subdirectory per model. `row.json` is written last. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { encodeLines } from '../../formats/bytes/files.js';
import {
  FLUX_FILE,
  getFluxColumnNames,
  encodeFluxFile,
  readFluxes,
  type FluxRecord,
} from '../../formats/results/sweep-fluxes.js';
import {
  ROW_FILE,
  SWEEP_TABLE,
  readRow,
  encodeRowFile,
  encodeTableHeader,
  encodeTableRows,
  mergeFluxes,
  type SweepRow,
  type TableRow,
} from '../../formats/results/sweep-rows.js';
import { createInputError } from '../../model/input-error.js';
import { readNamedFile } from '../files/disk-files.js';
import {
  ARRAYS_FILE,
  SUMMARY_FILE,
  isTemperatureFile,
  readStoredSummary,
  type CleanupAction,
} from '../files/stale-files.js';
import { ResultDirectory } from '../files/result-directory.js';
import { printWarnings } from '../terminal/warnings.js';
import { computeSolveDigest, type SweepModels } from './models.js';

/** This file marks the output directory of a parameter sweep, whose files may be overwritten. */
const MARKER_FILE = '.irradia-sweep';
/** Maximum time between yields to the event loop while reading rows, so that lock refreshes and signal handlers run. */
const YIELD_INTERVAL_MS = 100;
/** Number of table rows that are in memory at a time. */
const CHUNK_ROW_COUNT = 20_000;

/** The models of one task of a job array: those whose index modulo `taskCount` equals `taskIndex`. */
export interface Shard {
  taskIndex: number;
  taskCount: number;
}

/** The indices of the models that remain to be processed, in increasing order. */
export interface PendingModels extends Iterable<number> {
  count: number;
}

export type StatusCounts = Map<SweepRow['status'], number>;

const toDirectoryName = (modelIndex: number) => `model-${String(modelIndex + 1).padStart(4, '0')}`;
const toModelIndex = (directoryName: string) => Number(directoryName.slice('model-'.length)) - 1;

export class SweepDirectory {
  private readonly directory: ResultDirectory;
  private lastYieldTimeMs = performance.now();

  constructor(
    private readonly path: string,
    private readonly models: SweepModels,
  ) {
    this.directory = new ResultDirectory(path, true);
  }

  acquireLock(): void {
    const conflictingName = this.directory.hasFile(MARKER_FILE)
      ? undefined
      : this.directory.listFiles().find((name) => /^(sweep\.csv|slurm|model-\d+)$/.test(name));
    if (conflictingName) {
      const message = 'this path already exists, and is not part of a parameter sweep; use another --out';
      throw createInputError('output-exists', message, { file: join(this.path, conflictingName) });
    }
    this.directory.acquireLock([]);
  }

  /** Call after `findPendingModels` has verified that the directory does not belong to another parameter sweep. */
  writeMarker(): void {
    this.directory.writeFiles(new Map([[MARKER_FILE, encodeLines([JSON.stringify({ formatVersion: 1 })])]]));
    const { modelCount } = this.models.sweep;
    const excessCount = this.listStoredIndices().filter((modelIndex) => modelIndex >= modelCount).length;
    if (excessCount > 0)
      printWarnings([
        `${this.path} has ${excessCount} directories of a longer parameter sweep after ${toDirectoryName(modelCount - 1)}. The table omits them.`,
      ]);
  }

  releaseLock(): void {
    this.directory.releaseLock();
  }

  /**
   * Returns the models of a shard that have no up-to-date result or, if `requiresFluxes` is true, no up-to-date fluxes.
   * Throws an `InputError` if a stored result belongs to another parameter sweep.
   */
  async findPendingModels(
    signal: AbortSignal,
    { taskIndex, taskCount }: Shard = { taskIndex: 0, taskCount: 1 },
    requiresFluxes = false,
  ): Promise<PendingModels> {
    const { modelCount, fluxes: fluxOptions } = this.models.sweep;
    const isComplete = new Uint8Array(modelCount);
    let [completeCount, outdatedCount] = [0, 0];
    for (const modelIndex of this.listStoredIndices()) {
      if (modelIndex >= modelCount || modelIndex % taskCount !== taskIndex) continue;
      const storedRow = this.loadRow(modelIndex);
      if (storedRow?.figures && this.isUpToDate(modelIndex, storedRow)) {
        const hasFluxes = !fluxOptions || this.loadFluxes(modelIndex, storedRow)?.flux_Jy;
        if (hasFluxes || (!requiresFluxes && this.hasResultFiles(modelIndex))) {
          isComplete[modelIndex] = 1;
          completeCount++;
        }
      } else if (storedRow?.figures) outdatedCount++;
      if (this.isYieldDue) await this.yieldToEventLoop();
      signal.throwIfAborted();
    }
    if (outdatedCount > 0)
      console.error(`${outdatedCount} of the stored models are solved again: one of their input files has changed`);
    return {
      count: Math.ceil((modelCount - taskIndex) / taskCount) - completeCount,
      *[Symbol.iterator]() {
        for (let modelIndex = taskIndex; modelIndex < modelCount; modelIndex += taskCount)
          if (!isComplete[modelIndex]) yield modelIndex;
      },
    };
  }

  /** Stores `row` and `resultFiles`. If `resultFiles` is empty, a previous result is moved instead of deleted. */
  storeModel(modelIndex: number, row: SweepRow, resultFiles: Map<string, Iterable<Uint8Array>>): void {
    const modelDirectory = new ResultDirectory(this.getModelPath(modelIndex), true);
    modelDirectory.acquireLock([]);
    try {
      const temperatureFiles = modelDirectory.listFiles().filter(isTemperatureFile);
      const previousFiles = [ROW_FILE, FLUX_FILE, SUMMARY_FILE, ARRAYS_FILE, ...temperatureFiles];
      const cleanupAction: CleanupAction =
        resultFiles.size === 0 && modelDirectory.hasFile(SUMMARY_FILE) ? 'set aside' : 'remove';
      printWarnings(
        modelDirectory
          .clearResult(new Map(previousFiles.map((fileName) => [fileName, cleanupAction])))
          .map(({ file }) => `${join(modelDirectory.path, file ?? '')} is from an earlier run.`),
      );
      modelDirectory.writeFiles(new Map(resultFiles).set(ROW_FILE, encodeRowFile(row)));
    } finally {
      modelDirectory.releaseLock();
    }
  }

  /** Returns the digest of a model's up-to-date fluxes, or undefined if the model has no up-to-date result. */
  getExpectedFluxDigest(modelIndex: number): number | undefined {
    const storedRow = this.loadRow(modelIndex);
    return storedRow?.figures && this.isUpToDate(modelIndex, storedRow) && this.hasResultFiles(modelIndex)
      ? this.computeFluxDigest(modelIndex, storedRow)
      : undefined;
  }

  storeFluxes(modelIndex: number, fluxes: FluxRecord): void {
    const modelDirectory = new ResultDirectory(this.getModelPath(modelIndex), true);
    modelDirectory.acquireLock([]);
    try {
      modelDirectory.writeFiles(new Map([[FLUX_FILE, encodeFluxFile(fluxes)]]));
    } finally {
      modelDirectory.releaseLock();
    }
  }

  getModelPath(modelIndex: number): string {
    return join(this.path, toDirectoryName(modelIndex));
  }

  /** Writes `sweep.csv`, and returns the number of models per status. */
  async writeTable(): Promise<StatusCounts> {
    const statusCounts: StatusCounts = new Map();
    await this.directory.writeLargeFile(SWEEP_TABLE, this.generateTableChunks(statusCounts));
    return statusCounts;
  }

  private async *generateTableChunks(statusCounts: StatusCounts): AsyncGenerator<Uint8Array[]> {
    const { modelCount, keys, fluxes: fluxOptions } = this.models.sweep;
    const fluxColumnNames = fluxOptions ? getFluxColumnNames(fluxOptions) : [];
    const isStored = new Uint8Array(modelCount);
    for (const modelIndex of this.listStoredIndices()) isStored[modelIndex] = 1;
    yield encodeTableHeader(keys, fluxColumnNames);
    for (let startIndex = 0; startIndex < modelCount; startIndex += CHUNK_ROW_COUNT) {
      const endIndex = Math.min(startIndex + CHUNK_ROW_COUNT, modelCount);
      const rows: TableRow[] = [];
      for (let modelIndex = startIndex; modelIndex < endIndex; modelIndex++) {
        const row = isStored[modelIndex] ? this.loadTableRow(modelIndex) : this.models.createUnsolvedRow(modelIndex);
        statusCounts.set(row.status, (statusCounts.get(row.status) ?? 0) + 1);
        rows.push(row);
        if (this.isYieldDue) await this.yieldToEventLoop();
      }
      yield encodeTableRows(keys, fluxColumnNames, rows, startIndex);
    }
  }

  private loadTableRow(modelIndex: number): TableRow {
    const [storedRow, unsolvedRow] = [this.loadRow(modelIndex), this.models.createUnsolvedRow(modelIndex)];
    if (!storedRow) return unsolvedRow;
    if (!storedRow.figures) return isSameSweep(storedRow, unsolvedRow) ? storedRow : unsolvedRow;
    if (!this.isUpToDate(modelIndex, storedRow))
      return { ...unsolvedRow, message: 'One of its input files has changed since it was solved.' };
    return this.models.sweep.fluxes ? mergeFluxes(storedRow, this.loadFluxes(modelIndex, storedRow)) : storedRow;
  }

  /** Returns undefined unless the stored fluxes match both the solve of `row` and the sweep file's `fluxes` table. */
  private loadFluxes(modelIndex: number, row: SweepRow): FluxRecord | undefined {
    const path = join(this.getModelPath(modelIndex), FLUX_FILE);
    const fluxes = existsSync(path) ? readFluxes(readNamedFile(path)) : undefined;
    return fluxes?.digest === this.computeFluxDigest(modelIndex, row) ? fluxes : undefined;
  }

  private computeFluxDigest(modelIndex: number, row: SweepRow): number {
    return this.models.computeFluxDigest(this.getStoredSolveDigest(modelIndex, row));
  }

  /** Computing fluxes requires these files, which the user may have deleted to save disk space. */
  private hasResultFiles(modelIndex: number): boolean {
    return [ARRAYS_FILE, SUMMARY_FILE].every((fileName) => existsSync(join(this.getModelPath(modelIndex), fileName)));
  }

  private loadRow(modelIndex: number): SweepRow | undefined {
    const path = this.getRowPath(modelIndex);
    return existsSync(path) ? readRow(readNamedFile(path)) : undefined;
  }

  /**
   * Returns true if `storedRow` is the result of the current model, and false if only files that the model references
   * have changed. Throws an `InputError` for any other difference.
   */
  private isUpToDate(modelIndex: number, storedRow: SweepRow): boolean {
    const [unsolvedRow, digest] = [
      this.models.createUnsolvedRow(modelIndex),
      this.models.computeModelDigest(modelIndex),
    ];
    if (
      hasSameParameters(storedRow, unsolvedRow) &&
      digest !== undefined &&
      digest === this.getStoredSolveDigest(modelIndex, storedRow)
    )
      return true;
    if (isSameSweep(storedRow, unsolvedRow)) return false;
    throw createInputError(
      'result-mismatch',
      'this result has a different model, quality or parameters than this parameter sweep; use another --out',
      { file: this.getRowPath(modelIndex) },
    );
  }

  /** Rows written by release 2afc86f have no `solveDigest`, so it is computed from `summary.json`. */
  private getStoredSolveDigest(modelIndex: number, row: SweepRow): number | undefined {
    if (row.solveDigest !== undefined) return row.solveDigest;
    const summary = readStoredSummary(this.getModelPath(modelIndex));
    return summary?.modelDigests && computeSolveDigest(summary.modelDigests, summary.quality);
  }

  private listStoredIndices(): number[] {
    return this.directory
      .listFiles()
      .filter((name) => toModelIndex(name) >= 0 && toDirectoryName(toModelIndex(name)) === name)
      .map(toModelIndex);
  }

  private getRowPath(modelIndex: number): string {
    return join(this.getModelPath(modelIndex), ROW_FILE);
  }

  private get isYieldDue(): boolean {
    return performance.now() - this.lastYieldTimeMs > YIELD_INTERVAL_MS;
  }

  private async yieldToEventLoop(): Promise<void> {
    await setImmediate();
    this.lastYieldTimeMs = performance.now();
  }
}

const hasSameParameters = (storedRow: SweepRow, unsolvedRow: SweepRow) =>
  JSON.stringify(storedRow.parameters) === JSON.stringify(unsolvedRow.parameters);

const isSameSweep = (storedRow: SweepRow, unsolvedRow: SweepRow) =>
  hasSameParameters(storedRow, unsolvedRow) &&
  (storedRow.digest === unsolvedRow.digest || storedRow.modelFileDigest === unsolvedRow.modelFileDigest);
