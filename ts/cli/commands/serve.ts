import { join } from 'node:path';
import type { Argv } from 'yargs';
import { createInputError } from '../../model/input-error.js';
import { serveDirectory } from '../files/static-server.js';
import { NUMBER_FLAG, type ParsedOptions } from '../options/flags.js';
import { EXIT_CODES } from '../terminal/exit-codes.js';

export function defineOptions(parser: Argv) {
  return parser.options({
    port: { ...NUMBER_FLAG, default: 8080, describe: 'The port on 127.0.0.1; 0 picks any free port' },
  });
}

/** Returns as soon as the server listens. The server then keeps the process alive. */
export async function runCommand({ port }: ParsedOptions<typeof defineOptions>): Promise<number> {
  if (!(Number.isInteger(port) && port >= 0 && port < 65536))
    throw createInputError('usage', `--port must be an integer from 0 to 65535, got ${port}`);
  const { origin } = await serveDirectory(join(import.meta.dirname, '../web'), { port }).catch((error: Error) => {
    throw new Error(`port ${port} cannot be used (${error.message}); choose another with --port`);
  });
  console.log(`Irradia is at ${origin}/ until you press Ctrl-C.`);
  return EXIT_CODES.done;
}
