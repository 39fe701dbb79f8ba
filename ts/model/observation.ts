import type { NumberList } from './model.js';
import type { Quality, ExecutionOptions } from './options.js';
import type { Result } from './result.js';
import type { WarningFields } from './warnings.js';

/** A `Result`, or at least its temperatures. */
export type TemperatureField = Pick<Result, 'temperature'> &
  Partial<Pick<Result, 'radiusWalls' | 'thetaWalls' | 'density' | 'modelDigests' | 'converged' | keyof WarningFields>> &
  Partial<Pick<Result, 'phiWalls' | 'subgrid' | 'quality' | 'method' | 'scheme'>>;

export interface ObservationOptions extends ExecutionOptions {
  /** A result of the same model, whose temperatures are used in place of a new solve. */
  result?: TemperatureField;
  /** The accuracy of the solve, the scattered light and the rays. The default is `standard`. */
  quality?: Quality;
  /** The observer's φ, in degrees from +x toward +y; by default 0. It has no effect on an axisymmetric model. */
  azimuth?: number;
  /** The distance in cm. The default is 1 pc. */
  distance?: number;
  /** If false, the direct starlight is excluded. The dust still scatters starlight. */
  star?: boolean;
  /** If false, both scattered light and scattering extinction are excluded. The temperatures do not change. */
  scattering?: boolean;
  /** Continuous keys of the model, such as `disk.dustMass`, by which to differentiate the fluxes or the intensity. */
  derivatives?: readonly string[];
}

export interface SpectrumOptions extends ObservationOptions {
  /** The viewing angles, in degrees from the north pole. */
  inclinations: NumberList;
  /** The wavelengths in cm, within the model's range. The default is the model's wavelength grid. */
  wavelengths?: NumberList;
  /** The aperture radius around the star, in arcseconds: one value, or one for each wavelength. */
  apertures?: NumberList;
}

/** A Gaussian beam. `major` and `minor` are FWHMs in arcseconds, and `positionAngle` is in degrees east of north. */
export interface Beam {
  major: number;
  minor?: number;
  positionAngle?: number;
}

export const IMAGE_QUANTITIES = ['intensity', 'optical-depth', 'column-density', 'tau-surface'] as const;
export type ImageQuantity = (typeof IMAGE_QUANTITIES)[number];

/** An offset from the star in the plane of the sky, in cm. */
export interface SkyOffset {
  east: number;
  north: number;
}

export interface ImageOptions extends ObservationOptions {
  /** The viewing angle, in degrees from the north pole. */
  inclination: number;
  /** The wavelength in cm, within the model's range. */
  wavelength: number;
  /** The number of pixels in each row. The default is 256. */
  pixels?: number;
  /** The number of rows. The default equals `pixels`. */
  rows?: number;
  /** The width in cm, from east to west. By default the image just contains the grid. */
  size?: number;
  /** The height in cm, from south to north. By default the pixels are square. */
  height?: number;
  /** The position of the pixel at `pixels / 2` and `rows / 2`, rounded down. By default the star is in its middle. */
  centre?: SkyOffset;
  /**
   * The position angle of the disk's major axis, in degrees east of north. The projected north pole is at
   * `positionAngle` − 90°. The default, 90, puts the pole at the top of the image.
   */
  positionAngle?: number;
  beam?: Beam;
  /** The quantity in each pixel. Only the default, `intensity`, requires temperatures. */
  quantity?: ImageQuantity;
  /** The optical depth of a `tau-surface`; by default 1. */
  tau?: number;
}

export interface ImageCubeOptions extends Omit<ImageOptions, 'wavelength'> {
  /** The wavelengths in cm, within the model's range. */
  wavelengths: NumberList;
}

interface Observation extends WarningFields {
  /** The observer's φ in degrees. It is undefined if the option `azimuth` was omitted, which means 0. */
  azimuth?: number;
  /** The distance to the observer, in cm. */
  distance: number;
  /** The derivative by each requested key, per cgs unit of that key. Each is shaped like `flux` or `values`. */
  derivatives?: Record<string, Float64Array>;
  /** Whether the temperatures, the scattered light and the derivatives all converged. */
  converged: boolean;
}

export interface Spectrum extends Observation {
  /** The viewing angles, in degrees from the north pole. */
  inclinations: Float64Array;
  /** The wavelengths, in cm. */
  wavelengths: Float64Array;
  /** The flux density F_ν in Jy. The wavelength varies fastest, then the inclination. */
  flux: Float64Array;
  /** The part of `flux` that comes directly from the star, extincted by the dust in front of it. */
  stellarFlux: Float64Array;
  /**
   * The estimated relative error of each flux. `spectrum` always sets `fluxError` and `estimatedError`; a `Spectrum`
   * that the caller constructs for `spectrumFiles` may omit them.
   */
  fluxError?: Float32Array;
  /** The 99th percentile of `fluxError`, without the Wien tail where ν F_ν is below 1e-3 of its peak. */
  estimatedError?: number;
  /**
   * The luminosity 4π d² ∫ F_ν dν in erg/s, averaged over all directions. It is set only with the default
   * `wavelengths`, and if no option excludes any flux.
   */
  luminosity?: number;
  /**
   * The input power in erg/s, from the star, the heating and the external radiation field. `luminosity` should equal
   * it.
   */
  powerIn?: number;
}

export interface SkyImage extends Observation {
  /** The viewing angle, in degrees from the north pole. */
  inclination: number;
  positionAngle: number;
  /** The wavelength, in cm. */
  wavelength: number;
  /** The number of pixels in each row. */
  pixels: number;
  /** The width of a pixel in cm. */
  pixelSize: number;
  /** The height of a pixel in cm, if the pixels are not square. */
  pixelHeight?: number;
  /**
   * The number of pixel rows. `image` and `imageCube` always set `rows`, `centre` and `quantity`. A `SkyImage` that the
   * caller constructs may omit them, and is then an intensity image centred on the star.
   */
  rows?: number;
  centre?: SkyOffset;
  quantity?: ImageQuantity;
  /** The optical depth of a `tau-surface`. */
  tau?: number;
  beam?: Required<Beam>;
  /**
   * The pixel values, ordered from east to west, then from south to north. Intensity is in Jy/pixel or Jy/beam, and
   * dust column density in g/cm². A τ surface is in cm from the star toward the observer, and is NaN where the optical
   * depth does not reach `tau`.
   */
  values: Float32Array;
}

/** Returns `image` with defaults for its optional members. `rows` is recomputed, as the caller may crop `values`. */
export function fillImageDefaults(
  image: SkyImage,
): SkyImage & Required<Omit<SkyImage, 'tau' | 'beam' | 'azimuth' | 'derivatives' | keyof WarningFields>> {
  const { pixelHeight = image.pixelSize, centre = { east: 0, north: 0 } } = image;
  return {
    ...image,
    rows: image.values.length / image.pixels,
    pixelHeight,
    centre,
    quantity: image.quantity ?? 'intensity',
  };
}
