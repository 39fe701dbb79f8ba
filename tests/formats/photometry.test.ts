import * as fc from 'fast-check';
import { readPhotometry } from 'irradia';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { assertNear } from '../support/assertions.js';
import { readSnippets } from '../support/manual.js';

const parseTable = (text: string) => readPhotometry({ name: 'p.csv', bytes: new TextEncoder().encode(text) });

/** Each table has one point: 2 ± 0.1 Jy at 10 µm, or 29979.2458 GHz. */
for (const [text, ...expectedNotes] of [
  ['wavelength_um,flux_Jy,error_Jy\n10,2,0.1'],
  ['# Errors are 5 %.\n# wavelength (micron), Fnu (mJy), e_Fnu (mJy)\n10, 2000, 100'],
  ['HD 163296, 2021 12\n\n"Lambda [nm]";"Flux density [µJy]";"Error"\n1e4;2,0e6;1e5\n'],
  ['freq_GHz\tS_nu (Jy)\terr (%)\n29979.2458\t2\t5'],
  ['wave (mm)  nuFnu (erg/s/cm2)  sigma\n0.01 5.99584916e-10 2.99792458e-11'],
  ['lambda (m),lambda F_lambda (W m-2),flux_relative_error\n1e-5,5.99584916e-13,0.05'],
  ['wavelength (A),F_lambda (erg s^-1 cm^-2 A^-1),flux_err\n1e5,5.99584916e-15,2.99792458e-16'],
  ['wl_cm,flux (erg/cm2/s/Hz),unc (mJy)\n1e-3,2e-23,100'],
  ['band,wavelength (um),flux (Jy),error (Jy),ref\nWISE 3,10,2,0.1,"Cutri, 2012"', 'Ignored columns: band, ref.'],
  ['wavelength (um),flux (Jy),error,flux (mJy)\n10,2,0.1,7', 'Ignored columns: flux (mJy).'],
  ['WAVELENGTH_UM,FLUX (MJY),ERROR_JY\n10,2000,0.1'],
  ['band,wavelength,flux,error\n,nm,mJy,%\nN,1e4,2000,5', 'Ignored columns: band.'],
  ['# wavelength flux error\n# [mm] [mJy] [mJy]\n0.01 2000 100'],
  [
    '# %ECSV 1.0\n# ---\n# datatype:\n# - {name: band, datatype: string}\n# - {name: wave, unit: nm, datatype: float64}\n' +
      '# - name: nuFnu\n#   unit: erg / (s cm2)\n# - {name: err, unit: mJy, datatype: float64}\n# schema: astropy-2.0\n' +
      'band wave nuFnu err\n"WISE 3" 10000.0 5.99584916e-10 100.0\n',
    'Ignored columns: band.',
  ],
  [
    '# %ECSV 1.0\n# ---\n# delimiter: ","\n# datatype:\n# - {name: ref, datatype: string}\n' +
      "# - {name: wave, description: 'pivot, unit: mm', unit: um}\n# - {name: flux, unit: mJy}\n# - {name: err, unit: Jy}\n" +
      '# meta: !!omap\n# - {distance: !astropy.units.Quantity {value: 140.0}}\nref,wave,flux,err\n"Cutri, 2012",10,2000,0.1\n',
    'Ignored columns: ref.',
  ],
  ['ref, wavelength_um, flux_Jy, error_Jy\n "Cutri, ""AllWISE"" 2012" , "10", 2, 0.1', 'Ignored columns: ref.'],
  ['band,wavelength_um,flux_Jy,error_Jy,ref\n"WISE" 3,10,"2",0.1,5" beam', 'Ignored columns: band, ref.'],
  ['wavelength_um,flux_Jy,error_Jy,ref\n10,2,0.1,"Cutri, table #3"', 'Ignored columns: ref.'],
  ['wavelength_um,flux_Jy,error_Jy,ref\n10,2,0.1,"Cutri, 2012" # AllWISE', 'Ignored columns: ref.'],
  ['# My disk\n10 2 0.1', 'read as µm', 'read as Jy'],
  ['wavelength,flux,error\n10,2,0.1', 'read as µm', 'read as Jy'],
]) {
  test(`readPhotometry parses the point in ${JSON.stringify(text)}`, () => {
    const table = parseTable(text);
    assert.is(table.flux.length, 1);
    [table.wavelengths[0], table.flux[0], table.error[0]].forEach((value, index) =>
      assertNear(value, [1e-3, 2, 0.1][index], 1e-9),
    );
    assert.is(table.notes.length, expectedNotes.length);
    expectedNotes.forEach((expectedNote, index) => assert.match(table.notes[index], expectedNote));
  });
}

test('readPhotometry parses the example table in the manual', () => {
  const { code } = readSnippets('.').find(
    ({ page, language }) => page === 'docs/reference/photometry.md' && language === 'text',
  );
  parseTable(code).flux.forEach((fluxJy, index) => assertNear(fluxJy, [0.588, 0.0351][index], 1e-12));
});

