/** Converts RADMC-3D's camera arguments to image options. */
import type { RadmcDirectory } from '../../formats/radmc/directory.js';
import { createInputError } from '../../model/input-error.js';
import type { ImageOptions } from '../../model/observation.js';
import type { RadmcArguments } from './arguments.js';

/** RADMC-3D's default number of pixels per image axis. */
const DEFAULT_PIXEL_COUNT = 100;
/** RADMC-3D's default half-size of the image, in units of the outer radius. RADMC-3D stores it in single precision. */
const DEFAULT_HALF_SIZE = Math.fround(1.1);
/** Offset, in pixels, that moves a star on a pixel edge into the pixel to which RADMC-3D assigns it. */
const EDGE_OFFSET_PIXELS = 1e-9;
/** RADMC-3D offsets the star along x by this fraction of the grid's radial extent, which breaks ties at pixel edges. */
const STAR_OFFSET_FRACTION = 4.8957949e-13;

/** One axis of the image. Lengths are in cm, and `centre` is relative to the pointing position. */
export interface ImageAxis {
  pixelCount: number;
  centre: number;
  halfSize: number;
}

export interface Camera {
  /** Unit vectors to the right, up and toward the observer, in the model's Cartesian coordinates. */
  basis: number[][];
  /** Pointing position relative to the star, in cm along each vector of `basis`. */
  pointing: number[];
  /** RADMC-3D's offset of the star, in cm along each vector of the basis without `posang`. */
  starOffset: number[];
  /** The horizontal and the vertical image axis. */
  axes: ImageAxis[];
}

export const getPixelSize = ({ pixelCount, halfSize }: ImageAxis): number => (2 * halfSize) / pixelCount;

export function createCamera(args: RadmcArguments, { innerRadius, outerRadius }: RadmcDirectory): Camera {
  const basis = computeBasis(args);
  const pointing = basis.map((vector) =>
    vector.reduce((sum, component, k) => sum + component * (args.pointing?.[k] ?? 0), 0),
  );
  // RADMC-3D projects the star without `posang`.
  const starOffset = computeBasis({ ...args, positionAngle: 0 }).map(
    ([x]) => x * STAR_OFFSET_FRACTION * (outerRadius - innerRadius),
  );
  // RADMC-3D parses its arguments twice. In the second pass, an omitted pixel count keeps its value from the first.
  const [columnCount, rowCount] = computeAxes(args, outerRadius).map(({ pixelCount }) => pixelCount);
  return { basis, pointing, starOffset, axes: computeAxes({ columnCount, rowCount, ...args }, outerRadius) };
}

/** Rotates a two-dimensional vector counterclockwise. */
function rotateVector([x, y]: number[], angleDeg: number): number[] {
  const [sine, cosine] = [Math.sin((angleDeg * Math.PI) / 180), Math.cos((angleDeg * Math.PI) / 180)];
  return [cosine * x - sine * y, sine * x + cosine * y];
}

/** Starting above the pole, the camera rotates clockwise by `posang`, toward −y by `incl`, and clockwise by `phi`. */
function computeBasis({ inclination = 0, phi = 0, positionAngle = 0 }: RadmcArguments): number[][] {
  return [0, 1, 2].map((axisIndex) => {
    const [x, y] = rotateVector([Number(axisIndex === 0), Number(axisIndex === 1)], -positionAngle);
    const [inclinedY, z] = rotateVector([y, Number(axisIndex === 2)], inclination);
    return [...rotateVector([x, inclinedY], -phi), z];
  });
}

