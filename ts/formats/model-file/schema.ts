/**
 * Schema of the model file, version 1. It validates each value separately; the Rust core validates their consistency.
 * `npm run build:schema` generates the JSON Schema and the manual's key reference from it.
 */
import * as z from 'zod/mini';
import { BUILT_IN_DUST } from '../../model/model.js';
import {
  nonNegativeSchema,
  createRangeSchema,
  cellValuesSchema,
  countSchema,
  degreesSchema,
  fileNameSchema,
  booleanSchema,
  lengthSchema,
  describeRequired,
  nonNegativeCheck,
  numberSchema,
  createEnumSchema,
  describeOptional,
  positiveCheck,
  createQuantitySchema,
  velocitySchema,
  timeSchema,
  versionSchema,
} from './values.js';

const variabilitySchema = z.discriminatedUnion(
  'kind',
  [
    z.strictObject({
      kind: z.literal('table'),
      file: describeRequired(fileNameSchema, "A table of the star's luminosity or temperature against time."),
      periodic: describeOptional(
        booleanSchema,
        'Whether the light curve repeats, with the span of its times as the period. The default is false.',
      ),
    }),
    z.strictObject({
      kind: z.literal('outburst'),
      factor: describeRequired(nonNegativeSchema, 'The peak luminosity, as a multiple of the steady luminosity.'),
      start: describeOptional(
        createQuantitySchema('time', nonNegativeCheck),
        'The time at which the outburst starts. The default is 0.',
      ),
      rise: describeRequired(timeSchema, 'The duration of the linear rise to the peak.'),
      duration: describeOptional(
        createQuantitySchema('time', nonNegativeCheck),
        'How long the luminosity stays at its peak. The default is 0.',
      ),
      decay: describeRequired(timeSchema, 'The e-folding time of the exponential decay.'),
    }),
    z.strictObject({
      kind: z.literal('periodic'),
      period: describeRequired(
        timeSchema,
        'The period of the variation. The luminosity is L (1 + amplitude sin(2π t / period)).',
      ),
      amplitude: describeRequired(createRangeSchema(0, 1), 'The relative amplitude of the luminosity, from 0 to 1.'),
    }),
  ],
  'must be "table", "outburst" or "periodic"',
);

const starSchema = z.strictObject({
  radius: describeOptional(
    lengthSchema,
    'The stellar radius. It is required unless both `temperature` and `luminosity` are given.',
  ),
  luminosity: describeOptional(
    createQuantitySchema('luminosity'),
    'The stellar luminosity. For a blackbody it can replace `radius` or `temperature`, through L = 4π R² σ T⁴. A tabulated spectrum is scaled to it.',
  ),
  mass: describeOptional(
    createQuantitySchema('mass'),
    'The stellar mass. It is required for viscous heating and hydrostatic equilibrium.',
  ),
  temperature: describeOptional(createQuantitySchema('temperature'), 'The effective temperature of a blackbody star.'),
  spectrum: describeOptional(
    fileNameSchema,
    'A tabulated stellar spectrum, instead of `temperature`. Its two columns are λ in µm and F_ν at 1 pc in erg/s/cm²/Hz. Rebinning to the wavelength grid conserves its luminosity.',
  ),
  finiteSize: describeOptional(
    booleanSchema,
    'Whether the star is a sphere of finite size. By default it is a point source.',
  ),
  innerDepth: describeOptional(
    nonNegativeSchema,
    "The optical depth between the star and the grid's inner edge, at the peak of the star's L_ν. The starlight is extincted with the opacity law of the model's dust. The default is 0.",
  ),
  variability: describeOptional(
    variabilitySchema,
    'The stellar variability in a time-dependent run. By default the star is steady.',
  ),
});

