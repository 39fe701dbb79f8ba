// npm run bench:solver [-- threads size stages native]: the solver's scaling, and its fraction of peak throughput.
import { execFile, execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { measureRuns, computeMedian, printHardware } from './support/measure.js';
import { createTempDirectory, printHeader, printRow, selectCases } from './support/reference.js';
import { runSections } from './support/sections.js';
import type { SolveTiming } from './support/time-solves.js';

/** Number of 128-bit additions, multiplications and divisions in `sweep/corner_balance.rs`, per cell and direction. */
const KERNEL_OPERATION_COUNT = 125;
const RUN_COUNT = 5;
const MODEL_PATH = 'examples/gapped-disk.toml';
const tempDirectory = createTempDirectory();
const outputDirectory = join(tempDirectory, 'result');

async function timeSolves(threadCount: number): Promise<SolveTiming> {
  const args = [...process.execArgv, 'bench/support/time-solves.ts', MODEL_PATH, String(threadCount)];
  return JSON.parse((await promisify(execFile)(process.execPath, args)).stdout) as SolveTiming;
}

/** Calls `measureRow` RUN_COUNT times, and prints the median of each column. */
async function printMedians(measureRow: () => Promise<number[]>): Promise<void> {
  const rows: number[][] = [];
  for (let runIndex = 0; runIndex < RUN_COUNT; runIndex++) rows.push(await measureRow());
  printRow(rows[0].map((_, columnIndex) => computeMedian(rows.map((row) => row[columnIndex])).toPrecision(3)));
}

/** Two concurrent single-thread solves give the upper bound of the speed-up on two cores. */
async function benchmarkThreads(): Promise<void> {
  printHeader(['1 thread s', '2 threads s', 'speed-up', 'speed-up of 2 concurrent solves', 'serial fraction %']);
  await printMedians(async () => {
    const [serialRun, parallelRun] = [await timeSolves(1), await timeSolves(2)];
    const concurrentRuns = await Promise.all([timeSolves(1), timeSolves(1)]);
    const maxSpeedup = serialRun.seconds / concurrentRuns[0].seconds + serialRun.seconds / concurrentRuns[1].seconds;
    const serialFraction = 2 / parallelRun.cpuUtilization - 1;
    return [
      serialRun.seconds,
      parallelRun.seconds,
      serialRun.seconds / parallelRun.seconds,
      maxSpeedup,
      100 * serialFraction,
    ];
  });
}

function benchmarkModelSize(): void {
  const printModelRow = (label: string, overrides: object) => {
    const modelPath = join(tempDirectory, 'model.json');
    writeFileSync(modelPath, JSON.stringify({ formatVersion: 1, disk: { profile: 'paper' }, ...overrides }));
    const { seconds, peakMemoryMb } = measureRuns(modelPath, outputDirectory, [], 3);
    printRow([label, seconds.toFixed(2), peakMemoryMb.toFixed(0)]);
  };
  printHeader(['model', 'wall time s', 'peak memory MB']);
  const draftUsage = measureRuns(undefined, outputDirectory, ['--quality', 'draft'], 9);
  printRow(['the built-in disk, draft', draftUsage.seconds.toFixed(2), draftUsage.peakMemoryMb.toFixed(0)]);
  for (const [radialCells, thetaCells] of [
    [128, 1024],
    [405, 3238],
  ]) {
    printModelRow(`${radialCells} × ${thetaCells} cells`, {
      grid: { radialCells, thetaCells, mirrored: false, uniform: true },
    });
  }
  for (const speciesCount of [5, 50]) {
    const dust = Array.from({ length: speciesCount }, (_, index) => {
      const radius = 1.15 ** index;
      const opacity = { turnover: `${6 * radius} um`, absorption: 4500 / radius, scattering: 4500 / radius };
      return { massShare: Math.sqrt(radius), opacity };
    });
    printModelRow(`${speciesCount} species`, { grid: {}, dust });
  }
  for (const count of [150, 1500]) printModelRow(`${count} wavelengths`, { grid: {}, wavelengths: { count } });
}

function benchmarkStages(): void {
  const cases = selectCases(['smooth_scattering', 'sharp_rim']);
  const measureEndTimes = (directory: string) =>
    JSON.parse(
      execFileSync(process.execPath, ['bench/support/time-stages.mjs', directory], { encoding: 'utf8' }),
    ) as Record<string, number>;
  const runsByCase = cases.map(({ directory }) => Array.from({ length: RUN_COUNT }, () => measureEndTimes(directory)));
  const stages = Object.keys(runsByCase[0][0]);
  printHeader(['stage', ...cases.map(({ name }) => `${name} ms`)]);
  for (const [index, stage] of stages.entries()) {
    const computeDuration = (endTimes: Record<string, number>) => endTimes[stage] - (endTimes[stages[index - 1]] ?? 0);
    printRow([stage, ...runsByCase.map((runs) => computeMedian(runs.map(computeDuration)).toFixed(0))]);
  }
}

async function compareWithNativeBuild(): Promise<void> {
  const rustFlags = '-Ctarget-cpu=native -Cno-vectorize-loops -Cno-vectorize-slp';
  const env = { ...process.env, RUSTFLAGS: rustFlags, CARGO_TARGET_DIR: 'target/native' };
  const cargoArgs = ['build', '--quiet', '--release', '--examples', '-p', 'irradia-disk', '-p', 'irradia-transport'];
  execFileSync('cargo', cargoArgs, { env, stdio: 'inherit' });
  const runExample = (name: string, input = '') =>
    execFileSync(`target/native/release/examples/${name}`, { input, encoding: 'utf8' }).trim().split('\n').map(Number);

  printHeader([
    'WebAssembly ms',
    'native ms',
    'ratio',
    'kernel Gop/s',
    'peak Gop/s',
    'fraction of peak %',
    'memory bandwidth GB/s',
  ]);
  await printMedians(async () => {
    const { iterationSeconds, model, discretisation } = await timeSolves(1);
    const nativeSeconds = computeMedian(runExample('native', JSON.stringify(model)));
    const [peakRate, bandwidth] = runExample('limits');
    const { radialCells, thetaCells, directions, bands } = discretisation;
    const kernelRate =
      (KERNEL_OPERATION_COUNT * radialCells * thetaCells * directions * Math.ceil(bands / 4)) / iterationSeconds;
    const times = [1e3 * iterationSeconds, 1e3 * nativeSeconds, iterationSeconds / nativeSeconds];
    return [...times, kernelRate / 1e9, peakRate / 1e9, (100 * kernelRate) / peakRate, bandwidth / 1e9];
  });
}

printHardware();
await runSections({
  threads: benchmarkThreads,
  size: benchmarkModelSize,
  stages: benchmarkStages,
  native: compareWithNativeBuild,
});
