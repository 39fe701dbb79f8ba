import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as fc from 'fast-check';
import { deflateSync, unzipSync, zipSync } from 'fflate';
import { readModel } from 'irradia';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { encodeZip } from '../../ts/formats/bytes/zip.js';
import { computeCrc32 } from '../../ts/platform/crc32.js';
import { assertInputError } from '../support/assertions.js';
import { createDirectory, runIrradia } from '../support/command.js';
import { joinLines, createThinDiskFiles, toBytes, type Files } from '../support/models.js';

const prefixPaths = (prefix: string, files: Files = createThinDiskFiles()) =>
  Object.fromEntries(Object.entries(files).map(([name, text]) => [prefix + name, text]));
const createZip = (files: Files) => zipSync(Object.fromEntries(toBytes(files)));
const readZippedModel = (archive: Uint8Array) => readModel(toBytes({ 'm.zip': archive }), 'm.zip');
const expectedModel = await readModel(toBytes(createThinDiskFiles()));

/** Encodes `values` as little-endian integers. Each digit of `byteWidths` is the width of one value. */
const packIntegers = (byteWidths: string, ...values: number[]) =>
  Buffer.concat(
    values.map((value, index) => Buffer.from(BigInt64Array.of(BigInt(value)).buffer, 0, Number(byteWidths[index]))),
  );

/**
 * `zip64Flags` selects which of each entry's size, compressed size and offset are stored in its Zip64 extra field,
 * which follows an extra field of another type.
 */
function createZip64(files: Files, zip64Flags: boolean[]): Buffer {
  let [body, directory] = [Buffer.alloc(0), Buffer.alloc(0)];
  for (const [path, bytes] of toBytes(files)) {
    const [name, compressedBytes] = [Buffer.from(path), deflateSync(bytes)];
    const values = [bytes.length, compressedBytes.length, body.length];
    const [size, compressedSize, offset] = values.map((value, index) => (zip64Flags[index] ? -1 : value));
    const zip64Values = values.filter((_, index) => zip64Flags[index]);
    const extraFields = packIntegers('22122888', 0x5455, 1, 0, 1, 8 * zip64Values.length, ...zip64Values);
    const sharedFields = packIntegers(
      '22244442',
      45,
      0,
      8,
      0,
      computeCrc32([bytes]),
      compressedSize,
      size,
      name.length,
    );
    const localHeader = [packIntegers('4', 0x04034b50), sharedFields, packIntegers('2', 0), name];
    body = Buffer.concat([body, ...localHeader, compressedBytes]);
    const entryFields = packIntegers('222244', extraFields.length, 0, 0, 0, 0, offset);
    const directoryEntry = [packIntegers('42', 0x02014b50, 45), sharedFields, entryFields, name, extraFields];
    directory = Buffer.concat([directory, ...directoryEntry]);
  }
  const memberCount = Object.keys(files).length;
  return Buffer.concat([
    body,
    directory,
    packIntegers('4822448888', 0x06064b50, 44, 45, 45, 0, 0, memberCount, memberCount, directory.length, body.length),
    packIntegers('4484', 0x07064b50, 0, body.length + directory.length, 1),
    packIntegers('42222442', 0x06054b50, -1, -1, -1, -1, -1, -1, 0),
  ]);
}

test('a zipped RADMC-3D directory is found under any path prefix', async () => {
  for (const prefix of ['./', './run/', 'a/b/c/', '../run/', '/home/a/', 'a\\b\\', 'a/./b//']) {
    const archive = createZip({ ...prefixPaths(prefix), [prefix]: '', ...prefixPaths('__MACOSX/._') });
    assert.equal(await readZippedModel(archive), expectedModel, prefix);
  }
});

