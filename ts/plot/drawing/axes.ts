/** Layout of a figure's title, legend, axes and ticks. */
import { scaleLinear, scaleLog, scaleSymlog } from 'd3-scale';
import { FONT_SIZE_PX, FOREGROUND_COLOUR, createFigure, renderElement, renderSegment, renderText } from './svg.js';
import type { Figure, Size } from './svg.js';

export type Span = [min: number, max: number];

/** A minor tick has no label. */
type Tick = [pixel: number, label?: string];

export interface Axis {
  /** Name and unit of the quantity. */
  label: string;
  log?: boolean;
  /** Uses a symmetric logarithmic scale, which magnifies the latitudes near the midplane. */
  isLatitude?: boolean;
  span: Span;
  /** Overrides the default ticks of `computeTicks`. */
  marks?: (span: Span, toPixel: (value: number) => number, spacing: number) => Tick[];
}

export interface LegendEntry {
  name: string;
  colour: string;
  dashArray?: string;
  /** The symbol is a point marker instead of a line. */
  isPoint?: boolean;
}

/** The methods of a d3 scale that figures use. The published declarations cannot import d3, which is bundled. */
interface Scale {
  (value: number): number;
  invert(pixel: number): number;
  range(): number[];
  ticks(count?: number): number[];
}

export function createScale({ log: isLogarithmic, isLatitude, span }: Axis, range: Span): Scale {
  if (isLatitude) return scaleSymlog(span, range).constant(8);
  return isLogarithmic ? scaleLog(span, range) : scaleLinear(span, range);
}

/** Formats `value` with `digitCount` significant digits, for example as 0.25, 300 or 2×10⁻⁷. */
export function formatNumber(value: number, digitCount = 3): string {
  if (!Number.isFinite(value)) return 'unknown';
  const magnitude = Math.abs(value);
  if (magnitude === 0 || (magnitude >= 1e-3 && magnitude < 1e4))
    return String(Number(value.toPrecision(digitCount))).replace('-', '−');
  const [mantissa, exponent] = value
    .toExponential(digitCount - 1)
    .split('e')
    .map(Number);
  return `${mantissa === 1 ? '' : `${String(mantissa).replace('-', '−')}×`}${formatPowerOfTen(exponent)}`;
}

const formatPowerOfTen = (exponent: number) =>
  `10${String(exponent).replace(/./g, (character) => '⁰¹²³⁴⁵⁶⁷⁸⁹'[Number(character)] ?? '⁻')}`;

/** `spacing` is the target distance between labelled ticks in pixels. */
export function computeTicks(axis: Axis, scale: Scale, spacing: number): Tick[] {
  if (axis.marks) return axis.marks(axis.span, scale, spacing);
  const [startPixel, endPixel] = scale.range();
  const [min, max] = axis.span;
  const targetCount = Math.max(2, Math.abs(endPixel - startPixel) / spacing);
  const decadeCount = Math.log10(max / min);
  if (axis.isLatitude && max - min > 30) {
    const latitudes = targetCount > 4 * (min < 0 ? 2 : 1) ? [5, 10, 20, 30, 45, 60, 90] : [10, 30, 90];
    return [0, ...latitudes, ...latitudes.map((latitude) => -latitude)]
      .filter((latitude) => latitude >= min - 0.01 && latitude <= max + 0.01)
      .map((latitude) => [scale(latitude), formatNumber(latitude)]);
  }
  if (!axis.log || decadeCount < 0.7)
    return scaleLinear(axis.span, [0, 1])
      .ticks(targetCount)
      .map((value) => [scale(value), formatNumber(value, 6)]);
  const labelStride = Math.ceil(decadeCount / targetCount / 1.3);
  const hasPowerLabels = decadeCount > 2 && (min < 1e-3 || max >= 1e4);
  const labelledMantissas = [[1, 2, 5], [1, 3], [1]].find(
    ({ length }) => length * decadeCount <= 1.3 * targetCount && !(hasPowerLabels && length > 1),
  ) ?? [1];
  const ticks: Tick[] = [];
  for (let exponent = Math.floor(Math.log10(min)); exponent <= Math.log10(max); exponent++) {
    for (let mantissa = 1; mantissa < (decadeCount > 9 ? 2 : 10); mantissa++) {
      const value = mantissa * 10 ** exponent;
      if (value < min * 0.9999 || value > max * 1.0001) continue;
      const label = hasPowerLabels ? formatPowerOfTen(exponent) : formatNumber(value);
      const isLabelled = labelledMantissas.includes(mantissa) && exponent % labelStride === 0;
      ticks.push([scale(value), isLabelled ? label : undefined]);
    }
  }
  return ticks;
}

