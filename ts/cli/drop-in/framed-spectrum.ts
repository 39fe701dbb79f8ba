/** RADMC-3D's spectrum is the sum over an image: over its whole frame, or over a circular aperture at its centre. */
import { radmcCamera } from '../../engine/observe.js';
import { requireFile } from '../../formats/bytes/files.js';
import { readApertures } from '../../formats/radmc/camera/apertures.js';
import type { RadmcDirectory } from '../../formats/radmc/directory.js';
import { createInputError } from '../../model/input-error.js';
import type { Model } from '../../model/model.js';
import type { ObservationOptions, Spectrum } from '../../model/observation.js';
import { AU, PARSEC } from '../../model/units.js';
import { formatSpectrumReport } from '../terminal/report.js';
import { toViewOptions, type Camera, type ImageAxis } from './camera.js';
import type { RadmcArguments } from './arguments.js';

/** Pixels per axis of a frame. The summed flux does not depend on this count. */
const FRAME_PIXEL_COUNT = 8;
/** Pixels across a circular aperture, as in RADMC-3D by default. */
const APERTURE_PIXEL_COUNT = 100;

interface SpectrumRequest {
  directory: RadmcDirectory;
  model: Model;
  options: ObservationOptions;
  camera: Camera;
  wavelengths: Float64Array;
}

type FramedSpectrum = Pick<Spectrum, 'flux' | 'distance' | 'converged' | 'warnings'>;

/**
 * Uses the engine's spectrum, which is faster and has an error estimate, if that covers the same region as the frame or
 * aperture. Otherwise sums images.
 */
export async function computeFramedSpectrum(
  request: SpectrumRequest,
  { hasApertures, distancePc }: RadmcArguments,
): Promise<FramedSpectrum> {
  const { directory, model, options, camera, wavelengths } = request;
  if (hasApertures && !distancePc) throw createInputError('usage', 'useapert requires the distance; set it with dpc');
  const apertures = hasApertures
    ? readApertures(requireFile(directory.files, 'aperture_info.inp'), wavelengths)
    : undefined;
  const offsets = camera.axes.map(({ centre }, axisIndex) => Math.abs(centre + camera.pointing[axisIndex]));
  const isSameRegion = camera.axes.every(({ halfSize }, axisIndex) =>
    apertures ? offsets[axisIndex] === 0 : halfSize >= offsets[axisIndex] + directory.outerRadius,
  );
  if (!isSameRegion || model.externalIntensity)
    return sumImages(
      request,
      apertures?.map((radiusArcsec) => radiusArcsec * AU * (distancePc ?? 1)),
    );

  const { inclination, azimuth } = toViewOptions(camera);
  const view = { inclinations: [inclination], azimuth, wavelengths, apertures, distance: PARSEC * (distancePc ?? 1) };
  const spectrum = await radmcCamera.spectrum(model, { ...options, ...view });
  process.stdout.write(formatSpectrumReport(spectrum));
  return spectrum;
}

/** `apertureRadii` has one radius in cm per wavelength. If it is undefined, the sum covers the camera's frame. */
async function sumImages(
  { model, options, camera, wavelengths }: SpectrumRequest,
  apertureRadii?: Float64Array,
): Promise<FramedSpectrum> {
  const flux = new Float64Array(wavelengths.length);
  const spectrum: FramedSpectrum = { flux, distance: PARSEC, converged: true, warnings: [] };
  for (const [radius, wavelengthIndices] of Map.groupBy(wavelengths.keys(), (index) => apertureRadii?.[index])) {
    const resizeAxis = (axis: ImageAxis): ImageAxis => ({
      ...axis,
      pixelCount: radius ? APERTURE_PIXEL_COUNT : FRAME_PIXEL_COUNT,
      halfSize: radius ?? axis.halfSize,
    });
    const images = await radmcCamera.imageCube(model, {
      ...options,
      ...toViewOptions({ ...camera, axes: camera.axes.map(resizeAxis) }),
      wavelengths: wavelengthIndices.map((index) => wavelengths[index]),
    });
    images.forEach(({ values }, imageIndex) => {
      flux[wavelengthIndices[imageIndex]] = values.reduce(
        (sum, fluxJy, pixelIndex) => (!radius || isInAperture(pixelIndex) ? sum + fluxJy : sum),
        0,
      );
    });
    spectrum.converged &&= images[0].converged;
    spectrum.warnings = [...new Set([...spectrum.warnings, ...images[0].warnings])];
  }
  return spectrum;
}

function isInAperture(pixelIndex: number): boolean {
  const centre = (APERTURE_PIXEL_COUNT - 1) / 2;
  const [columnIndex, rowIndex] = [pixelIndex % APERTURE_PIXEL_COUNT, Math.floor(pixelIndex / APERTURE_PIXEL_COUNT)];
  return Math.hypot(columnIndex - centre, rowIndex - centre) <= APERTURE_PIXEL_COUNT / 2;
}
