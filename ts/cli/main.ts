#!/usr/bin/env node
/** The entry point of the command. It imports each part only when the arguments require it. */
import manifest from '../../package.json' with { type: 'json' };

/** These verbs start their workers first, so that those load while the scripts do and the input files are read. */
const SOLVING_VERBS = ['run', 'check', 'sed', 'image', 'opacity', 'dust', 'bands', 'audit'];

async function runCommand(args: string[]): Promise<number> {
  const { prepareProcess, startWorkersEarly } = await import('./terminal/process-setup.js');
  prepareProcess();

  // The drop-in's arguments are not flags, and must reach a fallback program unchanged.
  if (args[0] === 'radmc3d') return (await import('./drop-in/radmc3d.js')).runRadmc3dCommand(args.slice(1));

  if (SOLVING_VERBS.includes(args[0]) && !args.includes('--help')) startWorkersEarly(args);
  const { runCommandLine } = await import('./command-line.js');
  return runCommandLine(args);
}

const args = process.argv.slice(2);
if (args.length === 1 && args[0] === '--version') process.stdout.write(`${manifest.version}\n`);
else process.exitCode = await runCommand(args);
