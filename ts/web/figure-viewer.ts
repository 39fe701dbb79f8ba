/** Displays figures with a pointer readout. Maps support zoom and pan by mouse, touch and keyboard. */
import type { Figure, MapFigure, MapOptions } from '../plot/index.js';
import { addListener, createElement, getElement, showList } from './dom.js';

export type ViewOptions = Required<Pick<MapOptions, 'width' | 'height' | 'species'>> & MapOptions;

export interface ViewContent {
  figures: Figure[];
  caption: string;
  chiSquaredText?: string;
  warnings?: string[];
}

type ReadoutFigure = Figure & Pick<MapFigure, 'box' | 'describe'>;
type Viewport = NonNullable<MapOptions['window']>;
/** The x and y coordinates as fractions of the panel's size, from its bottom left corner. */
type PanelPosition = number[];

const FULL_VIEWPORT: Viewport = [
  [0, 1],
  [0, 1],
];
const ZOOM_FACTOR = 1.6;
const MIN_VIEWPORT_FRACTION = 1e-5;
const ARROW_STEP_FRACTION = 0.025;
const ARROW_DIRECTIONS: Record<string, PanelPosition | undefined> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
};
const KEY_SCALE_FACTORS: Record<string, number | undefined> = {
  '+': 1 / ZOOM_FACTOR,
  '=': 1 / ZOOM_FACTOR,
  '-': ZOOM_FACTOR,
};

const READOUT_HINT = 'Point at the figure for values.';
const MAP_HINT = 'Point at the map for values, scroll to zoom, drag to move.';

export class FigureViewer {
  viewport = FULL_VIEWPORT;
  private figures: Figure[] = [];
  private readonly container = getElement('stage');
  private readonly marker = createElement('div', { id: 'pointer', hidden: true });
  /** The fixed point of a zoom. The initial value is the midplane at the inner radius. */
  private pointerPosition: PanelPosition = [0, 0];
  private hasPointer = false;

  constructor(private readonly requestRender: () => void) {
    addListener('zoom-in', 'click', () => this.transformViewport(1 / ZOOM_FACTOR, [0, 0], this.getOrigin()));
    addListener('zoom-out', 'click', () => this.transformViewport(ZOOM_FACTOR, [0, 0], this.getOrigin()));
    addListener('zoom-reset', 'click', () => this.transformViewport(Infinity));
    this.container.onpointerdown = this.container.onpointermove = (event) => this.onPointerEvent(event);
    this.container.onkeydown = (event) => this.onKeyDown(event);
    this.container.onblur = () => (this.marker.hidden = true);
    this.container.addEventListener('wheel', (event) => this.onWheel(event), { passive: false });
    let previousWidth = this.container.clientWidth;
    const onResize = () => previousWidth !== (previousWidth = this.container.clientWidth) && requestRender();
    new ResizeObserver(onResize).observe(this.container);
  }

  get figureSize(): { width: number; height: number } {
    const width = Math.max(this.container.clientWidth, 300);
    return { width, height: Math.round(Math.max(320, Math.min(0.6 * width, innerHeight - 330))) };
  }

  showContent({ figures, caption, chiSquaredText = '', warnings = [] }: ViewContent): void {
    const isSameFigureType = this.figures[0]?.title.split(' ')[0] === figures[0].title.split(' ')[0];
    this.figures = figures;
    this.container.innerHTML = figures.map(({ svg }) => svg).join('');
    this.container.append(this.marker);
    this.container.className = this.mapFigure ? 'map' : this.readoutFigure ? 'has-readout' : '';
    getElement('caption').textContent = caption;
    getElement('chi-squared').textContent = chiSquaredText;
    getElement('chi-squared').className = '';
    showList('view-warnings', warnings);
    if (!isSameFigureType || !this.readoutFigure) this.hasPointer = false;
    this.marker.hidden ||= !this.hasPointer;
    if (this.hasPointer) this.movePointer(this.pointerPosition);
    else getElement('readout').textContent = this.mapFigure ? MAP_HINT : this.readoutFigure ? READOUT_HINT : '';
  }

  /** Reduces the opacity of the figures and of χ² until the next call of `showContent`. */
  markStale(): void {
    for (const element of [this.container, getElement('chi-squared')]) element.classList.add('stale');
  }

  private get readoutFigure(): ReadoutFigure | undefined {
    return this.figures.find((figure): figure is ReadoutFigure => 'describe' in figure);
  }

  private get mapFigure(): MapFigure | undefined {
    return this.figures.find((figure): figure is MapFigure => 'midplane' in figure);
  }

