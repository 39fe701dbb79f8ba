// Subprocess of bench/solver.ts, with the arguments MODEL_FILE THREAD_COUNT: times solves after two warm-up solves.
import { loadModel } from '../../ts/cli/files/load-model.js';
import type * as Library from '../../ts/index.js';
import { computeMedian } from './measure.js';

export interface SolveTiming {
  seconds: number;
  /** Median wall time of one iteration on the full grid: a transport sweep and its acceleration step. */
  iterationSeconds: number;
  /** CPU time divided by wall time. */
  cpuUtilization: number;
  model: Library.Model;
  discretisation: Library.Result['discretisation'];
}

const RUN_COUNT = 5;
const libraryUrl = new URL('../../dist/node/index.js', import.meta.url).href;
const { solve } = (await import(libraryUrl)) as typeof Library;
const { model } = await loadModel(process.argv[2], false);
const threads = Number(process.argv[3]);
await solve(model, { threads });
const { discretisation } = await solve(model, { threads });

const iterationTimes: number[] = [];
const startTime = performance.now();
let lastProgressTime = startTime;
const onProgress = ({ iterations, fraction }: Library.Progress) => {
  if (iterations > 0 && fraction < 1) iterationTimes.push((performance.now() - lastProgressTime) / 1000);
  lastProgressTime = performance.now();
};
const initialCpuUsage = process.cpuUsage();
for (let runIndex = 0; runIndex < RUN_COUNT; runIndex++) await solve(model, { threads, onProgress });
const totalSeconds = (performance.now() - startTime) / 1000;
const { user, system } = process.cpuUsage(initialCpuUsage);
const timing: SolveTiming = {
  seconds: totalSeconds / RUN_COUNT,
  iterationSeconds: computeMedian(iterationTimes),
  cpuUtilization: (user + system) / 1e6 / totalSeconds,
  model,
  discretisation,
};
console.log(JSON.stringify(timing));
