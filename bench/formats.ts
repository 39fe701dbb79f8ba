// npm run bench:formats: times the custom decimal conversion and zip reader against built-ins and fflate.
import { unzipSync, zipSync } from 'fflate';
import { formatColumn, parseDecimalBytes } from '../ts/formats/bytes/decimal.js';
import { readStoredMembers } from '../ts/formats/bytes/unzip.js';
import { computeMedian, printHardware } from './support/measure.js';
import { printHeader, printRow } from './support/reference.js';

const REPETITION_COUNT = 7;

const values = Float64Array.from({ length: 1e6 }, (_, index) => 10 ** (-20 + 2.3e-5 * index));
const columnBytes = formatColumn(values);
const members = Object.fromEntries(Array.from('abcdefgh', (name) => [name, new Uint8Array(values.buffer)]));
const archive = zipSync(members, { level: 0 });

function parseColumn(): void {
  const parsedValues = new Float64Array(values.length);
  for (let [index, offset] = [0, 0]; index < parsedValues.length; index++)
    offset = parseDecimalBytes(columnBytes, offset, parsedValues, index) + 1;
}

function measureDurationMs(runTask: () => unknown): number {
  const startTime = performance.now();
  runTask();
  return performance.now() - startTime;
}

function printComparison(label: string, runCustom: () => unknown, baselineName: string, runBaseline: () => unknown) {
  const samples = Array.from({ length: REPETITION_COUNT }, () => [runCustom, runBaseline].map(measureDurationMs));
  const [customMs, baselineMs] = [0, 1].map((index) => computeMedian(samples.map((sample) => sample[index])));
  printRow([label, customMs.toFixed(0), baselineName, baselineMs.toFixed(0), (baselineMs / customMs).toFixed(1)]);
}

printHardware();
printHeader(['task', 'Irradia (ms)', 'alternative', 'alternative (ms)', 'speed-up']);
printComparison('read 1e6 numbers', parseColumn, '`split` and `Number`', () =>
  new TextDecoder().decode(columnBytes).split('\n').map(Number),
);
printComparison(
  'write 1e6 numbers',
  () => formatColumn(values),
  '`toExponential`',
  () => new TextEncoder().encode(Array.from(values, (value) => value.toExponential(7)).join('\n')),
);
printComparison(
  'unzip 64 MB',
  () => readStoredMembers({ name: 'archive', bytes: archive }),
  'fflate, which checks no checksum',
  () => unzipSync(archive),
);
