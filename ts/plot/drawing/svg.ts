/** Builds SVG markup. All text and attribute values pass through `escapeXml`. */

export const FOREGROUND_COLOUR = '#1c2330';
export const FONT_SIZE_PX = 13;

export type Point = [x: number, y: number];

/** Coordinates are in figure pixels. Maps, SEDs and images have `box` and `describe`, for a pointer readout. */
export interface Figure {
  title: string;
  svg: string;
  /** Bounding box of the panel. */
  box?: { x: number; y: number; width: number; height: number };
  /** Returns the plotted values at the pixel (`x`, `y`) as text. */
  describe?(x: number, y: number): string | undefined;
  /** Returns the position of the data point that `describe` reports for the pixel (`x`, `y`). */
  snap?(x: number, y: number): Point;
}

/** Adds `members` as non-enumerable properties, so that `figure` can still be cloned, or posted from a worker. */
export function attachReadout(figure: Figure, members: Omit<Figure, 'title' | 'svg'>): Figure {
  for (const [name, value] of Object.entries(members)) Object.defineProperty(figure, name, { value });
  return figure;
}

/** Figure size in pixels. */
export interface Size {
  width?: number;
  height?: number;
}

/** Replaces control characters by spaces, because XML cannot represent them. */
export const escapeXml = (text: string): string =>
  text.replace(/\p{Cc}/gu, ' ').replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

type Attributes = Record<string, string | number | undefined>;

export function renderElement(tagName: string, attributes: Attributes, ...children: string[]): string {
  const formatValue = (value: string | number) =>
    typeof value === 'number' ? Number(value.toFixed(2)) : escapeXml(value);
  const attributeTexts = Object.entries(attributes).flatMap(([name, value]) =>
    value === undefined ? [] : [` ${name}="${formatValue(value)}"`],
  );
  return `<${tagName}${attributeTexts.join('')}>${children.join('')}</${tagName}>`;
}

export const renderText = (content: string, x: number, y: number, attributes: Attributes = {}): string =>
  renderElement('text', { x, y, ...attributes }, escapeXml(content));

/** A non-finite point in `points` ends the current subpath. */
export function renderPath(points: Point[], attributes: Attributes): string {
  const isDrawable = (point?: Point) => point?.every((coordinate) => Math.abs(coordinate) < 1e7);
  const commands = points.map((point, index) =>
    isDrawable(point)
      ? `${isDrawable(points[index - 1]) ? 'L' : 'M'}${point[0].toFixed(1)},${point[1].toFixed(1)}`
      : '',
  );
  return renderElement('path', { d: commands.join(''), fill: 'none', 'stroke-linejoin': 'round', ...attributes });
}

export const renderSegment = (start: Point, end: Point, attributes: Attributes = {}): string =>
  renderPath([start, end], { stroke: FOREGROUND_COLOUR, ...attributes });

export function createFigure(title: string, width: number, height: number, children: string[]): Figure {
  const rootAttributes = {
    xmlns: 'http://www.w3.org/2000/svg',
    width,
    height,
    viewBox: `0 0 ${width} ${height}`,
    role: 'img',
    'font-family': 'Helvetica, Arial, DejaVu Sans, sans-serif',
    'font-size': FONT_SIZE_PX,
    fill: FOREGROUND_COLOUR,
  };
  const titleElement = renderElement('title', {}, escapeXml(title));
  const background = renderElement('rect', { width, height, fill: 'white' });
  return { title, svg: renderElement('svg', rootAttributes, titleElement, background, ...children) };
}
