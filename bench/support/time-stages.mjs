// Subprocess of bench/solver.ts: prints the end time of each stage of a two-thread run, in ms since Node's start.
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { performance } from 'node:perf_hooks';
import { readModel, resultFiles, solve } from '../../dist/node/index.js';

const SETUP_STAGE = 'workers, mesh, bands, starlight and first coarse-grid iteration';

const modelDirectory = process.argv[2];
const endTimes = {};
const recordEndTime = (stage) => (endTimes[stage] = performance.now());
recordEndTime('Node start-up');
const model = await readModel(
  new Map(readdirSync(modelDirectory).map((name) => [name, readFileSync(join(modelDirectory, name))])),
);
recordEndTime('input parsing');
const onProgress = ({ iterations }) =>
  recordEndTime(endTimes[SETUP_STAGE] ? (iterations ? 'full-grid iterations' : 'coarse-grid iterations') : SETUP_STAGE);
const result = await solve(model, { threads: 2, onProgress });
recordEndTime("temperatures on the model's grid");
resultFiles(result);
recordEndTime('output formatting');
console.log(JSON.stringify(endTimes));
