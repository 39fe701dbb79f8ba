import type { Model } from '../../ts/model/model.js';

export const AU = 1.495978707e13;

/** Returns an optically thick, flared disk on a small grid. */
export function createSmallDisk(): Model {
  return {
    star: { radius: 1.4e11, mass: 2e33, temperature: 4000 },
    grid: { radialCells: 24, thetaCells: 20 },
    wavelengths: { count: 60 },
    disk: {
      profile: 'power-law',
      dustMass: 2e27,
      innerRadius: AU,
      outerRadius: 100 * AU,
      surfaceDensityIndex: 1,
      referenceRadius: 100 * AU,
      aspectRatio: 0.1,
      flaringIndex: 0.25,
    },
    dust: [{}],
  };
}

export const WAVELENGTHS = Array.from({ length: 61 }, (_, index) => Number((0.1 * 10 ** (index / 12)).toPrecision(8)));

export const joinLines = (...parts: (string | number | (string | number)[])[]) => `${parts.flat().join('\n')}\n`;

/** Returns the RADMC-3D input files of 4 × 3 cells of optically thin gray dust, from 10 to 10.4 au around a Sun. */
export function createThinDiskFiles(): Record<string, string> {
  const radii = [10, 10.1, 10.2, 10.3, 10.4].map((radiusAu) => radiusAu * AU);
  return {
    'amr_grid.inp': joinLines(1, 0, 100, 0, '1 1 0', '4 3 1', radii, [0, 0.6, 1.2, 1.5708], [0, 6.2832]),
    'dust_density.inp': joinLines(1, 12, 1, Array<string>(12).fill('1.5e-22')),
    'wavelength_micron.inp': joinLines(61, WAVELENGTHS),
    'stars.inp': joinLines(2, '1 61', '6.96e10 2e33 0 0 0', WAVELENGTHS, -5780),
    'dustopac.inp': joinLines('2 format', '1 species', '=====', '1 style', '0 thermal', 'gray name', '-----'),
    'dustkappa_gray.inp': joinLines(3, 3, '0.1 300 100 0.5', '10 300 100 0.25', '1e4 300 100 0'),
    'radmc3d.inp': joinLines('nphot = 1000', 'scattering_mode_max = 1'),
  };
}

/** Returns the temperature in K of optically thin gray dust at `radiusAu` from the star of those files. */
export const computeThinTemperature = (radiusAu: number) => 5780 * Math.sqrt(6.96e10 / (2 * radiusAu * AU));

/** Returns the Planck function in erg/s/cm²/Hz/sr, for `temperature` in K. */
export const computePlanckIntensity = (wavelengthUm: number, temperature: number) =>
  3.972892e-4 / wavelengthUm ** 3 / Math.expm1(14387.77 / wavelengthUm / temperature);

export type Files = Record<string, string | Uint8Array | undefined>;

export function toBytes(files: Files): Map<string, Uint8Array> {
  const encodeContent = (content: string | Uint8Array) =>
    typeof content === 'string' ? new TextEncoder().encode(content) : content;
  return new Map(
    Object.entries(files).flatMap(([name, content]) => (content === undefined ? [] : [[name, encodeContent(content)]])),
  );
}

/** An Athena++ input file of a small disk in three bands. */
export const ATHINPUT = `<comment>
problem = a small disk
<time>
tlim = 0.01
<mesh>
nx1 = 3
x1min = 1
x1max = 8
x1rat = 2 # geometric
nx2 = 8
x2min = 0
x2max = 1.5707963267948966
ox2_bc = reflecting
<hydro>
gamma = 1.4
dfloor = 1e-12
<radiation>
n_frequency = 3
frequency_min = 1e12
frequency_max = -2
T_unit = 1000
density_unit = 1e-16
length_unit = 1e14
molecular_weight = 2.3
reduced_factor = 0.1
<problem>
r0 = 2
rho0 = 0.5
p0_over_r0 = 0.005
pslope = -0.5
dslope = -2
r_star = 1e-3
t_star = 5
n_temperature = 200
temperature_min = 2
temperature_max = 1e4
`;
