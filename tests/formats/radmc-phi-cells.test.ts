// RADMC-3D directories with cells in φ, and the result files of three-dimensional models.
import { unzipSync, zipSync } from 'fflate';
import { readModel, readResult, resultFiles, solve, type ModelFiles, type Result } from 'irradia';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { alignPhiCells } from '../../ts/engine/phi-cells.js';
import { openRadmcDirectory, readDirectoryTemperatures, readRadmcDirectory } from '../../ts/formats/radmc/directory.js';
import { formatTemperatureFile, type OutputLayout } from '../../ts/formats/radmc/outputs.js';
import { assertNear, assertInputError } from '../support/assertions.js';
import { joinLines, createThinDiskFiles, toBytes, type Files } from '../support/models.js';
import { encodeBinaryFile, generateArray, createPhiCellFiles } from '../support/phi-cells.js';

const readModelFiles = (files: Files) => readModel(toBytes(files));
const FULL_CIRCLE_EDGES = Float64Array.of(0, 1, 4, 2 * Math.PI);
const createAxisymmetricFiles = (phiWalls?: number[]) =>
  createPhiCellFiles(phiWalls, (cellIndex) => (100 + (cellIndex % 12)) * 1e-24);

test('densities that vary with φ keep their order, in text files and in binary files of both precisions', async () => {
  const values = generateArray(72, (index) => (index + 1) * 2 ** -70);
  const baseFiles = {
    ...createPhiCellFiles(),
    'dustopac.inp': joinLines(2, 2, '===', 1, 0, 'gray', '---', 1, 0, 'gray', '---'),
    'dust_density.inp': undefined,
  };
  for (const densityFiles of [
    { 'dust_density.inp': joinLines(1, 36, 2, values) },
    { 'dust_density.binp': encodeBinaryFile([1, 8, 36, 2], Float64Array.from(values)) },
    { 'dust_density.binp': encodeBinaryFile([1, 4, 36, 2], Float32Array.from(values)) },
  ]) {
    const { grid, dust } = await readModelFiles({ ...baseFiles, ...densityFiles });
    assert.equal(grid.phiWalls, FULL_CIRCLE_EDGES);
    const actualDensities = dust.flatMap(({ density }) => [...density]);
    assert.is(actualDensities.length, 72);
    actualDensities.forEach((density, index) => assertNear(density, values[index], 1e-15));
  }
});

test('a density or heating rate that varies with φ in one cell makes the model three-dimensional', async () => {
  assert.is((await readModelFiles(createAxisymmetricFiles())).grid.phiWalls, undefined);
  const lastCellModel = await readModelFiles(
    createPhiCellFiles(undefined, (cellIndex) => (cellIndex === 35 ? 1.0001e-22 : 1e-22)),
  );
  assert.equal([lastCellModel.grid.phiWalls, lastCellModel.dust[0].density.length], [FULL_CIRCLE_EDGES, 36]);
  const heatedModel = await readModelFiles({
    ...createAxisymmetricFiles(),
    'heatsource.inp': joinLines(1, 36, Array(36).fill(0).with(12, 1e-20)),
  });
  assert.equal(
    [heatedModel.grid.phiWalls, heatedModel.dust[0].density.length, heatedModel.heating[12]],
    [FULL_CIRCLE_EDGES, 36, 1e-20],
  );
});

test('a grid that spans less than 2π keeps its φ edges, even with uniform densities or one φ cell', async () => {
  for (const phiEdges of [
    [1, 2, 3],
    [0, 6.27],
  ]) {
    const { model } = readRadmcDirectory(toBytes(createAxisymmetricFiles(phiEdges)));
    assert.equal([[...model.grid.phiWalls], model.dust[0].density.length], [phiEdges, 12 * (phiEdges.length - 1)]);
  }
  assert.equal(
    [...(await readModelFiles(createPhiCellFiles([-3.14, 0, 3.14]))).grid.phiWalls],
    [-3.14, 0, 2 * Math.PI - 3.14],
  );
});

test('invalid φ edges and three-dimensional densities are rejected with a file and line', async () => {
  await assertInputError(
    readModelFiles(createPhiCellFiles([0, 180, 360])),
    /^amr_grid.inp:18: .* radians .* from 0 to 360/,
  );
  await assertInputError(readModelFiles(createPhiCellFiles([0, 6.285, 6.29])), /^amr_grid.inp:18: .* no more than 2π/);
  await assertInputError(
    readModelFiles(createPhiCellFiles([0, 2, 1])),
    /^amr_grid.inp:18: the φ cell edge is out of order/,
  );
  const uniformDensities = Array<number>(36).fill(1e-22);
  for (const [text, message] of [
    [joinLines(1, 12, 1, uniformDensities.slice(24)), /inp:2: the number of cells is 12, but the grid has 36/],
    [joinLines(1, 36, 1, uniformDensities.slice(1)), /inp:38: the file ends after 35 of its 36 values/],
    [joinLines(1, 36, 1, uniformDensities, 1), /inp:40: there are more values/],
    [joinLines(1, 36, 1, uniformDensities.with(30, -1)), /inp:34: the density must be finite and not negative/],
  ] as const)
    await assertInputError(readModelFiles({ ...createPhiCellFiles(), 'dust_density.inp': text }), message);
});

