/**
 * Fuzz targets, each a valid input and its reader, and the mutations applied to them. Parsed models are also solved.
 */
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import * as fc from 'fast-check';
import { unzipSync, zipSync } from 'fflate';
import {
  bandMeans,
  compare,
  evolve,
  grainOpacity,
  inspect,
  readModel,
  readOpacityTable,
  readOpticalConstants,
  readPhotometry,
  readResult,
  solve,
  spectrum,
  type Model,
} from 'irradia';
import { mapFigure, vtkFile } from 'irradia/plot';
import * as assert from 'uvu/assert';
import { parseRadmcArguments } from '../../ts/cli/drop-in/arguments.js';
import { readApertures } from '../../ts/formats/radmc/camera/apertures.js';
import { readCommandDefaults } from '../../ts/formats/radmc/settings.js';
import { readProbeWavelengths } from '../../ts/formats/radmc/wavelengths.js';
import { readSubgridFile } from '../../ts/formats/results/subgrid-file.js';
import { NumberArray } from '../../ts/formats/bytes/number-array.js';
import { parseOverride } from '../../ts/formats/model-file/override-text.js';
import { Overrides } from '../../ts/formats/model-file/overrides.js';
import { openContents } from '../../ts/formats/model-file/read.js';
import { FrameReader } from '../../ts/formats/pipe/frames.js';
import { encodeMessage, parseMessage, resolveArrays } from '../../ts/formats/pipe/messages.js';
import { readRequest } from '../../ts/formats/pipe/requests.js';
import { openModel } from '../../ts/formats/read-model.js';
import { readFluxes } from '../../ts/formats/results/sweep-fluxes.js';
import { ERROR_CODES } from '../../ts/model/input-error.js';
import { readSweep } from '../../ts/formats/model-file/sweep-file.js';
import { readHistory } from '../../ts/formats/results/history-csv.js';
import { readSpectrum } from '../../ts/formats/results/spectrum-files.js';
import { readLightCurve } from '../../ts/formats/tables/light-curve.js';
import { ATHINPUT, WAVELENGTHS, joinLines, createThinDiskFiles, toBytes, type Files } from './models.js';
import { generateArray, createPhiCellFiles } from './phi-cells.js';

type FileMap = Map<string, Uint8Array>;
const getNamedFile = (files: FileMap, name: string) => ({ name, bytes: files.get(name) });
const readFixture = (name: string) => readFileSync(`tests/fixtures/v1/${name}`);
const encodeBinary = (integers: number[], floats: number[]) =>
  Buffer.concat(
    [BigInt64Array.from(integers, BigInt), Float64Array.from(floats)].map(({ buffer }) => Buffer.from(buffer)),
  );

async function solveIfSmall(model: Model): Promise<void> {
  const { memory: memoryBytes, wavelengths } = await inspect(model, { quality: 'draft', threads: 1 });
  if (memoryBytes > 6e7 || wavelengths.length > 1000) return;
  const { converged, temperature } = await solve(model, { quality: 'draft', threads: 1, maxIterations: 2 });
  assert.ok(!converged || temperature.every((value) => value > 0 && value < Infinity));
}

const GAPPED_DISK_TOML =
  readFileSync('examples/gapped-disk.toml', 'utf8').replace('1e-4 Msun', '1e-12 Msun') +
  '[grid]\nradialCells = 3\nthetaCells = 2\n[wavelengths]\ncount = 20\n';
const WARPED_DISK_TOML = readFileSync('examples/spiral-disk.toml', 'utf8').replace(
  /\[grid\].*/s,
  'warp = { tilt = 30, twist = 20, radius = "20 au", width = "9 au" }\n[wavelengths]\ncount = 20\n' +
    '[grid]\nuniform = true\nradialCells = 3\nthetaCells = 2\nphiWalls = [0, 2, 6.28]\n',
);
const SCATTERING_MATRIX_TEXT = joinLines(
  1,
  2,
  2,
  '0.1 300 12.566 0',
  '1e4 3 12.566 0',
  '0 180',
  Array<string>(4).fill('1 0 1 1 0 1'),
);
const RADMC_FILES: Files = {
  ...createThinDiskFiles(),
  'heatsource.binp': encodeBinary([1, 8, 12], Array(12).fill(1e-20)),
  'external_source.inp': joinLines(2, 61, WAVELENGTHS, Array(61).fill(1e-18)),
};

