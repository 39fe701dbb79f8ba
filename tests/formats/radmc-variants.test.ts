// RADMC-3D directories with φ cells, binary output, several stars or no star.
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import * as fc from 'fast-check';
import { inspect, readModel, solve } from 'irradia';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { readDirectoryTemperatures, readRadmcDirectory } from '../../ts/formats/radmc/directory.js';
import { assertNear, assertInputError } from '../support/assertions.js';
import { createDirectory, runIrradia } from '../support/command.js';
import {
  AU,
  WAVELENGTHS,
  joinLines,
  createSmallDisk,
  createThinDiskFiles,
  computeThinTemperature,
  toBytes,
  type Files,
} from '../support/models.js';

const BASE_FILES = createThinDiskFiles();
const DRAFT_OPTIONS = { quality: 'draft' } as const;
const createFiles = (changes: Files) => toBytes({ ...BASE_FILES, ...changes });
const readModelWithChanges = (changes: Files = {}) => readModel(createFiles(changes));

const createCellValues = (start: number, step: number) =>
  Array.from({ length: 12 }, (_, index) => start + index * step);
const repeatOverPhi = (values: number[]) => [...values, ...values, ...values];
const [FINE_DENSITIES, COARSE_DENSITIES] = [createCellValues(1e-22, 1e-23), createCellValues(3e-22, -1e-23)];
const TWO_SPECIES_FILES = {
  'dustopac.inp': joinLines(2, 2, '===', 1, 0, 'gray', '---', 1, 0, 'steep', '---'),
  'dustkappa_steep.inp': joinLines(1, 2, '0.1 1e4', '1e4 0.1'),
  'dust_density.inp': joinLines(1, 12, 2, FINE_DENSITIES, COARSE_DENSITIES),
};
const PHI_CELL_FILES = {
  ...TWO_SPECIES_FILES,
  'amr_grid.inp': BASE_FILES['amr_grid.inp'].replace('1 1 0\n4 3 1', '1 1 1\n4 3 3').replace('6.2832', '1\n4\n6.2832'),
  'dust_density.inp': joinLines(1, 36, 2, repeatOverPhi(FINE_DENSITIES), repeatOverPhi(COARSE_DENSITIES)),
};

function runDraftSolve(changes: Files, ...flags: string[]) {
  const directory = createDirectory({ ...BASE_FILES, ...changes });
  const { status, stderr, out: outputDirectory } = runIrradia(['run', directory, '--quality', 'draft', ...flags]);
  assert.is(status, 0, stderr);
  return { outputDirectory, readOutput: (name: string) => new Uint8Array(readFileSync(join(outputDirectory, name))) };
}
const parseNumbers = (bytes: Uint8Array) => Buffer.from(bytes).toString().trim().split(/\s+/).map(Number);

test('identical φ cells are reduced to an axisymmetric model', async () => {
  const heatingRates = createCellValues(0, 1e-20);
  assert.equal(
    await readModelWithChanges({ ...PHI_CELL_FILES, 'heatsource.inp': joinLines(1, 36, repeatOverPhi(heatingRates)) }),
    await readModelWithChanges({ ...TWO_SPECIES_FILES, 'heatsource.inp': joinLines(1, 12, heatingRates) }),
  );
  const roundedDensityText = joinLines(
    1,
    36,
    2,
    repeatOverPhi(FINE_DENSITIES),
    repeatOverPhi(COARSE_DENSITIES).with(20, COARSE_DENSITIES[8] * (1 + 1e-6)),
  );
  assert.equal(
    await readModelWithChanges({ ...PHI_CELL_FILES, 'dust_density.inp': roundedDensityText }),
    await readModelWithChanges(TWO_SPECIES_FILES),
  );
});

