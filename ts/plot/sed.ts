/** Figure of the spectral energy distribution, with the stellar spectrum and the observed photometry. */
import type { Spectrum } from '../model/observation.js';
import type { Photometry } from '../model/photometry.js';
import { SPEED_OF_LIGHT_CGS, MICRON, PARSEC } from '../model/units.js';
import { computeSpan, formatNumber, type Span } from './drawing/axes.js';
import { BLACK_COLOUR_INDEX, createLinePanel, type Line } from './lines.js';
import { FOREGROUND_COLOUR, attachReadout, renderElement, renderSegment } from './drawing/svg.js';
import type { Figure, Point, Size } from './drawing/svg.js';

type Sed = Pick<Spectrum, 'inclinations' | 'wavelengths' | 'flux' | 'stellarFlux' | 'distance' | 'fluxError'>;

export interface SpectrumFigureOptions extends Size {
  /** Index of the only inclination to draw. The axis ranges still cover all inclinations. */
  only?: number;
  /** Plots F_ν in Jy instead of νF_ν. */
  inJansky?: boolean;
  /** Unextincted stellar flux in Jy at the SED's wavelengths. */
  photosphere?: ArrayLike<number>;
  /** Observed fluxes. `modelFlux` is the model's flux in Jy at each point, or NaN; `describe` reports it. */
  photometry?: Photometry & { modelFlux?: ArrayLike<number> };
}

const MAX_DECADE_COUNT = 6;
/** The readout reports a photometric point within this distance of the pointer, and otherwise the nearest curve. */
const SNAP_DISTANCE_PX = 10;

/** Converts F_ν in Jy at `wavelength` (cm) to νF_ν in erg/s/cm². */
const toNuFlux = (fluxJy: number, wavelength: number) => (1e-23 * fluxJy * SPEED_OF_LIGHT_CGS) / wavelength;
const formatWavelength = (wavelength: number) => `λ = ${formatNumber(wavelength / MICRON)} µm`;
const findMinIndex = (values: number[]) => values.indexOf(Math.min(...values));

