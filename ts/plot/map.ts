/** Colour map of a quantity on a cut through the disk, with contours of stellar τ = 1 and of the snow lines. */
import { createInputError } from '../model/input-error.js';
import { Panel, computeSpan, createScale, formatNumber, type LegendEntry, type Span } from './drawing/axes.js';
import { CellGrid, type PlottableResult } from './cell-grid.js';
import { computeContour, createCut, type CutOptions } from './cuts.js';
import { COLOUR_BAR_MARGIN_PX, createQuantizer, renderColourBar, renderRaster } from './drawing/raster.js';
import type { ColourMapName } from './drawing/raster.js';
import { renderPath, type Figure, type Point, type Size } from './drawing/svg.js';

export type MapQuantity = 'temperature' | 'density' | 'flux' | 'error' | 'difference' | 'change';

export interface MapOptions extends Size, CutOptions {
  /**
   * The default is `temperature`. With T₀ from `against`, `difference` is the symmetric 2 (T − T₀) / (T + T₀), and
   * `change` is T / T₀ − 1, both in per cent.
   */
  quantity?: MapQuantity;
  /** Zero-based index of the dust species. */
  species?: number;
  /** Reference result for the quantities `difference` and `change`. */
  against?: PlottableResult;
  /** Visible range of the x and y axes, as fractions of their full lengths. */
  window?: [Span, Span];
  /** Value range of the colour scale. */
  span?: Span;
  /** Uses a linear colour scale instead of a logarithmic one. */
  linearColours?: boolean;
  title?: string;
  /** Raster pixels per figure pixel along each axis. The default is 2. */
  sharpness?: number;
}

export interface MapFigure extends Figure {
  /** Bounding box of the panel in figure pixels. */
  box: Panel['box'];
  /** Vertical position of the midplane, or of the star in a face-on cut, as a fraction of the panel's height. */
  midplane: number;
  /** Horizontal position of the polar axis as a fraction of the panel's width. Only two-sided cuts define it. */
  axis?: number;
  /** Returns the plotted values at the figure pixel (`x`, `y`) as text. */
  describe(x: number, y: number): string | undefined;
}

interface QuantityStyle {
  title: string;
  /** Label of the colour bar. The default is `title`. */
  label?: string;
  unit: string;
  colourMap: ColourMapName;
  isLogarithmic?: boolean;
  maxDecadeCount?: number;
}

const QUANTITY_STYLES: Record<MapQuantity, QuantityStyle> = {
  temperature: { title: 'Temperature', unit: 'K', colourMap: 'inferno', isLogarithmic: true },
  density: { title: 'Dust density', unit: 'g cm⁻³', colourMap: 'viridis', isLogarithmic: true, maxDecadeCount: 12 },
  flux: { title: 'Net flux', unit: 'erg s⁻¹ cm⁻²', colourMap: 'cividis', isLogarithmic: true, maxDecadeCount: 10 },
  error: { title: 'Estimated error', unit: '%', colourMap: 'viridis', isLogarithmic: true, maxDecadeCount: 3 },
  difference: { title: 'Temperature difference', label: '2(b − a) / (a + b)', unit: '%', colourMap: 'diverging' },
  change: { title: 'Temperature change', label: 'T / T₀ − 1', unit: '%', colourMap: 'diverging' },
};

const SNOW_LINES = [
  { name: 'H₂O snow line, 150 K', temperature: 150, colour: '#1f9bd7', dashArray: '6 3' },
  { name: 'CO snow line, 20 K', temperature: 20, colour: '#2db56d', dashArray: '2 3' },
];

const FULL_SPAN: Span = [0, 1];
/** Width minus height of a figure whose panel is square. */
const SQUARE_PANEL_MARGIN_PX = 70;

const clampFraction = (fraction: number) => Math.max(0, Math.min(fraction, 1));

/** Returns a function of the cell index, so that the quantity is evaluated only for the cells of a cut. */
function createValueGetter(result: PlottableResult, grid: CellGrid, options: MapOptions) {
  const { quantity = 'temperature', species: speciesIndex = 0, against: reference } = options;
  const { density, radialFlux = [], thetaFlux = [], phiFlux, temperatureError = [] } = result;
  const temperatures = grid.getSpeciesValues(result.temperature, speciesIndex);
  const referenceTemperatures = reference ? grid.getSpeciesValues(reference.temperature, speciesIndex) : [];
  const densities = density ? grid.getSpeciesValues(density, speciesIndex) : [];
  const valueGetters: Record<MapQuantity, (cellIndex: number) => number> = {
    temperature: (cellIndex) => temperatures[cellIndex],
    density: (cellIndex) => densities[cellIndex],
    flux: (cellIndex) => Math.hypot(radialFlux[cellIndex], thetaFlux[cellIndex], phiFlux?.[cellIndex] ?? 0),
    error: (cellIndex) => 100 * temperatureError[cellIndex],
    difference: (cellIndex) =>
      (200 * (temperatures[cellIndex] - referenceTemperatures[cellIndex])) /
      (temperatures[cellIndex] + referenceTemperatures[cellIndex]),
    change: (cellIndex) => 100 * (temperatures[cellIndex] / referenceTemperatures[cellIndex] - 1),
  };
  return valueGetters[quantity];
}

