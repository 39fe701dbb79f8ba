import * as fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { readSettings } from '../../ts/formats/radmc/settings.js';
import { createDirectory, runIrradia } from '../support/command.js';
import { joinLines, createThinDiskFiles } from '../support/models.js';

const parseSettings = (...rows: string[]) => readSettings({ name: 'radmc3d.inp', bytes: Buffer.from(joinLines(rows)) });

test('a radmc3d.inp key takes precedence over its legacy alias, in either order', () => {
  const rows = ['scattering_mode_max = 2', 'scattering_mode = 0', 'iquantum = 1', 'incl_quantum = 0'];
  for (const orderedRows of [rows, rows.toReversed()])
    assert.is(parseSettings(...orderedRows).scattering, 'henyey-greenstein');
  assert.is(parseSettings('scattering_mode = 0').scattering, 'none');
  assert.equal(parseSettings('rto_style = 1', 'unformatted = 1'), parseSettings());
});

test('species have separate temperatures only with itempdecoup = 1', () => {
  const sharedTemperatureFlags = [0, 1, 2].map((value) => parseSettings(`itempdecoup = ${value}`).sharedTemperature);
  assert.equal(sharedTemperatureFlags, [true, false, true]);
});

test('rto_style selects binary output, and Fortran unformatted output causes a warning', () => {
  const outputSettings = [
    parseSettings('rto_style = 3'),
    parseSettings('rto_style = 3', 'rto_single = 1'),
    parseSettings('rto_single = 1'),
  ];
  assert.equal(
    outputSettings.map((settings) => settings.bytesPerReal),
    [8, 4, undefined],
  );
  for (const row of ['rto_style = 2', 'unformatted = 1'])
    assert.match(parseSettings(row).warnings[0].message, `${row} requests`);
});

test('an unsupported setting is rejected with its key and line', () => {
  for (const row of [
    'incl_dust = 0',
    'iquantum = -1',
    'incl_quantum = 1',
    'alignment_mode = -1',
    'nvstr = 4',
    'niter_vstruct = 4',
    'incl_freefree = 1',
    'incl_userdef_srcalp = 1',
    'thermal_boundary_xr = 2.5d1',
    'thermal_boundary_zl = 10.',
    'istar_sphere = 2',
    'rto_style = 4',
    'scattering_mode_max = -1',
  ]) {
    assert.throws(
      () => parseSettings('nphot = 1', row),
      ({ message }) => message.startsWith(`radmc3d.inp:2: ${row}: `),
      row,
    );
  }
});

test('numerical method keys and disabled features are accepted without warnings', () => {
  const methodRows = [
    'nphot_scat = 1e6',
    'mrw_gamma = 4.',
    'lines_mode = -1',
    'tgas_eq_tdust = 1',
    'subbox_x0 = -1d13',
  ];
  const disabledFeatureRows = [
    'incl_lines = 0',
    'incl_freefree = 0',
    'thermal_boundary_yl = 0.',
    'camera_tracemode = 1',
  ];
  assert.equal(parseSettings(...methodRows, ...disabledFeatureRows, 'lines_mode_keyword = lte'), parseSettings());
});

test('an unknown key causes a warning, or an error if it looks like a typo of a parsed key', () => {
  assert.match(
    parseSettings('shell_density = 1e-16').warnings[0].message,
    /^radmc3d.inp:1: shell_density is not a key/,
  );
  assert.throws(() => parseSettings('incl_frefree = 1'), /did you mean incl_freefree/);
});

test('an unsupported observation setting is an error for sed and image, and a warning for run', () => {
  for (const row of ['incl_lines = 1', 'camera_tracemode = -2', 'camera_incl_stars = 0']) {
    const directory = createDirectory({ ...createThinDiskFiles(), 'radmc3d.inp': row });
    for (const command of [['sed'], ['image', '--wavelength', '10']]) {
      const { status, stderr } = runIrradia([...command, directory, '--inclination', '30']);
      assert.equal([status, stderr.includes(`radmc3d.inp:1: ${row}: `)], [2, true], stderr);
    }
    const { status, stdout, stderr } = runIrradia(['run', directory, '--json', '--quality', 'draft']);
    assert.equal([status, stderr.split(row).length - 1], [0, 1], stderr);
    assert.is(JSON.parse(stdout).warningDetails[0].code, 'setting-ignored');
  }
});

test('sed warns that it ignores lines.inp', () => {
  const directory = createDirectory({ ...createThinDiskFiles(), 'lines.inp': joinLines(2, 1, 'co leiden 0 0 0') });
  const { status, stderr } = runIrradia(['sed', directory, '--inclination', '30', '--quality', 'draft']);
  assert.equal([status, stderr.includes('warning: lines.inp is ignored')], [0, true], stderr);
});

test('arbitrary radmc3d.inp lines are either read or rejected with a line number', () => {
  const keyArbitrary = fc.constantFrom(
    'rto_style',
    'nvstr',
    'incl_lines',
    'thermal_boundary_xl',
    'constructor',
    '__proto__',
    '',
  );
  const valueArbitrary = fc.oneof(
    fc.constantFrom('0', '1', '3', '-1', '1e999', '.5', '1,'),
    fc.string({ maxLength: 4 }),
  );
  const property = fc.property(fc.array(fc.tuple(keyArbitrary, valueArbitrary), { maxLength: 4 }), (rows) => {
    try {
      return parseSettings(...rows.map((row) => row.join(' = '))).scattering === 'full';
    } catch (error) {
      return error.name === 'InputError' && error.line <= rows.length;
    }
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
});

test.run();
