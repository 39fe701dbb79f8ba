import * as fc from 'fast-check';
import { test } from 'uvu';
import { FUZZ_TARGETS, createFuzzProperty } from '../support/fuzz.js';
import { toBytes } from '../support/models.js';

for (const [targetName, [validFiles, readFiles]] of Object.entries(FUZZ_TARGETS)) {
  test(`a mutated ${targetName} is parsed or rejected with an InputError`, async () => {
    await readFiles(toBytes(validFiles));
    await fc.assert(createFuzzProperty(targetName), { seed: 9, numRuns: 60, timeout: 60_000, endOnFailure: true });
  });
}

test.run();
