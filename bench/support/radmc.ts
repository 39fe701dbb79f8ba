// Runs RADMC-3D, and finds the minimum photon packet count with which it meets the tolerances of `standard`.
import { spawnSync } from 'node:child_process';
import { readFileSync, readdirSync, mkdirSync, rmSync, writeFileSync, existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { createTempDirectory, scoreTemperatures } from './reference.js';

export interface RadmcSettings {
  packets: number;
  randomWalk: boolean;
}

export interface RadmcRun {
  seconds: number;
  /** True if the run was killed at its timeout, in which case `seconds` is a lower bound. */
  hasTimedOut: boolean;
  isWithinTolerance: boolean;
  /** 99th percentile of the temperature error in percent, if the run finished and every cell has a reference value. */
  p99?: number;
}

export const RADMC_EXECUTABLE = process.env.RADMC3D?.includes('/') ? resolve(process.env.RADMC3D) : process.env.RADMC3D;

export const MIN_PACKET_COUNT = 1e5;
const MAX_PACKET_COUNT = 1e5 * 2 ** 11;
const workDirectory = join(createTempDirectory(), 'model');

const SETTINGS_PATH = 'bench/support/radmc-packet-counts.json';
const storedSettings = JSON.parse(readFileSync(SETTINGS_PATH, 'utf8')) as {
  formatVersion: 1;
  cases: Record<string, RadmcSettings | undefined>;
};

export const getStoredSettings = (caseName: string): RadmcSettings | undefined => storedSettings.cases[caseName];

export function storeSettings(caseName: string, settings: RadmcSettings): void {
  storedSettings.cases[caseName] = settings;
  writeFileSync(SETTINGS_PATH, `${JSON.stringify(storedSettings, null, 2)}\n`);
}

/** Copies the input files to a temporary directory, applies `overrides` to radmc3d.inp, and returns that directory. */
export function stageModel(modelDirectory: string, overrides: Record<string, number>): string {
  rmSync(workDirectory, { recursive: true, force: true });
  mkdirSync(workDirectory);
  for (const name of readdirSync(modelDirectory).filter((file) => /\.b?inp$/.test(file))) {
    writeFileSync(join(workDirectory, name), readFileSync(join(modelDirectory, name)));
  }
  const overriddenPattern = new RegExp(`^\\s*(nphot_therm|${Object.keys(overrides).join('|')})\\s*=.*\\n?`, 'gm');
  const lines = Object.entries(overrides).map(([key, value]) => `${key} = ${value}\n`);
  const configPath = join(workDirectory, 'radmc3d.inp');
  writeFileSync(configPath, lines.join('') + readFileSync(configPath, 'utf8').replace(overriddenPattern, ''));
  return workDirectory;
}

/** Returns the wall time of `executable` in seconds. The process is killed after `timeoutSeconds`. */
export function timeExecutable(executable: string, cwd: string, args: string[], timeoutSeconds = Infinity): number {
  const startTime = performance.now();
  const timeout = Number.isFinite(timeoutSeconds) ? Math.ceil(1000 * timeoutSeconds) : undefined;
  const { error, status } = spawnSync(executable, args, { cwd, stdio: 'ignore', timeout });
  if (error && !('code' in error && error.code === 'ETIMEDOUT')) throw error;
  if (status) throw new Error(`${executable} ${args.join(' ')} exited with code ${status}`);
  return (performance.now() - startTime) / 1000;
}

export function runRadmc(
  executable: string,
  modelDirectory: string,
  { packets, randomWalk }: RadmcSettings,
  timeoutSeconds = Infinity,
): RadmcRun {
  stageModel(modelDirectory, { nphot: packets, setthreads: 2, modified_random_walk: Number(randomWalk) });
  const seconds = timeExecutable(executable, workDirectory, ['mctherm'], timeoutSeconds);
  if (seconds >= timeoutSeconds) return { seconds, hasTimedOut: true, isWithinTolerance: false };
  if (!existsSync(join(workDirectory, 'dust_temperature.dat'))) {
    throw new Error(`RADMC-3D wrote no dust_temperature.dat for ${modelDirectory}`);
  }
  return { seconds, hasTimedOut: false, ...scoreTemperatures(modelDirectory, workDirectory, 'standard') };
}

/**
 * Returns the smallest of 1e5, 2e5, 4e5, … packets that meets the tolerances of `standard`, with the modified random
 * walk if that is faster at this packet count.
 */
export function searchSettings(executable: string, modelDirectory: string, timeoutSeconds: number): RadmcSettings {
  for (let packets = MIN_PACKET_COUNT; packets <= MAX_PACKET_COUNT; packets *= 2) {
    const [defaultRun, randomWalkRun] = [false, true].map((randomWalk) =>
      runRadmc(executable, modelDirectory, { packets, randomWalk }, timeoutSeconds),
    );
    console.error(`${modelDirectory}: ${packets} packets: ${JSON.stringify({ defaultRun, randomWalkRun })}`);
    if (defaultRun.isWithinTolerance || randomWalkRun.isWithinTolerance) {
      const isRandomWalkFaster = randomWalkRun.seconds < defaultRun.seconds;
      return {
        packets,
        randomWalk: randomWalkRun.isWithinTolerance && (!defaultRun.isWithinTolerance || isRandomWalkFaster),
      };
    }
    if (defaultRun.hasTimedOut && randomWalkRun.hasTimedOut) return { packets, randomWalk: true };
  }
  throw new Error(`RADMC-3D exceeds the tolerances on ${modelDirectory} with ${MAX_PACKET_COUNT} packets`);
}
