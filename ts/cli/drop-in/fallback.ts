/** Forwards an unsupported command line to the program that `IRRADIA_FALLBACK` names. */
import { spawn } from 'node:child_process';
import { amendInputError, type InputError } from '../../model/input-error.js';
import { waitForExit } from '../terminal/child-process.js';
import { findFallback } from './link.js';

/** This environment variable is set for the fallback, to stop the recursion if the fallback calls the link script. */
const RECURSION_GUARD_VARIABLE = 'IRRADIA_PASSED_ON';

/** Returns the path of the fallback program. If none is usable, throws `error` with a hint on how to configure one. */
export function requireFallback(error: InputError): string {
  const program = process.env.IRRADIA_FALLBACK;
  const isRecursive = Boolean(process.env[RECURSION_GUARD_VARIABLE]);
  if (program && !isRecursive) return findFallback(program);
  const hint = isRecursive
    ? 'The fallback program called Irradia again; set the fallback to the real RADMC-3D'
    : 'To forward such calls to RADMC-3D, use `irradia link DIR --fallback PROGRAM`';
  throw amendInputError(error, { reason: `${error.reason}. ${hint}` });
}

/** Runs `program` and returns its exit code. The child process is terminated when this process exits. */
export function runFallback(program: string, args: string[]): Promise<number> {
  const child = spawn(program, args, { stdio: 'inherit', env: { ...process.env, [RECURSION_GUARD_VARIABLE]: '1' } });
  process.on('exit', () => child.kill());
  return waitForExit(child);
}
