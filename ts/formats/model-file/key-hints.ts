/** Hints for keys of other codes, for which suggesting the most similar valid key would produce a wrong model. */

/** Each entry has a pattern for the normalised key, a key that must be valid in the same table, and the hint. */
const HINTS: [RegExp, string, string][] = [
  [
    /^(gasmass|massgas|mgas|(dis[ck]|total)?mass|mdis[ck])$/,
    'dustMass',
    'a disk is given by dustMass, the mass of its dust alone: that of the gas times the dust-to-gas ratio, usually 0.01',
  ],
  [
    /^(gasmass|massgas|mgas|(dis[ck]|total|dust)mass|mdis[ck])$/,
    'disk',
    'a power-law disk is given by disk.dustMass, the mass of its dust alone, usually 0.01 of that of the gas',
  ],
  [/^(gas|dust)mass$/, 'referenceDensity', 'the disk of Baronett et al. is given by referenceDensity, not by a mass'],
  [/^gas(to|2)?dust(ratio)?$/, 'dustToGas', 'give its inverse as dustToGas: 0.01 for a ratio of 100'],
  [
    /^(gas(to|2)?dust|dust(to|2)?gas)(ratio)?$/,
    'dustMass',
    'dustMass is the mass of the dust alone, so no dust-to-gas ratio applies to it',
  ],
  [/^gasdensity$/, 'density', 'give it as density, with dustToGas at the top level of the file'],
  [/^(scaleheight|h0|h100)$/, 'aspectRatio', 'give aspectRatio, the scale height over the radius at referenceRadius'],
  [
    /^(flaring(exponent|power)?|(scale)?height(index|exponent)|beta|psi)$/,
    'flaringIndex',
    'give flaringIndex, the exponent of H/R: for H ∝ R^1.125, it is 0.125',
  ],
];

export function getKeyHint(key: string, validKeys: string[]): string | undefined {
  const normalisedKey = key.toLowerCase().replace(/[_\s-]/g, '');
  return HINTS.find(([pattern, siblingKey]) => pattern.test(normalisedKey) && validKeys.includes(siblingKey))?.[2];
}
