import { fillImageDefaults, type SkyImage } from '../model/observation.js';
import { AU, MICRON, PARSEC } from '../model/units.js';
import { Panel, computeSpan, formatNumber, type Span } from './drawing/axes.js';
import { COLOUR_BAR_MARGIN_PX, createQuantizer, renderColourBar, renderRaster } from './drawing/raster.js';
import type { ColourAxis } from './drawing/raster.js';
import { attachReadout, type Figure, type Size } from './drawing/svg.js';

/** `span` and `offset` are offsets from the star in au. */
interface PixelAxis {
  span: Span;
  toIndex: (offset: number) => number;
}

/** `pixelSize` is in cm, and `centre` is the offset of the central pixel in cm. */
function createPixelAxis(pixelCount: number, pixelSize: number, centre: number): PixelAxis {
  const firstEdge = centre - (Math.floor(pixelCount / 2) + 0.5) * pixelSize;
  return {
    span: [firstEdge / AU, (firstEdge + pixelCount * pixelSize) / AU],
    toIndex: (offset) => Math.floor((offset * AU - firstEdge) / pixelSize),
  };
}

export interface ImageFigureOptions extends Size {
  /** Uses a linear colour scale instead of a logarithmic one. */
  linearColours?: boolean;
}

/** The colour range of an intensity image excludes the star's pixel, which is much brighter than all other pixels. */
export function imageFigure(image: SkyImage, { width = 540, linearColours }: ImageFigureOptions = {}): Figure {
  const { pixels: columnCount, rows: rowCount, pixelSize, pixelHeight, centre, quantity } = fillImageDefaults(image);
  const westAxis = createPixelAxis(columnCount, pixelSize, -centre.east);
  const northAxis = createPixelAxis(rowCount, pixelHeight, centre.north);
  const isSurface = quantity === 'tau-surface';
  const values = isSurface ? image.values.map((distance) => distance / AU) : image.values;
  const isStarPixel = (pixelIndex: number) =>
    pixelIndex % columnCount === westAxis.toIndex(0) && Math.floor(pixelIndex / columnCount) === northAxis.toIndex(0);
  const [quantityName, unit] = {
    intensity: ['', `Jy per ${image.beam ? 'beam' : 'pixel'} at ${formatNumber(image.distance / PARSEC, 4)} pc`],
    'optical-depth': ['Optical depth', ''],
    'column-density': ['Dust column density', 'g/cm²'],
    'tau-surface': [`τ = ${image.tau ?? 1} surface`, 'au toward the observer'],
  }[quantity];
  const isLogarithmic = !isSurface && !linearColours;
  const valuesWithoutStar = values.filter((_, pixelIndex) => !(quantity === 'intensity' && isStarPixel(pixelIndex)));
  const colourAxis: ColourAxis = {
    label: quantityName && unit ? `${quantityName} (${unit})` : quantityName || unit,
    log: isLogarithmic,
    span: computeSpan([valuesWithoutStar], isLogarithmic, 5),
    colourMap: 'inferno',
  };
  const azimuthSuffix = image.azimuth === undefined ? '' : `, φ = ${image.azimuth}°`;
  const title = `Image at ${formatNumber(image.wavelength / MICRON)} µm, inclination ${image.inclination}°${azimuthSuffix}`;
  const aspectRatio = (rowCount * pixelHeight) / (columnCount * pixelSize);
  const panel = new Panel({ title, width, aspectRatio, rightMargin: COLOUR_BAR_MARGIN_PX }, [
    { label: 'West (au)', span: westAxis.span },
    { label: 'North (au)', span: northAxis.span },
  ]);
  const { box } = panel;
  const getValue = (x: number, y: number) => values[northAxis.toIndex(y) * columnCount + westAxis.toIndex(x)];
  function describePixel(pixelX: number, pixelY: number): string | undefined {
    const [x, y] = [panel.xScale.invert(pixelX - box.x), panel.yScale.invert(pixelY - box.y)];
    if (!panel.containsPixel(pixelX, pixelY) || westAxis.toIndex(x) >= columnCount || northAxis.toIndex(y) >= rowCount)
      return undefined;
    const separationArcsec = (Math.hypot(x, y) * PARSEC) / image.distance;
    const xText = `${formatNumber(Math.abs(x))} au ${x < 0 ? 'east' : 'west'}`;
    const yText = `${formatNumber(Math.abs(y))} au ${y < 0 ? 'south' : 'north'}`;
    return `${xText}, ${yText} (${formatNumber(separationArcsec)}″ from the star): ${formatNumber(getValue(x, y))} ${unit}`;
  }
  const toPaletteIndex = createQuantizer(colourAxis);
  const raster = renderRaster(panel, colourAxis, 2, (x, y) => toPaletteIndex(getValue(x, y)));
  const figure = panel.renderFigure([raster], renderColourBar(panel, colourAxis));
  return attachReadout(figure, { box, describe: describePixel });
}