const [REQUEST_HEADER, REQUEST_JSON, ...REQUEST_ARRAYS] = encodeMessage({
  id: 1,
  method: 'sed',
  model: {
    formatVersion: 1,
    star: { radius: '1 Rsun', temperature: 5780 },
    grid: { radiusWalls: ['10 au', '11 au', '12 au'], thetaWalls: new NumberArray(Float64Array.of(1.3, 1.5)) },
    dust: [{ density: new NumberArray(Float32Array.of(1e-20, 2e-20), [1, 2]) }],
  },
  options: { inclinations_deg: new NumberArray(Float64Array.of(20, 70)), wavelengths_um: [10, 1300], threads: 1 },
});

/** Asserts that framing is independent of the chunk size, then parses each frame and the separate JSON and arrays. */
async function readPipeRequests(files: FileMap): Promise<void> {
  const stream = files.get('stream');
  const [unchunkedFrames, chunkedFrames] = [stream.length + 1, 7].map((chunkSize) => {
    const reader = new FrameReader();
    const offsets = Array.from({ length: Math.ceil(stream.length / chunkSize) }, (_, index) => index * chunkSize);
    return offsets
      .flatMap((offset) => [...reader.readFrames(stream.subarray(offset, offset + chunkSize))])
      .flatMap((frameOrError) => (frameOrError instanceof Error ? [] : [frameOrError]));
  });
  assert.equal(chunkedFrames, unchunkedFrames);
  for (const frame of [{ json: files.get('json'), data: new Uint8Array(files.get('data')) }, ...unchunkedFrames]) {
    const request = readRequest(resolveArrays(parseMessage(frame), frame));
    if (request.method !== 'cancel' && typeof request.model === 'object')
      await inspect(openContents(request.model, { files: new Map() }).readModel(), { quality: 'draft', threads: 1 });
  }
}

