import { Panel, computeSpan, type Axis, type LegendEntry, type Span } from './drawing/axes.js';
import { renderPath, type Figure, type Size } from './drawing/svg.js';

/** The colour-blind-safe palette of Okabe and Ito. */
const LINE_COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#000000'];
export const BLACK_COLOUR_INDEX = 6;
const DASH_ARRAYS = [undefined, '6 3', '1.5 2.5', '8 3 1.5 3'];

export interface Line {
  /** Legend label. A line without a name has no legend entry. */
  name?: string;
  x: ArrayLike<number>;
  y: ArrayLike<number>;
  /** Index of the colour. The default is the index of the line. */
  colour?: number;
  /** Index of the dash pattern. The default, 0, is a solid line. */
  dash?: number;
}

export interface LineAxis extends Omit<Axis, 'span'> {
  span?: Span;
  /** Maximum number of decades that a logarithmic axis shows below its maximum value. */
  decades?: number;
}

export function lineFigure(title: string, lines: Line[], axes: [LineAxis, LineAxis], size: Size = {}): Figure {
  const { panel, paths } = createLinePanel(title, lines, axes, size);
  return panel.renderFigure(paths);
}

/** Returns the panel and the paths of `lines` separately, so that the caller can add markers. */
export function createLinePanel(
  title: string,
  lines: Line[],
  axes: [LineAxis, LineAxis],
  size: Size,
  extraLegendEntries: LegendEntry[] = [],
) {
  const resolveAxis = (axis: LineAxis, coordinate: 'x' | 'y', paddingFraction: number): Axis => {
    const arrays = lines.map((line) => line[coordinate]);
    const [min, max] = computeSpan(arrays, axis.log, axis.decades);
    const padding = paddingFraction * (axis.log ? Math.log(max / min) : max - min);
    const paddedSpan: Span = axis.log
      ? [min / Math.exp(padding), max * Math.exp(padding)]
      : [min - padding, max + padding];
    return { ...axis, span: axis.span ?? paddedSpan };
  };
  const styles = lines.map(({ name = '', colour: colourIndex, dash: dashIndex = 0 }, lineIndex) => ({
    name,
    colour: LINE_COLOURS[(colourIndex ?? lineIndex) % LINE_COLOURS.length],
    dashArray: DASH_ARRAYS[dashIndex % DASH_ARRAYS.length],
  }));
  const legend = [...styles.filter(({ name }) => name), ...extraLegendEntries];
  const panel = new Panel({ ...size, title, legend }, [resolveAxis(axes[0], 'x', 0), resolveAxis(axes[1], 'y', 0.04)]);
  const renderLine = (line: Line, lineIndex: number) =>
    renderPath(
      Array.from(line.x, (x, pointIndex) => [panel.xScale(x), panel.yScale(line.y[pointIndex])]),
      { stroke: styles[lineIndex].colour, 'stroke-width': 1.8, 'stroke-dasharray': styles[lineIndex].dashArray },
    );
  return { panel, paths: lines.map(renderLine) };
}
