import { EXIT_CODES } from './exit-codes.js';

const POLL_INTERVAL_MS = 250;

/** Exits when the parent process has exited. Stdin may stay open after that, since a fork of the parent may hold it. */
export function exitWithParent(): void {
  const parentPid = process.ppid;
  setInterval(() => {
    if (process.ppid !== parentPid || !isProcessAlive(parentPid)) process.exit(EXIT_CODES.failed);
  }, POLL_INTERVAL_MS).unref();
}

/** Windows does not reparent an orphan, so `process.ppid` alone is not sufficient there. */
function isProcessAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ESRCH';
  }
}
