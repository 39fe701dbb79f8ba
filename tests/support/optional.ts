/** Tests that require an optional program. Without it they are skipped, or fail if the variable CI is set. */
import { test } from 'uvu';
import { runProgram } from './command.js';
import { BROWSER_PATHS } from './site.js';

export function selectTest(requirement: string, isAvailable: unknown) {
  if (isAvailable || process.env.CI) return test;
  console.log(`Skipped: the tests that require ${requirement}.`);
  return test.skip;
}

export const selectBrowserTest = (name: keyof typeof BROWSER_PATHS = 'chromium') =>
  selectTest(name, BROWSER_PATHS[name]);

export const findPython = (module: string) =>
  ['python3', '/usr/bin/python3'].find((python) => runProgram(python, ['-c', `import ${module}`]).status === 0);
