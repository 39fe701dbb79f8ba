/**
 * Handles Ctrl-C, SIGTERM, and the SIGHUP of a closed terminal. Files are written synchronously, so none is partial.
 */
import { EXIT_CODES } from './exit-codes.js';

let stopGracefully: (() => void) | undefined;
let isInterrupted = false;

export function installSignalHandlers(): void {
  for (const signalName of ['SIGINT', 'SIGTERM']) process.on(signalName, onInterrupt);
  process.once('SIGHUP', detachFromTerminal);
  // A hang-up often arrives twice, so it never counts as a second interrupt.
  process.on('SIGHUP', () => isInterrupted || onInterrupt());
}

/** Writing to a closed terminal fails, and Node aborts at exit if it cannot restore that terminal's mode. */
function detachFromTerminal(): void {
  const { closeSync } = process.getBuiltinModule('node:fs');
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);
  process.on('exit', () => [0, 1, 2].forEach((descriptor) => closeSync(descriptor)));
}

/** The first interrupt calls `stopGracefully`, if the command has set it. Any other interrupt exits immediately. */
function onInterrupt(): void {
  const isFirstInterrupt = !isInterrupted;
  isInterrupted = true;
  if (isFirstInterrupt && stopGracefully) return stopGracefully();
  console.error('irradia: interrupted');
  process.exit(EXIT_CODES.failed);
}

/** Returns a signal that the first interrupt aborts with an error of `message`, after printing `notice`. */
export function createInterruptSignal(message: string, notice?: string): AbortSignal {
  const controller = new AbortController();
  stopGracefully = () => {
    if (notice) console.error(`irradia: ${notice}`);
    controller.abort(new Error(message));
  };
  return controller.signal;
}
