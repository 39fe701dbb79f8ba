// The models of Baronett et al., with their published results: `publishedErrors` is the mean and the maximum difference
// from Monte Carlo in percent at each of 30°, 10° and 0°, and `coreHours` is the CPU time.
import { paperDisk } from 'irradia';

export const createGrayDust = (absorption) => ({
  dust: [{ opacity: { kind: 'table', wavelengths: [1e-6, 10], absorption: [absorption, absorption] } }],
});

export const OPACITIES = {
  gray: createGrayDust(300),
  absorption: { scattering: 'none' },
  scattering: { scattering: 'isotropic' },
  anisotropic: { scattering: 'henyey-greenstein' },
};

/** `coarseningFactor` divides the 128 × 1024 cells of Baronett et al. along each axis. */
export function createDiskModel(overrides, coarseningFactor, radialCells = 128) {
  const model = paperDisk();
  const grid = { ...model.grid, radialCells: radialCells / coarseningFactor, thetaCells: 1024 / coarseningFactor };
  return { ...model, grid, ...overrides };
}

/** The first and last band edge of the published runs in Hz, by number of bands. The edges are log-uniform. */
const BAND_EDGE_RANGES_HZ = { 4: [1e11, 1e14], 8: [2e10, 5e14], 16: [7.3e9, 1.3e15], 32: [5e9, 2e15] };

function createBands(bandCount) {
  const [minFrequency, maxFrequency] = BAND_EDGE_RANGES_HZ[bandCount] ?? [];
  return {
    bands: {
      edges: Array.from(
        { length: bandCount - 1 },
        (_, index) => minFrequency * (maxFrequency / minFrequency) ** (index / (bandCount - 2)),
      ),
    },
  };
}

export const COMPARISON_STUDIES = [
  { name: 'gray', opacity: 'gray', overrides: createBands(1), publishedErrors: [1, 3, 1, 1, 5, 11] },
  { name: 'gray, hybrid', opacity: 'gray', method: 'hybrid', publishedErrors: ['<1', 1, 1, 2, 6, 16] },
  { name: 'absorption', opacity: 'absorption', publishedErrors: [2, 3, 2, 4, 5, 8] },
  { name: 'absorption, hybrid', opacity: 'absorption', method: 'hybrid', publishedErrors: [1, 2, 8, 32, 13, 18] },
  { name: 'scattering', opacity: 'scattering', publishedErrors: [3, 4, 2, 4, 5, 8], coreHours: 85.17 },
];

/** The published differences between isotropic and anisotropic scattering, in the format of `publishedErrors`. */
export const SCATTERING_MODE_DIFFERENCES = [1, 1, 1, 6, 3, 9];

export const THREE_BAND_EDGES_HZ = [6e12, 9e13];

export const RESOLUTION_STUDIES = [
  {
    name: '3 bands',
    overrides: { bands: { edges: THREE_BAND_EDGES_HZ } },
    publishedErrors: [9, 9, 7, 19, 11, 17],
    coreHours: 8.7,
  },
  { name: '4 bands', overrides: createBands(4), publishedErrors: [26, 27, 11, 28, 10, 33], coreHours: 9.46 },
  { name: '8 bands', overrides: createBands(8), publishedErrors: [6, 7, 3, 13, 9, 13], coreHours: 22.79 },
  { name: '16 bands', overrides: createBands(16), publishedErrors: [8, 9, 4, 9, 8, 15], coreHours: 25.2 },
  { name: '32 bands', overrides: createBands(32), publishedErrors: [6, 6, 3, 6, 6, 9], coreHours: 41.47 },
  { name: 'N_ζ = 1', polarCount: 1, publishedErrors: [3, 4, 6, 9, 13, 20], coreHours: 39.52 },
  { name: 'N_ζ = 2', polarCount: 2, publishedErrors: [3, 4, 3, 5, 8, 11], coreHours: 52.28 },
  { name: 'N_ζ = 4', polarCount: 4, publishedErrors: [3, 4, 2, 4, 5, 8], coreHours: 85.17 },
  { name: 'N_ζ = 8', polarCount: 8, publishedErrors: [3, 4, 2, 4, 4, 6], coreHours: 159.67 },
].map((study) => ({ opacity: 'scattering', ...study }));
