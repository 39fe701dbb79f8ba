import { resolve } from 'node:path';
import type { Argv } from 'yargs';
import { writeLink } from '../drop-in/link.js';
import { STRING_FLAG, type ParsedOptions } from '../options/flags.js';
import { EXIT_CODES } from '../terminal/exit-codes.js';

export function defineOptions(parser: Argv) {
  return parser
    .positional('directory', {
      type: 'string',
      demandOption: true,
      describe: 'The directory in which to write the script. Put it first on your PATH',
    })
    .options({
      fallback: {
        ...STRING_FLAG,
        describe: 'The real RADMC-3D program, which then runs the calls that Irradia does not support',
      },
    });
}

export function runCommand({ directory, fallback }: ParsedOptions<typeof defineOptions>): number {
  console.log(writeLink(resolve(directory), fallback));
  console.error(`note: put ${resolve(directory)} first on your PATH, so that your scripts find this radmc3d`);
  return EXIT_CODES.done;
}
