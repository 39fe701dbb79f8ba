/** The label and the render function of each view. */
import { bandMeans } from '../index.js';
import { mapFigure, opacityFigure, profileFigure, type MapOptions } from '../plot/index.js';
import { renderImageView } from './observing/image-view.js';
import { renderSedView } from './observing/sed-view.js';
import { renderOutburstView } from './outburst.js';
import type { Run } from './run.js';
import type { ViewContent, ViewOptions } from './figure-viewer.js';

interface View {
  label: string;
  renderView: (run: Run, options: ViewOptions) => Promise<ViewContent>;
}

/** Edges of the example bands, which are half a decade wide and cover wavelengths from 3 mm to 0.3 µm. */
const BAND_EDGES_HZ = Array.from({ length: 9 }, (_, index) => 10 ** (11 + index / 2));

const getLatestResult = async (run: Run) => run.latestResult ?? (await run.draftResult);

const createMapView = (label: string, quantity: MapOptions['quantity'], caption: string): View => ({
  label,
  renderView: async (run, options) => ({
    figures: [mapFigure(await getLatestResult(run), { ...options, quantity })],
    caption,
  }),
});

async function renderProfileView(run: Run, options: ViewOptions): Promise<ViewContent> {
  const { width, height, species, azimuth, latitude } = options;
  const result = await getLatestResult(run);
  const figureOptions = { width: width > 700 ? Math.floor(width / 2) : width, height, species, azimuth, latitude };
  const directions = ['radial', 'vertical', ...(result.phiWalls ? (['azimuthal'] as const) : [])] as const;
  return {
    figures: directions.map((direction) => profileFigure(result, { ...figureOptions, direction })),
    caption:
      'The dust temperature along rows and shells of the spherical grid. The latitude is the angle above the midplane.',
  };
}

async function renderOpacityView(run: Run, options: ViewOptions): Promise<ViewContent> {
  const [model, { species }] = await Promise.all([run.model, run.inspectModel()]);
  const opacityTable = species[options.species].opacity;
  const means = await bandMeans(opacityTable, { edges: BAND_EDGES_HZ, temperatures: [100] });
  return {
    figures: [opacityFigure(opacityTable, { ...options, means, name: model.dust[options.species].name })],
    caption: 'The steps are the means over example bands, half a decade wide. They are not the bands of the solver.',
  };
}

/** The keys are the values of `view` in stored links, so must not be renamed. */
export const VIEWS = {
  temperature: createMapView(
    'Temperature',
    'temperature',
    "The dust temperature. Between the star and the τ = 1 line, light at the peak of the star's spectrum reaches the dust directly.",
  ),
  density: createMapView('Density', 'density', 'The mass density of the dust, without the gas.'),
  flux: createMapView(
    'Flux',
    'flux',
    'The magnitude of the net radiative flux at all wavelengths, with the starlight.',
  ),
  error: createMapView('Error', 'error', 'The estimated relative error of the temperature in each cell.'),
  profiles: { label: 'Profiles', renderView: renderProfileView },
  opacity: { label: 'Opacity', renderView: renderOpacityView },
  spectrum: { label: 'SED', renderView: renderSedView },
  image: { label: 'Image', renderView: renderImageView },
  outburst: { label: 'Outburst', renderView: renderOutburstView },
} satisfies Record<string, View>;

export type ViewName = keyof typeof VIEWS;
