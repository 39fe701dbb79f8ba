import * as fs from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { findDifferingKey, computeDigests } from '../../engine/digests.js';
import { formatSummaryJson } from '../../formats/results/result-files.js';
import { createInputError, InputError } from '../../model/input-error.js';
import type { Model } from '../../model/model.js';
import type { Result } from '../../model/result.js';
import { toWarningFields, getWarnings, type Warning } from '../../model/warnings.js';
import { lockDirectory, type DirectoryLock } from './directory-lock.js';
import {
  SUMMARY_FILE,
  isTemperatureFile,
  planOutputCleanup,
  planResultCleanup,
  readStoredSummary,
  type CleanupPlan,
  type CleanupAction,
} from './stale-files.js';
import { StagingDirectory, isStagingDirectory } from './staging.js';

/** Stale files are moved to a subdirectory whose name is this prefix and a number. */
const ARCHIVE_PREFIX = 'earlier-run-';
const MAX_LISTED_NAMES = 8;
const WRITE_ERROR_MESSAGES: Record<string, string | undefined> = {
  ENOSPC: 'the disk is full',
  EDQUOT: 'your disk quota is exceeded',
  EFBIG: 'a file is larger than the system allows',
  EROFS: 'its file system is read-only',
  EACCES: 'you have no permission to write there',
};

/**
 * The output directory of a run. Each file is published atomically. No file is replaced unless `force` is true; in that
 * case each stale file of an earlier run is removed, moved or reported.
 */
export class ResultDirectory {
  readonly path: string;
  /** Defined between `acquireLock` and `releaseLock`. */
  private lock?: DirectoryLock;

  constructor(
    path: string | undefined,
    private readonly force: boolean,
    modelDirectory?: string,
  ) {
    this.path = path ?? 'irradia-result';
    if (path === '') throw createInputError('usage', '--out must be the name of a directory, got ""');
    if (path === undefined && modelDirectory !== undefined && isInsideDirectory(this.path, modelDirectory)) {
      throw createInputError(
        'usage',
        "the result would go into the model's directory. Name a directory with --out; `--out .` puts dust_temperature.dat where RADMC-3D looks for it",
      );
    }
  }

  hasFile(name: string): boolean {
    return fs.lstatSync(join(this.path, name), { throwIfNoEntry: false }) !== undefined;
  }

  listFiles(): string[] {
    return fs.statSync(this.path, { throwIfNoEntry: false })?.isDirectory() ? fs.readdirSync(this.path) : [];
  }

  /** Throws if the files `names` could not be written. Commands call it before they spend time on a solve. */
  checkWritable(names: string[]): void {
    let existingPath = resolve(this.path);
    while (!fs.existsSync(existingPath)) existingPath = dirname(existingPath);
    if (!fs.statSync(existingPath).isDirectory())
      throw createInputError(
        'output-exists',
        'this is a file, but the result requires a directory; choose another --out',
        {
          file: existingPath,
        },
      );
    this.translateErrors(() => fs.accessSync(existingPath, fs.constants.W_OK));
    if (this.force) return;
    const temperatureFiles = names.some(isTemperatureFile) ? this.listFiles().filter(isTemperatureFile) : [];
    const existingName = [...names, ...temperatureFiles].find((name) => this.hasFile(name));
    if (existingName) throw this.createExistsError(existingName);
  }

  /**
   * Locks the directory until `releaseLock`. Meanwhile `writeFiles` replaces existing files, and syncs them to disk.
   */
  acquireLock(names: string[]): void {
    this.lock = this.translateErrors(() => this.prepareDirectory(names));
  }

  releaseLock(): void {
    this.lock?.release();
    this.lock = undefined;
  }