export const FUZZ_TARGETS: Record<string, [validFiles: Files, readFiles: (files: FileMap) => unknown]> = {
  'RADMC-3D directory': [RADMC_FILES, async (files) => solveIfSmall(await readModel(files))],
  'RADMC-3D directory with φ cells': [
    {
      ...createPhiCellFiles(undefined, () => 1e-22),
      'heatsource.binp': encodeBinary(
        [1, 8, 36],
        generateArray(36, (cellIndex) => cellIndex * 1e-20),
      ),
      'dust_temperature.dat': joinLines(
        1,
        36,
        1,
        generateArray(36, (cellIndex) => 50 + cellIndex),
      ),
    },
    async (files) => {
      await solveIfSmall(await readModel(files));
      const result = readResult(files);
      return [
        mapFigure(result, { sharpness: 0.1 }),
        mapFigure(result, { cut: 'face-on', sharpness: 0.1 }),
        ...vtkFile(result),
      ];
    },
  ],
  'model file': [{ 'm.toml': GAPPED_DISK_TOML }, async (files) => solveIfSmall(await readModel(files, 'm.toml'))],
  'model file with a warp, arms and a vortex': [
    { 'm.toml': WARPED_DISK_TOML },
    async (files) => inspect(await readModel(files, 'm.toml'), { quality: 'draft', threads: 1 }),
  ],
  'Athena++ input': [
    {
      in: ATHINPUT,
      'temp_table.txt': '0.001\n10\n',
      'kappa_pf_table.txt': '1 2 3\n4 5 6\n',
      'kappa_rf_table.txt': '1 2 3\n4 5 6\n',
    },
    async (files) => solveIfSmall(await readModel(files, 'in')),
  ],
  'opacity table': [
    {
      'dustkappa.inp': createThinDiskFiles()['dustkappa_gray.inp'],
      'dustkapscatmat.inp': SCATTERING_MATRIX_TEXT,
      columns: '1 2 3\n40 5 6\n',
    },
    (files) =>
      Promise.all(
        [...files.keys()].map(async (name) =>
          bandMeans(readOpacityTable(getNamedFile(files, name)), { edges: [1e13], temperatures: [50], threads: 1 }),
        ),
      ),
  ],
  'optical constants': [
    { lnk: readFileSync('examples/glass.lnk') },
    (files) =>
      grainOpacity(
        {
          materials: [{ ...readOpticalConstants(getNamedFile(files, 'lnk')), massFraction: 1 }],
          minRadius: 1e-5,
          maxRadius: 1e-4,
        },
        { wavelengths: { count: 3 }, threads: 1 },
      ),
  ],
  'zip archive': [
    { 'm.zip': zipSync(Object.fromEntries(toBytes(createThinDiskFiles())), { mtime: 1e12 }) },
    (files) => readModel(files, 'm.zip'),
  ],
  'light curve and other tables': [
    {
      curve: 'A title\ntime (d);L [Lsun]\n0;1\n1,5;2\n',
      history: readFixture('history.csv'),
      spectrum: readFixture('spectrum.csv'),
    },
    (files) => [
      readLightCurve(getNamedFile(files, 'curve')),
      readHistory(getNamedFile(files, 'history')),
      readSpectrum(getNamedFile(files, 'spectrum')),
    ],
  ],
  photometry: [
    {
      csv: readFileSync('examples/photometry.csv'),
      titled: 'A title\nband;nu (GHz);nuFnu [W m-2];error (%)\nALMA 6;230;1,5e-16;10\nJ;2.4e5;2e-12;3\n',
      ecsv: '# %ECSV 1.0\n# ---\n# datatype:\n# - {name: wave, unit: nm}\n# - {name: flux, unit: mJy}\nband wave flux\n"a b" 1 2\n',
      unitRow: 'wave\tflux\terr\nnm\tmJy\t%\n1\t2\t3\n',
      headerless: '1.2 0.5 0.01\n1300 -0.1 0.2\n',
    },
    (files) => {
      for (const name of files.keys()) {
        const { wavelengths, flux, error } = readPhotometry(getNamedFile(files, name));
        assert.ok(flux.length > 0 && flux.every(Number.isFinite));
        assert.ok([...wavelengths, ...error].every((value) => value > 0 && value < Infinity));
      }
    },
  ],
  'stored result': [
    {
      ...unzipSync(readFixture('result.npz')),
      summary: readFixture('summary.json'),
      dat: readFixture('dust_temperature.dat'),
    },
    (files) => {
      const resultFiles = toBytes({
        'result.npz': zipSync(Object.fromEntries([...files].filter(([name]) => name.endsWith('.npy'))), { level: 0 }),
        'summary.json': files.get('summary'),
      });
      return compare(readResult(resultFiles), readResult(files, 'dat'));
    },
  ],
  checkpoint: [
    { file: gunzipSync(readFixture('checkpoint.npz.gz')) },
    async (files) =>
      evolve(await readModel(toBytes({ 'm.toml': readFixture('model.toml') }), 'm.toml'), {
        resume: files.get('file'),
        threads: 1,
      }),
  ],
  'set of RADMC-3D arguments and camera files': [
    {
      args: 'image tausurf 1 lambdarange 1 20 nlam 3 incl 30 npix 20 zoomau -1 1 -2 2 pointpc 0 1 0 nostar dpc 140',
      wavelengths: joinLines(3, 850, 2, 20),
      apertures: joinLines(1, 3, '1 2', '30 4', '1000 20'),
      settings: joinLines('camera_tracemode = -2', 'setthreads = 2', 'writeimage_unformatted = 1'),
    },
    (files) => {
      const parsedValues = Object.values(
        parseRadmcArguments(Buffer.from(files.get('args')).toString().split(' ')),
      ).flat();
      assert.not.ok(parsedValues.some(Number.isNaN));
      readCommandDefaults(getNamedFile(files, 'settings'));
      const radii = readApertures(
        getNamedFile(files, 'apertures'),
        readProbeWavelengths(getNamedFile(files, 'wavelengths')),
      );
      assert.ok(radii.every((radius) => radius > 0 && radius < Infinity));
    },
  ],
  'subgrid file': [
    unzipSync(readFixture('drop-in/irradia_subgrid.dat')),
    async (files) => {
      const result = readSubgridFile({ name: 'subgrid', bytes: zipSync(Object.fromEntries(files), { level: 0 }) });
      const options = { result, inclinations: [30], wavelengths: [1e-3], quality: 'draft', threads: 1 } as const;
      return spectrum(await readModel(toBytes(createThinDiskFiles())), options);
    },
  ],
  'sweep file': [
    {
      's.toml': readFileSync('examples/sweep-fluxes.toml'),
      'fluxes.json': '{ "formatVersion": 1, "digest": 5, "status": "done", "flux_Jy": [1, 2], "messages": [] }',
    },
    (files) => [readSweep(getNamedFile(files, 's.toml')).getValues(0), readFluxes(getNamedFile(files, 'fluxes.json'))],
  ],
  'list of --set values': [
    {
      args: joinLines(
        'star.luminosity=2Lsun',
        'dust[0].opacity={ index = 1, turnover = "6 um" }',
        'bands.edges=[1e13, 1e14]',
        'star.finiteSize=true',
        'accretionRate=1e-9 Msun/yr',
      ),
    },
    async (files) => {
      const assignments = Buffer.from(files.get('args')).toString().split('\n').slice(0, -1);
      const overrides = new Overrides(
        assignments.map((assignment) => parseOverride(assignment, '--set')),
        new Map(),
      );
      await solveIfSmall((await openModel(toBytes(createThinDiskFiles()), undefined, { overrides })).model);
      const modelToml =
        'formatVersion = 1\nstar = { temperature = 4000, mass = "1 Msun" }\ndisk.profile = "paper"\ngrid.thetaCells = 4';
      await openModel(toBytes({ 'm.toml': modelToml }), 'm.toml', { overrides });
    },
  ],
  'request to the pipe': [
    {
      stream: Buffer.concat(
        Array(2)
          .fill([REQUEST_HEADER, REQUEST_JSON, ...REQUEST_ARRAYS])
          .flat(),
      ),
      json: REQUEST_JSON,
      data: Buffer.concat(REQUEST_ARRAYS),
    },
    readPipeRequests,
  ],
};

