// npm run bench:drop-in [-- start-up] [CASE or DIRECTORY]...: compares the radmc3d script of `irradia link` with
// $RADMC3D on the same command lines.
import { spawnSync } from 'node:child_process';
import { copyFileSync, cpSync, existsSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { readRadmcDirectory, type RadmcDirectory } from '../ts/formats/radmc/directory.js';
import { openDirectoryFiles } from '../ts/cli/files/disk-files.js';
import { AU, PARSEC } from '../ts/model/units.js';
import { CLI_PATH, computeMedian, printHardware } from './support/measure.js';
import {
  FLUX_TOLERANCE,
  L1_TOLERANCE,
  computeL1Error,
  readNumberFile,
  splitImagePlanes,
  readImage,
  sumValues,
} from './support/radmc-outputs.js';
import { RADMC_EXECUTABLE, stageModel, timeExecutable } from './support/radmc.js';
import { createTempDirectory, formatStatus, printHeader, printRow, selectCases } from './support/reference.js';

/** Fluxes are compared from the first wavelength at which νF_ν exceeds this fraction of its peak. */
const MIN_PEAK_FRACTION = 1e-3;
/** A pixel value below this threshold means that the ray does not reach the τ surface. */
const NO_SURFACE_THRESHOLD = -1e90;

/**
 * A token such as `12%` is that percentage of the outer radius, in the unit of the preceding keyword. RADMC-3D 2.0
 * mishandles three keywords, so a token `a|b` passes `a` to Irradia and `b` to RADMC-3D.
 */
const COMMAND_LINES = `
image lambda 1300
image lambda 880 incl 60 posang 30 npix 128 nostar
image lambda 2.2 theta 65 posang -70 phi 40 sizeau 120% nostar
image lambda 1.6 incl 50 posang 200 npix 200 inclstar fluxcons
image lambda 0.8 incl 115 posang 25 npix 101 nostar inclscat|
image nuhz|lambda 2.99792458e13|10 incl 75 posang 110 sizepc 30% npix 64 noscat
image ilambda 70 incl -55 phi 200 posang 15 npixx 80 npixy 80 sloppy
image inu 25 incl 290 zoomau -10% 70% -60% 20% nostar nphot_scat 2000000
image lambda 450 incl 40 posang 60 zoomau 5% 55% -30% 0% npix 120
image lambda 20 incl 70 posang -35 zoompc -4% 8% -12% 30% npix 90 secondorder
image lambda 870 incl 45 zoomau -60% 20% -10% 30% npixx 96 npixy 48 truepix
image lambda 870 incl 45 posang 90 zoomau -40% 24% 0% 32% npix 64 truezoom|
image lambda 100 incl 55 phi 30 pointau 20% -10% 5% sizeau 100% countwrite 1000000
image lambda 3 incl 60 phi -120 posang 45 pointpc -15% 25% 10% sizeau 90% nostar
image lambda 1.25 incl 30 phi 75 pointau 12% 7% 0% zoomau -30% 10% -25% 15% npix 60
image lambdarange 5 500 nlam 5 incl 80 posang 10 npix 48 nphot_scat 300000
image loadlambda incl 35 posang -100 npix 72 nostar imageunform setthreads 2
image allwl incl 25 npix 16 noscat
image lambda 1300 incl 90 posang 20 sizeau 150% dpc 140
image lambda 10 incl 70 posang 40 zoomau -20% 80% -50% 50% tracetau
image lambdarange 1 1000 nlam 3 incl 50 tracetau noscat npix 60
image lambda 10 incl 80 posang -25 pointau 0% 20% 10% tracecolumn
tausurf 1 lambda 1 incl 60 phi 30 posang 20 npix 80
tausurf 0.3 loadlambda incl 125 phi -50 pointau 10% 20% -5% zoomau -40% 30% -20% 15% noscat
sed incl 40 phi 30 nphot_spec 20000
sed incl 75 noscat nostar
spectrum lambdarange 0.5 2000 nlam 12 incl 65 nphot_spec 200000
spectrum loadlambda incl 50 posang 30 zoomau 2% 50% -40% 8%
spectrum allwl incl 20 sizeau 40% noscat
spectrum loadlambda incl 45 useapert dpc 140 nostar
spectrum loadlambda incl 60 useapert dpc 100 pointau 10% 10% 0%
mcmono nphot_mono 4000000
mctherm nphot_therm 3000000`
  .trim()
  .split('\n');

const tempDirectory = createTempDirectory();
const [linkPath, irradiaDirectory] = [join(tempDirectory, 'radmc3d'), join(tempDirectory, 'irradia')];
spawnSync(process.execPath, [CLI_PATH, 'link', tempDirectory]);

const computeRelativeError = (actual: number, expected: number) =>
  actual === expected ? 0 : Math.abs(actual / expected - 1);
const areHeadersEqual = (actual: number[], expected: number[]) =>
  actual.length === expected.length &&
  actual.every((value, index) => computeRelativeError(value, expected[index]) < 1e-7);

interface OutputComparison {
  hasEqualHeaders: boolean;
  /** Relative error of the fluxes, or of the file's values if they are not fluxes. */
  valueError: number;
  /** Relative L1 error of an image or of the pixel mask of a τ surface. */
  l1Error?: number;
}

/** Compares the image `fileName` of two directories, and returns the maximum errors over the wavelengths. */
function compareImages(directories: string[], fileName: string): OutputComparison {
  const [actual, expected] = directories.map((directory) => readImage(join(directory, fileName)));
  const [actualPlanes, expectedPlanes] = [actual, expected].map(splitImagePlanes);
  const indices = selectWavelengthIndices(expected.header.slice(6), expectedPlanes.map(sumValues));
  return {
    hasEqualHeaders: areHeadersEqual(actual.header, expected.header) && actual.values.length === expected.values.length,
    valueError: Math.max(
      ...indices.map((index) => computeRelativeError(sumValues(actualPlanes[index]), sumValues(expectedPlanes[index]))),
    ),
    l1Error: Math.max(
      ...indices.map((index) => computeL1Error(actualPlanes[index], expectedPlanes[index], actual.header[1])),
    ),
  };
}

/**
 * Returns the indices of the wavelengths to compare: all of them if there are fewer than 20. On the model's wavelength
 * grid, RADMC-3D omits the star at both end points and gives only noise in the Wien tail, so these are excluded.
 */
function selectWavelengthIndices(wavelengths: number[], fluxes: number[]): number[] {
  if (wavelengths.length < 20) return [...wavelengths.keys()];
  const powers = fluxes.map((flux, index) => flux / wavelengths[index]);
  const firstIndex = powers.findIndex((power) => power > MIN_PEAK_FRACTION * Math.max(...powers));
  return [...wavelengths.keys()].slice(Math.max(firstIndex, 1), -1);
}

function compareSpectra(directories: string[]): OutputComparison {
  const [actual, expected] = directories.map((directory) => {
    const numbers = readNumberFile(join(directory, 'spectrum.out'));
    const [wavelengths, fluxes] = [0, 1].map((column) => numbers.slice(2).filter((_, index) => index % 2 === column));
    return { header: [...numbers.slice(0, 2), ...wavelengths], wavelengths, fluxes };
  });
  const indices = selectWavelengthIndices(expected.wavelengths, expected.fluxes);
  return {
    hasEqualHeaders: areHeadersEqual(actual.header, expected.header),
    valueError: Math.max(...indices.map((index) => computeRelativeError(actual.fluxes[index], expected.fluxes[index]))),
  };
}

/**
 * Compares the values and the pixel masks of image.out and tausurface_3d.out. On a mirrored grid, RADMC-3D reports the
 * mirror image of a southern point and that image's distance, so such a pixel is compared by |z| and not by distance.
 */
function compareTauSurfaces(directories: string[], isMirrored: boolean): OutputComparison {
  const outputs = directories.map((directory) => {
    const [image, numbers] = [
      readImage(join(directory, 'image.out')),
      readNumberFile(join(directory, 'tausurface_3d.out')),
    ];
    const headerLength = 4 + numbers[3];
    return {
      header: [...image.header, ...numbers.slice(0, headerLength)],
      image,
      coordinates: numbers.slice(headerLength),
    };
  });
  const isReflected = (pixelIndex: number) =>
    isMirrored &&
    outputs[0].coordinates[3 * pixelIndex + 2] < 0 &&
    outputs[0].image.values[pixelIndex] > NO_SURFACE_THRESHOLD;
  const [actual, expected] = outputs.map(({ header, image, coordinates }) => {
    const northernCoordinates = coordinates.map((coordinate, index) =>
      index % 3 === 2 && isReflected((index - 2) / 3) ? Math.abs(coordinate) : coordinate,
    );
    return {
      header,
      values: [...image.values.filter((_, pixelIndex) => !isReflected(pixelIndex)), ...northernCoordinates],
    };
  });
  const [actualMask, expectedMask] = [actual, expected].map(({ values }) =>
    values.map((value) => value > NO_SURFACE_THRESHOLD),
  );
  const commonIndices = [...actualMask.keys()].filter((index) => actualMask[index] && expectedMask[index]);
  const computeL1Norm = (getElement: (index: number) => number) =>
    sumValues(commonIndices.map((index) => Math.abs(getElement(index))));
  return {
    hasEqualHeaders: areHeadersEqual(actual.header, expected.header) && actualMask.length === expectedMask.length,
    valueError:
      computeL1Norm((index) => actual.values[index] - expected.values[index]) /
      computeL1Norm((index) => expected.values[index]),
    l1Error:
      actualMask.filter((hasSurface, index) => hasSurface !== expectedMask[index]).length /
      expectedMask.filter(Boolean).length,
  };
}

/** Compares per-cell values by their median relative error, since RADMC-3D's noise dominates the maximum. */
function compareCells(
  directories: string[],
  fileName: string,
  getHeaderLength: (numbers: number[]) => number,
): OutputComparison {
  const [actual, expected] = directories.map((directory) => readNumberFile(join(directory, fileName)));
  const headerLength = getHeaderLength(expected);
  const errors = expected.flatMap((value, index) =>
    index >= headerLength && value > 0 ? [computeRelativeError(actual[index], value)] : [],
  );
  return {
    hasEqualHeaders:
      areHeadersEqual(actual.slice(0, headerLength), expected.slice(0, headerLength)) &&
      actual.length === expected.length,
    valueError: computeMedian(errors),
  };
}

function compareOutputs(args: string[], directories: string[], isMirrored: boolean): OutputComparison {
  if (args[0] === 'image') return compareImages(directories, args.includes('imageunform') ? 'image.bout' : 'image.out');
  if (args[0] === 'tausurf') return compareTauSurfaces(directories, isMirrored);
  if (args[0] === 'mcmono') return compareCells(directories, 'mean_intensity.out', (numbers) => 3 + numbers[2]);
  return args[0] === 'mctherm'
    ? compareCells(directories, 'dust_temperature.dat', () => 3)
    : compareSpectra(directories);
}

/**
 * Copies the model for both programs, with temperatures and camera files. Returns RADMC-3D's copy and its parsed input.
 */
function prepareDirectories(modelDirectory: string): [string, RadmcDirectory] {
  const radmcDirectory = stageModel(modelDirectory, {
    nphot_scat: 1e6,
    nphot_spec: 3e5,
    setthreads: 2,
    mc_scat_maxtauabs: 10,
    rto_style: 1,
  });
  const temperaturePath = ['reference_temperature.dat', 'dust_temperature.dat']
    .map((name) => join(modelDirectory, name))
    .find(existsSync);
  if (temperaturePath) copyFileSync(temperaturePath, join(radmcDirectory, 'dust_temperature.dat'));
  else timeExecutable(linkPath, radmcDirectory, ['mctherm']);
  rmSync(join(radmcDirectory, 'irradia_subgrid.dat'), { force: true });
  const input = readRadmcDirectory(openDirectoryFiles(radmcDirectory));
  const toArcseconds = (radiusFraction: number) => (radiusFraction * input.outerRadius) / AU / 140;
  writeFileSync(join(radmcDirectory, 'camera_wavelength_micron.inp'), '4\n850\n1.65\n24\n160\n');
  writeFileSync(join(radmcDirectory, 'mcmono_wavelength_micron.inp'), '2\n70\n1000\n');
  writeFileSync(join(radmcDirectory, 'aperture_info.inp'), `1\n2\n1 ${toArcseconds(0.2)}\n1000 ${toArcseconds(0.6)}\n`);
  rmSync(irradiaDirectory, { recursive: true, force: true });
  cpSync(radmcDirectory, irradiaDirectory, { recursive: true });
  return [radmcDirectory, input];
}

function benchmarkCommandLines(caseName: string, modelDirectory: string, radmcExecutable: string): void {
  const [radmcDirectory, { outerRadius, model }] = prepareDirectories(modelDirectory);
  const isMirrored = Array.from(model.grid?.thetaWalls ?? []).every((edge) => edge < 0.501 * Math.PI);
  printHeader([caseName, 'headers', 'flux error %', 'L1 error %', 'Irradia s', 'RADMC-3D s', 'status']);
  for (const commandLine of COMMAND_LINES) {
    let unit = AU;
    const tokens = commandLine.split(' ').map((token) => {
      unit = token.endsWith('pc') ? PARSEC : token.endsWith('au') ? AU : unit;
      return token.endsWith('%') ? ((parseFloat(token) * outerRadius) / 100 / unit).toPrecision(9) : token;
    });
    const [irradiaArgs, radmcArgs] = [0, -1].map((index) =>
      tokens.map((token) => token.split('|').at(index) ?? '').filter(Boolean),
    );
    const times = [
      timeExecutable(linkPath, irradiaDirectory, irradiaArgs),
      timeExecutable(radmcExecutable, radmcDirectory, radmcArgs),
    ];
    const { hasEqualHeaders, valueError, l1Error } = compareOutputs(
      tokens,
      [irradiaDirectory, radmcDirectory],
      isMirrored,
    );
    const hasPassed = hasEqualHeaders && valueError < FLUX_TOLERANCE && (l1Error ?? 0) < L1_TOLERANCE;
    const metrics = [100 * valueError, l1Error && 100 * l1Error, ...times].map((value) => value?.toFixed(2));
    printRow([commandLine, hasEqualHeaders ? 'equal' : 'DIFFERENT', ...metrics, formatStatus(hasPassed)]);
    if (!hasPassed) process.exitCode = 1;
  }
}

/** Times the radmc3d script and the equivalent `irradia` command in alternating runs. */
function benchmarkStartUp(caseName: string, modelDirectory: string): void {
  const workDirectory = stageModel(modelDirectory, { setthreads: 2 });
  printHeader([caseName, 'radmc3d script s', '`irradia` s', 'overhead s']);
  for (const [radmcLine, irradiaLine] of [
    ['mctherm', 'run . --out ../result'],
    [
      'image lambda 1300 incl 45 npix 100',
      'image . --result ../result --out ../image --wavelength 1300 --inclination 45 --pixels 100',
    ],
  ]) {
    const irradiaArgs = [resolve(CLI_PATH), ...irradiaLine.split(' '), '--force', '--threads', '2'];
    const samples = Array.from({ length: 11 }, () => {
      const scriptSeconds = timeExecutable(linkPath, workDirectory, radmcLine.split(' '));
      const commandSeconds = timeExecutable(process.execPath, workDirectory, irradiaArgs);
      return [scriptSeconds, commandSeconds, scriptSeconds - commandSeconds];
    });
    printRow([
      radmcLine,
      ...[0, 1, 2].map((index) => computeMedian(samples.map((sample) => sample[index])).toFixed(3)),
    ]);
  }
}

const caseNames = process.argv.slice(2).filter((argument) => argument !== 'start-up');
printHardware();
for (const { name, directory } of selectCases(caseNames.length > 0 ? caseNames : ['gap_two_species'])) {
  if (process.argv.includes('start-up')) benchmarkStartUp(name, directory);
  else if (RADMC_EXECUTABLE) benchmarkCommandLines(name, directory, RADMC_EXECUTABLE);
  else console.log("Skipped: set RADMC3D to RADMC-3D's executable.");
}
