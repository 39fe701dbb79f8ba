// npm run bench:opacity: the wall time of the commands that tabulate band-mean opacities and Mie opacities.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { createLogGrid } from '../ts/model/opacities.js';
import { CLI_PATH, computeMedian, printHardware } from './support/measure.js';
import { createTempDirectory, printHeader, printRow } from './support/reference.js';

const OPTICAL_CONSTANTS_DIRECTORY = '../shared/samples/optical-constants';
const MIXTURE = [
  'h2o-w-Warren2008.lnk:0.2',
  'astrosil-Draine2003.lnk:0.3291',
  'fes-Henning1996.lnk:0.0743',
  'c-org-Henning1996.lnk:0.3966',
];
const outputPath = join(createTempDirectory(), 'out');

function printMedianTime(label: string, args: string[]): void {
  const timeRun = () => {
    const startTime = performance.now();
    execFileSync(process.execPath, [CLI_PATH, ...args, '--threads', '2', '--force']);
    return (performance.now() - startTime) / 1000;
  };
  printRow([label, computeMedian(Array.from({ length: 3 }, timeRun)).toFixed(2)]);
}

printHardware();
printHeader(['table', 'wall time s']);
printMedianTime('1,000 temperatures × 64 bands', [
  ...'opacity crates/grains/src/tables/dustkappa_dsharp.inp --bands 64 --from 3.3e9 --to 2.3e15'.split(' '),
  ...['--temperatures', createLogGrid(1, 1e5, 1000).join(','), '--out', outputPath],
]);
if (existsSync(OPTICAL_CONSTANTS_DIRECTORY)) {
  const materialFlags = MIXTURE.flatMap((component) => ['--material', join(OPTICAL_CONSTANTS_DIRECTORY, component)]);
  printMedianTime('grains up to 1 cm', [
    'dust',
    ...materialFlags,
    '--amin',
    '0.01',
    '--amax',
    '1e4',
    '--out',
    `${outputPath}.inp`,
  ]);
} else console.log('Skipped: the optical constants are not in ../shared.');
