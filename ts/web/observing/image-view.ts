/** The view of the synthetic image, and its FITS download. */
import { fitsFile, image, type SkyImage } from '../../index.js';
import { imageFigure } from '../../plot/index.js';
import { getElement, readNumberInput } from '../dom.js';
import { saveFile } from '../downloads.js';
import { UNITS, formatNumber } from '../quantities.js';
import type { Run } from '../run.js';
import type { ViewContent, ViewOptions } from '../figure-viewer.js';
import { ObservationCache, adaptViewpoint, collectWarnings, getViewpoint } from './observation.js';

const PIXELS_PER_SIDE = 301;
/** Width minus height of the figure. */
const FIGURE_MARGIN_PX = 80;

const imageCache = new ObservationCache<SkyImage>('image');

function requestImage(run: Run) {
  const viewpoint = getViewpoint();
  const [widthAu, beamFwhmArcsec] = [readNumberInput('image-width'), readNumberInput('beam')];
  const cameraOptions = {
    wavelength: Number(getElement('wavelength').value) * UNITS.um,
    pixels: PIXELS_PER_SIDE,
    size: widthAu && widthAu * UNITS.au,
    beam: beamFwhmArcsec ? { major: beamFwhmArcsec } : undefined,
  };
  return imageCache.getObservation(run, [viewpoint, cameraOptions], (model, options) =>
    image(model, { ...options, ...adaptViewpoint(options.result, viewpoint), ...cameraOptions }),
  );
}

export async function renderImageView(run: Run, { width, height, linearColours }: ViewOptions): Promise<ViewContent> {
  const { data: skyImage, quality } = await requestImage(run).latestResult;
  const beamNote = skyImage.beam
    ? `It is convolved with a Gaussian beam of ${skyImage.beam.major}″ FWHM.`
    : "The colour scale leaves out the star's pixel.";
  return {
    figures: [imageFigure(skyImage, { width: Math.min(width, height + FIGURE_MARGIN_PX), linearColours })],
    caption: `The image is at ${quality} quality, with pixels of ${formatNumber(skyImage.pixelSize / UNITS.au)} au. ${beamNote}`,
    warnings: collectWarnings(run, 'image', [skyImage]),
  };
}

export async function saveImage(run: Run): Promise<void> {
  const { data: skyImage } = await requestImage(run).finalResult;
  saveFile('image.fits', fitsFile(skyImage));
}
