import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  bandMeans,
  chooseBands,
  grainOpacity,
  readModel,
  readOpacityTable,
  readOpticalConstants,
  solve,
} from 'irradia';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { assertNear, assertInputError } from '../support/assertions.js';
import { createDirectory, runIrradia } from '../support/command.js';
import { joinLines, createSmallDisk, createThinDiskFiles, toBytes } from '../support/models.js';
import { REFERENCE, SAMPLES, computeReferenceErrors, sharedTest } from '../support/shared.js';

const ROCK_CONSTANTS = joinLines('# rock', '2 3.0', '0.01 1.7 0.03', '1e6 1.7 0.03');
const INPUT_FILES = {
  'rock.lnk': ROCK_CONSTANTS,
  'bare.lnk': joinLines('0.01 1.7 0.03', '1e6 1.7 0.03'),
  'gray.txt': '1 300 100\n10 300 100',
};
const createTextFile = (name: string, text: string) => ({ name, bytes: new TextEncoder().encode(text) });
const loadOpacityTable = (name: string) => readOpacityTable({ name, bytes: readFileSync(name) });

function runToSuccess(args: string[], cwd = createDirectory(INPUT_FILES)) {
  const result = runIrradia(args, cwd);
  assert.is(result.status, 0, result.stderr);
  return result;
}

test('a whitespace-separated table and a dustkappa file parse to the same opacities', () => {
  const columnFile = createTextFile('gray.txt', joinLines('1e4 300 100 0', '10 300 100 0.25', '0.1 300 100 0.5'));
  assert.equal(
    readOpacityTable(columnFile),
    readOpacityTable(createTextFile('dustkappa_gray.inp', createThinDiskFiles()['dustkappa_gray.inp'])),
  );
});

test('means.csv has a row for each band and temperature', () => {
  const { cwd } = runToSuccess(
    'opacity gray.txt --out . --bands 4 --from 1e11 --to 1e13 --temperatures 1,1e5'.split(' '),
  );
  const [header, ...rows] = readFileSync(join(cwd, 'means.csv'), 'utf8').trim().split('\n');
  assert.is(header, 'band,temperature_K,planck,rosseland,scattering,absorption');
  assert.equal(
    rows.map((row) => row.split(',').map(Number)),
    [0, 1, 2, 3].flatMap((band) => [1, 1e5].map((temperature) => [band, temperature, 300, 400, 100, 300])),
  );
});

test('bands are in order of increasing frequency', async () => {
  const table = readOpacityTable(createTextFile('slope.txt', '1 1e4\n1e4 1'));
  const { planck } = await bandMeans(table, { edges: [2.9979e12, 2.998e12], temperatures: [50] });
  assertNear(planck[1], 100, 1e-4);
  assert.ok(planck[0] < 100 && planck[2] > 100);
});

test('small grains have the Rayleigh absorption opacity, and the library and a model file give the same opacities', async () => {
  const { cwd } = runToSuccess(
    'dust --material rock.lnk:1 --material bare.lnk:1:3 --amin 0.1 --amax 0.2 --from 100 --to 1e3 --count 5 --out k.inp'.split(
      ' ',
    ),
  );
  const writtenTable = loadOpacityTable(join(cwd, 'k.inp'));
  // The Rayleigh limit is κ = 6π Im[(m² − 1) / (m² + 2)] / ρλ, with m² = 2.8891 + 0.102 i.
  assertNear(
    writtenTable.absorption[4],
    ((6 * Math.PI) / (3 * 0.1)) * ((3 * 0.102) / (4.8891 ** 2 + 0.102 ** 2)),
    1e-4,
  );

  const toml = joinLines('formatVersion = 1', '[dust.grains]', 'minRadius = "0.1 um"', 'maxRadius = "0.2 um"').replace(
    '[dust.grains]',
    '[[dust]]\n[dust.grains]\nmaterials = [{ file = "rock.lnk", massFraction = 1 }]',
  );
  const { dust } = await readModel(toBytes({ ...INPUT_FILES, 'disk.toml': toml }), 'disk.toml');
  const { table, density, warnings } = await grainOpacity(dust[0].opacity, {
    wavelengths: { from: 0.0912e-4, to: 1, count: 60 },
  });
  assertNear(density, 3, 1e-12);
  assert.equal(warnings, []);
  const [grainResult, tableResult] = await Promise.all(
    [dust, [{ opacity: table }]].map((species) => solve({ ...createSmallDisk(), dust: species }, { quality: 'draft' })),
  );
  assert.equal(grainResult.temperature, tableResult.temperature);
});

test('invalid optical constants are rejected with the reason', () => {
  assert.throws(
    () => readOpticalConstants(createTextFile('a.lnk', INPUT_FILES['bare.lnk'])),
    /a.lnk: the file has no material density/,
  );
  assert.throws(
    () => readOpticalConstants(createTextFile('a.lnk', ROCK_CONSTANTS.replace('2 3', '3 3'))),
    /a.lnk:4: .* 2 of its 3 rows/,
  );
  assert.throws(
    () => readOpticalConstants(createTextFile('a.lnk', ROCK_CONSTANTS.replace('0.03', '-1'))),
    /a.lnk:3: k must be/,
  );
});

test('optimised bands are more accurate than log-uniform bands, and their reported error is the actual error', async () => {
  const referenceTemperatures = (await solve(createSmallDisk())).temperature;
  const computeMeanError = async (edges: number[]) => {
    const { temperature } = await solve({ ...createSmallDisk(), bands: { edges } });
    return (
      referenceTemperatures.reduce(
        (sum, reference, index) =>
          sum + (2 * Math.abs(reference - temperature[index])) / (reference + temperature[index]),
        0,
      ) / referenceTemperatures.length
    );
  };
  const { edges, error } = await chooseBands(createSmallDisk(), 4);
  assertNear(await computeMeanError([...edges]), error.mean, 1e-6);
  assert.ok(error.mean < 0.5 * (await computeMeanError([1e10, 3e12, 1e15])));
  await assertInputError(chooseBands(createSmallDisk(), 0), /number of bands/);
});

