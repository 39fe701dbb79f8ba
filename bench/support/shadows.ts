// Compares images of a disk with a misaligned inner ring with RADMC-3D's: total flux, L1 error and shadow angles.
import { spawnSync } from 'node:child_process';
import { copyFileSync, cpSync, existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { AU } from '../../ts/model/units.js';
import { CLI_PATH, computeMedian } from './measure.js';
import {
  FLUX_TOLERANCE,
  L1_TOLERANCE,
  computeL1Error,
  readImage,
  sumValues,
  type RadmcImage,
} from './radmc-outputs.js';
import { RADMC_EXECUTABLE, stageModel, timeExecutable } from './radmc.js';
import { createTempDirectory, formatStatus, printHeader, printRow } from './reference.js';

interface Shadow {
  /** Azimuth of the centroid in degrees. */
  angle: number;
  /** Brightness deficit as a fraction of the local median. */
  depth: number;
}

const MODEL_DIRECTORY = resolve('../shared/reference-3d/misaligned');
const INCLINATION_DEG = 40;
/** Tolerance of a shadow's azimuth: one third of the width of a φ cell of the model. */
const ANGLE_TOLERANCE_DEG = 2.5;
/** Radial range of the outer disk, on which the shadows fall. */
const [MIN_RADIUS_AU, MAX_RADIUS_AU] = [40, 120];
const BIN_COUNT = 72;
/** Half-widths, in azimuthal bins, of a shadow and of the window that defines the background brightness. */
const [SHADOW_HALF_WIDTH, BACKGROUND_HALF_WIDTH] = [5, 10];

const getWindowBins = (centreBin: number, halfWidth: number) =>
  Array.from({ length: 2 * halfWidth + 1 }, (_, index) => centreBin + index - halfWidth);
const getPeriodicValue = (values: number[], bin: number) => values[(bin + BIN_COUNT) % BIN_COUNT];

/**
 * Returns each pixel's bin of midplane azimuth, measured from the image's +x axis; undefined outside the outer disk.
 */
function computeAzimuthBins({
  header: [, columnCount, rowCount, , pixelWidth, pixelHeight],
  values,
}: RadmcImage): (number | undefined)[] {
  return values.map((_, pixelIndex) => {
    const x = ((pixelIndex % columnCount) + 0.5 - columnCount / 2) * pixelWidth;
    const y =
      ((Math.floor(pixelIndex / columnCount) + 0.5 - rowCount / 2) * pixelHeight) /
      Math.cos((INCLINATION_DEG * Math.PI) / 180);
    const radiusAu = Math.hypot(x, y) / AU;
    if (radiusAu < MIN_RADIUS_AU || radiusAu > MAX_RADIUS_AU) return undefined;
    return Math.floor((Math.atan2(y, x) / (2 * Math.PI) + 1) * BIN_COUNT) % BIN_COUNT;
  });
}

/** Returns the two deepest minima of the outer disk's azimuthal brightness profile, sorted by angle. */
function findShadows(image: RadmcImage): Shadow[] {
  const pixelBins = computeAzimuthBins(image);
  const profile = Array.from({ length: BIN_COUNT }, (_, bin) => {
    const binValues = image.values.filter((_, pixelIndex) => pixelBins[pixelIndex] === bin);
    return sumValues(binValues) / binValues.length;
  });
  const depths = profile.map((brightness, centreBin) => {
    const background = getWindowBins(centreBin, BACKGROUND_HALF_WIDTH).map((bin) => getPeriodicValue(profile, bin));
    return 1 - brightness / computeMedian(background);
  });
  const findDeepestBin = (bins: number[]) =>
    bins.reduce((a, b) => (getPeriodicValue(depths, b) > getPeriodicValue(depths, a) ? b : a));
  const primaryBin = findDeepestBin([...depths.keys()]);
  const secondaryBin = findDeepestBin(getWindowBins(primaryBin + BIN_COUNT / 2, BIN_COUNT / 4)) % BIN_COUNT;
  const shadows = [primaryBin, secondaryBin].map((deepestBin) => {
    // The weights are recentred on the centroid iteratively, since noise sets the deepest bin of a broad minimum.
    const windowBins = getWindowBins(deepestBin, BACKGROUND_HALF_WIDTH);
    let centroid = deepestBin;
    for (let iteration = 0; iteration < 100; iteration++) {
      const weights = windowBins.map(
        (bin) =>
          Math.max(getPeriodicValue(depths, bin), 0) * Math.max(1 - ((bin - centroid) / SHADOW_HALF_WIDTH) ** 2, 0),
      );
      centroid = sumValues(windowBins.map((bin, index) => bin * weights[index])) / sumValues(weights);
    }
    return { angle: (((centroid + 0.5) * 360) / BIN_COUNT + 360) % 360, depth: depths[deepestBin] };
  });
  return shadows.sort((a, b) => a.angle - b.angle);
}

const formatShadows = (shadows: Shadow[]) =>
  shadows.map(({ angle, depth }) => `${angle.toFixed(1)}° (${(100 * depth).toFixed(0)} %)`).join(', ');

/** Prints one table row, and returns whether `actual` is within the tolerances of `expected`. */
function compareImages(labels: string[], actual: RadmcImage, expected: RadmcImage): boolean {
  const pixelBins = computeAzimuthBins(expected);
  const maskOuterDisk = ({ values }: RadmcImage) =>
    values.map((value, index) => (pixelBins[index] === undefined ? 0 : value));
  const fluxError = sumValues(actual.values) / sumValues(expected.values) - 1;
  const imageError = computeL1Error(actual.values, expected.values, expected.header[1]);
  const outerDiskError = computeL1Error(maskOuterDisk(actual), maskOuterDisk(expected), expected.header[1]);
  const [actualShadows, expectedShadows] = [actual, expected].map(findShadows);
  const angleError = Math.max(
    ...actualShadows.map(({ angle }, index) => Math.abs(angle - expectedShadows[index].angle)),
  );
  const hasPassed =
    Math.abs(fluxError) < FLUX_TOLERANCE && imageError < L1_TOLERANCE && angleError < ANGLE_TOLERANCE_DEG;
  const percentages = [fluxError, imageError, outerDiskError].map((fraction) => (100 * fraction).toFixed(2));
  printRow([
    ...labels,
    ...percentages,
    formatShadows(actualShadows),
    formatShadows(expectedShadows),
    formatStatus(hasPassed),
  ]);
  return hasPassed;
}

/** RADMC-3D uses the reference temperatures. Irradia uses them too, and then the temperatures of its `mctherm`. */
export function benchmarkShadows(): void {
  if (!RADMC_EXECUTABLE || !existsSync(MODEL_DIRECTORY)) {
    console.log("Skipped: this section requires ../shared/reference-3d, and RADMC3D set to RADMC-3D's executable.");
    return;
  }
  const tempDirectory = createTempDirectory();
  const [linkPath, referenceInputDirectory, solvedInputDirectory] = ['radmc3d', 'reference', 'solved'].map((name) =>
    join(tempDirectory, name),
  );
  spawnSync(process.execPath, [CLI_PATH, 'link', tempDirectory]);
  const radmcDirectory = stageModel(MODEL_DIRECTORY, { nphot_scat: 3e6, mc_scat_maxtauabs: 10, setthreads: 1 });
  cpSync(radmcDirectory, solvedInputDirectory, { recursive: true });
  timeExecutable(linkPath, solvedInputDirectory, ['mctherm', 'setthreads', '2']);
  copyFileSync(join(MODEL_DIRECTORY, 'reference_temperature.dat'), join(radmcDirectory, 'dust_temperature.dat'));
  cpSync(radmcDirectory, referenceInputDirectory, { recursive: true });

  const metricNames = [
    'flux error %',
    'L1 error %',
    'outer disk L1 error %',
    'shadows (depth)',
    'RADMC-3D shadows (depth)',
  ];
  printHeader(['wavelength µm', 'phi', 'temperatures', ...metricNames, 'status']);
  for (const wavelengthUm of ['1.6', '1300']) {
    for (const phi of ['20', '130']) {
      const renderImage = (executable: string, directory: string) => {
        const commandLine = `image lambda ${wavelengthUm} incl ${INCLINATION_DEG} phi ${phi} npix 128 nostar`;
        timeExecutable(executable, directory, commandLine.split(' '));
        return readImage(join(directory, 'image.out'));
      };
      const expected = renderImage(RADMC_EXECUTABLE, radmcDirectory);
      if (!compareImages([wavelengthUm, phi, 'reference'], renderImage(linkPath, referenceInputDirectory), expected))
        process.exitCode = 1;
      compareImages([wavelengthUm, phi, 'Irradia'], renderImage(linkPath, solvedInputDirectory), expected);
    }
  }
}
