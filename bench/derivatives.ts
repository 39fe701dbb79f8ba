// npm run bench:derivatives [-- accuracy cost warm]: the accuracy of derivatives against central finite differences,
// their cost, and the cost and accuracy of warm starts.
import { globSync } from 'node:fs';
import { basename } from 'node:path';
import { loadModel } from '../ts/cli/files/load-model.js';
import { parseKeyPath, getValueAtPath, replaceValueAtKey } from '../ts/formats/model-file/key-path.js';
import type * as Library from '../ts/index.js';
import type { Model, Quality, Result } from '../ts/index.js';
import { computeQuantile, computeMedian, printHardware } from './support/measure.js';
import { printHeader, printRow } from './support/reference.js';
import { runSections } from './support/sections.js';

const { solve, spectrum } = (await import(new URL('../dist/node/index.js', import.meta.url).href)) as typeof Library;

const MODEL_PATHS = globSync('bench/disks/fits/*.toml').sort();
/** Absolute tolerance of a logarithmic derivative. */
const DERIVATIVE_TOLERANCE = 0.03;
/** Step of the finite differences in the natural logarithm of the parameter. */
const LOG_STEP = 0.1;
const RUN_COUNT = 5;
/** Twenty log-uniform wavelengths from 0.5 µm to 3 mm. */
const WAVELENGTHS_CM = Array.from({ length: 20 }, (_, index) => 0.5e-4 * 6000 ** (index / 19));
const SED_OPTIONS = { inclinations: [20, 60], wavelengths: WAVELENGTHS_CM };
/** Indices of the fluxes and the temperatures in a pair of derivative arrays. */
const [FLUX_INDEX, TEMPERATURE_INDEX] = [0, 1];

const getParameterKeys = ({ dust }: Model) => [
  ...['dustMass', 'aspectRatio', 'flaringIndex', 'innerRadius'].map((key) => `disk.${key}`),
  'star.temperature',
  `dust[0].opacity.${dust[0].opacity?.kind === 'grains' ? 'maxRadius' : 'turnover'}`,
];

const getParameterValue = (model: Model, key: string) => getValueAtPath(model, parseKeyPath(key)) as number;

const scaleParameter = (model: Model, key: string, logFactor: number) =>
  replaceValueAtKey(model, key, getParameterValue(model, key) * Math.exp(logFactor)) as Model;

/** Returns the logarithmic derivatives of the fluxes and temperatures, from two solves on the grid of `baseResult`. */
async function computeFiniteDifferences(
  model: Model,
  baseResult: Result,
  key: string,
  logStep: number,
): Promise<Float64Array[]> {
  const samples = [];
  for (const sign of [1, -1]) {
    const perturbedModel = scaleParameter(model, key, sign * logStep);
    const radialEdges = baseResult.radiusWalls;
    const [innerRadius, outerRadius] = [radialEdges[0], radialEdges[radialEdges.length - 1]];
    const innerRadiusRatio = getParameterValue(perturbedModel, 'disk.innerRadius') / innerRadius;
    const scaledEdges = radialEdges.map(
      (radius) => radius * innerRadiusRatio ** (Math.log(outerRadius / radius) / Math.log(outerRadius / innerRadius)),
    );
    perturbedModel.grid = { radiusWalls: scaledEdges, thetaWalls: baseResult.thetaWalls };
    const result = await solve(perturbedModel, { quality: 'fine' });
    const { flux } = await spectrum(perturbedModel, { ...SED_OPTIONS, quality: 'fine', result });
    samples.push({ parameterValue: getParameterValue(perturbedModel, key), arrays: [flux, result.temperature] });
  }
  const [upperSample, lowerSample] = samples;
  const logInterval = Math.log(upperSample.parameterValue / lowerSample.parameterValue);
  return upperSample.arrays.map((values, arrayIndex) =>
    values.map((value, index) => Math.log(value / lowerSample.arrays[arrayIndex][index]) / logInterval),
  );
}

