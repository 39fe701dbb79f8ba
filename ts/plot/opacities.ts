/** Figures of opacities against wavelength, and of their band means against temperature. */
import type { OpacityTable } from '../model/model.js';
import type { BandMeans } from '../model/opacities.js';
import { SPEED_OF_LIGHT_CGS, MICRON } from '../model/units.js';
import { formatNumber } from './drawing/axes.js';
import { BLACK_COLOUR_INDEX, lineFigure, type Line } from './lines.js';
import type { Figure, Size } from './drawing/svg.js';

const WAVELENGTH_AXIS = { label: 'Wavelength (µm)', log: true };
const TEMPERATURE_AXIS = { label: 'Temperature (K)', log: true };
const OPACITY_AXIS = { label: 'Opacity (cm² per g of dust)', log: true, decades: 8 };
/** Number of line colours other than black, which the legend uses for the dash patterns. */
const MAX_BAND_COUNT = 6;

const toMicrons = (wavelengths: ArrayLike<number>) => Array.from(wavelengths, (wavelength) => wavelength / MICRON);

export interface OpacityFigureOptions extends Size {
  /** Band means to draw as step functions, at `means.temperatures[0]`. */
  means?: BandMeans;
  /** Name of the dust species, for the title. */
  name?: string;
}

export function opacityFigure(table: OpacityTable, options: OpacityFigureOptions = {}): Figure {
  const { means, name } = options;
  const x = toMicrons(table.wavelengths);
  const lines: Line[] = [{ name: 'absorption', x, y: table.absorption }];
  if (table.scattering?.some(Boolean)) lines.push({ name: 'scattering', x, y: table.scattering });
  if (means) {
    const bandEdges = [Infinity, ...toMicrons(means.edges.map((frequency) => SPEED_OF_LIGHT_CGS / frequency)), 0].map(
      (wavelength) => Math.max(x[0], Math.min(wavelength, x[x.length - 1])),
    );
    for (const [label, values, colourIndex, dashIndex] of [
      ['Planck mean of absorption', means.planck, BLACK_COLOUR_INDEX, 1],
      ['Rosseland mean of extinction', means.rosseland, 2, 2],
    ] as const) {
      lines.push({
        name: `${label}, ${formatNumber(means.temperatures[0])} K`,
        x: bandEdges.flatMap((edge) => [edge, edge]).slice(1, -1),
        y: bandEdges.slice(1).flatMap((_, bandIndex) => [values[bandIndex], values[bandIndex]]),
        colour: colourIndex,
        dash: dashIndex,
      });
    }
  }
  return lineFigure(name ? `Opacity of ${name}` : 'Opacity', lines, [WAVELENGTH_AXIS, OPACITY_AXIS], options);
}

/** Plots at most `MAX_BAND_COUNT` bands, selected with a constant stride. */
export function meansFigure(
  { temperatures, planck, rosseland }: Pick<BandMeans, 'temperatures' | 'planck' | 'rosseland'>,
  size: Size = {},
): Figure {
  const bandCount = planck.length / temperatures.length;
  const bandIndices = Array.from({ length: bandCount }, (_, bandIndex) => bandIndex).filter(
    (bandIndex) => bandIndex % Math.ceil(bandCount / MAX_BAND_COUNT) === 0,
  );
  const lines = bandIndices.flatMap((bandIndex, colourIndex) =>
    [planck, rosseland].map((means, dashIndex) => ({
      name: dashIndex ? undefined : `band ${bandIndex}`,
      x: temperatures,
      y: means.filter((_, index) => index % bandCount === bandIndex),
      colour: colourIndex,
      dash: dashIndex,
    })),
  );
  const legendLines = ['Planck', 'Rosseland'].map((name, dashIndex) => ({
    name,
    x: [],
    y: [],
    colour: BLACK_COLOUR_INDEX,
    dash: dashIndex,
  }));
  return lineFigure('Band means', [...lines, ...legendLines], [TEMPERATURE_AXIS, OPACITY_AXIS], size);
}