test('output files repeat the values in every φ cell, as text and as binary of both precisions', () => {
  const probeFiles = { 'mcmono_wavelength_micron.inp': joinLines(2, 1, 10) };
  const axisymmetricRun = runDraftSolve({ ...TWO_SPECIES_FILES, ...probeFiles }, '--mean-intensity');
  const repeatLayersOverPhi = (values: number[]) => [
    ...repeatOverPhi(values.slice(0, 12)),
    ...repeatOverPhi(values.slice(12)),
  ];
  const temperatures = repeatLayersOverPhi(parseNumbers(axisymmetricRun.readOutput('dust_temperature.dat')).slice(3));
  const [, , , highFrequency, lowFrequency, ...meanIntensities] = parseNumbers(
    axisymmetricRun.readOutput('mean_intensity.out'),
  );

  const textRun = runDraftSolve({ ...PHI_CELL_FILES, ...probeFiles }, '--mean-intensity');
  assert.equal(parseNumbers(textRun.readOutput('dust_temperature.dat')), [1, 36, 2, ...temperatures]);
  assert.equal(parseNumbers(textRun.readOutput('mean_intensity.out')), [
    2,
    36,
    2,
    highFrequency,
    lowFrequency,
    ...repeatLayersOverPhi(meanIntensities),
  ]);
  const comparisonRun = runIrradia([
    'compare',
    join(textRun.outputDirectory, 'dust_temperature.dat'),
    axisymmetricRun.outputDirectory,
    '--json',
  ]);
  assertNear(1 + JSON.parse(comparisonRun.stdout).cells.max, 1, 1e-7);

  for (const [singlePrecisionFlag, FloatArray] of [
    [0, Float64Array],
    [1, Float32Array],
  ] as const) {
    const settings = `${BASE_FILES['radmc3d.inp']}rto_style = 3\nrto_single = ${singlePrecisionFlag}`;
    const { outputDirectory, readOutput } = runDraftSolve(
      { ...PHI_CELL_FILES, ...probeFiles, 'radmc3d.inp': settings },
      '--mean-intensity',
    );
    assert.equal(readdirSync(outputDirectory).sort(), [
      'dust_temperature.bdat',
      'mean_intensity.bout',
      'result.npz',
      'summary.json',
    ]);
    for (const [name, format, frequencies, expected] of [
      ['dust_temperature.bdat', 1, [], temperatures],
      ['mean_intensity.bout', 2, [highFrequency, lowFrequency], repeatLayersOverPhi(meanIntensities)],
    ] as const) {
      const { buffer } = readOutput(name);
      assert.equal(Array.from(new BigInt64Array(buffer, 0, 4), Number), [format, FloatArray.BYTES_PER_ELEMENT, 36, 2]);
      assert.equal([...new Float64Array(buffer, 32, frequencies.length)], frequencies);
      const values = new FloatArray(buffer, 32 + 8 * frequencies.length);
      assert.is(values.length, 72);
      expected.forEach((value, index) => assertNear(values[index], value, 2e-7));
    }
  }
});

test('evolve writes temperatures in the format that rto_style requests', () => {
  const directory = createDirectory({ ...BASE_FILES, ...PHI_CELL_FILES, 'radmc3d.inp': 'rto_style = 3' });
  const {
    status,
    stderr,
    out: outputDirectory,
  } = runIrradia(['evolve', directory, '--quality', 'draft', '--until', '1']);
  assert.is(status, 0, stderr);
  assert.is(readFileSync(join(outputDirectory, 'dust_temperature.bdat')).length, 32 + 8 * 72);
});

const readInputTemperatures = (changes: Files) => readDirectoryTemperatures(readRadmcDirectory(createFiles(changes)));

test('a RADMC-3D directory with a temperature file does not require a star', async () => {
  const [warmTemperatures, coolTemperatures] = [createCellValues(100, 1), createCellValues(20, 2)];
  const textFiles = {
    'dust_temperature.dat': joinLines(1, 36, 2, repeatOverPhi(warmTemperatures), repeatOverPhi(coolTemperatures)),
  };
  const arrays = [
    BigInt64Array.of(1n, 4n, 36n, 2n),
    Float32Array.of(...repeatOverPhi(warmTemperatures), ...repeatOverPhi(coolTemperatures)),
  ];
  const binaryFiles = { 'dust_temperature.bdat': Buffer.concat(arrays.map(({ buffer }) => Buffer.from(buffer))) };
  for (const changes of [
    { ...textFiles, 'stars.inp': undefined },
    { ...binaryFiles, 'stars.inp': joinLines(2, '0 61') },
  ]) {
    assert.is((await readModelWithChanges({ ...PHI_CELL_FILES, ...changes })).star, undefined);
    const { temperature } = readInputTemperatures({ ...PHI_CELL_FILES, ...changes });
    assert.equal(temperature, Float64Array.of(...warmTemperatures, ...coolTemperatures));
  }
  assert.is(readInputTemperatures({}), undefined);
  assert.throws(() => readInputTemperatures({ ...PHI_CELL_FILES, ...textFiles, ...binaryFiles }), /keep only one/);
  assert.throws(() => readInputTemperatures({ 'dust_temperature.udat': '' }), /udat: Fortran unformatted/);
  assert.throws(
    () => readInputTemperatures({ 'dust_temperature.dat': joinLines(1, 12, 2, warmTemperatures, coolTemperatures) }),
    /dat:3: .* dustopac.inp has 1/,
  );
});

const createStarsFile = (radii: number[], ...spectra: (number | number[])[]) => ({
  'stars.inp': joinLines(
    2,
    `${radii.length} 61`,
    radii.map((radius) => `${radius} 1e33 0 0 0`),
    WAVELENGTHS,
    ...spectra,
  ),
});

