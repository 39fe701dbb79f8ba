import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { test } from 'uvu';
import { computeLatitudeErrors } from '../../bench/support/reference.js';

export const REFERENCE = resolve('../shared/reference');
export const SAMPLES = resolve('../shared/samples');

export const hasShared = existsSync(REFERENCE);
if (!hasShared) console.log('Skipped: the tests that require the files in ../shared.');
export const sharedTest = hasShared ? test : test.skip;

export const computeReferenceErrors = (name: string, outputDirectory: string): number[] =>
  computeLatitudeErrors(join(REFERENCE, name), outputDirectory);
