// npm run fuzz -- MINUTES [TARGET]: fuzzes TARGET, or all targets in parallel, with random seeds.
import { fork } from 'node:child_process';
import * as fc from 'fast-check';
import { FUZZ_TARGETS, createFuzzProperty } from './fuzz.js';

const [durationMinutes = '10', targetName] = process.argv.slice(2);
if (targetName === undefined) {
  for (const name of Object.keys(FUZZ_TARGETS))
    fork(process.argv[1], [durationMinutes, name]).on('exit', (exitCode) => (process.exitCode ||= exitCode ?? 1));
} else {
  const runOptions = {
    numRuns: 1e9,
    interruptAfterTimeLimit: 60_000 * Number(durationMinutes),
    timeout: 120_000,
    endOnFailure: true,
  };
  const runDetails = await fc.check(createFuzzProperty(targetName), runOptions);
  console.log(
    `${targetName}: ${runDetails.numRuns} inputs, ${runDetails.failed ? `FAILED with ${JSON.stringify(runDetails.counterexample)}: ${runDetails.errorInstance}` : 'no failures'}`,
  );
  process.exit(Number(runDetails.failed));
}
