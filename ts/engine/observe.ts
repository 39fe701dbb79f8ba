/** The library's public functions for spectra and images. */
import { createInputError } from '../model/input-error.js';
import type { Model, NumberList } from '../model/model.js';
import type {
  ImageCubeOptions,
  ImageOptions,
  ObservationOptions,
  SkyImage,
  Spectrum,
  SpectrumOptions,
} from '../model/observation.js';
import { observeModel } from './observation.js';
import type { ParameterValues, SeriesState } from './series-state.js';

/** Computes the SED of the star and its disk, including scattered light. */
export async function spectrum(model: Model, options: SpectrumOptions): Promise<Spectrum> {
  return omitParameterValues(await computeSpectrum(model, options, {}));
}

/** Computes an image of the star and its disk at one wavelength. */
export async function image(model: Model, options: ImageOptions): Promise<SkyImage> {
  const [singleImage] = await computeImages(model, { ...options, wavelengths: [options.wavelength] }, {}, {}, false);
  return omitParameterValues(singleImage);
}

/** Computes one image for each of `options.wavelengths`, in that order. It is faster than separate calls of `image`. */
export async function imageCube(model: Model, options: ImageCubeOptions): Promise<SkyImage[]> {
  return (await computeImages(model, options, {})).map(omitParameterValues);
}

const omitParameterValues = <Observation>({ parameters, ...observation }: Observation & ParameterValues) => observation;

const AS_RADMC = { asRadmc: true };

/** Observations that interpolate opacities as RADMC-3D does, and show the external radiation field behind the dust. */
export const radmcCamera = {
  spectrum: (model: Model, options: SpectrumOptions) => computeSpectrum(model, options, AS_RADMC),
  imageCube: (model: Model, options: ImageCubeOptions) => computeImages(model, options, AS_RADMC),
  /** Returns J_ν in erg/s/cm²/Hz/sr as `values`. The cell varies fastest, then the wavelength. */
  meanIntensity: (model: Model, options: ObservationOptions, wavelengths: NumberList) =>
    observeModel(model, options, { ...AS_RADMC, inclinations: [0], wavelengths, meanIntensity: true }),
};

export async function computeSpectrum(
  model: Model,
  options: SpectrumOptions,
  viewFlags: object,
  series: SeriesState = {},
): Promise<Spectrum & ParameterValues> {
  const { inclinations, wavelengths, apertures } = options;
  const view = { ...viewFlags, inclinations, wavelengths, apertures };
  const { values, pixelSize, pixelHeight, ...fluxes } = await observeModel(model, options, view, series);
  return { ...fluxes, inclinations: Float64Array.from(inclinations) };
}

export async function computeImages(
  model: Model,
  options: ImageCubeOptions,
  viewFlags: object,
  series: SeriesState = {},
  isCube = true,
): Promise<(SkyImage & ParameterValues)[]> {
  const { inclination, pixels = 256, rows = pixels, size, height, positionAngle = 90 } = options;
  const { quantity = 'intensity', tau = quantity === 'tau-surface' ? 1 : undefined } = options;
  const { east = 0, north = 0 } = options.centre ?? {};
  if (Object.keys(options.centre ?? {}).some((key) => key !== 'east' && key !== 'north'))
    throw createInputError('invalid-value', 'the centre must be { east, north }, in cm', { key: 'options.centre' });
  const { major = NaN, minor = major, positionAngle: beamAngle = 0 } = options.beam ?? {};
  const beam = options.beam && { major, minor, positionAngle: beamAngle };
  const [sharedFields, wavelengths] = [
    { pixels, rows, positionAngle, beam, quantity, tau },
    Array.from(options.wavelengths ?? []),
  ];
  const camera = { ...sharedFields, size, height, centre: [east, north], isCube };
  const view = { ...viewFlags, inclinations: [inclination], wavelengths, camera };
  const observation = await observeModel(model, options, view, series);
  const { values, pixelSize, pixelHeight, azimuth, distance, converged, warnings, warningDetails } = observation;
  const { derivatives, parameters } = observation;
  const getPlaneRange = (index: number) => [index * pixels * rows, (index + 1) * pixels * rows];
  const sliceDerivatives = (index: number) =>
    Object.fromEntries(
      Object.entries(derivatives ?? {}).map(([key, cube]) => [key, cube.slice(...getPlaneRange(index))]),
    );
  return wavelengths.map((wavelength, index) => ({
    ...structuredClone({ ...sharedFields, warnings, warningDetails }),
    inclination,
    ...(azimuth !== undefined && { azimuth }),
    wavelength,
    centre: { east, north },
    pixelSize,
    ...(pixelHeight !== pixelSize && { pixelHeight }),
    distance,
    converged,
    values: values.slice(...getPlaneRange(index)),
    ...(derivatives && { derivatives: sliceDerivatives(index), parameters }),
  }));
}