test('input temperatures have φ edges if they vary with φ, and are expanded to match the model', () => {
  const readWithTemperatures = (inputFiles: Files, temperatures: number[]) => {
    const files = toBytes({ ...inputFiles, 'dust_temperature.dat': joinLines(1, 36, 1, temperatures) });
    const radmcDirectory = readRadmcDirectory(files);
    return {
      model: radmcDirectory.model,
      inputTemperatures: readDirectoryTemperatures(radmcDirectory),
      storedResult: readResult(files),
    };
  };
  const [hotSpotTemperatures, axisymmetricTemperatures] = [
    Array<number>(36).fill(100).with(13, 300),
    generateArray(36, (cellIndex) => 50 + (cellIndex % 12)),
  ];

  const hotSpotCase = readWithTemperatures(createAxisymmetricFiles(), hotSpotTemperatures);
  assert.is(hotSpotCase.model.grid.phiWalls, undefined);
  for (const { temperature, phiWalls } of [hotSpotCase.inputTemperatures, hotSpotCase.storedResult])
    assert.equal([[...temperature], phiWalls], [hotSpotTemperatures, FULL_CIRCLE_EDGES]);
  const [{ grid, dust }] = alignPhiCells(hotSpotCase.model, hotSpotCase.storedResult);
  assert.equal(
    [grid.phiWalls, [...dust[0].density]],
    [FULL_CIRCLE_EDGES, generateArray(36, (index) => hotSpotCase.model.dust[0].density[index % 12])],
  );

  const asymmetricDensityCase = readWithTemperatures(createPhiCellFiles(), axisymmetricTemperatures);
  assert.equal(
    [asymmetricDensityCase.storedResult.phiWalls, asymmetricDensityCase.storedResult.temperature.length],
    [undefined, 12],
  );
  assert.equal([...asymmetricDensityCase.inputTemperatures.temperature], axisymmetricTemperatures);
  assert.equal(
    [...alignPhiCells(asymmetricDensityCase.model, asymmetricDensityCase.storedResult)[1].temperature],
    axisymmetricTemperatures,
  );
});

/**
 * Mocks `ModelFiles` so that `largeFileName` can be read only in slices, whose lengths are recorded in `sliceSizes`.
 */
function createSlicedFiles(files: Files, largeFileName: string): ModelFiles & { sliceSizes: number[] } {
  const [fileBytes, sliceSizes] = [toBytes(files), [] as number[]];
  return {
    sliceSizes,
    has: (name) => fileBytes.has(name),
    get: (name) =>
      name === largeFileName
        ? assert.unreachable(`${name} was read in full instead of in slices`)
        : fileBytes.get(name),
    getSize: (name) => fileBytes.get(name)?.length,
    slice: (name, start, end) => (
      sliceSizes.push(end - start),
      new Uint8Array(fileBytes.get(name).subarray(start, end))
    ),
  } as ModelFiles & { sliceSizes: number[] };
}

function createGridFiles(radialCellCount: number, phiCellCount: number): Files {
  const axisEdges = [
    generateArray(radialCellCount + 1, (index) => 1e14 + 1e10 * index),
    [0, 1.5708],
    generateArray(phiCellCount + 1, (index) => (6.2832 * index) / phiCellCount),
  ];
  const grid = joinLines(1, 0, 100, 0, '1 1 1', `${radialCellCount} 1 ${phiCellCount}`, ...axisEdges);
  return { ...createThinDiskFiles(), 'amr_grid.inp': grid, 'dust_density.inp': undefined };
}

test('a large binary file is read in chunks, and only two φ slices are read to detect asymmetry', () => {
  const values = new Float64Array(3000 * 3000).map((_, index) => index);
  const bytes = encodeBinaryFile([1, 8, values.length, 1], values);
  const files = createSlicedFiles({ ...createGridFiles(3000, 3000), 'dust_density.binp': bytes }, 'dust_density.binp');
  const { modelMetadata, readDirectory } = openRadmcDirectory(files);
  assert.is(modelMetadata.grid.phiWalls.length, 3001);
  assert.is(
    files.sliceSizes.reduce((sum, size) => sum + size),
    32 + 2 * 8 * 3000,
  );
  assert.ok(Buffer.from((readDirectory().model.dust[0].density as Float64Array).buffer).equals(bytes.subarray(32)));
  assert.ok(Math.max(...files.sliceSizes) <= 2 ** 20);
  new DataView(bytes.buffer, bytes.byteOffset).setFloat64(32 + 8 * 5e6, NaN, true);
  assert.throws(readDirectory, /at byte 40000032: the density must be finite and not negative, but is NaN/);
});

