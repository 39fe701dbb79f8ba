import { mkdirSync, readFileSync, readdirSync, symlinkSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { zipSync } from 'fflate';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { assertNear } from '../support/assertions.js';
import { CLI, runProgram, createDirectory, runIrradia, startIrradia } from '../support/command.js';
import { AU, joinLines, createThinDiskFiles, toBytes } from '../support/models.js';

const thinModelDirectory = createDirectory(createThinDiskFiles());

test('`check` reports the mass, luminosity and optical depths of a model', () => {
  const { status, stdout, stderr } = runIrradia(['check', thinModelDirectory, '--json']);
  assert.equal([status, stderr], [0, '']);
  const { masses, luminosity, radialDepth, verticalDepth } = JSON.parse(stdout);
  assertNear(masses[0], 1.5e-22 * (4 / 3) * Math.PI * (10.4 ** 3 - 10 ** 3) * AU ** 3, 1e-9);
  assertNear(luminosity, 4 * Math.PI * 6.96e10 ** 2 * 5.670374e-5 * 5780 ** 4, 1e-3);
  assertNear(radialDepth, 1.5e-22 * 400 * 0.4 * AU, 1e-9);
  assertNear(verticalDepth, 1.5e-22 * 400 * Math.PI * 10.35 * AU, 1e-4);
});

test('`check` warns of likely mistakes in a model', () => {
  const diskToml = readFileSync('examples/small-disk.toml', 'utf8');
  const gridInAu = joinLines(1, 0, 100, 0, '1 1 0', '4 3 1', [1, 2, 3, 4, 5], [0, 0.6, 1.2, 1.5708], [0, 6.2832]);
  for (const [modelText, expectedWarning] of [
    [diskToml.replace('1e-8 Msun', '1e-2 Msun'), /dustMass is the mass of the dust alone/],
    [diskToml.replace('"2 au"', '"0.02 au"'), /Dust sublimates/],
    [`${diskToml}[wavelengths]\nto = "50 um"`, /captures \d+ % of the emission of dust at \d+ K/],
    [`${diskToml}[wavelengths]\nfrom = "1 um"`, /of the star's luminosity/],
    [diskToml.replace('"2 Rsun"', '"2 cm"'), /star's radius is .* Check its unit/],
    [
      `${diskToml}thetaWalls = [0, 1e-11, 1.5708]`.replace('thetaCells = 24', ''),
      /cell edges in θ must be at least 1e-10 apart/,
    ],
    [diskToml.replace('dustMass', 'dust_mass'), /did you mean dustMass\?/],
  ] as const) {
    assert.match(runIrradia(['check', 'm.toml'], createDirectory({ 'm.toml': modelText })).stderr, expectedWarning);
  }
  assert.match(
    runIrradia(['check', createDirectory({ ...createThinDiskFiles(), 'amr_grid.inp': gridInAu })]).stderr,
    /amr_grid.inp: .* are the cell edges in cm\?/,
  );
  assert.match(
    runIrradia(['check', createDirectory({ ...createThinDiskFiles(), 'radmc3d.inp': 'istar_shpere = 1' })]).stderr,
    /radmc3d.inp:1: .* did you mean istar_sphere/,
  );
});

test('input that exceeds a limit is rejected before it is read', () => {
  const zipBomb = Buffer.from(zipSync({ 'amr_grid.inp': new Uint8Array(1e8) }, { level: 1 }));
  const wrongSizeZip = Buffer.from(zipBomb);
  wrongSizeZip.writeUInt32LE(1000, wrongSizeZip.lastIndexOf('PK\x01\x02') + 24);
  const cwd = createDirectory({
    'bomb.zip': zipBomb,
    'wrong-size.zip': wrongSizeZip,
    'valid.zip': zipSync({ a: Object.fromEntries(toBytes(createThinDiskFiles())) }),
    'big.toml': '',
  });
  truncateSync(join(cwd, 'big.toml'), 3e9);
  for (const [modelPath, expectedMessage] of [
    [
      createDirectory({
        ...createThinDiskFiles(),
        'amr_grid.inp': joinLines(1, 0, 100, 0, '1 1 0', '1000000 1000000 1'),
      }),
      /amr_grid.inp:6: the grid has 1000000000000 cells, and the limit/,
    ],
    [
      createDirectory({ ...createThinDiskFiles(), 'dustopac.inp': joinLines(2, 5000) }),
      /dustopac.inp:2: .* the limit is 1000/,
    ],
    ['bomb.zip', /bomb.zip: the archive would expand to 100000000 bytes/],
    [
      'wrong-size.zip',
      /wrong-size.zip: the file is damaged: its member amr_grid.inp does not expand to its stated size/,
    ],
    ['big.toml', /big.toml: .* 3000000000 bytes, and the limit/],
  ] as const) {
    const { status, stderr } = runIrradia(['run', modelPath], cwd);
    assert.is(status, 2, stderr);
    assert.match(stderr, expectedMessage);
  }
  assert.is(runIrradia(['run', 'valid.zip'], cwd).status, 0);
});

test('a write that fails midway leaves no partial files, and preserves the previous result', () => {
  const [cwd, command] = [createDirectory(), [process.execPath, CLI, 'run', thinModelDirectory, '--force']];
  const runWithFileSizeLimit = () => runProgram('sh', ['-c', 'ulimit -f 2 && exec "$@"', 'sh', ...command], { cwd });
  const { status, stderr } = runWithFileSizeLimit();
  assert.equal([status, readdirSync(join(cwd, 'irradia-result'))], [1, []]);
  assert.match(stderr, 'irradia-result: the directory cannot be written: a file is larger');
  const { out } = runIrradia(['run', thinModelDirectory], cwd);
  const readResultFiles = () => readdirSync(out).map((name) => readFileSync(join(out, name), 'latin1'));
  const initialContents = readResultFiles();
  assert.equal([runWithFileSizeLimit().status, readResultFiles()], [1, initialContents]);
});

(process.platform === 'linux' ? test : test.skip)('the error for an unwritable directory names that directory', () => {
  const cwd = createDirectory();
  symlinkSync('missing/target', join(cwd, 'dangling-link'));
  mkdirSync(join(cwd, 'read-only'), { mode: 0o555 });
  // File permissions do not restrict root.
  for (const outputPath of ['dangling-link/result', ...(process.getuid() === 0 ? [] : ['read-only/result'])]) {
    const { status, stderr } = runIrradia(['run', thinModelDirectory, '--out', outputPath], cwd);
    assert.is(status, 1, stderr);
    assert.match(stderr, `irradia: ${outputPath}: the directory cannot be written: `);
  }
});

test('SIGINT ends a run with a message, and leaves no files', async () => {
  const cwd = createDirectory();
  const { child, completion } = startIrradia(
    ['run', thinModelDirectory, '--method', 'montecarlo', '--packets', '1e11'],
    cwd,
  );
  await sleep(2500);
  child.kill('SIGINT');
  assert.equal([await completion, readdirSync(cwd)], [{ status: 1, stderr: 'irradia: interrupted\n' }, []]);
});

test('only one of two concurrent runs writes into a shared output directory', async () => {
  const cwd = createDirectory();
  const exitResults = await Promise.all(
    ['draft', 'standard'].map(
      (quality) => startIrradia(['run', thinModelDirectory, '--quality', quality], cwd).completion,
    ),
  );
  assert.equal(exitResults.map(({ status }) => status).sort(), [0, 2]);
  assert.match(exitResults.map(({ stderr }) => stderr).join(), /the file already exists|another run is writing/);
  assert.match(
    readFileSync(join(cwd, 'irradia-result/summary.json'), 'utf8'),
    exitResults[0].status ? 'standard' : 'draft',
  );
});

test.run();
