import type { Model } from './model.js';
import { SOLAR_MASS_CGS } from './units.js';

/** Returns the star, disk and grid of Baronett et al., with the built-in dust. */
export function paperDisk(): Model {
  return {
    star: { radius: 6.9368e10, mass: SOLAR_MASS_CGS, temperature: 5783.88 },
    disk: { profile: 'paper' },
    grid: { radialCells: 128, thetaCells: 1024, mirrored: false, uniform: true },
    dust: [{ name: 'built-in' }],
  };
}
