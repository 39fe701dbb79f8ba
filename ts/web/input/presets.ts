/** Contents of the preset model files. */

const FLARED_DISK = { profile: 'power-law', surfaceDensityIndex: 1, referenceRadius: '100 au', flaringIndex: 0.2 };

/** This preset is three-dimensional, so even a draft solve takes seconds. Its quality defaults to `draft`. */
export const SLOW_PRESET = 'A misaligned inner disk';

export const PRESETS = {
  'A T Tauri disk': {
    star: { temperature: '4000 K', radius: '2 Rsun', mass: '0.8 Msun' },
    disk: { ...FLARED_DISK, dustMass: '3e-5 Msun', innerRadius: '0.2 au', outerRadius: '200 au', aspectRatio: 0.1 },
    dust: [{ builtIn: 'dsharp-100um' }],
  },
  'A Herbig disk with a gap': {
    star: { temperature: '9000 K', radius: '1.8 Rsun', mass: '2.2 Msun' },
    disk: {
      ...FLARED_DISK,
      dustMass: '1e-4 Msun',
      innerRadius: '0.6 au',
      outerRadius: '300 au',
      aspectRatio: 0.08,
      gaps: [{ radius: '40 au', width: '12 au', depth: 0.99 }],
    },
    dust: [{ builtIn: 'dsharp-1mm' }],
  },
  [SLOW_PRESET]: {
    star: { temperature: '7000 K', radius: '2 Rsun', mass: '1.6 Msun' },
    disk: {
      ...FLARED_DISK,
      dustMass: '3e-7 Msun',
      innerRadius: '3 au',
      outerRadius: '60 au',
      aspectRatio: 0.12,
      gaps: [{ radius: '12 au', width: '3 au', depth: 1 }],
      warp: { tilt: 30, radius: '12 au' },
    },
    dust: [{ builtIn: 'dsharp' }],
    grid: { radialCells: 24, thetaCells: 56, phiCells: 48 },
  },
  'The disk of Baronett et al.': {
    star: { temperature: '5783.88 K', radius: '6.9368e10 cm', mass: '1 Msun' },
    disk: { profile: 'paper', referenceDensity: '8.56e-15 g/cm3', densityIndex: -2.25, aspectRatio: 0.04518 },
    dust: [{ builtIn: 'dsharp' }],
  },
};