const gridSchema = z.strictObject({
  radialCells: describeOptional(
    countSchema,
    'The number of cells in r, uniform in ln r, before refinement. The default is 120, or 60 if the disk is not axisymmetric. Cells are added in gaps and vortices, across a warp, and at a rim until its first cell has an optical depth of 0.1 to starlight.',
  ),
  thetaCells: describeOptional(
    countSchema,
    'The number of cells in θ. The default is 80 per hemisphere, or 52 if the disk is not axisymmetric. The cells are concentrated toward the midplane to resolve the most settled species, and over the latitudes of a warp.',
  ),
  phiCells: describeOptional(
    countSchema,
    'The number of equal cells in φ, over the full circle. The default is 1, or 64 if the disk is not axisymmetric.',
  ),
  mirrored: describeOptional(
    booleanSchema,
    'Whether the grid covers only the northern hemisphere, with mirror symmetry about the equator. The default is true, unless the disk has a warp.',
  ),
  uniform: describeOptional(
    booleanSchema,
    'Whether the cells are uniform in ln r and θ, with no refinement. The default is false.',
  ),
  radiusWalls: describeOptional(
    z.array(lengthSchema),
    'Explicit cell edges in r, in increasing order, instead of `radialCells`.',
  ),
  thetaWalls: describeOptional(
    z.array(createRangeSchema(0, 3.145)),
    'Explicit cell edges in θ, in radians from the north pole. A last edge at π/2 implies mirror symmetry about the equator.',
  ),
  phiWalls: describeOptional(
    z.array(createRangeSchema(-6.3, 12.6)),
    'Explicit cell edges in φ, in radians, spanning at most 2π. Any remainder of the circle is empty.',
  ),
});

const paperDiskSchema = z.strictObject({
  profile: z.literal('paper'),
  innerRadius: describeOptional(lengthSchema, 'The inner radius of the disk. The default is 10 au.'),
  outerRadius: describeOptional(lengthSchema, 'The outer radius of the disk. The default is 100 au.'),
  referenceRadius: describeOptional(lengthSchema, 'The reference radius R₀. The default is 17 au.'),
  referenceDensity: describeOptional(
    createQuantitySchema('density'),
    'The density scale ρ₀ of the midplane density, ρ₀ (1 + R/R₀)^d. The default is 8.56e-15 g/cm³.',
  ),
  densityIndex: describeOptional(
    numberSchema,
    'The exponent d of the midplane density, ρ ∝ (1 + R/R₀)^d. The default is −2.25.',
  ),
  aspectRatio: describeOptional(
    numberSchema,
    'The aspect ratio H/R at `referenceRadius`. The default is 0.04518, as in the input files of Baronett et al.',
  ),
  temperatureIndex: describeOptional(
    numberSchema,
    'The exponent p in c_s² ∝ R^p, which sets the scale height. The default is −0.5.',
  ),
  densityFloor: describeOptional(
    createQuantitySchema('density', nonNegativeCheck),
    'The minimum density. The default is 4.28e-26 g/cm³.',
  ),
});

const gapSchema = z.strictObject({
  radius: describeRequired(lengthSchema, "The radius of the gap's centre."),
  width: describeRequired(lengthSchema, "The gap's Gaussian width in R: a standard deviation, not a FWHM."),
  depth: describeRequired(
    numberSchema,
    "The fraction of Σ that is removed at the gap's centre, from 0 (no gap) to 1 (empty).",
  ),
});

const warpSchema = z.strictObject({
  tilt: describeRequired(degreesSchema, "The angle between the inner disk's axis and the north pole."),
  azimuth: describeOptional(
    degreesSchema,
    "The azimuth φ toward which the inner disk's axis is tilted. The default is 0.",
  ),
  twist: describeOptional(
    degreesSchema,
    "The change in the tilt's azimuth from the inside of the transition to its outside. The default is 0.",
  ),
  radius: describeRequired(
    lengthSchema,
    'The central radius of the transition from the tilted inner disk to the flat outer disk.',
  ),
  width: describeOptional(
    createQuantitySchema('length', nonNegativeCheck),
    'The full radial width of the transition. The default, 0, gives a broken disk.',
  ),
});

const vortexSchema = z.strictObject({
  radius: describeRequired(lengthSchema, "The radius of the vortex's centre."),
  width: describeRequired(lengthSchema, "The vortex's Gaussian width in R, as a standard deviation."),
  azimuth: describeOptional(degreesSchema, "The azimuth φ of the vortex's centre. The default is 0."),
  azimuthalWidth: describeRequired(degreesSchema, "The vortex's Gaussian width in φ, as a standard deviation."),
  contrast: describeRequired(nonNegativeSchema, "The factor by which Σ is multiplied at the vortex's centre."),
});

const spiralSchema = z.strictObject({
  arms: describeRequired(countSchema, 'The number of arms, from 1 to 32.'),
  pitchAngle: describeRequired(
    degreesSchema,
    'The angle between an arm and a circle. If it is positive, φ decreases outward along an arm.',
  ),
  contrast: describeRequired(nonNegativeSchema, 'The factor by which Σ is multiplied on the crest of an arm.'),
  width: describeOptional(
    degreesSchema,
    "An arm's Gaussian width in φ, as a standard deviation. The default is 40° / `arms`.",
  ),
  azimuth: describeOptional(
    degreesSchema,
    "The azimuth φ of an arm's crest at `disk.referenceRadius`. The default is 0.",
  ),
  heightContrast: describeOptional(
    numberSchema,
    'The factor by which the scale height is multiplied on the crest of an arm, from 0.1 to 10. The default is 1.',
  ),
});

