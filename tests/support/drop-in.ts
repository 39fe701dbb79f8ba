/** Runs the link script, and creates model files for which the results of its actions have closed forms. */
import { delimiter, join } from 'node:path';
import * as assert from 'uvu/assert';
import { runProgram, createDirectory, runIrradia } from './command.js';
import { AU, joinLines, createThinDiskFiles } from './models.js';

/** Runs `irradia link`, and returns the new directory that contains the link script. */
export function createLinkDirectory(...flags: string[]): string {
  const binDirectory = join(createDirectory(), "it's bin");
  const { status, stderr } = runIrradia(['link', binDirectory, ...flags]);
  assert.is(status, 0, stderr);
  return binDirectory;
}

const defaultBinDirectory = createLinkDirectory();

/** Runs `radmc3d` through a shell, with `binDirectory` first in PATH. */
export function runRadmc3d(
  commandLine: string,
  cwd: string,
  env: NodeJS.ProcessEnv = {},
  binDirectory = defaultBinDirectory,
) {
  const PATH = binDirectory + delimiter + process.env.PATH;
  return runProgram('sh', ['-c', `radmc3d ${commandLine}`], {
    cwd,
    env: { ...process.env, IRRADIA_FALLBACK: '', PATH, ...env },
  });
}

export function runRadmc3dToSuccess(commandLine: string, cwd: string, env?: NodeJS.ProcessEnv): string {
  const { status, stdout, stderr } = runRadmc3d(commandLine, cwd, env);
  assert.is(status, 0, stderr);
  return stdout + stderr;
}

/**
 * Returns the files of a spherical shell from 5 to 10 au, with no star and four θ cells. The absorption opacity is
 * 300 cm²/g and the scattering opacity is 100 cm²/g.
 */
export function createShellFiles(densities: number[], temperatures: number[]) {
  const { 'stars.inp': starFile, ...files } = createThinDiskFiles();
  return {
    ...files,
    'amr_grid.inp': joinLines(
      1,
      0,
      100,
      0,
      '1 1 0',
      '1 4 1',
      [5 * AU, 10 * AU],
      [0, 0.05, Math.PI / 2, 3, Math.PI],
      [0, 6.2832],
    ),
    'dust_density.inp': joinLines(1, 4, 1, densities),
    'dust_temperature.dat': joinLines(1, 4, 1, temperatures),
  };
}
