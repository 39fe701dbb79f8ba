import { mkdirSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { loadModel } from '../../ts/cli/files/load-model.js';
import { parseSetFlags } from '../../ts/cli/options/set-flag.js';
import { computeDigests } from '../../ts/engine/digests.js';
import { paperDisk } from '../../ts/model/presets.js';
import { assertNear, assertInputError } from '../support/assertions.js';
import { createDirectory, runIrradia } from '../support/command.js';
import {
  ATHINPUT,
  WAVELENGTHS,
  joinLines,
  createThinDiskFiles,
  computeThinTemperature,
  toBytes,
} from '../support/models.js';
import { THIN_MODEL_TOML } from '../support/sweeps.js';

const DISK_TOML = readFileSync('examples/small-disk.toml', 'utf8');
const OPACITY_TABLE = joinLines(1, 2, '0.01 7', '1e5 7');
const radmcDirectory = createDirectory(createThinDiskFiles());
const cwd = createDirectory({
  'disk.toml': DISK_TOML,
  'thin.toml': THIN_MODEL_TOML,
  'bad.toml': DISK_TOML.replace('aspectRatio = 0.08', 'aspectRatio = "wide"'),
  'directory.zip': zipSync(Object.fromEntries(toBytes(createThinDiskFiles()))),
  'file.zip': zipSync({ 'disk.toml': Buffer.from(DISK_TOML) }),
  athinput: `${ATHINPUT}kappa_a = 1\nkappa_s = 0\n`,
  'dustkappa_x.inp': OPACITY_TABLE,
});
const diskPath = join(cwd, 'disk.toml');

const loadWithOverrides = async (path: string | undefined, ...assignments: string[]) =>
  loadModel(path, false, undefined, undefined, await parseSetFlags({ set: assignments }, 'default'));
const loadOverriddenModel = async (path: string | undefined, ...assignments: string[]) =>
  (await loadWithOverrides(path, ...assignments)).model;

function runForJson(...args: string[]) {
  const { status, stdout, stderr } = runIrradia([...args, '--json'], cwd);
  assert.is(status, 0, stderr);
  return JSON.parse(stdout);
}

test('--set gives the same model as the edited file, for each spelling of the values', async () => {
  const editedToml = DISK_TOML.replace('1e-8 Msun', '1e-4 Msun')
    .replace('formatVersion = 1', '$&\nscattering = "isotropic"\nsharedTemperature = true\ndust = [{ settling = 0.3 }]')
    .replace('radius = "2 Rsun"', 'luminosity = "2 Lsun"')
    .replace('flaringIndex = 0.25', '$&\ngaps = [{ radius = "9 au", width = "1 au", depth = 0.5 }]');
  const expected = computeDigests(await loadOverriddenModel(join(createDirectory({ 'm.toml': editedToml }), 'm.toml')));
  const commonAssignments = ['scattering=isotropic', 'star.luminosity=2 Lsun', 'star.radius=null'];
  const gapsAssignment = 'disk.gaps=[{ radius = "9 au", width = "1 au", depth = 0.1 }]';
  for (const assignments of [
    ['disk.dustMass=1e-4 Msun', 'dust[0].settling=0.3', 'sharedTemperature=true'],
    ['disk.dustMass=1e-4Msun', 'dust.0.settling=.3', 'sharedTemperature=True'],
    ['disk.dustMass = "1d-4 solMass"', 'dust=[{ settling = 0.3 }]', 'sharedTemperature=true'],
  ]) {
    for (const path of [diskPath, join(cwd, 'file.zip')]) {
      const { model, starKeys } = await loadWithOverrides(
        path,
        ...assignments,
        ...commonAssignments,
        gapsAssignment,
        'disk.gaps[0].depth=0.5',
      );
      assert.equal([computeDigests(model), starKeys], [expected, ['temperature', 'luminosity']]);
    }
  }
});

test('--set changes only its keys in the built-in disk, a RADMC-3D directory and its zip archive', async () => {
  const assignments = ['star.temperature=4000K', 'accretionRate=2 g/s', 'interstellarField=3', 'scattering=none'];
  for (const path of [undefined, radmcDirectory, join(cwd, 'directory.zip')]) {
    const baselineModel = await loadOverriddenModel(path);
    const { model, starKeys } = await loadWithOverrides(path, ...assignments, 'dust[0].builtIn=silicate');
    const expected = {
      ...baselineModel,
      ...{
        star: { ...baselineModel.star, temperature: 4000 },
        accretionRate: 2,
        interstellarField: 3,
        scattering: 'none',
      },
      dust: [{ ...baselineModel.dust[0], opacity: { kind: 'built-in', name: 'silicate' } }],
    } as typeof baselineModel;
    assert.equal([computeDigests(model), starKeys], [computeDigests(expected), undefined]);
  }
  const overriddenModel = await loadOverriddenModel(undefined, 'grid.thetaCells=8', 'disk.aspectRatio=0.1');
  assert.equal(overriddenModel.grid, { ...paperDisk().grid, thetaCells: 8 });
  assert.equal(overriddenModel.disk, { profile: 'paper', aspectRatio: 0.1 });
});

test('--set changes only its keys in an Athena++ input', () => {
  const baseline = runForJson('check', 'athinput');
  const overridden = runForJson(
    'check',
    'athinput',
    '--set',
    'star.temperature=10000',
    '--set',
    'disk.referenceDensity=1e-16',
  );
  assertNear(overridden.luminosity / baseline.luminosity, 16, 0.1);
  assertNear(overridden.masses[0] / baseline.masses[0], 2, 1e-6);
  assert.equal(overridden.grid, baseline.grid);
});

test('--set star.luminosity scales the blackbody or tabulated star of a RADMC-3D directory', async () => {
  const tabulatedStarDirectory = createDirectory({
    ...createThinDiskFiles(),
    'stars.inp': joinLines(2, '1 61', '6.96e10 2e33 0 0 0', WAVELENGTHS, Array(61).fill(1e-15)),
  });
  for (const [path, ...assignments] of [
    [radmcDirectory],
    [radmcDirectory, 'star.radius=3 Rsun'],
    [tabulatedStarDirectory],
    [tabulatedStarDirectory, 'star.temperature=6000'],
  ]) {
    const { star } = await loadOverriddenModel(path, 'star.luminosity=2 Lsun', ...assignments);
    const { radius, temperature, spectrum } = star;
    assertNear(spectrum?.luminosity ?? 4 * Math.PI * radius ** 2 * 5.670374419e-5 * temperature ** 4, 7.656e33, 1e-12);
    assert.is(Boolean(spectrum), path === tabulatedStarDirectory && assignments.length === 0);
    assert.is(temperature === 5780, path === radmcDirectory && assignments.length === 0);
  }
});

test('the error for an invalid --set names the flag, and the error for an invalid file names the line', async () => {
  for (const [path, assignment, expectedMessage] of [
    [diskPath, 'disk.dustMass=1e-4', /^--set disk.dustMass=1e-4: disk.dustMass must be a number and a unit/],
    [diskPath, 'disk.dustmas=1 g', /^--set disk.dustmas=1 g: .*did you mean dustMass\?/],
    [diskPath, 'strar.radius=1 au', /^--set strar.radius=1 au: .*did you mean star\?/],
    [diskPath, 'disk.warp.tilt=10', /^--set disk.warp.tilt=10: disk.warp.radius is missing/],
    [diskPath, 'star.luminosity=9 Lsun', /^--set star.luminosity=9 Lsun: .*give only two of the three/],
    [diskPath, 'dust[1].settling=1', /^--set dust\[1\].settling=1: dust has no item 1/],
    [diskPath, 'dust.settling=1', /as in dust\[0\].settling/],
    [diskPath, 'star.radius.x=1', /star.radius is not a table/],
    [diskPath, 'dust[0].opacity=no.inp', /^--set dust\[0\].opacity=no.inp: .*no.inp is missing/],
    [diskPath, 'dust[0].opacity.index=null', /the model has no dust\[0\].opacity/],
    [diskPath, 'disk.taperRadius=', /write KEY=VALUE/],
    [diskPath, 'scattering', /write KEY=VALUE/],
    [diskPath, '__proto__.x=1', /a key is written as/],
    [diskPath, 'bands.edges=[1,', /written as in TOML/],
    [diskPath, 'formatVersion=1', /describes the file format/],
    [diskPath, 'evolution.until=1 yr', /cannot apply: only `irradia evolve` uses it/],
    [diskPath, 'directions.polar=2', /cannot apply: only `irradia run --scheme paper` uses it/],
    [join(cwd, 'bad.toml'), 'disk.flaringIndex=0.1', /bad.toml:16: disk.aspectRatio must be/],
    [undefined, 'disk.dustMass=1 g', /^--set disk.dustMass=1 g: disk.dustMass is not a known key/],
    [undefined, 'star.temprature=1', /did you mean temperature/],
    [radmcDirectory, 'disk.aspectRatio=0.1', /^--set disk.aspectRatio=0.1: .*cannot apply/],
    [radmcDirectory, 'grid.uniform=true', /cannot apply/],
    [radmcDirectory, 'wavelengths.count=9', /cannot apply/],
    [radmcDirectory, 'dust[0].opacity.index=1', /cannot apply: this opacity is a table/],
  ] as const)
    await assertInputError(loadWithOverrides(path, assignment), expectedMessage);
  await assertInputError(
    loadWithOverrides(diskPath, 'star.mass=1 g', 'star.mass=2 g'),
    /it would undo --set star.mass=1 g/,
  );
  await assertInputError(
    parseSetFlags({ set: 'dustToGas=1', 'dust-to-gas': 2 }, 'default'),
    /also set by --dust-to-gas/,
  );
});

test("the solver's error for a --set value names the flag", () => {
  for (const [path, assignment, expectedMessage] of [
    ['disk.toml', 'disk.flaringIndex=3', /^irradia: --set disk.flaringIndex=3: disk.flaringIndex/],
    ['disk.toml', 'disk.innerRadius=90 au', /--set disk.innerRadius=90 au/],
    ['athinput', 'disk.outerRadius=9 au', /^irradia: --set disk.outerRadius=9 au: .*cannot apply/],
    [
      radmcDirectory,
      'dust[0].settling=0.3',
      /^irradia: --set dust\[0\].settling=0.3: .*apply only to a parametric disk/,
    ],
  ] as const) {
    const { status, stderr } = runIrradia(['check', path, '--set', assignment], cwd);
    assert.is(status, 2);
    assert.match(stderr, expectedMessage, stderr);
  }
});

test('a file name in --set is relative to the working directory, not to the model', () => {
  mkdirSync(join(cwd, 'models'));
  writeFileSync(join(cwd, 'models/thin.toml'), THIN_MODEL_TOML);
  writeFileSync(join(cwd, 'models/dustkappa_x.inp'), joinLines(1, 2, '0.01 9000', '1e5 9000'));
  const { radialDepth } = runForJson('check', 'models/thin.toml', '--set', 'dust[0].opacity=dustkappa_x.inp');
  assertNear(radialDepth, 7 * 1e-22 * 1.495978707e13, 1e-6);
});

test('`run` accepts several --set flags around the model, and uses the last value of other repeated flags', () => {
  const args = ['--set', 'star.temperature=2890', radmcDirectory, '--set=star.radius=27.84e10 cm'];
  const summary = runForJson('run', ...args, '--quality', 'fine', '--quality', 'draft', '--out', 'a', '--out', 'b');
  assertNear(summary.temperatureKelvin.max, computeThinTemperature(10.05), 0.01);
  assert.equal([summary.quality, readdirSync(cwd).filter((name) => name.length === 1)], ['draft', ['b']]);
});

const SED_ARGS = ['sed', 'thin.toml', '--quality', 'draft', '--inclination', '0,60', '--wavelengths', '0.5,1.3 mm'];

test('`sed --json` prints one document with the fluxes of the overridden star, and writes no files', () => {
  const initialFiles = readdirSync(cwd);
  const sed = runForJson(
    ...SED_ARGS,
    '--distance',
    '140',
    '--set',
    'star.radius=2 Rsun',
    '--set',
    'star.temperature=4000',
  );
  assert.equal(readdirSync(cwd), initialFiles);
  const { formatVersion, converged, distance_pc, inclinations_deg, wavelengths_um, warnings, warningDetails } = sed;
  assert.equal(
    [formatVersion, converged, distance_pc, inclinations_deg, wavelengths_um],
    [1, true, 140, [0, 60], [0.5, 1300]],
  );
  assert.equal(
    warnings,
    warningDetails.map(({ message }) => message),
  );
  const frequency = 2.99792458e10 / 0.5e-4;
  const planckIntensity =
    (2 * 6.62607e-27 * frequency ** 3) / 2.99792458e10 ** 2 / Math.expm1(frequency / 2.083661912e10 / 4000);
  for (const inclinationIndex of [0, 1]) {
    assertNear(
      sed.flux_Jy[inclinationIndex][0],
      1e23 * Math.PI * planckIntensity * ((2 * 6.957e10) / (140 * 3.0856776e18)) ** 2,
      0.01,
    );
    assert.ok(sed.flux_relative_error[inclinationIndex][1] < 0.1);
  }
  assert.match(
    runIrradia([...SED_ARGS, '--distance', '1', '--distance', '2'], cwd).stderr,
    '--distance is given twice',
  );
});

test("`sed --json --out` also writes the fluxes to files, and the document includes the model directory's warnings", () => {
  const { flux_Jy } = runForJson(...SED_ARGS, '--out', 'sed-output');
  const rows = readFileSync(join(cwd, 'sed-output/spectrum.csv'), 'utf8').trim().split('\n').slice(1);
  flux_Jy
    .flat()
    .forEach((flux: number, rowIndex: number) => assertNear(Number(rows[rowIndex].split(',')[3]), flux, 1e-7));
  const rejectedRun = runIrradia([...SED_ARGS, '--json', '--out', 'sed-output'], cwd);
  assert.equal([rejectedRun.status, rejectedRun.stdout], [2, '']);

  const directory = createDirectory({ ...createThinDiskFiles(), 'lines.inp': '' });
  const modelDirectoryRun = runIrradia(['sed', '.', ...SED_ARGS.slice(2), '--json'], directory);
  assert.is(JSON.parse(modelDirectoryRun.stdout).warningDetails[0].file, 'lines.inp');
});

test("with --set interstellarField, a starless directory's temperatures are computed instead of read", () => {
  const directory = createDirectory({
    ...createThinDiskFiles(),
    'stars.inp': undefined,
    'dust_temperature.dat': joinLines(1, 12, 1, Array(12).fill(500)),
  });
  const [storedTemperatureSed, computedTemperatureSed] = [[], ['--set', 'interstellarField=1']].map((setArgs) =>
    runForJson('sed', directory, ...SED_ARGS.slice(2), ...setArgs),
  );
  assert.ok(computedTemperatureSed.flux_Jy[0][1] < storedTemperatureSed.flux_Jy[0][1] / 20);
});

test('`image` applies --set', () => {
  const args = [
    'image',
    'thin.toml',
    '--inclination',
    '0',
    '--wavelength',
    '10',
    '--pixels',
    '4',
    '--quality',
    'draft',
  ];
  const [baselineIntensity, overriddenIntensity] = [
    [],
    ['--set', 'star.radius=2 Rsun', '--set', 'scattering=none'],
  ].map((setArgs, index) => {
    assert.is(runIrradia([...args, ...setArgs, '--out', `image-${index}`], cwd).status, 0);
    const pixels = readFileSync(join(cwd, `image-${index}/image.fits`)).subarray(-2880);
    return pixels.readFloatBE(4 * (2 * 4 + 2));
  });
  assertNear(overriddenIntensity / baselineIntensity, 4, 1e-3);
});

test.run();