function computeAxes(args: RadmcArguments, outerRadius: number): ImageAxis[] {
  const { zoomBounds, imageSize, columnCount = DEFAULT_PIXEL_COUNT, rowCount = DEFAULT_PIXEL_COUNT } = args;
  const halfSize = imageSize === undefined ? DEFAULT_HALF_SIZE * outerRadius : imageSize / 2;
  if (!zoomBounds) return [columnCount, rowCount].map((pixelCount) => ({ pixelCount, centre: 0, halfSize }));

  const axes = [columnCount, rowCount].map((pixelCount, axisIndex) => {
    const [min, max] = zoomBounds.slice(2 * axisIndex);
    if (!(max > min))
      throw createInputError('usage', 'zoomau and zoompc require x0 x1 y0 y1, with x0 < x1 and y0 < y1');
    return { pixelCount, centre: 0.5 * (max + min), halfSize: 0.5 * (max - min) };
  });
  // On the axis with the smaller pixel size, the pixel count and the extent are reduced until the pixels are square.
  const maxPixelSize = Math.max(...axes.map(getPixelSize));
  return axes.map((axis) => {
    if (args.hasExactPixelCounts || getPixelSize(axis) === maxPixelSize) return axis;
    const pixelCount = Math.floor((2 * axis.halfSize) / maxPixelSize);
    if (pixelCount <= 1) return { ...axis, pixelCount: 1 };
    return { ...axis, pixelCount, halfSize: args.hasExactZoom ? axis.halfSize : 0.5 * (pixelCount * maxPixelSize) };
  });
}

type ViewOptions = Pick<
  ImageOptions,
  'inclination' | 'azimuth' | 'positionAngle' | 'pixels' | 'rows' | 'size' | 'height' | 'centre'
>;

export function toViewOptions({ basis, pointing, starOffset, axes }: Camera): ViewOptions {
  const [poleRight, poleUp, poleForward] = basis.map(([, , z]) => z);
  const degreesPerRadian = 180 / Math.PI;
  const [west, north] = axes.map((axis, axisIndex) => {
    // With an even pixel count, the star is on a pixel edge. The operations are in RADMC-3D's order, because their
    // rounding error selects the pixel.
    const starPosition =
      (starOffset[axisIndex] - pointing[axisIndex] - (axis.centre - axis.halfSize)) / getPixelSize(axis);
    const pixelIndex = Math.floor(starPosition);
    const clampedPosition = Math.min(
      Math.max(starPosition, pixelIndex + EDGE_OFFSET_PIXELS),
      pixelIndex + 1 - EDGE_OFFSET_PIXELS,
    );
    return (Math.floor(axis.pixelCount / 2) + 0.5 - clampedPosition) * getPixelSize(axis);
  });
  // The azimuth must align the major axis with `rollAngle`, even face-on, where the projected pole has no direction.
  const rollAngle = Math.atan2(-poleRight, poleUp);
  const [majorX, majorY] = [0, 1].map((k) => Math.cos(rollAngle) * basis[0][k] + Math.sin(rollAngle) * basis[1][k]);
  return {
    inclination: Math.min(Math.atan2(Math.hypot(poleRight, poleUp), poleForward) * degreesPerRadian, 180),
    azimuth: Math.atan2(-majorX, majorY) * degreesPerRadian,
    positionAngle: rollAngle * degreesPerRadian + 90,
    pixels: axes[0].pixelCount,
    rows: axes[1].pixelCount,
    size: 2 * axes[0].halfSize,
    height: 2 * axes[1].halfSize,
    centre: { east: -west, north },
  };
}

/** Returns the model's x, y and z of the point at a pixel's centre that is `distanceCm` nearer than the star. */
export function toModelCoordinates(
  { basis, pointing, axes }: Camera,
  pixelIndex: number,
  distanceCm: number,
): number[] {
  const indices = [pixelIndex % axes[0].pixelCount, Math.floor(pixelIndex / axes[0].pixelCount)];
  const [x, y] = axes.map(
    (axis, k) => pointing[k] + axis.centre - axis.halfSize + (indices[k] + 0.5) * getPixelSize(axis),
  );
  return [0, 1, 2].map((k) => x * basis[0][k] + y * basis[1][k] + distanceCm * basis[2][k]);
}
