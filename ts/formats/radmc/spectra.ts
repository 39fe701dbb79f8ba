/** Readers of stars.inp and external_source.inp. */
import type { Star } from '../../model/model.js';
import type { NamedFile } from '../bytes/files.js';
import { FINITE, NON_NEGATIVE, POSITIVE } from '../bytes/number-source.js';
import { TextSource } from '../bytes/text-source.js';
import { expectCount, readFormat } from './header.js';
import { orderByWavelength, expectWavelengths } from './wavelengths.js';

/** Reads stars.inp. All stars must be at the origin, and are combined into one star with the sum of their spectra. */
export function readStars(file: NamedFile, wavelengths: Float64Array, finiteSize: boolean): Star | undefined {
  const source = new TextSource(file);
  const format = readFormat(source, 1, 2);
  const starCount = source.readCount('the number of stars');
  if (starCount === 0) return undefined;
  expectCount(source, 'the number of wavelengths', wavelengths.length, 'the wavelength grid');

  const stars: { radius: number; mass: number }[] = [];
  while (stars.length < starCount) {
    stars.push(readStarProperties(source));
    if (finiteSize && stars[stars.length - 1].radius !== stars[0].radius)
      source.throwError(
        'with istar_sphere = 1, one of these stars lies inside another; set istar_sphere = 0',
        'unsupported',
      );
  }
  expectWavelengths(source, format, wavelengths);

  const [flux, blackbodies] = [new Float64Array(wavelengths.length), [] as { radius: number; temperature: number }[]];
  for (const star of stars) {
    const firstValue = source.readNumber("the star's flux, or minus its temperature", FINITE);
    if (firstValue < 0) {
      if (starCount === 1) return { ...star, temperature: -firstValue, finiteSize };
      blackbodies.push({ radius: star.radius, temperature: -firstValue });
      source.skipTrailingText();
      continue;
    }
    if (source.isAtEnd)
      source.throwError(`one value is not a spectrum; for a blackbody, write its temperature as ${-firstValue}`);
    [firstValue, ...source.readNumbers(flux.length - 1, 'the flux', NON_NEGATIVE)].forEach(
      (value, index) => (flux[index] += value),
    );
  }
  source.expectEnd();
  return {
    radius: stars.reduce((maxRadius, { radius }) => Math.max(maxRadius, radius), 0),
    mass: stars.reduce((sum, { mass }) => sum + mass, 0),
    spectrum: { fluxAtParsec: orderByWavelength(flux, wavelengths), ...(blackbodies.length > 0 && { blackbodies }) },
    finiteSize,
  };
}

function readStarProperties(source: TextSource): { radius: number; mass: number } {
  const radius = source.readNumber("the star's radius", POSITIVE);
  const mass = source.readNumber("the star's mass", FINITE);
  const position = source.readNumbers(3, "the star's position", FINITE);
  if (position.some((coordinate) => coordinate !== 0))
    source.throwError('an off-centre star is not supported', 'unsupported');
  source.skipTrailingText();
  return { radius, mass };
}

/** Returns the external intensity in erg/s/cm²/Hz/sr, in order of increasing wavelength. */
export function readExternalIntensity(file: NamedFile, wavelengths: Float64Array): Float64Array {
  const source = new TextSource(file);
  const format = readFormat(source, 1, 2);
  expectCount(source, 'the number of wavelengths', wavelengths.length, 'the wavelength grid');
  expectWavelengths(source, format, wavelengths);
  const intensity = source.readNumbers(wavelengths.length, 'the intensity', NON_NEGATIVE);
  source.expectEnd();
  return orderByWavelength(intensity, wavelengths);
}
