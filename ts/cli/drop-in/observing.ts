/** The actions that compute observables of the current directory's model: `mcmono`, `spectrum`, `image`, `tausurf`. */
import { radmcCamera } from '../../engine/observe.js';
import { requireFile } from '../../formats/bytes/files.js';
import {
  formatImageFile,
  getImageFileName,
  formatTauSurfaceFile,
  type ImageHeader,
} from '../../formats/radmc/camera/images.js';
import type { RadmcDirectory } from '../../formats/radmc/directory.js';
import {
  formatMeanIntensityFile,
  getMeanIntensityFileName,
  formatRadmcSpectrumFile,
} from '../../formats/radmc/outputs.js';
import { readProbeWavelengths } from '../../formats/radmc/wavelengths.js';
import type { Model } from '../../model/model.js';
import type { ImageCubeOptions, ObservationOptions, SkyImage } from '../../model/observation.js';
import { formatColumns, reportObservationStatus } from '../terminal/report.js';
import { printWarnings } from '../terminal/warnings.js';
import { getRequestedModel, readModelDirectory, rethrowWithContext } from './input-model.js';
import type { Invocation } from './invocation.js';
import { createCamera, getPixelSize, toModelCoordinates, toViewOptions, type Camera } from './camera.js';
import { computeFramedSpectrum } from './framed-spectrum.js';
import { loadTemperatures } from './temperatures.js';
import { getCameraWavelengths } from './wavelengths.js';

/** RADMC-3D's sentinel for a ray that does not reach the optical depth of the τ surface. */
const NO_SURFACE_SENTINEL = -1e91;

/** Checks the size as for a draft solve: no solve runs, but ray tracing requires more memory than a draft solve. */
const readObservedDirectory = ({ threads }: Invocation) => readModelDirectory({ quality: 'draft', threads });

function prepareObservation(
  { args, quality, threads }: Invocation,
  directory: RadmcDirectory,
  requiresTemperatures = true,
): [Model, ObservationOptions] {
  const requestedModel = getRequestedModel(directory, args);
  const options = { quality, threads, scattering: args.hasScattering !== false, star: args.hasStar };
  if (!requiresTemperatures) return [requestedModel, options];
  // An observation with `noscat` may use the temperatures of a `mctherm` run that included scattering.
  const candidateModels = options.scattering ? [requestedModel] : [requestedModel, directory.model];
  const { model, result } = loadTemperatures(directory, candidateModels);
  return [model, { ...options, result }];
}

/** Prints the output file names and the warnings, and returns the exit code. */
function reportObservation(
  { warnings, converged }: Pick<SkyImage, 'warnings' | 'converged'>,
  ...fileNames: string[]
): number {
  process.stdout.write(formatColumns([['result', fileNames.join(', ')]]));
  printWarnings(warnings);
  return reportObservationStatus(converged);
}

export async function runMcmono(invocation: Invocation): Promise<number> {
  const directory = await readObservedDirectory(invocation);
  const probeWavelengths = readProbeWavelengths(requireFile(directory.files, 'mcmono_wavelength_micron.inp'));
  const intensity = await radmcCamera
    .meanIntensity(...prepareObservation(invocation, directory), probeWavelengths)
    .catch(rethrowWithContext);
  const fileName = getMeanIntensityFileName(directory.layout);
  const chunks = formatMeanIntensityFile({ probeWavelengths, probedIntensity: intensity.values }, directory.layout);
  invocation.outputFiles.writeFile(fileName, chunks);
  return reportObservation(intensity, fileName);
}

export async function runSpectrum(invocation: Invocation): Promise<number> {
  const { args, outputFiles } = invocation;
  const directory = await readObservedDirectory(invocation);
  const camera = createCamera(args, directory);
  const wavelengths = getCameraWavelengths(args, directory);
  const [model, options] = prepareObservation(invocation, directory);
  const request = { directory, model, options, camera, wavelengths };
  const spectrum = await computeFramedSpectrum(request, args).catch(rethrowWithContext);
  outputFiles.writeFile('spectrum.out', formatRadmcSpectrumFile({ ...spectrum, wavelengths }, 0));
  return reportObservation(spectrum, 'spectrum.out');
}

async function computeImages(
  invocation: Invocation,
  quantityOptions: Pick<ImageCubeOptions, 'quantity' | 'tau'>,
): Promise<{ camera: Camera; header: ImageHeader; images: SkyImage[] }> {
  const directory = await readObservedDirectory(invocation);
  const camera = createCamera(invocation.args, directory);
  const wavelengths = getCameraWavelengths(invocation.args, directory);
  const [model, options] = prepareObservation(invocation, directory, quantityOptions.quantity === 'intensity');
  const images = await radmcCamera
    .imageCube(model, { ...options, ...toViewOptions(camera), ...quantityOptions, wavelengths })
    .catch(rethrowWithContext);
  const header: ImageHeader = {
    pixelCounts: camera.axes.map(({ pixelCount }) => pixelCount),
    pixelSizes: camera.axes.map(getPixelSize),
    wavelengths,
  };
  return { camera, header, images };
}

export async function runImage(invocation: Invocation): Promise<number> {
  const { quantity = 'intensity', isImageBinary = false } = invocation.args;
  const { header, images } = await computeImages(invocation, { quantity });
  const [pixelWidth, pixelHeight] = header.pixelSizes;
  // Intensities are converted from Jy/pixel to erg/s/cm²/Hz/sr.
  const unitFactor = quantity === 'intensity' ? (1e-23 * images[0].distance ** 2) / (pixelWidth * pixelHeight) : 1;
  const getPlane = (imageIndex: number) =>
    new Float64Array(images[imageIndex].values).map((value) => value * unitFactor);
  const fileName = getImageFileName(isImageBinary);
  invocation.outputFiles.writeFile(fileName, formatImageFile(header, getPlane, isImageBinary));
  return reportObservation(images[0], fileName);
}

export async function runTausurf(invocation: Invocation): Promise<number> {
  const { tau, isImageBinary = false } = invocation.args;
  const { camera, header, images } = await computeImages(invocation, { quantity: 'tau-surface', tau });
  const getDistances = (imageIndex: number) =>
    new Float64Array(images[imageIndex].values).map((distanceCm) =>
      Number.isNaN(distanceCm) ? NO_SURFACE_SENTINEL : distanceCm - camera.pointing[2],
    );
  const getCoordinates = (imageIndex: number) => {
    const coordinates = new Float64Array(3 * images[imageIndex].values.length).fill(NO_SURFACE_SENTINEL);
    images[imageIndex].values.forEach((distanceCm, pixelIndex) => {
      if (!Number.isNaN(distanceCm))
        coordinates.set(toModelCoordinates(camera, pixelIndex, distanceCm), 3 * pixelIndex);
    });
    return coordinates;
  };
  const fileNames = [getImageFileName(isImageBinary), 'tausurface_3d.out'];
  invocation.outputFiles.writeFile(fileNames[0], formatImageFile(header, getDistances, isImageBinary));
  invocation.outputFiles.writeFile(fileNames[1], formatTauSurfaceFile(header, getCoordinates));
  return reportObservation(images[0], ...fileNames);
}