test('a nested RADMC-3D directory in a zip archive is ignored, and a sibling directory is rejected', async () => {
  const otherRunFiles = { ...createThinDiskFiles(), 'radmc3d.inp': 'scattering_mode_max = 0' };
  const nestedArchive = createZip({ ...prefixPaths('run/a-old/', otherRunFiles), ...prefixPaths('run/') });
  assert.equal(await readZippedModel(nestedArchive), expectedModel);
  const siblingArchive = createZip({ ...prefixPaths('run/'), ...prefixPaths('run2/', otherRunFiles) });
  await assertInputError(readZippedModel(siblingArchive), /such as run\/ and run2\//);
});

test('a zipped model file resolves table paths relative to its directory', async () => {
  const modelToml = 'formatVersion = 1\ndisk.profile = "paper"\ndust = [{ opacity = "../tables/dustkappa_gray.inp" }]';
  const tableFiles = { 'dustkappa_gray.inp': createThinDiskFiles()['dustkappa_gray.inp'] };
  const validArchive = createZip({ './work/models/m.toml': modelToml, ...prefixPaths('./work/tables/', tableFiles) });
  const { dust } = await readZippedModel(validArchive);
  assert.equal(dust[0].opacity, expectedModel.dust[0].opacity);
  const invalidArchive = createZip({ 'm.toml': modelToml, ...prefixPaths('tables/', tableFiles) });
  await assertInputError(readZippedModel(invalidArchive), /dustkappa_gray.inp is missing/);
});

test('a Zip64 archive is read with every combination of 64-bit fields', async () => {
  for (let bitmask = 0; bitmask < 8; bitmask++) {
    const zip64Flags = [1, 2, 4].map((bit) => (bitmask & bit) > 0);
    assert.equal(await readZippedModel(createZip64(createThinDiskFiles(), zip64Flags)), expectedModel);
  }
});

test('a corrupted Zip64 archive yields the original model or an InputError', async () => {
  const validArchive = createZip64(createThinDiskFiles(), [true, true, true]);
  const mutation = fc.tuple(fc.noBias(fc.nat(validArchive.length - 1)), fc.oneof(fc.nat(255), fc.constant(255)));
  const property = fc.asyncProperty(fc.array(mutation, { minLength: 1, maxLength: 3 }), (mutations) => {
    const bytes = Uint8Array.from(validArchive);
    for (const [offset, byte] of mutations) bytes[offset] = byte;
    return readZippedModel(bytes).then(
      (model) => assert.equal(model, expectedModel),
      (error) => assert.is(error.name, 'InputError', error.stack),
    );
  });
  await fc.assert(property, { seed: 1, numRuns: 2000 });
});

test('irradia run reads the mean-intensity wavelengths and rto_style from a zip archive', () => {
  const files = {
    ...createThinDiskFiles(),
    'mcmono_wavelength_micron.inp': joinLines(1, 2.5),
    'radmc3d.inp': 'rto_style = 3',
  };
  const cwd = createDirectory({ 'm.zip': createZip(prefixPaths('./a/b/', files)) });
  const { status, stderr, out } = runIrradia(['run', 'm.zip', '--quality', 'draft', '--mean-intensity'], cwd);
  assert.is(status, 0, stderr);
  const bytes = readFileSync(join(out, 'mean_intensity.bout'));
  assert.equal([bytes.readBigInt64LE(24), Math.round(bytes.readDoubleLE(32) / 1e9)], [1n, 119917]);
});

test('encodeZip copies no member, and writes the same bytes in every time zone', () => {
  const chunks = [Uint8Array.of(1, 2), Uint8Array.of(3)];
  const members = new Map([
    ['a', chunks],
    ['empty', []],
  ]);
  assert.ok(encodeZip(members).includes(chunks[0]));
  const expectedArchive = Buffer.concat(encodeZip(members));
  assert.equal({ ...unzipSync(expectedArchive) }, { a: Uint8Array.of(1, 2, 3), empty: new Uint8Array() });
  const originalTimeZone = process.env.TZ;
  try {
    for (const timeZone of ['Pacific/Kiritimati', 'America/Los_Angeles', 'Asia/Kathmandu']) {
      process.env.TZ = timeZone;
      assert.equal(Buffer.concat(encodeZip(members)), expectedArchive, timeZone);
    }
  } finally {
    if (originalTimeZone === undefined) delete process.env.TZ;
    else process.env.TZ = originalTimeZone;
  }
});

test.run();
