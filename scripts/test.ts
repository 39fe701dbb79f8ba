// Runs the Rust tests and each file of uvu tests, two suites at a time, and counts their exit codes. Each argument
// selects the suites whose names contain it.
import { spawn } from 'node:child_process';
import { globSync } from 'node:fs';

interface Suite {
  name: string;
  command: string;
  args: string[];
}

/** Returns whether `suite` passed. Its output is buffered until it exits, so that two suites do not interleave. */
async function runSuite({ name, command, args }: Suite): Promise<boolean> {
  const child = spawn(command, args, { stdio: ['ignore', 'pipe', 'pipe'], env: { ...process.env, NO_COLOR: '1' } });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8').on('data', (text) => (output += text));
  child.on('error', (error) => (output += `${command} could not be run: ${error.message}\n`));
  const exitCode = await new Promise((resolve) => child.on('close', resolve));
  process.stdout.write(`${name}\n${output}`);
  return exitCode === 0;
}

const nameFilters = process.argv.slice(2);
const cargoArgs = 'test --workspace --exclude irradia-wasm --lib --tests --locked --no-fail-fast'.split(' ');
const testFiles = globSync('**/*.test.ts', { cwd: 'tests' });
// The slowest suites start first.
testFiles.sort((a, b) => Number(b.endsWith('package.test.ts')) - Number(a.endsWith('package.test.ts')));
const suites: Suite[] = [
  { name: 'rust', command: 'cargo', args: cargoArgs },
  ...testFiles.map((name) => ({ name, command: process.execPath, args: [...process.execArgv, `tests/${name}`] })),
].filter(({ name }) => nameFilters.length === 0 || nameFilters.some((filter) => name.includes(filter)));

const [pendingSuites, failedNames] = [suites.values(), [] as string[]];
const runPendingSuites = async () => {
  for (const suite of pendingSuites) if (!(await runSuite(suite))) failedNames.push(suite.name);
};
await Promise.all([runPendingSuites(), runPendingSuites()]);
for (const name of failedNames) console.log(`Failed: ${name}`);
console.log(`Suites: ${suites.length - failedNames.length} passed, ${failedNames.length} failed`);
process.exitCode = failedNames.length > 0 || suites.length === 0 ? 1 : 0;