const REPLACEMENT_TOKENS =
  '0 -1 1 2 3 0.5 1e-300 1e300 1e-30 1e30 1e12 4294967296 1e999 nan -0 1d5 1,5 [ ] { " = <mesh> # __proto__ \0 é \n \r'.split(
    ' ',
  );
const arbitraryIndex = fc.noBias(fc.nat(1e6));
const arbitraryMutation = fc.record({
  fileIndex: arbitraryIndex,
  /** 0–3 replace a number, 4 deletes a line, 5 duplicates a line, 6 replaces a token, 7 truncates, 8–9 set a byte. */
  operationCode: fc.noBias(fc.nat(9)),
  position: arbitraryIndex,
  token: fc.constantFrom(...REPLACEMENT_TOKENS),
  byte: fc.nat(255),
});
type Mutation = typeof arbitraryMutation extends fc.Arbitrary<infer Value> ? Value : never;

function applyMutation(bytes: Uint8Array, { operationCode, position, token, byte }: Mutation): Uint8Array {
  const text = Buffer.from(bytes).toString('latin1');
  const offset = position % (text.length + 1);
  if (operationCode === 7) return bytes.subarray(0, offset);
  if (operationCode > 7)
    return Buffer.from(text.slice(0, offset) + String.fromCharCode(byte) + text.slice(offset + 1), 'latin1');
  const matches = [...text.matchAll(operationCode < 4 ? /-?\d[\d.e+-]*/g : operationCode < 6 ? /.*\n/g : /\S+/g)];
  const { 0: matchedText, index } = matches[position % matches.length] ?? { 0: '', index: 0 };
  const replacement = operationCode === 4 ? '' : operationCode === 5 ? matchedText.repeat(2) : token;
  return Buffer.from(text.slice(0, index) + replacement + text.slice(index + matchedText.length), 'latin1');
}

function findFirstChangedLine(originalContent: Files[string], mutatedBytes: Uint8Array): string | undefined {
  const [originalLines, mutatedLines] = [originalContent, mutatedBytes].map((content) =>
    Buffer.from(content).toString().split('\n'),
  );
  return mutatedLines.find((line, index) => line !== originalLines[index])?.slice(0, 80);
}

/**
 * Returns the property that the target's reader, given mutated files, returns or throws an `InputError` with a code.
 */
export function createFuzzProperty(targetName: string) {
  const [validFiles, readFiles] = FUZZ_TARGETS[targetName];
  const fileNames = Object.keys(validFiles);
  const getFileName = ({ fileIndex }: Mutation) => fileNames[fileIndex % fileNames.length];
  return fc.asyncProperty(fc.array(arbitraryMutation, { minLength: 1, maxLength: 3 }), async (mutations) => {
    const files = toBytes(validFiles);
    for (const mutation of mutations)
      files.set(getFileName(mutation), applyMutation(files.get(getFileName(mutation)), mutation));
    try {
      await readFiles(files);
    } catch (error) {
      if (error.name === 'InputError' && ERROR_CODES.includes(error.code)) return;
      const changedLines = mutations
        .map(getFileName)
        .map((name) => `${name}: ${findFirstChangedLine(validFiles[name], files.get(name))}`);
      throw new Error(`${changedLines.join('; ')}: ${error.stack}`, { cause: error });
    }
  });
}
