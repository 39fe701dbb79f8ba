/** The view of the SED, with the photosphere and the user's photometry, and its CSV download. */
import { spectrum, spectrumFiles, type Photometry, type Spectrum } from '../../index.js';
import { spectrumFigure } from '../../plot/index.js';
import { getElement } from '../dom.js';
import { saveFile } from '../downloads.js';
import { formatNumber } from '../quantities.js';
import type { Run } from '../run.js';
import type { ViewContent, ViewOptions } from '../figure-viewer.js';
import { ObservationCache, adaptViewpoint, collectWarnings, getViewpoint } from './observation.js';
import { getPhotometry } from './photometry-panel.js';

/** The model's wavelengths are subsampled with a constant stride to about this count. */
const MAX_WAVELENGTH_COUNT = 80;
/** Replaces `MAX_WAVELENGTH_COUNT` for a draft SED that will be refined. */
const MAX_PREVIEW_WAVELENGTH_COUNT = 32;

interface SedData {
  sed: Spectrum;
  /** Unextincted stellar flux in Jy at `sed.wavelengths`. */
  photosphere: Float64Array;
  /** The model's SED at the photometry's wavelengths, or undefined if none is within the model's range. */
  syntheticPhotometry?: Spectrum;
}

const sedCache = new ObservationCache<SedData>('SED');

/** Returns the photometric points that are within the model's wavelength range. */
export async function selectCoveredPoints(run: Run, { wavelengths, flux, error }: Photometry): Promise<Photometry> {
  const { wavelengths: modelWavelengths } = await run.inspectModel();
  // The relative tolerance of 1e-12 allows for rounding errors in the bounds of `modelWavelengths`.
  const minWavelength = modelWavelengths[0] * (1 - 1e-12);
  const maxWavelength = modelWavelengths[modelWavelengths.length - 1] * (1 + 1e-12);
  const isCovered = (_: number, index: number) =>
    wavelengths[index] >= minWavelength && wavelengths[index] <= maxWavelength;
  return { wavelengths: wavelengths.filter(isCovered), flux: flux.filter(isCovered), error: error.filter(isCovered) };
}

function requestSed(run: Run, photometry?: Photometry) {
  const viewpoint = getViewpoint();
  return sedCache.getObservation(run, [viewpoint, photometry?.wavelengths], async (model, options) => {
    const { inclination, ...observerPosition } = adaptViewpoint(options.result, viewpoint);
    const traceSed = (wavelengths: Float64Array | number[]) =>
      spectrum(model, { ...options, ...observerPosition, inclinations: [inclination], wavelengths });
    const { wavelengths, spectralLuminosity } = await run.inspectModel();
    const maxCount = options.quality === run.quality ? MAX_WAVELENGTH_COUNT : MAX_PREVIEW_WAVELENGTH_COUNT;
    const stride = Math.ceil(wavelengths.length / maxCount);
    const isTraced = (_: number, index: number) => index % stride === 0 || index === wavelengths.length - 1;
    const sphereArea = 4 * Math.PI * observerPosition.distance ** 2;
    const photometryWavelengths = photometry ? (await selectCoveredPoints(run, photometry)).wavelengths : [];
    return {
      sed: await traceSed(wavelengths.filter(isTraced)),
      photosphere: spectralLuminosity.filter(isTraced).map((luminosity) => (1e23 * luminosity) / sphereArea),
      // `photometryWavelengths` are traced separately, so that their fluxes equal those of `irradia sed --wavelengths`.
      syntheticPhotometry: photometryWavelengths.length > 0 ? await traceSed(photometryWavelengths) : undefined,
    };
  });
}

async function comparePhotometry(run: Run, photometry: Photometry, syntheticPhotometry?: Spectrum) {
  const { wavelengths, flux, error } = await selectCoveredPoints(run, photometry);
  const pointCount = flux.length;
  const excludedCount = photometry.flux.length - pointCount;
  const modelFluxes = Array.from(syntheticPhotometry?.flux ?? []);
  const chiSquared = modelFluxes.reduce(
    (sum, modelFlux, index) => sum + ((modelFlux - flux[index]) / error[index]) ** 2,
    0,
  );
  const sentences = [
    pointCount > 0 && `χ² = ${formatNumber(chiSquared, 4)} for ${pointCount} point${pointCount > 1 ? 's' : ''}.`,
    excludedCount > 0 && `It excludes ${excludedCount} of the table's points, outside the model's wavelength range.`,
  ];
  return {
    modelFlux: photometry.wavelengths.map((wavelength) => modelFluxes[wavelengths.indexOf(wavelength)] ?? NaN),
    summary: sentences.filter(Boolean).join(' '),
  };
}

export async function renderSedView(run: Run, { width, height }: ViewOptions): Promise<ViewContent> {
  const photometry = getPhotometry();
  const { data, quality } = await requestSed(run, photometry).latestResult;
  const { sed, photosphere, syntheticPhotometry } = data;
  const comparison = photometry && {
    ...photometry,
    ...(await comparePhotometry(run, photometry, syntheticPhotometry)),
  };
  const errorNote = `The estimated error of its fluxes is ${formatNumber(100 * (sed.estimatedError ?? NaN), 2)} % (99th percentile).`;
  const hasStar = photosphere.some(Boolean);
  return {
    figures: [
      spectrumFigure(sed, {
        width,
        height,
        inJansky: getElement('flux-unit').value === 'Jy',
        photosphere: hasStar ? photosphere : undefined,
        photometry: comparison,
      }),
    ],
    caption: `The SED is at ${quality} quality. ${errorNote} It has no interstellar extinction.`,
    chiSquaredText: comparison?.summary,
    warnings: collectWarnings(run, 'SED', syntheticPhotometry ? [sed, syntheticPhotometry] : [sed]),
  };
}

export async function saveSed(run: Run): Promise<void> {
  const { data } = await requestSed(run, getPhotometry()).finalResult;
  saveFile('spectrum.csv', spectrumFiles(data.sed).get('spectrum.csv') ?? []);
}
