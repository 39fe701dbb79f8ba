/** The lock of an output directory. proper-lockfile refreshes it, takes over a stale lock, and removes it at exit. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { checkSync, lock, lockSync } from 'proper-lockfile';
import { createInputError } from '../../model/input-error.js';

const LOCK_NAME = '.irradia-lock';
/** The shortest interval that proper-lockfile allows. A run detects the loss of its lock at the next refresh. */
const REFRESH_INTERVAL_MS = 1000;
/**
 * A lock that has not been refreshed for this long is stale. The timeout must exceed the duration of the longest
 * synchronous write, which blocks the refresh; it is also the longest delay of a restart after SIGKILL.
 */
const STALE_TIMEOUT_MS = 15_000;
const RETRY_INTERVAL_MS = 250;
/** proper-lockfile rounds the time of a new lock up to the next second, so the retries last 2 s beyond the timeout. */
const RETRY_COUNT = (STALE_TIMEOUT_MS + 2000) / RETRY_INTERVAL_MS;

// proper-lockfile would terminate the process on SIGXFSZ. With a listener, a write past `ulimit -f` fails with EFBIG.
process.on('SIGXFSZ', () => undefined);

export interface DirectoryLock {
  /** Throws if a refresh has found the lock removed or taken over, as can happen to a suspended run. */
  assertOwnership(): void;
  release(): void;
}

const getLockOptions = (directory: string) => ({
  lockfilePath: join(directory, LOCK_NAME),
  stale: STALE_TIMEOUT_MS,
  update: REFRESH_INTERVAL_MS,
});

/** Locks `directory`, which must exist. Throws `output-locked` if another run has locked it. */
export function lockDirectory(directory: string): DirectoryLock {
  const options = getLockOptions(directory);
  const createLockError = (reason: string) => createInputError('output-locked', reason, { file: directory });
  let isCompromised = false;
  try {
    const releaseLock = lockSync(directory, { ...options, onCompromised: () => (isCompromised = true) });
    return {
      assertOwnership() {
        if (isCompromised)
          throw createLockError(
            `this run has lost its ${LOCK_NAME}, so another run may be writing into this directory`,
          );
      },
      release() {
        if (!isCompromised) releaseLock();
      },
    };
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    // The lock is a directory, but release 9dd501d used a regular file, which proper-lockfile cannot remove.
    if (code === 'ENOTDIR')
      throw createLockError(`an earlier release left a stale lock; delete ${options.lockfilePath}`);
    if (code !== 'ELOCKED') throw error;
    throw createLockError(
      `another run is writing into this directory; if none is, wait ${STALE_TIMEOUT_MS / 1000} s or delete ${options.lockfilePath}`,
    );
  }
}

/**
 * If `directory` is locked, waits until the lock is released or has had time to become stale. It never rejects
 * because of a lock that persists: the next `lockDirectory` reports that.
 */
export async function waitForUnlock(directory: string): Promise<void> {
  const options = getLockOptions(directory);
  if (!existsSync(options.lockfilePath) || !checkSync(directory, options)) return;
  console.error(`note: ${directory} is locked; the lock of a killed run expires after ${STALE_TIMEOUT_MS / 1000} s`);
  const retries = { retries: RETRY_COUNT, factor: 1, minTimeout: RETRY_INTERVAL_MS };
  // Only the asynchronous API retries. The run itself uses the synchronous API, so this lock is released at once.
  await lock(directory, { ...options, retries }).then(
    (releaseLock) => releaseLock(),
    () => undefined,
  );
}
