// Statistics, and measurements of the wall time and peak memory of the command.
import { spawnSync } from 'node:child_process';
import { availableParallelism, cpus } from 'node:os';

export interface ResourceUsage {
  seconds: number;
  peakMemoryMb: number;
}

export const CLI_PATH = 'dist/node/cli.js';

export const computeMedian = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

export const computeQuantile = (values: Float64Array, fraction: number): number =>
  values.toSorted()[Math.min(Math.floor(fraction * values.length), values.length - 1)];

export const computeGeometricMean = (values: number[]): number =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

export function printHardware(): void {
  console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.version}.`);
}

/** Returns the wall time and peak memory of `irradia ...args`. Throws if the exit code is not 0. */
export function measureCommand(args: string[]): ResourceUsage {
  const nodeArgs = ['--import', './bench/support/report-memory.mjs', CLI_PATH, ...args];
  const startTime = performance.now();
  const { status, stderr } = spawnSync(process.execPath, nodeArgs, { encoding: 'utf8' });
  const seconds = (performance.now() - startTime) / 1000;
  if (status !== 0) throw new Error(`irradia ${args.join(' ')} exited with code ${status}: ${stderr}`);
  return { seconds, peakMemoryMb: Number(/peak memory (\d+)/.exec(stderr)?.[1]) / 1024 };
}

/** Returns the median wall time and the peak memory of `runCount` runs of `irradia run` on two threads. */
export function measureRuns(
  modelPath: string | undefined,
  outputDirectory: string,
  flags: string[] = [],
  runCount = 5,
): ResourceUsage {
  const args = [
    'run',
    ...(modelPath ? [modelPath] : []),
    '--out',
    outputDirectory,
    '--force',
    '--threads',
    '2',
    ...flags,
  ];
  const runs = Array.from({ length: runCount }, () => measureCommand(args));
  return {
    seconds: computeMedian(runs.map((run) => run.seconds)),
    peakMemoryMb: Math.max(...runs.map((run) => run.peakMemoryMb)),
  };
}