export function mapFigure(result: PlottableResult, options: MapOptions = {}): MapFigure {
  const { quantity = 'temperature', species: speciesIndex = 0, sharpness: pixelRatio = 2 } = options;
  const viewport = options.window ?? [FULL_SPAN, FULL_SPAN];
  const grid = new CellGrid(result, options.against);
  const cut = createCut(grid, options);
  const getValue = createValueGetter(result, grid, options);
  const sliceValues = cut.slices.map(({ cellIndices }) => cellIndices.map(getValue));
  if (!sliceValues.some((values) => values.some(Number.isFinite)))
    throw createInputError('invalid-value', `this result has no ${quantity} to map`, { key: 'options.quantity' });
  const style = QUANTITY_STYLES[quantity];
  const { colourMap, unit } = style;
  const isLogarithmic = style.isLogarithmic && !options.linearColours;
  const [min, max] = computeSpan(sliceValues, isLogarithmic, style.maxDecadeCount);
  const span: Span =
    options.span ?? (colourMap === 'diverging' ? [Math.min(min, -max), Math.max(-min, max)] : [min, max]);
  const colourAxis = { colourMap, log: isLogarithmic, label: `${style.label ?? style.title} (${unit})`, span };

  const temperatures = grid.getSpeciesValues(result.temperature, speciesIndex);
  const contourLines: (LegendEntry & { points: Point[] })[] = [
    {
      name: 'starlight τ = 1',
      colour: '#8c96a6',
      points: result.stellarDepth?.length ? computeContour(cut, grid.radialCellCount, result.stellarDepth, 1) : [],
    },
    ...SNOW_LINES.map(({ temperature, ...legendEntry }) => ({
      ...legendEntry,
      points: computeContour(cut, grid.radialCellCount, temperatures, temperature),
    })),
  ].filter(({ points }) => points.some(([x]) => !Number.isNaN(x)));
  const isPerSpecies = result.temperature.length > temperatures.length && quantity !== 'flux' && quantity !== 'error';
  const title = `${options.title ?? style.title}${cut.titleSuffix}${isPerSpecies ? `, species ${speciesIndex + 1}` : ''}`;
  const [xAxis, yAxis] = cut.axes.map((axis, axisIndex) => ({
    ...axis,
    span: viewport[axisIndex].map((fraction) => createScale(axis, FULL_SPAN).invert(fraction)) as Span,
  }));
  const { aspectRatio } = cut;
  const { height } = options;
  const width =
    aspectRatio && height ? Math.min(options.width ?? Infinity, height + SQUARE_PANEL_MARGIN_PX) : options.width;
  const layout = { width, height, title, legend: contourLines, rightMargin: COLOUR_BAR_MARGIN_PX, aspectRatio };
  const panel = new Panel(layout, [xAxis, yAxis]);

  const toPixel = ([x, y]: Point): Point => [panel.xScale(x), panel.yScale(y)];
  const contourPaths = contourLines.flatMap(({ points, colour, dashArray }) => [
    renderPath(points.map(toPixel), { stroke: 'white', 'stroke-width': 3.2, opacity: 0.85 }),
    renderPath(points.map(toPixel), { stroke: colour, 'stroke-width': 1.8, 'stroke-dasharray': dashArray }),
  ]);
  const toPaletteIndex = createQuantizer(colourAxis);
  // The last palette index is cached, because adjacent pixels usually belong to the same cell.
  let [lastCellIndex, paletteIndex] = [-1, 0];
  const raster = renderRaster(panel, colourAxis, pixelRatio, (x, y) => {
    const cellIndex = cut.findCellIndex(x, y);
    if (cellIndex !== lastCellIndex) paletteIndex = cellIndex < 0 ? 0 : toPaletteIndex(getValue(cellIndex));
    lastCellIndex = cellIndex;
    return paletteIndex;
  });

  const { box } = panel;
  function describePixel(pixelX: number, pixelY: number): string | undefined {
    const [x, y] = [panel.xScale.invert(pixelX - box.x), panel.yScale.invert(pixelY - box.y)];
    const cellIndex = cut.findCellIndex(x, y);
    if (cellIndex < 0 || !panel.containsPixel(pixelX, pixelY)) return undefined;
    const valueSuffix = quantity === 'temperature' ? '' : `, ${formatNumber(getValue(cellIndex))} ${unit}`;
    return `${cut.formatPosition(x, y)}: ${formatNumber(temperatures[cellIndex])} K${valueSuffix}`;
  }
  return {
    ...panel.renderFigure([raster, ...contourPaths], renderColourBar(panel, colourAxis)),
    box,
    midplane: clampFraction(1 - panel.yScale(0) / box.height),
    ...(cut.axes[0].span[0] < 0 && { axis: clampFraction(panel.xScale(0) / box.width) }),
    describe: describePixel,
  };
}