const powerLawDiskSchema = z.strictObject({
  profile: z.literal('power-law'),
  dustMass: describeRequired(
    createQuantitySchema('mass'),
    'The dust mass within the grid. It does not include the gas.',
  ),
  innerRadius: describeRequired(lengthSchema, 'The inner edge of the disk, as a spherical radius r.'),
  outerRadius: describeRequired(lengthSchema, 'The outer edge of the disk, as a spherical radius r.'),
  surfaceDensityIndex: describeRequired(
    numberSchema,
    'The exponent p of the surface density, Σ ∝ R^−p. A positive value makes Σ decrease outward.',
  ),
  referenceRadius: describeRequired(
    lengthSchema,
    'The radius at which H/R equals `aspectRatio`: H/R = aspectRatio (R / referenceRadius)^flaringIndex.',
  ),
  aspectRatio: describeRequired(
    numberSchema,
    'The aspect ratio H/R at `referenceRadius`, where H is the Gaussian scale height.',
  ),
  flaringIndex: describeRequired(
    numberSchema,
    'The exponent f in H/R ∝ R^f, so that H ∝ R^(1 + f). For H ∝ R^1.125, write 0.125.',
  ),
  taperRadius: describeOptional(
    lengthSchema,
    'The radius of an exponential taper, which multiplies Σ by exp[−(R / taperRadius)^taperIndex]. By default there is no taper.',
  ),
  taperIndex: describeOptional(
    numberSchema,
    'The exponent in the taper exp[−(R / taperRadius)^taperIndex]. The default is 2 − `surfaceDensityIndex`.',
  ),
  gaps: describeOptional(
    z.array(gapSchema),
    'Gaussian gaps. Each multiplies Σ by 1 − depth exp[−(R − radius)² / (2 width²)].',
  ),
  warp: describeOptional(warpSchema, 'A warp or a break, which tilts the inner disk.'),
  vortices: describeOptional(
    z.array(vortexSchema),
    'Gaussian vortices. Each concentrates the dust around one radius and azimuth.',
  ),
  spiral: describeOptional(spiralSchema, 'Logarithmic spiral arms.'),
  hydrostatic: describeOptional(
    booleanSchema,
    'Whether to iterate the vertical structure to hydrostatic equilibrium with the computed temperatures. It requires `star.mass`. The default is false.',
  ),
});

const analyticOpacitySchema = z.strictObject({
  absorption: describeOptional(
    createQuantitySchema('opacity'),
    'The absorption opacity up to `turnover`. At longer wavelengths it falls as λ^−index. The default is 4500 cm²/g.',
  ),
  scattering: describeOptional(
    createQuantitySchema('opacity', nonNegativeCheck),
    'The scattering opacity up to `turnover`. At longer wavelengths it falls as λ⁻⁴. The default is 4500 cm²/g.',
  ),
  asymmetry: describeOptional(
    numberSchema,
    'The asymmetry parameter g up to `turnover`. At longer wavelengths it falls as λ⁻². The default is 0.6.',
  ),
  turnover: describeOptional(
    lengthSchema,
    'The wavelength up to which the opacity is gray. The default is 6 µm, as for grains of 1 µm.',
  ),
  index: describeOptional(numberSchema, 'The opacity index β in κ_abs ∝ λ^−β, beyond `turnover`. The default is 1.5.'),
});

const materialSchema = z.strictObject({
  file: describeRequired(fileNameSchema, "The material's optical constants, as a .lnk file."),
  massFraction: describeRequired(
    numberSchema.check(positiveCheck),
    "The material's mass fraction. The fractions of all materials are normalised to sum to 1.",
  ),
  density: describeOptional(
    createQuantitySchema('density'),
    'The material density. By default it is read from the .lnk file.',
  ),
});

