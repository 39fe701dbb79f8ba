/** Colour-mapped raster images and their colour bars. */
import { interpolateCividis, interpolateInferno, interpolateRdBu, interpolateViridis } from 'd3-scale-chromatic';
import { encode as encodePng } from 'fast-png';
import { computeTicks, createScale, type Axis, type Panel } from './axes.js';
import { FOREGROUND_COLOUR, renderElement, renderSegment, renderText } from './svg.js';

/** Right margin of a panel that has a colour bar. */
export const COLOUR_BAR_MARGIN_PX = 88;

const COLOUR_MAPS = {
  inferno: interpolateInferno,
  viridis: interpolateViridis,
  cividis: interpolateCividis,
  diverging: (fraction: number) => interpolateRdBu(1 - fraction),
};
const BACKGROUND_RGB = [255, 255, 255];

export type ColourMapName = keyof typeof COLOUR_MAPS;

export interface ColourAxis extends Axis {
  colourMap: ColourMapName;
}

/** Returns a function that converts a value to a palette index: 1 to 255 within `axis.span`, or 0 for NaN. */
export function createQuantizer(axis: ColourAxis): (value: number) => number {
  const transformValue = axis.log ? (value: number) => Math.log(Math.max(value, 0)) : Number;
  const [min, max] = axis.span.map(transformValue);
  return (value) =>
    Number.isNaN(value)
      ? 0
      : Math.max(1, Math.min(255, Math.round(1 + (254 * (transformValue(value) - min)) / (max - min))));
}

/** Parses the two formats that d3-scale-chromatic returns: `#rrggbb` and `rgb(r, g, b)`. */
const parseColour = (colour: string): number[] =>
  colour.startsWith('#') ? [...Uint8Array.fromHex(colour.slice(1))] : (colour.match(/\d+/g) ?? []).map(Number);

/** Palette index 0 is the background colour, and indices 1 to 255 sample `colourMap`. */
const createPalette = (colourMap: ColourMapName): number[][] => [
  BACKGROUND_RGB,
  ...Array.from({ length: 255 }, (_, index) => parseColour(COLOUR_MAPS[colourMap](index / 254))),
];

/** Returns an indexed-colour PNG as a data URL. Row 0 is the top row. */
function createPngUrl(
  width: number,
  height: number,
  colourMap: ColourMapName,
  getPaletteIndex: (columnIndex: number, rowIndex: number) => number,
): string {
  const data = new Uint8Array(width * height);
  for (let rowIndex = 0; rowIndex < height; rowIndex++) {
    for (let columnIndex = 0; columnIndex < width; columnIndex++)
      data[rowIndex * width + columnIndex] = getPaletteIndex(columnIndex, rowIndex);
  }
  const png = encodePng(
    { width, height, data, channels: 1, palette: createPalette(colourMap) },
    { zlib: { level: 2 } },
  );
  return `data:image/png;base64,${png.toBase64()}`;
}

/** Fills `panel` with an image that has `pixelRatio` samples per figure pixel along each axis. */
export function renderRaster(
  panel: Panel,
  { colourMap }: ColourAxis,
  pixelRatio: number,
  getPaletteIndex: (x: number, y: number) => number,
): string {
  const { width, height } = panel.box;
  const sampleAxis = (scale: Panel['xScale'], length: number) => {
    // A PNG requires at least one pixel, but the panel of a very elongated image can have a height of 0.
    const sampleCount = Math.max(Math.round(length * pixelRatio), 1);
    return Array.from({ length: sampleCount }, (_, index) => scale.invert(((index + 0.5) * length) / sampleCount));
  };
  const [xValues, yValues] = [sampleAxis(panel.xScale, width), sampleAxis(panel.yScale, height)];
  const href = createPngUrl(xValues.length, yValues.length, colourMap, (columnIndex, rowIndex) =>
    getPaletteIndex(xValues[columnIndex], yValues[rowIndex]),
  );
  return renderElement('image', { width, height, preserveAspectRatio: 'none', href });
}

export function renderColourBar({ box: { width, height } }: Panel, axis: ColourAxis): string[] {
  const barBox = { x: width + 10, width: 12, height };
  const href = createPngUrl(1, 255, axis.colourMap, (_, rowIndex) => 255 - rowIndex);
  const labelAttributes = { 'text-anchor': 'middle', transform: 'rotate(-90)' };
  return [
    renderElement('image', { ...barBox, preserveAspectRatio: 'none', href }),
    renderElement('rect', { ...barBox, fill: 'none', stroke: FOREGROUND_COLOUR }),
    ...computeTicks(axis, createScale(axis, [height, 0]), 45).flatMap(([tickY, label]) => [
      renderSegment([width + 22, tickY], [width + (label ? 26 : 24), tickY]),
      label ? renderText(label, width + 29, tickY + 4) : '',
    ]),
    renderText(axis.label, -height / 2, width + COLOUR_BAR_MARGIN_PX - 6, labelAttributes),
  ];
}