test('the hybrid method is exact for gray dust that does not scatter', async () => {
  const grayOpacity = { kind: 'table', wavelengths: [1e-6, 1], absorption: [500, 500] };
  const model = { ...createSmallDisk(), dust: [{ opacity: grayOpacity }] };
  const [multibandResult, hybridResult] = await Promise.all([solve(model), solve(model, { method: 'hybrid' })]);
  assert.is(hybridResult.discretisation.bands, 1);
  multibandResult.temperature.forEach((temperature, cellIndex) =>
    assertNear(hybridResult.temperature[cellIndex], temperature, 0.01),
  );
});

test('a usage error exits with code 2 and reports the reason', () => {
  const invalidCases: [string, RegExp][] = [
    ['opacity gray.txt --out m', /give the bands/],
    ['opacity gray.txt --out m --edges 1e13,1e12', /edges\[1\]: must be larger/],
    ['opacity gray.txt --out m --edges 1e12,x', /--edges takes positive numbers/],
    ['opacity gray.txt --out m --bands 5 --from 1e12', /--bands requires/],
    ['dust --material rock.lnk:x --amin 1 --amax 2 --out k', /rock.lnk:x: the file is missing/],
    ['dust --material rock.lnk --amin 2 --amax 1 --out k', /--amax: must not be below/],
    ['dust --material rock.lnk --amin 1 --amax 2 --out gray.txt', /gray.txt: the file already exists/],
    ['bands --count 1.5', /an integer/],
    ['run --scheme paper --mean-intensity', /the scheme of Baronett et al. does not support/],
  ];
  for (const [command, expectedMessage] of invalidCases) {
    const { status, stderr } = runIrradia(command.split(' '), createDirectory(INPUT_FILES));
    assert.is(status, 2, stderr);
    assert.match(stderr, expectedMessage, stderr);
  }
});

sharedTest('the DSHARP mixture reproduces the published table of Baronett et al. and the built-in table', () => {
  const components = [
    'h2o-w-Warren2008.lnk:0.2',
    'astrosil-Draine2003.lnk:0.3291',
    'fes-Henning1996.lnk:0.0743',
    'c-org-Henning1996.lnk:0.3966',
  ];
  const materials = components.flatMap((component) => ['--material', join(SAMPLES, 'optical-constants', component)]);
  const path = join(
    runToSuccess(['dust', ...materials, ...'--amin 0.01 --amax 1 --slope 3.5 --out k.inp'.split(' ')]).cwd,
    'k.inp',
  );
  assert.is(readFileSync(path, 'utf8'), readFileSync('crates/grains/src/tables/dustkappa_dsharp.inp', 'utf8'));
  const [actualTable, publishedTable] = [path, join(SAMPLES, 'athena/dustkappa_dsharp.inp')].map(loadOpacityTable);
  for (let index = 0; publishedTable.wavelengths[index] <= 0.05; index++) {
    for (const column of ['wavelengths', 'absorption', 'scattering'])
      assertNear(actualTable[column][index], publishedTable[column][index], 0.01);
  }
});

sharedTest('three optimised bands are more accurate than the three bands of Baronett et al. at every latitude', () => {
  const directory = join(REFERENCE, 'smooth_scattering');
  const { edges } = JSON.parse(runToSuccess(['bands', directory, '--count', '3', '--json']).stdout);
  const latitudeErrors = computeReferenceErrors(
    'smooth_scattering',
    runToSuccess(['run', directory, '--edges', edges.join(',')]).out,
  );
  [9, 9, 7, 19, 11, 17].forEach((maxError, index) =>
    assert.ok(latitudeErrors[index] < maxError, String(latitudeErrors)),
  );
});

test('a refractive index for which the Mie series would take minutes per sphere is rejected', async () => {
  const materials = [{ wavelengths: [1e-5, 1], n: [1e5, 2], k: [0, 0], density: 3, massFraction: 1 }];
  await assertInputError(
    grainOpacity({ materials, minRadius: 1e-5, maxRadius: 1e-4 }),
    /larger than that of any metal/,
  );
});

test('a title above a table is ignored, unless it specifies another unit or is a malformed data row', () => {
  const parseWithTitle = (title: string) =>
    readOpacityTable({ name: 'kappa.txt', bytes: Buffer.from(`${title}\n1 2 3\n40 5 6\n`) });
  assert.equal(parseWithTitle('Olivine, run 3\n\nlambda (micron) abs sca'), parseWithTitle(''));
  assert.throws(
    () => parseWithTitle('wavelength_nm abs sca'),
    /kappa.txt:1: the first column must be the wavelength in µm/,
  );
  assert.equal(parseWithTitle('"0,5";"2,5";"3"'), parseWithTitle('0.5 2.5 3'));
  assert.throws(() => parseWithTitle('0.5,"2,000.5",3'), /kappa.txt:/);
  assert.throws(() => parseWithTitle('0.5,2,'), /kappa.txt:1: the next row has more numbers/);
  assert.throws(() => parseWithTitle('0.5,,3'), /kappa.txt:1: no cell may be empty/);
  assert.throws(() => parseWithTitle('#DIV/0!,2,3'), /kappa.txt:1: each cell must be a number/);
  assert.throws(() => parseWithTitle('abs,wavelength,sca'), /the first column must be the wavelength/);
  assert.throws(() => parseWithTitle('O.5 2 3'), /kappa.txt:1: a row must begin with a number/);
});

test.run();