const grainsSchema = z.strictObject({
  materials: describeRequired(
    z.array(materialSchema),
    'The materials of the grains, which are mixed by the Bruggeman rule.',
  ),
  minRadius: describeRequired(lengthSchema, 'The minimum grain radius.'),
  maxRadius: describeRequired(lengthSchema, 'The maximum grain radius.'),
  slope: describeOptional(numberSchema, 'The exponent q of the size distribution, n(a) ∝ a^−q. The default is 3.5.'),
  porosity: describeOptional(numberSchema, "The fraction of a grain's volume that is vacuum. The default is 0."),
});

const dustSchema = z.strictObject({
  name: describeOptional(z.string(), 'A name for the species, used in messages and in the app.'),
  opacity: describeOptional(
    z.union([fileNameSchema, analyticOpacitySchema], 'must be the name of a file or a table of parameters'),
    'A dustkappa or dustkapscatmat file, or the parameters of a power-law opacity. Give at most one of `opacity`, `builtIn` and `grains`.',
  ),
  builtIn: describeOptional(
    createEnumSchema(BUILT_IN_DUST),
    'One of the built-in opacities. A species with no `opacity`, `builtIn` or `grains` uses `dsharp`.',
  ),
  grains: describeOptional(
    grainsSchema,
    'A size distribution of spherical grains, whose opacity is computed by Mie theory.',
  ),
  density: describeOptional(
    cellValuesSchema,
    'The density of the species in each cell, in g/cm³. It is required in a model without `disk`.',
  ),
  massShare: describeOptional(
    numberSchema,
    "The species' fraction of the dust mass. The fractions are normalised to sum to 1. It is required if the disk has several species.",
  ),
  settling: describeOptional(
    numberSchema,
    "The species' scale height as a fraction of the disk's, from 0.001 to 1. The default is 1.",
  ),
});

const wavelengthsSchema = z.strictObject({
  from: describeOptional(lengthSchema, 'The shortest wavelength. The default is 0.0912 µm.'),
  to: describeOptional(lengthSchema, 'The longest wavelength. The default is 1 cm.'),
  count: describeOptional(countSchema, 'The number of wavelengths, spaced logarithmically. The default is 150.'),
  values: describeOptional(
    z.array(lengthSchema),
    'Explicit wavelengths, in increasing order, instead of `from`, `to` and `count`.',
  ),
});

const softeningSchema = z.strictObject({
  length: describeRequired(
    lengthSchema,
    'The length scale of the softening, which multiplies the opacity by 1 / (1 + exp[−(r − radius) / length]).',
  ),
  radius: describeOptional(
    lengthSchema,
    'The radius at which the opacity is halved. The default is the inner edge plus 6 × `length`.',
  ),
});

const bandsSchema = z.strictObject({
  edges: describeOptional(
    z.array(createQuantitySchema('frequency')),
    'The frequencies that separate the bands, in increasing order. Each band then uses Planck and Rosseland mean opacities.',
  ),
  colourTemperature: describeOptional(
    booleanSchema,
    "Whether absorption uses the band means at the radiation's colour temperature instead of the dust temperature. It requires `edges`. The default is false.",
  ),
});

const gasSchema = z.strictObject({
  adiabaticIndex: describeOptional(
    numberSchema,
    'The adiabatic index γ. The default is 1.4, or 5/3 for the disk of Baronett et al.',
  ),
  meanMolecularWeight: describeOptional(
    numberSchema,
    'The mean molecular weight μ. The default is 2.3, or 0.6 for the disk of Baronett et al.',
  ),
});

const initialStateSchema = z.union(
  [z.enum(['dark', 'equilibrium']), createQuantitySchema('temperature')],
  'must be "dark", "equilibrium" or a temperature',
);

const evolutionSchema = z.strictObject({
  until: describeOptional(timeSchema, 'The final simulated time.'),
  start: describeOptional(
    initialStateSchema,
    'The initial state: `dark` (no radiation), `equilibrium`, or a dust temperature. The default is `equilibrium` for a variable star, and `dark` otherwise.',
  ),
  reducedLight: describeOptional(
    createRangeSchema(1e-9, 1),
    'The reduced speed of light, as a fraction of c. The default is 1.',
  ),
  heating: describeOptional(
    booleanSchema,
    'Whether the dust warms and emits. If false, it only attenuates the radiation. The default is true.',
  ),
});