  /**
   * Removes the previous versions of `files` before it publishes the first file, and publishes them in order, so a
   * directory that contains the last file contains one run's files. Without `acquireLock`, `files` must be the complete
   * output of a command.
   */
  writeFiles(files: Map<string, Iterable<Uint8Array>>): void {
    const names = [...files.keys()];
    this.translateErrors(() => {
      const lock = this.lock ?? this.prepareDirectory(names);
      const staging = new StagingDirectory(this.path, this.lock !== undefined);
      try {
        for (const [name, parts] of files) staging.appendFile(name, parts);
        lock.assertOwnership();
        const cleanupPlan =
          this.force && !this.lock ? planOutputCleanup(files, this.path, this.listFiles()) : undefined;
        if (this.canReplaceFiles && names.length > 1) this.removeFiles(names.toReversed());
        if (cleanupPlan) this.applyCleanup(cleanupPlan);
        for (const name of names) {
          if (name === names.at(-1) && names.length > 1) this.syncDirectory();
          this.publishFile(staging.getPath(name), name);
        }
        this.syncDirectory();
      } finally {
        staging.discardFiles();
        if (!this.lock) lock.release();
      }
    });
  }

  /** Writes one file that may be too large for memory. The directory must be locked. */
  async writeLargeFile(name: string, batches: AsyncIterable<Uint8Array[]>): Promise<void> {
    const staging = new StagingDirectory(this.path, true);
    try {
      for await (const parts of batches) this.translateErrors(() => staging.appendFile(name, parts));
      this.lock?.assertOwnership();
      this.translateErrors(() => this.publishFile(staging.getPath(name), name));
      this.syncDirectory();
    } finally {
      staging.discardFiles();
    }
  }

  /**
   * Cleans up the locked directory before new temperatures are written, and returns a warning for each stale file that
   * is kept. `explicitActions` overrides the default action of a file; `undefined` leaves the file untouched.
   */
  clearResult(explicitActions: Map<string, CleanupAction | undefined>): Warning[] {
    return this.translateErrors(() => {
      this.lock?.assertOwnership();
      const defaultPlan = new Map([...this.planCleanup()].filter(([name]) => !explicitActions.has(name)));
      const explicitPlan = [...explicitActions].filter(
        (entry): entry is [string, CleanupAction] => entry[1] !== undefined && this.hasFile(entry[0]),
      );
      this.removeFiles(explicitPlan.filter(([, action]) => action === 'remove').map(([name]) => name));
      this.applyCleanup(new Map([...explicitPlan.filter(([, action]) => action !== 'remove'), ...defaultPlan]));
      return createStaleFileWarnings(defaultPlan);
    });
  }

  /** Adds a warning to `result` for each stale file that will remain after `result` is written to the files `names`. */
  addStaleFileWarnings(result: Result, names: string[]): void {
    const cleanupPlan = new Map(
      [...this.planCleanup(formatSummaryJson(result))].filter(([name]) => !names.includes(name)),
    );
    Object.assign(result, toWarningFields([...getWarnings(result), ...createStaleFileWarnings(cleanupPlan)]));
  }

  /** Returns a warning if the directory contains the temperatures of a model other than `model`. */
  getMismatchWarnings(model: Model): Warning[] {
    const storedDigests = readStoredSummary(this.path)?.modelDigests;
    const partName = storedDigests && findDifferingKey(storedDigests, computeDigests(model));
    if (!partName) return [];
    const message = `${SUMMARY_FILE} and the temperatures in ${this.path} belong to a different model: its ${partName} differs.`;
    return [{ code: 'stale-file', message }];
  }

  private get canReplaceFiles(): boolean {
    return this.force || this.lock !== undefined;
  }

  /** Without `force`, all stale files are kept, except the temperature files that a locked directory replaces. */
  private planCleanup(summaryJson?: string): CleanupPlan {
    const entries = planResultCleanup(this.path, this.listFiles(), summaryJson).entries();
    return new Map(entries.map(([name, action]) => [name, this.force || isTemperatureFile(name) ? action : 'keep']));
  }

  private applyCleanup(cleanupPlan: CleanupPlan): void {
    const namesByAction = Map.groupBy(cleanupPlan.keys(), (name) => cleanupPlan.get(name));
    const removedNames = namesByAction.get('remove');
    if (removedNames) {
      this.removeFiles(removedNames);
      console.error(`removed the files of an earlier run from ${this.path}: ${formatFileNames(removedNames)}`);
    }
    const movedNames = namesByAction.get('set aside');
    if (!movedNames) return;
    let archiveNumber = 1;
    while (this.hasFile(ARCHIVE_PREFIX + archiveNumber)) archiveNumber++;
    const archivePath = join(this.path, ARCHIVE_PREFIX + archiveNumber);
    fs.mkdirSync(archivePath);
    for (const name of movedNames) fs.renameSync(join(this.path, name), join(archivePath, name));
    console.error(`moved the files of an earlier run to ${archivePath}: ${formatFileNames(movedNames)}`);
  }

