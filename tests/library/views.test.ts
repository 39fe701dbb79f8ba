// Tests of image windows, cubes, apertures and maps, in the library and in the `sed` and `image` commands.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fitsCube, fitsFile, image, imageCube, readModel, solve, spectrum } from 'irradia';
import { imageFigure } from 'irradia/plot';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { assertNear } from '../support/assertions.js';
import { runProgram, createDirectory, runIrradia } from '../support/command.js';
import { AU, createSmallDisk, createThinDiskFiles, toBytes } from '../support/models.js';
import { findPython, selectTest } from '../support/optional.js';

const PARSEC = 3.085677581491367e18;
const model = createSmallDisk();
const result = await solve(model, { quality: 'draft' });
const commonOptions = { result, quality: 'draft', distance: 100 * PARSEC } as const;
const sumValues = (values: Float32Array) => values.reduce((sum, value) => sum + value, 0);

test('each plane of a cube matches the image at its wavelength', async () => {
  const [imageOptions, wavelengths] = [{ ...commonOptions, inclination: 50, pixels: 20, rows: 12 }, [0.1, 2e-4, 5e-3]];
  const cube = await imageCube(model, { ...imageOptions, wavelengths });
  for (const [index, wavelength] of wavelengths.entries()) {
    const singleImage = await image(model, { ...imageOptions, wavelength });
    assert.equal([cube[index].wavelength, cube[index].values.length], [wavelength, 240]);
    assertNear(sumValues(cube[index].values), sumValues(singleImage.values), 0.005);
  }
  const croppedFits = fitsFile({ ...cube[0], pixels: 2, values: new Float32Array(4) });
  assert.match(Buffer.from(croppedFits[0]).toString(), /NAXIS2 += +2 /);
  assert.throws(() => fitsCube([cube[0], { ...cube[1], inclination: 10 }]), /differ only in wavelength/);
});

test('`centre` offsets an image to the east and north of the star, and `star: false` omits the star', async () => {
  const imageOptions = { ...commonOptions, inclination: 30, wavelength: 1e-4, pixels: 11, rows: 8, size: 110 * AU };
  const centre = { east: 30 * AU, north: -20 * AU };
  const [imageWithStar, dustImage] = await Promise.all(
    [true, false].map((hasStar) => image(model, { ...imageOptions, centre, star: hasStar })),
  );
  const { stellarFlux } = await spectrum(model, { ...commonOptions, inclinations: [30], wavelengths: [1e-4] });
  const differingIndices = [...imageWithStar.values.keys()].filter(
    (index) => imageWithStar.values[index] !== dustImage.values[index],
  );
  assert.equal(differingIndices, [(4 + 2) * 11 + 5 + 3]);
  assertNear(sumValues(imageWithStar.values) - sumValues(dustImage.values), stellarFlux[0], 1e-3);
  assert.match(imageFigure(imageWithStar).svg, 'Jy per pixel');
});

test('imageFigure renders an image whose panel is less than one pixel high', async () => {
  const imageOptions = { ...commonOptions, inclination: 30, wavelength: 1e-4, pixels: 4, size: 100 * AU };
  const skyImage = await image(model, imageOptions);
  const { svg, box } = imageFigure({ ...skyImage, pixelHeight: 1e-4 * skyImage.pixelSize });
  assert.is(box.height, 0);
  assert.match(svg, 'data:image/png;base64,');
});

test('the flux in an aperture equals the sum of the pixels inside it', async () => {
  const [wavelengths, apertures] = [
    [2e-4, 0.01, 0.1],
    [0.1, 0.3, 0.5],
  ];
  const { flux, luminosity } = await spectrum(model, { ...commonOptions, inclinations: [55], wavelengths, apertures });
  const cube = await imageCube(model, {
    ...commonOptions,
    inclination: 55,
    wavelengths,
    pixels: 201,
    size: 100.5 * AU,
  });
  cube.forEach(({ values }, planeIndex) => {
    const aperturePixels = values.filter(
      (_, index) => Math.hypot((index % 201) - 100, Math.floor(index / 201) - 100) <= 200 * apertures[planeIndex],
    );
    assertNear(flux[planeIndex], sumValues(aperturePixels), 0.02);
  });
  assert.is(luminosity, undefined);
});

