/** Entry point of `irradia/plot`: SVG figures and VTK export, with identical output in Node and the browser. */
export { historyFigure } from './history.js';
export { imageFigure } from './image.js';
export { lineFigure } from './lines.js';
export { mapFigure } from './map.js';
export { profileFigure } from './profiles.js';
export { report } from './report.js';
export { spectrumFigure } from './sed.js';
export { meansFigure, opacityFigure } from './opacities.js';
export { vtkFile } from './vtk.js';

export type { MapFigure, MapOptions } from './map.js';
export type { Figure } from './drawing/svg.js';