  private removeFiles(names: string[]): void {
    for (const name of names) fs.rmSync(join(this.path, name), { force: true });
  }

  /** Calls `operation`, and rethrows a system error with the directory's path and a readable reason. */
  private translateErrors<Value>(operation: () => Value): Value {
    try {
      return operation();
    } catch (error) {
      if (error instanceof InputError) throw error;
      const { code, message } = error as NodeJS.ErrnoException;
      if (!code) throw error;
      const reason = WRITE_ERROR_MESSAGES[code] ?? message;
      throw new Error(`${this.path}: the directory cannot be written: ${reason}`, { cause: error });
    }
  }

  /** Creates and locks the directory, and removes the staging directories that killed runs left in it. */
  private prepareDirectory(names: string[]): DirectoryLock {
    this.checkWritable(names);
    fs.mkdirSync(this.path, { recursive: true });
    const lock = lockDirectory(this.path);
    try {
      this.checkWritable(names);
      for (const name of this.listFiles().filter(isStagingDirectory))
        fs.rmSync(join(this.path, name), { recursive: true });
      return lock;
    } catch (error) {
      lock.release();
      throw error;
    }
  }

  private publishFile(stagedPath: string, name: string): void {
    const targetPath = join(this.path, name);
    if (this.canReplaceFiles) return fs.renameSync(stagedPath, targetPath);
    try {
      // Unlike a rename, a hard link fails if another process has just created `targetPath`.
      fs.linkSync(stagedPath, targetPath);
    } catch {
      if (this.hasFile(name)) throw this.createExistsError(name);
      // Some file systems do not support hard links.
      fs.renameSync(stagedPath, targetPath);
    }
  }

  /** A new directory entry survives a power failure only after the directory is synced. */
  private syncDirectory(): void {
    if (!this.lock) return;
    let descriptor;
    try {
      fs.fsyncSync((descriptor = fs.openSync(this.path, 'r')));
    } catch {
      // Windows and some network file systems cannot sync a directory.
    } finally {
      if (descriptor !== undefined) fs.closeSync(descriptor);
    }
  }

  private createExistsError(name: string): InputError {
    return createInputError(
      'output-exists',
      'the file already exists; use --force to replace it, or choose another --out',
      {
        file: join(this.path, name),
      },
    );
  }
}

/** Checks that the file `path` can be written, and returns a function that writes it. */
export function createFileWriter(path: string, force: boolean): (parts: Iterable<Uint8Array>) => void {
  if (path === '' || /[\\/]$/.test(path) || fs.statSync(path, { throwIfNoEntry: false })?.isDirectory()) {
    throw createInputError(
      'usage',
      `--out of this command must be the name of a file, not of a directory, got "${path}"`,
    );
  }
  const directory = new ResultDirectory(dirname(path), force);
  directory.checkWritable([basename(path)]);
  return (parts) => directory.writeFiles(new Map([[basename(path), parts]]));
}

function createStaleFileWarnings(cleanupPlan: CleanupPlan): Warning[] {
  return [...cleanupPlan]
    .filter(([, action]) => action === 'keep')
    .map(([file]) => ({
      code: 'stale-file',
      file,
      message: `${file} in the result directory is from an earlier run.`,
    }));
}

const formatFileNames = (names: string[]) =>
  names.slice(0, MAX_LISTED_NAMES).join(', ') +
  (names.length > MAX_LISTED_NAMES ? ` and ${names.length - MAX_LISTED_NAMES} more` : '');

function isInsideDirectory(path: string, directory: string): boolean {
  const realPath = fs.existsSync(path) ? fs.realpathSync(path) : resolve(path);
  return join(realPath, sep).startsWith(join(fs.realpathSync(directory), sep));
}
