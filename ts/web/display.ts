/** Renders the selected view of the current run, shows its controls, and throttles updates from sliders. */
import type { MapOptions } from '../plot/index.js';
import { getCutOptions, hasAzimuth, hideUnusedControls, updateAngleRanges } from './azimuth-controls.js';
import { getElement, showError } from './dom.js';
import { setPlaying } from './outburst.js';
import type { Run } from './run.js';
import { FigureViewer, type ViewContent } from './figure-viewer.js';
import { VIEWS, type ViewName } from './views.js';

/** Maximum time for which a pending render defers slider updates. After it, the next update cancels the render. */
const RENDER_TIMEOUT_MS = 1500;

export class Display {
  viewName: ViewName = 'temperature';
  private readonly viewer = new FigureViewer(() => this.scheduleRender());
  /** Sequence number of the latest render request. The output of earlier requests is discarded. */
  private latestRequestId = 0;
  /** Timestamp of the pending render request, or −∞ if no render is pending. */
  private requestTimeMs = -Infinity;
  private pendingUpdate?: () => void;

  constructor(private readonly getCurrentRun: () => Run) {
    document.addEventListener('input', updateAngleLabels);
  }

  selectView(viewName: ViewName): void {
    this.viewName = viewName;
    getElement(`view-${viewName}`).checked = true;
    setPlaying(viewName === 'outburst' && !matchMedia('(prefers-reduced-motion)').matches);
  }

  resetZoom(): void {
    this.viewer.transformViewport(Infinity);
  }

  renderView(pixelRatio: number): Promise<ViewContent> {
    const [radialScale, verticalAxis] = getElement('axes').value.split('-') as [string, MapOptions['vertical']];
    return VIEWS[this.viewName].renderView(this.getCurrentRun(), {
      ...this.viewer.figureSize,
      ...getCutOptions(),
      window: this.viewer.viewport,
      logRadius: radialScale === 'log',
      vertical: verticalAxis,
      linearColours: getElement('colours').value === 'linear',
      species: Math.max(getElement<HTMLSelectElement>('species').selectedIndex, 0),
      sharpness: pixelRatio,
    });
  }

  scheduleRender(): void {
    const requestId = ++this.latestRequestId;
    const isSuperseded = () => requestId !== this.latestRequestId;
    const renderFrame = async () => {
      await new Promise(requestAnimationFrame);
      if (isSuperseded()) return;
      this.viewer.markStale();
      const run = this.getCurrentRun();
      // The available cuts depend on the grid of the result. The SED and image views do not wait for it here, because
      // their tasks must be queued before the refinement.
      if (!run.latestResult && !['spectrum', 'image', 'opacity'].includes(this.viewName)) await run.draftResult;
      if (isSuperseded()) return;
      this.updateControls();
      const content = await this.renderView(Math.min(devicePixelRatio, 1.5));
      if (isSuperseded()) return;
      this.viewer.showContent(content);
      this.updateControls();
    };
    this.requestTimeMs = performance.now();
    getElement('stage').ariaBusy = 'true';
    this.updateControls();
    void renderFrame()
      .catch((error: unknown) => isSuperseded() || showError(error))
      .then(() => {
        if (isSuperseded()) return;
        this.requestTimeMs = -Infinity;
        getElement('stage').ariaBusy = 'false';
        this.flushUpdate();
      });
  }

  /**
   * If `isSliding`, defers `applyUpdate` until the pending render completes. Otherwise each slider event would cancel
   * the previous computation, and no figure would be rendered until the slider stopped.
   */
  throttleUpdate(applyUpdate: () => void, isSliding: boolean): void {
    this.pendingUpdate = applyUpdate;
    if (!isSliding || performance.now() - this.requestTimeMs > RENDER_TIMEOUT_MS) this.flushUpdate();
  }

  flushUpdate(): void {
    const applyUpdate = this.pendingUpdate;
    this.pendingUpdate = undefined;
    applyUpdate?.();
  }

  private updateControls(): void {
    const { latestResult } = this.getCurrentRun();
    updateAngleRanges(latestResult);
    if (this.viewName === 'outburst' && hasAzimuth()) this.selectView('temperature');
    for (const control of document.querySelectorAll<HTMLElement>('[data-views]'))
      control.hidden = !control.dataset.views?.split(' ').includes(this.viewName);
    getElement('species-control').hidden ||= getElement<HTMLSelectElement>('species').length < 2;
    hideUnusedControls(this.viewName !== 'profiles');
    for (const downloadType of ['result', 'vtk', 'svg', 'png', 'sed', 'image'])
      getElement(`save-${downloadType}`).disabled = !latestResult;
    updateAngleLabels();
  }
}

function updateAngleLabels(): void {
  for (const label of document.querySelectorAll<HTMLElement>('[data-angle]'))
    label.textContent = `${getElement(label.dataset.angle ?? '').value}°`;
}