test('a large text file is read correctly in chunks, for any token at a chunk boundary', () => {
  // Lines are 67 bytes long, so that chunk boundaries fall in numbers, comments and line endings.
  const formatRow = (index: number) => `${(index + 1).toExponential(25)} # 1 2 3 ${'4 '.repeat(13)}\r\n`;
  const rows = generateArray(1100 * 1000, Number).map(formatRow);
  const createDensityFiles = (text: string[]) =>
    createSlicedFiles(
      { ...createGridFiles(1100, 1000), 'dust_density.inp': `1\n${rows.length}\n1\n${text.join('')}` },
      'dust_density.inp',
    );
  const { density } = readRadmcDirectory(createDensityFiles(rows)).model.dust[0];
  assert.ok(density.length === rows.length && density.every((value, index) => Math.abs(value - index - 1) < 1e-6));
  assert.throws(
    () => readRadmcDirectory(createDensityFiles(rows.with(9e5, 'x\n'))),
    /inp:900004: the density must be a number/,
  );
});

const axisymmetricResult = await solve(await readModelFiles(createThinDiskFiles()), { quality: 'draft', threads: 1 });

/** Creates a synthetic result with two species, in which each value encodes its index. */
function createSyntheticResult(phiCellCount: number, hasFields = true): Result {
  const cellCount = 12 * phiCellCount;
  const createField = (layerCount = 1) =>
    new Float32Array(hasFields ? layerCount * cellCount : 0).map((_, index) => index);
  return {
    ...axisymmetricResult,
    phiWalls: new Float64Array(phiCellCount + 1).map((_, index) => (2 * Math.PI * index) / phiCellCount),
    speciesCount: 2,
    temperature: new Float64Array(2 * cellCount).map((_, index) => 10 + index),
    density: new Float64Array(2 * cellCount).map((_, index) => 1e-20 * index),
    temperatureError: new Float32Array(cellCount).fill(0.01),
    meanIntensity: createField(axisymmetricResult.bandWidths.length),
    ...Object.fromEntries(
      ['uvField', 'radialFlux', 'thetaFlux', 'phiFlux', 'stellarDepth'].map((key) => [key, createField()]),
    ),
  };
}

const serialiseResult = (result: Result): Files =>
  Object.fromEntries([...resultFiles(result)].map(([name, chunks]) => [name, Buffer.concat(chunks)]));
const unzipResult = (files: Files) => unzipSync(files['result.npz'] as Uint8Array);
const readNpyShape = (npy: Uint8Array) => /'shape': \((.*)\)/.exec(Buffer.from(npy).toString('latin1'))[1];

test('a three-dimensional result is stored in format version 2 with a φ axis, and round-trips', () => {
  const [result, files] = [createSyntheticResult(5), serialiseResult(createSyntheticResult(5))];
  const [members, summary] = [unzipResult(files), JSON.parse(String(files['summary.json']))];
  assert.equal([summary.formatVersion, summary.grid], [2, { radialCells: 4, thetaCells: 3, phiCells: 5 }]);
  assert.is(members['formatVersion.npy'].at(-4), 2);
  assert.is(readNpyShape(members['temperature_K.npy']), '2, 5, 3, 4,');
  assert.is(readNpyShape(members['phi_flux_erg_s_cm2.npy']), '5, 3, 4,');
  const restoredResult = readResult(toBytes(files));
  for (const key of ['phiWalls', 'temperature', 'density', 'phiFlux', 'meanIntensity', 'speciesCount'] as const)
    assert.equal(restoredResult[key], result[key]);
  assert.equal(String(files['dust_temperature.dat']).trim().split('\n').map(Number), [1, 60, 2, ...result.temperature]);

  assert.is(JSON.parse(String(serialiseResult(axisymmetricResult)['summary.json'])).formatVersion, 1);
  assert.not.ok('phiWalls' in readResult(toBytes(serialiseResult(axisymmetricResult))));
  const { 'phi_walls_rad.npy': _, ...remainingMembers } = members;
  const incompleteFiles = toBytes({ 'result.npz': zipSync(remainingMembers, { level: 0 }) });
  assert.throws(() => readResult(incompleteFiles), /the array phi_walls_rad is missing/);
});

test('fields that a large result omits are not in its file, which is read one array at a time', () => {
  const result = createSyntheticResult(160_000, false);
  const files = createSlicedFiles({ 'result.npz': serialiseResult(result)['result.npz'] }, 'result.npz');
  assert.not.ok('uv_field_habing.npy' in unzipResult(serialiseResult(createSyntheticResult(2, false))));
  const restoredResult = readResult(files);
  assert.equal(
    [restoredResult.uvField.length, restoredResult.phiFlux.length, restoredResult.meanIntensity.length],
    [0, 0, 0],
  );
  assert.ok(
    restoredResult.temperature.length === 3.84e6 &&
      restoredResult.temperature.every((temperature, index) => temperature === 10 + index),
  );
  assert.ok(Math.max(...files.sliceSizes) < result.temperature.byteLength + 1000);
  const layouts: OutputLayout[] = [{}, { bytesPerReal: 8 }];
  for (const layout of layouts)
    for (const chunk of formatTemperatureFile(result, layout)) assert.ok(chunk.length <= 2 ** 20);
});

test.run();