export const modelFileSchema = z.strictObject({
  $schema: describeOptional(z.string(), 'The path of the JSON Schema, for completion in editors. Irradia ignores it.'),
  formatVersion: versionSchema,
  scattering: describeOptional(
    createEnumSchema(['none', 'isotropic', 'henyey-greenstein', 'full']),
    'How scattering is treated. The default, `full`, uses the most detailed phase function that each opacity file has.',
  ),
  sharedTemperature: describeOptional(
    booleanSchema,
    'Whether all dust species in a cell have the same temperature. The default is false.',
  ),
  accretionRate: describeOptional(
    createQuantitySchema('mass rate', nonNegativeCheck),
    'The gas accretion rate, for viscous heating. It requires `star.mass`. The default, 0, means no viscous heating.',
  ),
  heating: describeOptional(
    cellValuesSchema,
    'The internal heating rate of the dust in each cell, in erg/s/cm³. By default there is none.',
  ),
  interstellarField: describeOptional(
    nonNegativeSchema,
    'The strength of the interstellar radiation field; 1 is the starlight of the solar neighbourhood, 1.14 Habing units (Mathis, Mezger & Panagia). Any value, even 0, also adds the CMB. Galactic dust emission is not included. By default there is no external radiation field.',
  ),
  dustToGas: describeOptional(
    numberSchema.check(positiveCheck),
    "The dust-to-gas mass ratio. If it is given, the model's densities are treated as gas densities. It does not scale a power-law disk, whose `dustMass` is already a dust mass.",
  ),
  heatCapacity: describeOptional(
    createQuantitySchema('heat capacity'),
    'The heat capacity per gram of dust. By default it is computed from the gas that accompanies the dust.',
  ),
  star: describeOptional(starSchema, 'The star, which is at the origin.'),
  disk: describeOptional(
    z.discriminatedUnion('profile', [powerLawDiskSchema, paperDiskSchema], 'must be "paper" or "power-law"'),
    'A parametric disk: `profile = "power-law"`, or `"paper"` for the disk of Baronett et al. Without one, `grid` must have cell edges and each species a `density`.',
  ),
  dust: describeOptional(
    z.array(dustSchema, 'must be a list: in TOML, write [[dust]]'),
    'The dust species. By default there is one, with the built-in `dsharp` opacity.',
  ),
  grid: describeOptional(
    gridSchema,
    'The spherical grid. If its cell edges are omitted, they are generated from the parameters of `disk`.',
  ),
  wavelengths: describeOptional(
    wavelengthsSchema,
    "The wavelength grid. Radiation outside its range is ignored, and a run warns if it misses more than 2 % of the star's luminosity.",
  ),
  softening: describeOptional(
    softeningSchema,
    'A smooth rise of the opacity at the inner rim, as in Baronett et al. By default there is none.',
  ),
  bands: describeOptional(bandsSchema, 'User-defined frequency bands. By default the solver selects the bands.'),
  directions: describeOptional(
    z.strictObject({
      polar: describeOptional(
        countSchema,
        "The resolution N_ζ in the polar angle of the directions (Athena++'s `nzeta`). The default is 4.",
      ),
      azimuthal: describeOptional(
        countSchema,
        "The resolution N_ψ in the azimuth of the directions (Athena++'s `npsi`). The default is 2.",
      ),
    }),
    'The angular resolution of `--scheme paper`, the scheme of Baronett et al.',
  ),
  paperScheme: describeOptional(
    z.strictObject({
      courantNumber: describeOptional(
        numberSchema.check(positiveCheck),
        "The time step divided by the shortest sound-crossing time of a cell (Athena++'s `cfl_number` × `cfl_rad`). In a time-dependent run the default is 0.1.",
      ),
      depthFactor: describeOptional(
        createRangeSchema(0, 1000),
        "The factor on a cell's optical depth in the numerical flux (Athena++'s `taucell`). The default is 5.",
      ),
    }),
    'Further settings of `--scheme paper`, the scheme of Baronett et al.',
  ),
  gas: describeOptional(
    gasSchema,
    'The properties of the gas, which set the heat capacity and the hydrostatic scale height.',
  ),
  velocity: describeOptional(
    z.strictObject({
      radial: describeOptional(
        velocitySchema,
        'The velocity along r: one speed with a unit, or a value for each cell in cm/s. The default is 0.',
      ),
      theta: describeOptional(
        velocitySchema,
        'The velocity along θ: one speed with a unit, or a value for each cell in cm/s. The default is 0.',
      ),
    }),
    'The velocity of the dust in a time-dependent run.',
  ),
  evolution: describeOptional(evolutionSchema, 'Default values for the flags of `irradia evolve`.'),
});

export type ModelFile = z.output<typeof modelFileSchema>;
export type CellValues = z.output<typeof cellValuesSchema>;
