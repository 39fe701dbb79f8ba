/** Derives a star's radius and temperature from any two of its radius, temperature and luminosity. */
import type { ErrorCode, InputError } from '../../model/input-error.js';
import type { Star } from '../../model/model.js';
import { STEFAN_BOLTZMANN_CGS, UNITS } from '../../model/units.js';

/** Maximum relative difference between `luminosity` and 4π R² σ T⁴. It is 0.25 % in the dust temperature. */
const LUMINOSITY_TOLERANCE = 0.01;

/** Returns 4π R² σ T⁴ in erg/s, for `radius` in cm and `temperature` in K. */
export const computeBlackbodyLuminosity = (radius: number, temperature: number): number =>
  4 * Math.PI * radius ** 2 * STEFAN_BOLTZMANN_CGS * temperature ** 4;

export function completeStar(
  { luminosity, ...star }: Partial<Star> & { luminosity?: number },
  createError: (key: string, reason: string, code: ErrorCode) => InputError,
): Star {
  const { radius, temperature, spectrum } = star;
  if (radius === undefined) {
    if (luminosity && temperature)
      return { ...star, radius: Math.sqrt(luminosity / computeBlackbodyLuminosity(1, temperature)) };
    throw createError(
      'star.radius',
      'star.radius is missing; give it, or both a temperature and a luminosity',
      'missing-key',
    );
  }
  if (!luminosity) return { ...star, radius };
  if (spectrum) return { ...star, radius, spectrum: { ...spectrum, luminosity } };
  if (!temperature)
    return { ...star, radius, temperature: (luminosity / computeBlackbodyLuminosity(radius, 1)) ** 0.25 };

  const impliedLuminosity = computeBlackbodyLuminosity(radius, temperature);
  if (Math.abs(impliedLuminosity / luminosity - 1) <= LUMINOSITY_TOLERANCE) return { ...star, radius };
  const luminosityLsun = (impliedLuminosity / UNITS.luminosity.Lsun).toPrecision(4);
  throw createError(
    'star.luminosity',
    `star.luminosity differs from the ${luminosityLsun} Lsun that the radius and temperature imply; give only two of the three`,
    'conflict',
  );
}
