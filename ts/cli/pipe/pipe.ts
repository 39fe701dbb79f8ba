import { setTimeout as sleep } from 'node:timers/promises';
import manifest from '../../../package.json' with { type: 'json' };
import { EXIT_CODES } from '../terminal/exit-codes.js';

/** Time that the client has to read the remaining responses after stdin has closed. */
const FLUSH_TIMEOUT_MS = 2000;

/**
 * Serves requests until stdin closes. Calls `process.exit`, because a step of a cancelled solve may still be running.
 */
export async function runPipe(): Promise<never> {
  const [{ ModelSeries }, { PROTOCOL_VERSION, encodeMessage }, { PipeServer }] = await Promise.all([
    import('../../engine/model-series.js'),
    import('../../formats/pipe/messages.js'),
    import('./server.js'),
  ]);
  const { stdin, stdout, stderr } = process;
  const writeStdout = stdout.write.bind(stdout);
  // All other output of this thread and of the workers is redirected to stderr, so that stdout contains only frames.
  stdout.write = stderr.write.bind(stderr);
  stdout.on('error', () => process.exit(EXIT_CODES.failed));
  stderr.on('error', () => undefined);

  let lastWrite: Promise<unknown> = Promise.resolve();
  const sendFrame = (chunks: Uint8Array[]) => {
    stdout.cork();
    for (const chunk of chunks) lastWrite = new Promise((resolve) => writeStdout(chunk, resolve));
    stdout.uncork();
  };
  sendFrame(encodeMessage({ protocol: PROTOCOL_VERSION, version: manifest.version }));
  const server = new PipeServer(new ModelSeries(), sendFrame);
  for await (const chunk of stdin) server.onData(chunk as Uint8Array);

  server.cancelAllRequests('stdin was closed before the response was ready; keep it open until the response arrives');
  await Promise.race([lastWrite, sleep(FLUSH_TIMEOUT_MS)]);
  process.exit(EXIT_CODES.done);
}