async function printAccuracyRows(model: Model, name: string): Promise<void> {
  const derivatives = getParameterKeys(model);
  const solutions = [];
  for (const quality of ['fine', 'standard'] satisfies Quality[]) {
    const result = await solve(model, { quality, derivatives });
    solutions.push({ result, sed: await spectrum(model, { ...SED_OPTIONS, quality, derivatives }) });
  }
  for (const key of derivatives) {
    const toLogDerivatives = (values: Float64Array, slopes = values) =>
      slopes.map((slope, index) => (slope * getParameterValue(model, key)) / values[index]);
    const actual = solutions.map(({ result, sed }) => [
      toLogDerivatives(sed.flux, sed.derivatives?.[key]),
      toLogDerivatives(result.temperature, result.derivatives?.[key]),
    ]);
    const reference = await computeFiniteDifferences(model, solutions[0].result, key, LOG_STEP);
    const halfStepReference = await computeFiniteDifferences(model, solutions[0].result, key, LOG_STEP / 2);
    const formatErrors = (arrayIndex: number, quantile: number) => {
      const errorArrays = [...actual, halfStepReference].map((arrays) =>
        arrays[arrayIndex].map((value, index) => Math.abs(value - reference[arrayIndex][index])),
      );
      const [fineErrors] = errorArrays;
      const passCount = fineErrors.filter((error) => error <= DERIVATIVE_TOLERANCE).length;
      return [
        ...errorArrays.map((errors) => computeQuantile(errors, quantile).toFixed(3)),
        ((100 * passCount) / fineErrors.length).toFixed(0),
      ];
    };
    printRow([name, key.replace(/.*\./, ''), ...formatErrors(FLUX_INDEX, 1), ...formatErrors(TEMPERATURE_INDEX, 0.95)]);
  }
}

/** Returns the median wall time of each task in seconds. The runs are interleaved, after one warm-up run per task. */
async function timeTasks(tasks: (() => Promise<unknown>)[]): Promise<number[]> {
  const taskTimes = tasks.map((): number[] => []);
  for (let runIndex = 0; runIndex <= RUN_COUNT; runIndex++) {
    for (const [taskIndex, runTask] of tasks.entries()) {
      const startTime = performance.now();
      await runTask();
      if (runIndex > 0) taskTimes[taskIndex].push((performance.now() - startTime) / 1000);
    }
  }
  return taskTimes.map(computeMedian);
}

async function printCostRow(model: Model, name: string): Promise<void> {
  const keys = getParameterKeys(model);
  const [baseSeconds, oneKeySeconds, allKeysSeconds] = await timeTasks(
    [undefined, keys.slice(0, 1), keys].map(
      (derivatives) => () => spectrum(model, { ...SED_OPTIONS, inclinations: [45], derivatives }),
    ),
  );
  const overheads = [
    (allKeysSeconds - baseSeconds) / keys.length,
    oneKeySeconds - baseSeconds,
    (allKeysSeconds - oneKeySeconds) / (keys.length - 1),
  ];
  printRow([name, baseSeconds.toFixed(2), ...overheads.map((seconds) => ((100 * seconds) / baseSeconds).toFixed(0))]);
}

async function printWarmStartRow(model: Model, name: string): Promise<void> {
  const startFrom = await solve(model);
  const [timeRatios, p99Differences, estimatedErrors] = [[], [], []] as number[][];
  for (const key of getParameterKeys(model)) {
    const perturbedModel = scaleParameter(model, key, key === 'star.temperature' ? 0.0075 : 0.03);
    const [coldSeconds, warmSeconds] = await timeTasks([
      () => solve(perturbedModel),
      () => solve(perturbedModel, { startFrom }),
    ]);
    const [coldResult, warmResult] = [await solve(perturbedModel), await solve(perturbedModel, { startFrom })];
    const differences = coldResult.temperature.map((temperature, index) =>
      Math.abs(warmResult.temperature[index] / temperature - 1),
    );
    timeRatios.push(warmSeconds / coldSeconds);
    p99Differences.push(computeQuantile(differences, 0.99));
    estimatedErrors.push(coldResult.estimatedError);
  }
  const fractions = [computeMedian(p99Differences), Math.max(...p99Differences), computeMedian(estimatedErrors)];
  printRow([
    name,
    computeMedian(timeRatios).toFixed(2),
    Math.max(...timeRatios).toFixed(2),
    ...fractions.map((fraction) => (100 * fraction).toFixed(2)),
  ]);
}

async function printTable(
  columnNames: string[],
  printModelRows: (model: Model, name: string) => Promise<void>,
): Promise<void> {
  printHeader(['disk', ...columnNames]);
  for (const path of MODEL_PATHS) await printModelRows((await loadModel(path, false)).model, basename(path, '.toml'));
}

const ERROR_COLUMNS = ['`fine`', '`standard`', 'half step', `% within ${DERIVATIVE_TOLERANCE}`];
const accuracyColumns = ['F', 'T'].flatMap((symbol) => ERROR_COLUMNS.map((column) => `${symbol}: ${column}`));

printHardware();
await runSections({
  accuracy: () => printTable(['parameter', ...accuracyColumns], printAccuracyRows),
  cost: () =>
    printTable(
      ['solve and SED s', 'mean overhead per parameter %', 'first parameter %', 'each additional parameter %'],
      printCostRow,
    ),
  warm: () =>
    printTable(
      ['warm / cold time: median', 'max', 'p99 difference %: median', 'max', 'estimated error %'],
      printWarmStartRow,
    ),
});
