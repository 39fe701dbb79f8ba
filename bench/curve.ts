// npm run bench:curve -- CASE FILE.svg: plots the error against the wall time, for each quality and for RADMC-3D.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { QUALITIES } from '../ts/model/options.js';
import { lineFigure } from '../ts/plot/index.js';
import { measureRuns, printHardware } from './support/measure.js';
import { MIN_PACKET_COUNT, RADMC_EXECUTABLE, runRadmc } from './support/radmc.js';
import { createTempDirectory, printHeader, printRow, scoreTemperatures, selectCases } from './support/reference.js';

const [caseName, svgPath] = process.argv.slice(2);
if (!RADMC_EXECUTABLE || !svgPath) throw new Error('Usage: RADMC3D=EXECUTABLE npm run bench:curve -- CASE FILE.svg');
const [{ directory }] = selectCases([caseName]);
const outputDirectory = join(createTempDirectory(), 'result');

const points = QUALITIES.map((quality) => {
  const { seconds } = measureRuns(directory, outputDirectory, ['--quality', quality], 3);
  return {
    program: 'Irradia',
    label: String(quality),
    seconds,
    p99: scoreTemperatures(directory, outputDirectory, quality).p99,
  };
});
for (let packets = MIN_PACKET_COUNT; ; packets *= 2) {
  const { seconds, p99, isWithinTolerance } = runRadmc(RADMC_EXECUTABLE, directory, { packets, randomWalk: false });
  points.push({ program: 'RADMC-3D', label: packets.toExponential(), seconds, p99 });
  if (isWithinTolerance) break;
}
printHardware();
printHeader(['code', 'quality or packets', 'wall time s', 'p99 error %']);
for (const { program, label, seconds, p99 } of points) printRow([program, label, seconds.toFixed(2), p99?.toFixed(2)]);

const lines = Array.from(
  Map.groupBy(points, ({ program }) => program),
  ([program, programPoints]) => ({
    name: `${program}, ${programPoints[0].label} to ${programPoints[programPoints.length - 1].label}`,
    x: programPoints.map(({ seconds }) => seconds),
    y: programPoints.map(({ p99 }) => p99 ?? NaN),
  }),
);
const { svg } = lineFigure(`Error against time on ${caseName}`, lines, [
  { label: 'Time of the whole command on two threads (s)', log: true },
  { label: '99th percentile of the error (%)', log: true },
]);
writeFileSync(svgPath, `${svg}\n`);