test('photometry without an error column reports the assumed error, and a flux with an error may be negative', () => {
  for (const text of ['wavelength_um flux_Jy\n10 2', '10 2']) {
    assert.equal(parseTable(text).error, [0.2]);
    assert.match(parseTable(text).notes.at(-1), '10 % of each flux is assumed');
  }
  assert.equal(parseTable('1300 -0.001 0.002').flux, [-0.001]);
});

for (const [text, expectedLine, expectedReason] of [
  ['', undefined, 'no row'],
  ['wavelength (um),flux (mag),error\n1,2,3', 1, 'must name a wavelength and a flux'],
  ['wavelength (um),flux (MJy),error\n1,2,3', 1, 'must name a wavelength and a flux'],
  ['wavelength (um),flux (1e-13 erg/s/cm2),error\n1,2,3', 1, 'must name a wavelength and a flux'],
  ['wavelength (um),nuFnu,error\n1,2,3', 1, 'must name a wavelength and a flux'],
  ['wavelength (um),nuFnu (Jy),error\n1,2,3', 1, 'must name a wavelength and a flux'],
  ['# wavelength (um), flux (mag), error\n1,2,3', 1, 'must name'],
  ['# lambda nuFnu error\n1,2,3', 1, 'mentions a unit'],
  ['# lambda flux (Jy/beam) error\n1,2,3', 1, 'must name'],
  ['# Fluxes are in mJy.\nwavelength,flux,error\n1,2,3', 1, 'mentions a unit'],
  ['wavelength,flux,error\nnm,mag,mag\n1,2,3', 2, 'mentions a unit'],
  ['wl flux err ref\n1 2 3 Andrews et al.', 2, 'separate the columns by commas'],
  ['frequency,flux (Jy),error\n1,2,3', 1, '"frequency" has no unit'],
  ['wavelength (um),flux (Jy),error (mag)\n1,2,3', 1, '"error (mag)" is not understood'],
  ['wavelength_um,flux_Jy,error_Jy\n1,2,3\n2,<0.3,0.1', 3, 'flux_Jy must be a number'],
  ['wavelength_um,flux_Jy,error_Jy\n1,2,3\n2,3,', 3, 'error_Jy must be a number'],
  ['wavelength_um,flux_Jy,error_Jy\n1,2,3\n2,3,0', 3, 'the error must be positive'],
  ['wavelength_um,flux_Jy,error_Jy,upper_limit\n1,2,3,0\n2,3,1,1', 1, 'Upper limits'],
  ['1 2 3\n-2 3 1', 2, 'the wavelength must be positive'],
  ['1 2\n2 3 1', 2, 'more than the 2 columns'],
  ['# wavelength and flux\n1 2 3', 1, 'must name'],
  ['name wavelength flux error ref\nA 1 2 3 4\n5 6 7 8', 3, 'fewer than the 5 columns'],
  ['band,wavelength_um,flux_Jy\nJ,1.2,2\nK,2.2,3\nTotal,3.4,5', 4, 'labelled as a total'],
  ['1 <2\n3 4', 1, 'must name'],
  ['wavelength_um;flux_Jy\n1,25;0,5\n1.300;2', 3, 'may be a thousands separator'],
  ['# %ECSV 1.0\n# ---\n# datatype:\n# - {name: wave, unit: nm}}\nwave flux\n1 2', 4, 'not valid YAML'],
  ['# %ECSV 1.0\n# ---\n# schema: astropy-2.0\nwave flux\n1 2', 1, 'must list the columns'],
  ['# %ECSV 1.0\n', undefined, 'no row'],
  ['1 2 3 4', 1, 'more than the 3 columns'],
] as const) {
  test(`readPhotometry rejects ${JSON.stringify(text)}`, () =>
    assert.throws(
      () => parseTable(text),
      (error) => {
        assert.equal([error.name, error.file, error.line], ['InputError', 'p.csv', expectedLine]);
        assert.match(error.reason.toLowerCase(), expectedReason.toLowerCase());
        return true;
      },
    ));
}

test('parsed photometry is independent of the column order and the delimiter', () => {
  const positiveNumber = fc.double({ min: 1e-3, max: 1e3, noNaN: true });
  const columnNames = ['wavelength_cm', 'flux_Jy', 'error_Jy'];
  fc.assert(
    fc.property(
      fc.array(fc.tuple(positiveNumber, positiveNumber, positiveNumber), { minLength: 1 }),
      fc.shuffledSubarray([0, 1, 2], { minLength: 3 }),
      fc.constantFrom(',', ';', '\t', '  ', ' | '),
      (rows, columnOrder, delimiter) => {
        const { wavelengths, flux, error } = parseTable(
          [columnNames, ...rows]
            .map((row) => columnOrder.map((columnIndex) => row[columnIndex]).join(delimiter))
            .join('\r\n'),
        );
        assert.equal(
          [wavelengths, flux, error],
          columnNames.map((_, columnIndex) => rows.map((row) => row[columnIndex])),
        );
      },
    ),
    { seed: 1 },
  );
});

test.run();