export function spectrumFigure(sed: Sed, options: SpectrumFigureOptions = {}): Figure {
  const { wavelengths, flux, stellarFlux } = sed;
  const { photosphere, photometry } = options;
  const toAxisUnit = options.inJansky ? Number : toNuFlux;
  const x = Array.from(wavelengths, (wavelength) => wavelength / MICRON);
  const extractCurve = (fluxesJy: ArrayLike<number>, inclinationIndex = 0) =>
    x.map((_, index) => toAxisUnit(fluxesJy[inclinationIndex * x.length + index], wavelengths[index]));
  const curves = Array.from(sed.inclinations, (inclination, inclinationIndex) => ({
    inclination,
    inclinationIndex,
    y: extractCurve(flux, inclinationIndex),
  }));
  const visibleCurves = curves.filter((_, index) => index === (options.only ?? index));
  const photosphereLines = photosphere
    ? [{ name: 'stellar photosphere', x, y: extractCurve(photosphere), colour: 1, dash: 1 }]
    : [];
  const lines: Line[] = [
    ...visibleCurves.flatMap(({ inclination, y, inclinationIndex }, colourIndex) => [
      { name: `inclination ${inclination}°`, x, y, colour: colourIndex },
      { x, y: extractCurve(stellarFlux, inclinationIndex), colour: colourIndex, dash: 2 },
    ]),
    { name: 'extincted star', x: [], y: [], colour: visibleCurves.length > 1 ? BLACK_COLOUR_INDEX : 0, dash: 2 },
    ...photosphereLines,
  ];

  const points = (photometry?.wavelengths ?? []).map((wavelength, index) => {
    const [fluxJy, errorJy] = [photometry?.flux[index] ?? NaN, photometry?.error[index] ?? NaN];
    const [lowerY, y, upperY] = [-1, 0, 1].map((sign) => toAxisUnit(fluxJy + sign * errorJy, wavelength));
    const modelFluxJy = photometry?.modelFlux?.[index] ?? NaN;
    return { x: wavelength / MICRON, lowerY, y, upperY, wavelength, fluxJy, errorJy, modelFluxJy };
  });
  const curveValues = [...curves, ...photosphereLines].map(({ y }) => y);
  const curveSpan = computeSpan(curveValues, true, MAX_DECADE_COUNT);
  const [minY, maxY] = computeSpan([curveSpan, points.flatMap(({ y, upperY }) => [y / 2, upperY])], true);
  const xSpan = computeSpan([x, points.flatMap((point) => [point.x / 1.2, point.x * 1.2])], true);
  const { panel, paths } = createLinePanel(
    `SED at ${formatNumber(sed.distance / PARSEC, 4)} pc`,
    lines,
    [
      { label: 'Wavelength (µm)', log: true, span: xSpan },
      { label: options.inJansky ? 'Fν (Jy)' : 'νFν (erg s⁻¹ cm⁻²)', log: true, span: [minY, 2 * maxY] as Span },
    ],
    options,
    photometry ? [{ name: 'photometry', colour: FOREGROUND_COLOUR, isPoint: true }] : [],
  );
  const toPanelY = (value: number) => panel.yScale(Math.max(value, minY));
  // A non-positive flux is outside the logarithmic axis, so only its error bar is drawn.
  const markers = points.flatMap((point) =>
    renderErrorBar(panel.xScale(point.x), [point.lowerY, point.y, point.upperY].map(toPanelY), point.y > 0),
  );

  /** `panelX`, `panelY` and the returned `position` are pixels relative to `panel.box`. */
  function findNearestSample(panelX: number, panelY: number): { position: Point; text: string } {
    const distances = points.map((point) => Math.hypot(panel.xScale(point.x) - panelX, toPanelY(point.y) - panelY));
    if (distances.some((distance) => distance <= SNAP_DISTANCE_PX)) {
      const { wavelength, fluxJy, errorJy, modelFluxJy, ...point } = points[findMinIndex(distances)];
      const modelText = Number.isNaN(modelFluxJy)
        ? ''
        : `; model ${formatNumber(modelFluxJy)} Jy (${formatNumber((modelFluxJy - fluxJy) / errorJy, 2)} σ)`;
      const text = `${formatWavelength(wavelength)}: observed ${formatNumber(fluxJy)} ± ${formatNumber(errorJy, 2)} Jy${modelText}`;
      return { position: [panel.xScale(point.x), toPanelY(point.y)], text };
    }
    const wavelengthIndex = findMinIndex(x.map((wavelengthUm) => Math.abs(panel.xScale(wavelengthUm) - panelX)));
    const curveIndex = findMinIndex(visibleCurves.map(({ y }) => Math.abs(toPanelY(y[wavelengthIndex]) - panelY)));
    const { y, inclinationIndex } = visibleCurves[curveIndex];
    const wavelength = wavelengths[wavelengthIndex];
    const fluxIndex = inclinationIndex * x.length + wavelengthIndex;
    const errorText = sed.fluxError ? ` ± ${formatNumber(100 * sed.fluxError[fluxIndex], 2)} %` : '';
    const nuFluxText = `νFν = ${formatNumber(toNuFlux(flux[fluxIndex], wavelength))} erg s⁻¹ cm⁻²`;
    const fluxText = `Fν = ${formatNumber(flux[fluxIndex])} Jy${errorText}, ${nuFluxText}`;
    const photosphereText = photosphere ? `, photosphere ${formatNumber(photosphere[wavelengthIndex])} Jy` : '';
    const starText = `extincted star ${formatNumber(stellarFlux[fluxIndex])} Jy${photosphereText}`;
    return {
      position: [panel.xScale(x[wavelengthIndex]), toPanelY(y[wavelengthIndex])],
      text: `${formatWavelength(wavelength)}: ${fluxText}; ${starText}`,
    };
  }
  const { box } = panel;
  return attachReadout(panel.renderFigure([...paths, ...markers]), {
    box,
    describe: (pixelX, pixelY) =>
      panel.containsPixel(pixelX, pixelY) ? findNearestSample(pixelX - box.x, pixelY - box.y).text : undefined,
    snap(pixelX, pixelY) {
      const { position } = findNearestSample(pixelX - box.x, pixelY - box.y);
      return [box.x + position[0], box.y + position[1]];
    },
  });
}

function renderErrorBar(x: number, [bottomY, centreY, topY]: number[], hasMarker: boolean): string[] {
  const errorBar = renderSegment([x, bottomY], [x, topY], { 'stroke-width': 1.2 });
  const marker = renderElement('circle', { cx: x, cy: centreY, r: 3, fill: FOREGROUND_COLOUR });
  return hasMarker ? [errorBar, marker] : [errorBar];
}