test('`scattering: false` omits scattered light but keeps the temperatures solved with scattering', async () => {
  const thinModel = await readModel(toBytes(createThinDiskFiles()));
  const options = { inclinations: [0], wavelengths: [1e-4, 0.01], star: false };
  const [thinTotalSed, thinThermalSed] = await Promise.all(
    [true, false].map((scattering) => spectrum(thinModel, { ...options, scattering })),
  );
  assert.ok(thinThermalSed.flux[0] < 1e-20 * thinTotalSed.flux[0]);
  assertNear(thinThermalSed.flux[1], thinTotalSed.flux[1], 1e-3);

  // The flux at 1 mm depends only on the absorption opacity and on the temperatures, which depend on scattering.
  const millimetreOptions = { ...commonOptions, inclinations: [20], wavelengths: [0.1], scattering: false };
  const absorptionOnlySed = await spectrum(
    { ...model, scattering: 'none' },
    { ...millimetreOptions, result: undefined },
  );
  const [thermalSed, totalSed] = [
    await spectrum(model, millimetreOptions),
    await spectrum(model, { ...millimetreOptions, scattering: true }),
  ];
  assertNear(thermalSed.flux[0], totalSed.flux[0], 0.03);
  assert.ok(Math.abs(thermalSed.flux[0] / absorptionOnlySed.flux[0] - 1) > 0.05);
});

test('a column density map integrates to the dust mass, and requires a solve only for a hydrostatic disk', async () => {
  for (const isHydrostatic of [false, true]) {
    let iterationCount = 0;
    const densityMap = await image(
      { ...model, disk: { ...model.disk, hydrostatic: isHydrostatic } },
      {
        quantity: 'column-density',
        inclination: 70,
        wavelength: 1e-4,
        pixels: 50,
        quality: 'draft',
        onProgress: ({ iterations }) => (iterationCount += iterations),
      },
    );
    assertNear(sumValues(densityMap.values) * densityMap.pixelSize ** 2, 2e27, 0.01);
    assert.is(iterationCount > 0, isHydrostatic);
  }
});

test('multiple scattering with a narrow forward peak produces a warning', async () => {
  const angles = Float64Array.from({ length: 181 }, (_, index) => (index * Math.PI) / 180);
  const hasPeakWarning = async (evaluatePhase: (angle: number) => number, density: number) => {
    const thinModel = await readModel(toBytes(createThinDiskFiles()));
    const phaseFunction = { angles, values: [...angles, ...angles].map(evaluatePhase) };
    const opacity = { kind: 'table', wavelengths: [1e-5, 1], absorption: [1, 1], phaseFunction } as const;
    const dust = [{ opacity, density: Array(12).fill(density) }];
    const options = { inclinations: [0], wavelengths: [1e-4], quality: 'draft' } as const;
    const { warnings } = await spectrum({ ...thinModel, dust, scattering: 'full' }, options);
    return warnings.some((warning) => warning.includes('narrow forward peak'));
  };
  const evaluatePeakedPhase = (angle: number) => 1 + 200 * Math.exp(-((angle / 0.15) ** 2));
  const evaluateHenyeyGreenstein = (angle: number) => (1.49 - 1.4 * Math.cos(angle)) ** -1.5;
  assert.equal(
    [
      await hasPeakWarning(evaluatePeakedPhase, 1e-14),
      await hasPeakWarning(evaluatePeakedPhase, 1e-18),
      await hasPeakWarning(evaluateHenyeyGreenstein, 1e-14),
    ],
    [true, false, false],
  );
});

