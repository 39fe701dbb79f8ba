import yargs, { type ArgumentsCamelCase, type Argv } from 'yargs';
import manifest from '../../package.json' with { type: 'json' };
import { createInputError } from '../model/input-error.js';
import { EXIT_CODES, reportFailure } from './terminal/exit-codes.js';

/** The exports of a module in `commands/`. */
interface CommandModule<Options> {
  defineOptions: (parser: Argv) => Argv<Options>;
  /** Returns the exit code. */
  runCommand: (options: ArgumentsCamelCase<Options>) => number | Promise<number>;
}

const createUsageError = (reason: string) =>
  createInputError('usage', `${reason}\nSee \`irradia --help\` and \`irradia COMMAND --help\`.`);

/** Runs the command that `args` names, and returns its exit code. Only that command's module is loaded. */
export async function runCommandLine(args: string[]): Promise<number> {
  let exitCode: number = EXIT_CODES.done;
  const parser = yargs(args)
    .scriptName('irradia')
    .usage('Irradia computes the dust temperatures, SEDs and images of irradiated disks.\n\n$0 <command> [options]')
    .epilogue('`$0 COMMAND --help` describes the options of a command.')
    .version(manifest.version)
    .detectLocale(false)
    .parserConfiguration({ 'duplicate-arguments-array': false, 'dot-notation': false });

  function addCommand<Options>(usage: string, description: string, loadModule: () => Promise<CommandModule<Options>>) {
    parser.command<Options>(
      usage,
      description,
      async (commandParser) => (await loadModule()).defineOptions(commandParser),
      async (options) => {
        exitCode = await (await loadModule()).runCommand(options);
      },
    );
  }

  addCommand('run [model]', 'Compute the dust temperatures of a disk', () => import('./commands/run.js'));
  addCommand('check [model]', 'Summarise a model and warn of likely mistakes', () => import('./commands/check.js'));
  addCommand('evolve [model]', 'Evolve the radiation and temperatures in time', () => import('./commands/evolve.js'));
  addCommand('sed [model]', 'Compute the SED of a star and its disk', () => import('./commands/sed.js'));
  addCommand('image [model]', 'Compute an image of a disk, as a FITS file', () => import('./commands/image.js'));
  addCommand('compare <a> <b>', 'Compare two sets of dust temperatures', () => import('./commands/compare.js'));
  addCommand('sweep <file>', 'Run a parameter sweep over a grid of models', () => import('./commands/sweep.js'));
  parser.command('pipe', "Answer a program's requests on stdin and stdout", {}, async () => {
    exitCode = await (await import('./pipe/pipe.js')).runPipe();
  });
  addCommand('plot <path>', 'Plot a result, an SED or an opacity table', () => import('./commands/plot.js'));
  addCommand('serve', 'Serve the browser app on this computer', () => import('./commands/serve.js'));
  addCommand('opacity <table>', 'Compute mean opacities in frequency bands', () => import('./commands/opacity.js'));
  addCommand('dust', 'Compute dust opacities by Mie theory', () => import('./commands/dust.js'));
  addCommand('bands [model]', 'Choose the best frequency bands for a disk', () => import('./commands/bands.js'));
  addCommand('audit <input>', "Estimate an Athena++ run's temperature error", () => import('./commands/audit.js'));
  parser.command('radmc3d', 'Run a RADMC-3D command in this directory', {}, () => {
    throw createInputError('usage', '`radmc3d` must be the first argument, as in `irradia radmc3d mctherm`');
  });
  addCommand('link <directory>', 'Write a `radmc3d` script that calls Irradia', () => import('./commands/link.js'));

  try {
    await parser
      .demandCommand(1, 'name a command, such as `irradia run`')
      .recommendCommands()
      .strict()
      .exitProcess(false)
      .fail((message: string | null, error) => {
        if (message === null) throw error;
        // The suggestion of yargs omits the unknown argument.
        const reason = message.startsWith('Did you mean') ? `Unknown argument: ${args[0]}. ${message}` : message;
        throw createUsageError(reason);
      })
      .parseAsync();
    return exitCode;
  } catch (error) {
    // After an asynchronous builder, yargs throws a parser error, such as a missing value, instead of calling `fail`.
    const isParserError = error instanceof Error && error.name === 'YError';
    return reportFailure(isParserError ? createUsageError(error.message) : error);
  }
}