  /** Returns the intersection of the polar axis and the midplane, clamped to the panel. */
  private getOrigin(): PanelPosition {
    return [this.mapFigure?.axis ?? 0, this.mapFigure?.midplane ?? 0];
  }

  /** Returns the transform from figure pixels to client pixels. CSS may centre or scale the figure in `container`. */
  private getScreenMatrix(): DOMMatrix {
    return this.container.querySelector('svg')?.getScreenCTM() ?? new DOMMatrix();
  }

  private movePointer(position: PanelPosition): void {
    const figure = this.readoutFigure;
    if (!figure) return;
    const { x, y, width, height } = figure.box;
    const [pixelX, pixelY] = [x + position[0] * width, y + (1 - position[1]) * height];
    const readoutText = figure.describe(pixelX, pixelY);
    const { a: scaleX, d: scaleY, e: offsetX, f: offsetY } = this.getScreenMatrix();
    const containerRect = this.container.getBoundingClientRect();
    const [markerX, markerY] = figure.snap?.(pixelX, pixelY) ?? [pixelX, pixelY];
    this.pointerPosition = position;
    this.hasPointer = true;
    Object.assign(this.marker.style, {
      left: `${scaleX * markerX + offsetX - containerRect.left}px`,
      top: `${scaleY * markerY + offsetY - containerRect.top}px`,
    });
    if (figure.snap) this.marker.hidden = readoutText === undefined;
    getElement('readout').textContent = readoutText ?? '';
  }

  private onPointerEvent({ clientX, clientY, buttons, type }: MouseEvent): void {
    if (!this.readoutFigure) return;
    const { x, y, width, height } = this.readoutFigure.box;
    const { a: scaleX, d: scaleY, e: offsetX, f: offsetY } = this.getScreenMatrix();
    const position = [((clientX - offsetX) / scaleX - x) / width, 1 - ((clientY - offsetY) / scaleY - y) / height];
    if (this.mapFigure && buttons && type === 'pointermove') {
      const translation = position.map((fraction, axisIndex) => this.pointerPosition[axisIndex] - fraction);
      this.transformViewport(1, translation);
    }
    this.marker.hidden = true;
    this.movePointer(position);
  }

  private onWheel(event: WheelEvent): void {
    this.onPointerEvent(event);
    const isFullViewport = this.viewport[0][1] - this.viewport[0][0] === 1;
    const isOutsidePanel = this.pointerPosition.some((fraction) => fraction < 0 || fraction > 1);
    if (!this.mapFigure || (isFullViewport && event.deltaY > 0) || isOutsidePanel) return;
    event.preventDefault();
    this.transformViewport(ZOOM_FACTOR ** Math.max(-1, Math.min(event.deltaY / 150, 1)));
  }

  private onKeyDown(event: KeyboardEvent): void {
    const [direction, scaleFactor] = [ARROW_DIRECTIONS[event.key], KEY_SCALE_FACTORS[event.key]];
    if (!this.readoutFigure || !(direction ?? (this.mapFigure && scaleFactor)) || event.ctrlKey || event.metaKey)
      return;
    event.preventDefault();
    const targetPosition = this.pointerPosition.map(
      (fraction, axisIndex) => fraction + ARROW_STEP_FRACTION * (direction?.[axisIndex] ?? 0),
    );
    const clampedPosition = targetPosition.map((fraction) => Math.max(0.005, Math.min(fraction, 0.995)));
    this.marker.hidden = false;
    this.movePointer(clampedPosition);
    if (!this.mapFigure) return;
    const translation = targetPosition.map((fraction, axisIndex) =>
      direction ? fraction - clampedPosition[axisIndex] : 0,
    );
    this.transformViewport(scaleFactor ?? 1, translation);
  }

  /** Scales the viewport by `scaleFactor` about `anchor`, then shifts it by `translation`, in fractions of its size. */
  transformViewport(scaleFactor: number, translation: PanelPosition = [0, 0], anchor = this.pointerPosition): void {
    const [xRange, yRange] = this.viewport.map(([min, max], axisIndex): [number, number] => {
      const length = Math.max(MIN_VIEWPORT_FRACTION, Math.min((max - min) * scaleFactor, 1));
      const unclampedStart = min + anchor[axisIndex] * (max - min - length) + translation[axisIndex] * length;
      const start = Math.max(0, Math.min(unclampedStart, 1 - length));
      return [start, start + length];
    });
    if (String([xRange, yRange]) === String(this.viewport)) return;
    this.viewport = [xRange, yRange];
    this.requestRender();
  }
}