test('an invalid image or SED option is rejected with its key', async () => {
  const getErrorKey = (promise: Promise<unknown>) =>
    promise.then(
      () => 'none',
      ({ key }) => key,
    );
  const imageOptions = { ...commonOptions, inclination: 30, wavelength: 1e-4 };
  for (const [options, key] of [
    [{ rows: 0 }, 'rows'],
    [{ height: -1 }, 'height'],
    [{ centre: { east: 1e30, north: 0 }, size: AU }, 'centre'],
    [{ centre: [AU, AU] }, 'centre'],
    [{ tau: 1 }, 'tau'],
    [{ quantity: 'tau-surface', tau: 0 }, 'tau'],
    [{ quantity: 'optical-depth', beam: { major: 0.1 } }, 'beam'],
    [{ size: 200 * AU, height: 100 * AU, beam: { major: 0.1 } }, 'beam'],
  ] as const)
    assert.is(await getErrorKey(image(model, { ...imageOptions, ...options })), `options.${key}`);
  assert.is(await getErrorKey(imageCube(model, { ...imageOptions, wavelengths: [] })), 'options.wavelengths');
  assert.is(
    await getErrorKey(spectrum(model, { ...commonOptions, inclinations: [0], apertures: [1, 2] })),
    'options.apertures',
  );
});

const thinDirectory = createDirectory(createThinDiskFiles());

test('`irradia sed` accepts --wavelengths and --apertures', () => {
  const flags = '--inclination 30 --wavelengths 100,1mm --apertures 0.05,1 --no-star'.split(' ');
  assert.match(runIrradia(['sed', thinDirectory, ...flags]).stderr, '--apertures requires --distance');
  const { out: outputDirectory, status, stderr } = runIrradia(['sed', thinDirectory, ...flags, '--distance', '100']);
  assert.equal([status, stderr.includes('NaN')], [0, false], stderr);
  const rows = readFileSync(join(outputDirectory, 'spectrum.csv'), 'utf8')
    .trim()
    .split('\n')
    .slice(-2)
    .map((row) => row.split(',').map(Number));
  assert.equal(
    rows.map((row) => [row[1], row[5]]),
    [
      [100, 0],
      [1000, 0],
    ],
  );
  // The expected ratio is the fraction of the shell within a projected 5 au, times the ratio of Planck functions at 87
  // K.
  const shellFraction = 1 - Math.sqrt(1 - (5 / 10.2) ** 2);
  assertNear(
    rows[0][3] / rows[1][3],
    (shellFraction * 1e3 * Math.expm1(14.388 / 87.3)) / Math.expm1(143.88 / 87.3),
    0.02,
  );
});

const ASTROPY_SCRIPT = `
import sys, warnings, numpy
from astropy import units, wcs
from astropy.io import fits
warnings.simplefilter("error")
with fits.open(sys.argv[1]) as hdus:
    hdus.verify("exception")
    data, header = hdus[0].data, hdus[0].header
    units.Unit(header["BUNIT"], format="fits")
    star_pixel = wcs.WCS(header).celestial.world_to_pixel_values(0, 0)
    brightest_pixel = numpy.unravel_index(numpy.nanargmax(data[0]), data[0].shape)[::-1]
    print(*data.shape, *numpy.round(star_pixel), *brightest_pixel, *hdus["WAVELENGTH"].data.round(6), header["CTYPE3"], header["BTYPE"])
`;
const pythonPath = findPython('astropy');
selectTest('astropy', pythonPath)('astropy reads a FITS cube, whose WCS origin is the brightest pixel', () => {
  const viewFlags = '--inclination 30 --pixels 30 --rows 20 --size 60 --centre=-8,4 --distance 100';
  for (const [flags, expected] of [
    ['--wavelength 1,2,0.5mm', '3 20 30 11.0 8.0 11 8 1.0 2.0 500.0 PLANE Intensity'],
    ['--wavelength 1,2', '2 20 30 11.0 8.0 11 8 1.0 2.0 FREQ Intensity'],
    ['--wavelength 1,2 --quantity tau-surface --tau 1e-8', '2 20 30 11.0 8.0 11 8 1.0 2.0 FREQ Tau surface'],
  ]) {
    const { out: outputDirectory } = runIrradia(['image', thinDirectory, ...`${viewFlags} ${flags}`.split(' ')]);
    const { stdout, stderr } = runProgram(pythonPath, ['-c', ASTROPY_SCRIPT, join(outputDirectory, 'image.fits')]);
    assert.equal([stdout.trim(), stderr], [expected, '']);
  }
});

test.run();
