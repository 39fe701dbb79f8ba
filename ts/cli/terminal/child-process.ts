import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';

/** Waits for `child` to exit, and returns its exit code. After a signal, that is 128 + its number, as in a shell. */
export async function waitForExit(child: ChildProcess): Promise<number> {
  const [exitCode, signal] = (await once(child, 'exit')) as [number, null] | [null, NodeJS.Signals];
  if (signal === null) return exitCode;
  console.error(`irradia: ended by ${signal}`);
  return 128 + constants.signals[signal];
}