/** Returns the range of the finite values in `arrays`. A logarithmic range has at most `maxDecadeCount` decades. */
export function computeSpan(arrays: ArrayLike<number>[], isLogarithmic = false, maxDecadeCount = Infinity): Span {
  let [min, max] = [Infinity, -Infinity];
  for (const values of arrays) {
    for (let i = 0; i < values.length; i++) {
      if (!Number.isFinite(values[i]) || (isLogarithmic && values[i] <= 0)) continue;
      if (values[i] < min) min = values[i];
      if (values[i] > max) max = values[i];
    }
  }
  if (min > max) return [1, 10];
  if (isLogarithmic) return max > 1.001 * min ? [Math.max(min, max * 10 ** -maxDecadeCount), max] : [min / 2, 2 * max];
  return max > min ? [min, max] : [min - (Math.abs(min) || 1), max + (Math.abs(min) || 1)];
}

const LEFT_MARGIN_PX = 66;

const estimateTextWidth = (text: string) => 0.56 * FONT_SIZE_PX * text.length;

export interface Layout extends Size {
  title: string;
  legend?: LegendEntry[];
  /** Margin in pixels to the right of the panel, for example for a colour bar. */
  rightMargin?: number;
  /** Ratio of the panel's height to its width. It overrides `height`. */
  aspectRatio?: number;
}

export class Panel {
  readonly box: { x: number; y: number; width: number; height: number };
  /** The scales convert axis values to pixels relative to `box`. */
  readonly xScale: Scale;
  readonly yScale: Scale;
  private readonly figureWidth: number;
  private readonly headerElements: string[];

  constructor(
    private readonly layout: Layout,
    private readonly axes: [Axis, Axis],
  ) {
    const { title, legend = [], width = 640, height = 420, rightMargin = 18, aspectRatio } = layout;
    const maxLength = Math.floor((width - 16) / estimateTextWidth('x') / 1.1);
    const truncateText = (text: string) => (text.length > maxLength ? `${text.slice(0, maxLength - 1)}…` : text);
    const titleX = estimateTextWidth(title) * 1.1 < width - LEFT_MARGIN_PX ? LEFT_MARGIN_PX : 8;
    this.headerElements = [renderText(truncateText(title), titleX, 19, { 'font-weight': 'bold' })];
    let [x, y] = [Infinity, 20];
    for (const { name, colour, dashArray, isPoint } of legend) {
      if (x + estimateTextWidth(name) + 26 > width) [x, y] = [width < 480 ? 8 : LEFT_MARGIN_PX, y + 18];
      const lineStyle = { stroke: colour, 'stroke-width': 2, 'stroke-dasharray': dashArray };
      const symbol = isPoint
        ? renderElement('circle', { cx: x + 14, cy: y - 4, r: 3, fill: colour })
        : renderSegment([x, y - 4], [x + 20, y - 4], lineStyle);
      this.headerElements.push(symbol, renderText(truncateText(name), x + 25, y, { 'font-size': FONT_SIZE_PX - 1 }));
      x += estimateTextWidth(name) + 36;
    }
    const panelWidth = width - LEFT_MARGIN_PX - rightMargin;
    const panelHeight = Math.round(aspectRatio ? aspectRatio * panelWidth : Math.max(height - y - 58, 140));
    this.box = { x: LEFT_MARGIN_PX, y: y + 12, width: panelWidth, height: panelHeight };
    this.figureWidth = width;
    this.xScale = createScale(axes[0], [0, panelWidth]);
    this.yScale = createScale(axes[1], [panelHeight, 0]);
  }

  /** Returns whether the figure pixel (`pixelX`, `pixelY`) is inside `box`. */
  containsPixel(pixelX: number, pixelY: number): boolean {
    const { x, y, width, height } = this.box;
    return pixelX >= x && pixelX <= x + width && pixelY >= y && pixelY <= y + height;
  }

  /** The coordinates of `clippedElements` and `unclippedElements` are pixels relative to `box`. */
  renderFigure(clippedElements: string[], unclippedElements: string[] = []): Figure {
    const { x, y, width, height } = this.box;
    const [xAxis, yAxis] = this.axes;
    const getTickLength = (label?: string) => (label ? 5 : 2.5);
    const centreAlignment = { 'text-anchor': 'middle' };
    const axisElements = [
      ...computeTicks(xAxis, this.xScale, 75).flatMap(([tickX, label]) => [
        renderSegment([tickX, height], [tickX, height + getTickLength(label)]),
        label ? renderText(label, tickX, height + 19, centreAlignment) : '',
      ]),
      ...computeTicks(yAxis, this.yScale, 50).flatMap(([tickY, label]) => [
        renderSegment([0, tickY], [-getTickLength(label), tickY]),
        label ? renderText(label, -8, tickY + 4, { 'text-anchor': 'end' }) : '',
      ]),
      renderElement('rect', { width, height, fill: 'none', stroke: FOREGROUND_COLOUR }),
      renderText(xAxis.label, width / 2, height + 38, centreAlignment),
      renderText(yAxis.label, -height / 2, 14 - x, { ...centreAlignment, transform: 'rotate(-90)' }),
    ];
    const panelGroup = renderElement(
      'g',
      { transform: `translate(${x},${y})` },
      renderElement('svg', { width, height }, ...clippedElements),
      ...axisElements,
      ...unclippedElements,
    );
    return createFigure(this.layout.title, this.figureWidth, y + height + 46, [...this.headerElements, panelGroup]);
  }
}