test('the spectra of several stars at the origin are summed', async () => {
  const flux = WAVELENGTHS.map((wavelengthMicrons) => 1e-18 * Math.exp(-4 * Math.log(wavelengthMicrons) ** 2));
  const computeLuminosity = async (stars: Files) => (await inspect(await readModelWithChanges(stars))).luminosity;
  const [coolLuminosity, hotLuminosity, tableLuminosity] = await Promise.all(
    [createStarsFile([1e11], -4000), createStarsFile([2e10], -9000), createStarsFile([1e11], flux)].map(
      computeLuminosity,
    ),
  );
  assertNear(
    await computeLuminosity(createStarsFile([1e11, 2e10], -4000, -9000)),
    coolLuminosity + hotLuminosity,
    1e-12,
  );
  assertNear(
    await computeLuminosity(createStarsFile([1e11, 2e10, 5e10], flux, -9000, flux)),
    2 * tableLuminosity + hotLuminosity,
    1e-12,
  );

  // Optically thin gray dust has T⁴ ∝ L, independent of the stellar spectrum.
  const { temperature } = await solve(
    await readModelWithChanges(createStarsFile([6.96e10, 6.96e10 / 2], -5780, -5780 * Math.SQRT2)),
    DRAFT_OPTIONS,
  );
  assertNear(temperature[0], 2 ** 0.25 * computeThinTemperature(10.05), 5e-3);
  const { warnings } = await inspect(await readModelWithChanges(createStarsFile([1e11, 1e10], -4000, -1e5)));
  assert.match(warnings.join(), "% of the star's luminosity");
});

test('stars that cannot be combined into one source are rejected', async () => {
  const twoStarFiles = createStarsFile([1e11, 2e10], -4000, -9000);
  await assertInputError(
    readModelWithChanges({ ...twoStarFiles, 'radmc3d.inp': 'istar_sphere = 1' }),
    /^stars.inp:4: with istar_sphere = 1/,
  );
  const offCentreStarsText = twoStarFiles['stars.inp'].replace('20000000000 1e33 0 0 0', '2e10 1e33 0 0 1e12');
  await assertInputError(readModelWithChanges({ 'stars.inp': offCentreStarsText }), /^stars.inp:4: an off-centre star/);
  await assertInputError(
    readModelWithChanges(createStarsFile([1e11, 2e10], -4000)),
    /^stars.inp:66: the file ends before/,
  );
  await assertInputError(
    readModelWithChanges(createStarsFile([1e11, 2e10], -4000, -4000, -9000)),
    /^stars.inp:68: there are more values/,
  );
});

test('a grid may begin inside a point star, with a warning', async () => {
  const giantStarFiles = createStarsFile([10.15 * AU], -300);
  const { temperature, warnings } = await solve(await readModelWithChanges(giantStarFiles), DRAFT_OPTIONS);
  assertNear(temperature[0], 300 * Math.sqrt(10.15 / (2 * 10.05)), 5e-3);
  assert.match(warnings.join(), /inner edge, .* is inside the star/);
  await assertInputError(
    solve(await readModelWithChanges({ ...giantStarFiles, 'radmc3d.inp': 'istar_sphere = 1' })),
    /inside the star, which is a sphere/,
  );
  await assertInputError(
    solve(await readModelWithChanges(createStarsFile([10.5 * AU], -300))),
    /the whole grid, .* is inside the star/,
  );
});

test('accretion onto a star that is larger than the inner edge releases G M Ṁ / 2R', async () => {
  const star = { radius: 1.7 * AU, mass: 2e33, temperature: 1000 };
  const disk = { ...createSmallDisk().disk, outerRadius: 1e5 * AU, flaringIndex: 0 };
  const grid = { radialCells: 8, thetaCells: 20, uniform: true };
  const { heating } = await inspect({ ...createSmallDisk(), star, disk, grid, accretionRate: 1e18 });
  assertNear(heating, (6.6743e-8 * 2e33 * 1e18) / (2 * star.radius), 1e-3);
});

test('a corrupted directory with φ cells and two stars is either read or rejected with the file name', () => {
  const validFiles = {
    ...PHI_CELL_FILES,
    ...createStarsFile([1e11, 2e10], -4000, WAVELENGTHS),
    'dust_temperature.dat': joinLines(1, 36, 2, Array(72).fill(30)),
  };
  const insertionArbitrary = fc.string({ unit: fc.constantFrom(...'0123-.e \n'), maxLength: 4 });
  const corruptionArbitrary = fc.tuple(
    fc.constantFrom(...Object.keys(validFiles)),
    fc.nat(1400),
    fc.nat(6),
    insertionArbitrary,
  );
  const property = fc.property(corruptionArbitrary, ([name, position, deleteCount, insertion]) => {
    const offset = position % validFiles[name].length;
    try {
      const { temperature } = readInputTemperatures({
        ...validFiles,
        [name]: validFiles[name].slice(0, offset) + insertion + validFiles[name].slice(offset + deleteCount),
      });
      return temperature.length % 12 === 0 && temperature.every(Number.isFinite);
    } catch (error) {
      return error.name === 'InputError' && error.file in { ...BASE_FILES, ...validFiles };
    }
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

test.run();
