/**
 * A star, its dust and their grid, in cgs units. In arrays over cells r varies fastest, then θ, then φ.
 * A test checks this type against `crates/disk/src/description/model.rs` and the schema of a model file.
 */
export interface Model {
  /** The spherical grid. If its cell edges are omitted, they are generated from the disk's parameters. */
  grid?: Grid;
  /** The wavelength grid. By default it has 150 points from the Lyman limit to 1 cm. */
  wavelengths?: Wavelengths;
  star?: Star;
  /** A parametric disk. Without one, the grid must have cell edges and each species a density. */
  disk?: PaperDisk | PowerLawDisk;
  dust: Dust[];
  /** How scattering is treated. The default, `full`, uses a tabulated phase function where there is one, else g. */
  scattering?: Scattering;
  /** Whether all dust species in a cell have the same temperature. The default is false. */
  sharedTemperature?: boolean;
  /** The internal heating rate of the dust in each cell, in erg/s/cm³. */
  heating?: NumberList;
  /** The gas accretion rate for viscous heating, in g/s. It requires the star's mass. */
  accretionRate?: number;
  /** The external radiation field: an isotropic I_ν at the outer edge, in erg/s/cm²/Hz/sr at each model wavelength. */
  externalIntensity?: NumberList;
  /** The strength of the interstellar radiation field; 1 is the solar neighbourhood's. Any value also adds the CMB. */
  interstellarField?: number;
  /** If given, the densities are gas densities with this dust-to-gas ratio. It does not scale a power-law disk. */
  dustToGas?: number;
  /**
   * Softens the inner rim by multiplying the opacity by 1 / (1 + exp[−(r − radius) / length]). Both are in cm. By
   * default `radius` is the inner edge plus 6 × `length`.
   */
  softening?: { length: number; radius?: number };
  /** User-defined frequency bands, with mean opacities. Without `edges`, the solver selects the bands. */
  bands?: {
    /** The frequencies that separate the bands, in Hz and in increasing order. */
    edges?: NumberList;
    /** Whether absorption uses the band means at the radiation's colour temperature instead of the dust temperature. */
    colourTemperature?: boolean;
  };
  /** The angular resolution N_ζ and N_ψ of the scheme of Baronett et al.; by default 4 and 2. */
  directions?: { polar?: number; azimuthal?: number };
  paperScheme?: {
    /** The time step divided by the shortest sound-crossing time of a cell. In a time-dependent run, by default 0.1. */
    courantNumber?: number;
    /** Athena++'s `taucell`; by default 5. */
    depthFactor?: number;
  };
  /** The gas's γ and μ. By default they are 1.4 and 2.3, or 5/3 and 0.6 for the disk of Baronett et al. */
  gas?: { adiabaticIndex?: number; meanMolecularWeight?: number };
  /**
   * The heat capacity in erg/K per gram of dust. By default it is that of the accompanying gas, with a `dustToGas` of
   * 0.01, or of 1 for the disk of Baronett et al.
   */
  heatCapacity?: number;
  /** The dust velocity in a time-dependent run, in cm/s: one value, or one for each cell. */
  velocity?: { radial?: number | NumberList; theta?: number | NumberList };
  /** Default options for `evolve` and `createSimulation`. */
  evolution?: { until?: number; start?: 'dark' | 'equilibrium' | number; reducedLight?: number; heating?: boolean };
}

/** Stellar variability. Times are in seconds, and refer to the arrival of the light at the grid's inner edge. */
export type Variability =
  | LightCurve
  /**
   * The luminosity rises linearly to `factor` times its steady value, stays for `duration`, and decays exponentially.
   */
  | { kind: 'outburst'; factor: number; start?: number; rise: number; duration?: number; decay: number }
  /** The luminosity varies as L (1 + amplitude sin(2π t / period)). */
  | { kind: 'periodic'; period: number; amplitude: number };

/** A light curve, interpolated linearly and constant beyond its ends. With only `temperature`, the radius is fixed. */
export interface LightCurve {
  kind: 'table';
  times: NumberList;
  /** The luminosity as a multiple of the star's steady luminosity. */
  factor?: NumberList;
  /** The stellar luminosity, in erg/s. */
  luminosity?: NumberList;
  /** The stellar temperature, in K. */
  temperature?: NumberList;
  /** Whether the light curve repeats, with the span of its times as the period. */
  periodic?: boolean;
}

export type NumberList = Float64Array | number[];

export type Scattering = 'none' | 'isotropic' | 'henyey-greenstein' | 'full';

export interface Grid {
  /** The cell edges in r, in cm and in increasing order. */
  radiusWalls?: NumberList;
  /** The cell edges in θ, in radians from the north pole, increasing. A last edge at π/2 implies mirror symmetry. */
  thetaWalls?: NumberList;
  /**
   * The cell edges in φ, in radians, increasing over at most 2π. Any remainder of the circle is empty. Without them the
   * grid is axisymmetric.
   */
  phiWalls?: NumberList;
  /**
   * The number of cells in r, uniform in ln r, before refinement at rims and other features. By default 120, or 60 if
   * the disk is not axisymmetric.
   */
  radialCells?: number;
  /** The number of cells in θ. By default 80 per hemisphere, or 52 if the disk is not axisymmetric. */
  thetaCells?: number;
  /** The number of equal cells in φ, over the full circle. By default 1, or 64 if the disk is not axisymmetric. */
  phiCells?: number;
  /** Whether the grid covers only the northern hemisphere. By default it does, unless the disk has a warp. */
  mirrored?: boolean;
  /** Whether the cells are uniform in ln r and θ, with no refinement toward the rim, the gaps or the midplane. */
  uniform?: boolean;
}

/**
 * A wavelength grid in cm: increasing `values`, or `count` points spaced logarithmically between `from` and `to`.
 * Radiation outside its range is ignored.
 */
export interface Wavelengths {
  values?: NumberList;
  from?: number;
  to?: number;
  count?: number;
}

/** The star at the origin. It has either a `temperature` or a `spectrum`. */
export interface Star {
  /** The stellar radius, in cm. */
  radius: number;
  /** The stellar mass, in g. It is required for viscous heating and hydrostatic equilibrium. */
  mass?: number;
  /** The blackbody temperature, in K. */
  temperature?: number;
  spectrum?: {
    /** The wavelengths of the table, in cm and in increasing order. By default they are the model's. */
    wavelengths?: NumberList;
    /** F_ν at 1 pc, in erg/s/cm²/Hz. */
    fluxAtParsec: NumberList;
    /** Blackbodies that are added to the table, as for an accretion shock. Radii are in cm, and temperatures in K. */
    blackbodies?: { radius: number; temperature: number }[];
    /** The luminosity to which the whole spectrum is scaled, in erg/s. */
    luminosity?: number;
  };
  /** Whether the star is a sphere of finite size. By default it is a point source. */
  finiteSize?: boolean;
  /**
   * The optical depth, at the peak of the star's L_ν, between the star and the inner edge, with the dust's opacity law.
   */
  innerDepth?: number;
  /** The stellar variability in a time-dependent run. */
  variability?: Variability;
}

/** The disk of Baronett et al. Omitted keys default to the values in that paper. */
export interface PaperDisk {
  profile: 'paper';
  /** The inner radius, in cm. */
  innerRadius?: number;
  /** The outer radius, in cm. */
  outerRadius?: number;
  /** The reference radius R₀, in cm. */
  referenceRadius?: number;
  /** The reference dust density ρ₀, in g/cm³. */
  referenceDensity?: number;
  /** The exponent d of the midplane density, ρ ∝ (1 + R/R₀)^d. */
  densityIndex?: number;
  /** The aspect ratio H/R at R₀. */
  aspectRatio?: number;
  /** The exponent p in c_s² ∝ R^p, which sets the scale height. */
  temperatureIndex?: number;
  /** The minimum density, in g/cm³. */
  densityFloor?: number;
}

/** A flared disk with a Gaussian vertical profile. Lengths are in cm, and angles in degrees. */
export interface PowerLawDisk {
  profile: 'power-law';
  /** The dust mass within the grid, without the gas, in g. */
  dustMass: number;
  innerRadius: number;
  outerRadius: number;
  /** The exponent p of the surface density, Σ ∝ R^−p. */
  surfaceDensityIndex: number;
  referenceRadius: number;
  /** The aspect ratio H/R at `referenceRadius`. */
  aspectRatio: number;
  /** The exponent f in H/R ∝ R^f, so that H ∝ R^(1 + f). */
  flaringIndex: number;
  /** The radius of an exponential taper, which multiplies Σ by exp[−(R/taperRadius)^taperIndex]. */
  taperRadius?: number;
  /** The exponent of the taper. By default it is 2 − surfaceDensityIndex. */
  taperIndex?: number;
  /** Gaussian gaps. Each multiplies Σ by 1 − depth exp[−(R − radius)² / 2 width²]. */
  gaps?: { radius: number; width: number; depth: number }[];
  /** A warp or a break, which tilts the inner disk. */
  warp?: {
    /** The angle between the inner disk's axis and the north pole. */
    tilt: number;
    /** The azimuth φ toward which the inner disk's axis is tilted. By default 0. */
    azimuth?: number;
    /** The change in the tilt's azimuth from the inside of the transition to its outside. By default 0. */
    twist?: number;
    /** The central radius of the transition to the flat outer disk. */
    radius: number;
    /** The full radial width of the transition. The default, 0, gives a broken disk. */
    width?: number;
  };
  /** Gaussian vortices. Each multiplies Σ by `contrast` at its centre. Both widths are standard deviations. */
  vortices?: { radius: number; width: number; azimuth?: number; azimuthalWidth: number; contrast: number }[];
  /** Logarithmic spiral arms. */
  spiral?: {
    arms: number;
    /** The angle between an arm and a circle. If it is positive, φ decreases outward along an arm. */
    pitchAngle: number;
    /** The factor by which Σ is raised on the crest of an arm. */
    contrast: number;
    /** An arm's standard deviation in φ. By default 40 / arms. */
    width?: number;
    /** The azimuth φ of an arm's crest at `referenceRadius`. By default 0. */
    azimuth?: number;
    /** The factor by which the scale height is raised on the crest of an arm. By default 1. */
    heightContrast?: number;
  };
  /** Whether to iterate the vertical structure to hydrostatic equilibrium. It requires the star's mass. */
  hydrostatic?: boolean;
}

export interface Dust {
  name?: string;
  /** The opacity of the species. The default is the built-in `dsharp`. */
  opacity?: BuiltInOpacity | AnalyticOpacity | OpacityTable | Grains | MeanOpacities;
  /** The density in each cell, in g/cm³, for a model without a parametric disk. */
  density?: NumberList;
  /** The species' fraction of the dust mass. The fractions of all species are normalised to sum to 1. */
  massShare?: number;
  /** The species' scale height as a fraction of the disk's. The default is 1. */
  settling?: number;
}

export const BUILT_IN_DUST = ['dsharp', 'dsharp-100um', 'dsharp-1mm', 'dsharp-1cm', 'silicate'] as const;

export interface BuiltInOpacity {
  kind: 'built-in';
  name: (typeof BUILT_IN_DUST)[number];
}

/** Spherical grains of mixed materials, whose opacity is computed by Mie theory. */
export interface Grains {
  kind: 'grains';
  materials: Material[];
  /** The minimum grain radius, in cm. */
  minRadius: number;
  /** The maximum grain radius, in cm. */
  maxRadius: number;
  /** The exponent q of the size distribution, n(a) ∝ a^−q. The default is 3.5. */
  slope?: number;
  /** The fraction of a grain's volume that is vacuum. By default 0. */
  porosity?: number;
}

export interface Material {
  name?: string;
  /** The wavelengths of the table, in cm and in increasing order. */
  wavelengths: NumberList;
  /** The refractive index is n + ik. */
  n: NumberList;
  k: NumberList;
  /** The material density, in g/cm³. */
  density: number;
  /** The material's mass fraction. The fractions of all materials are normalised to sum to 1. */
  massFraction: number;
}

/**
 * Mean opacities in the model's bands, in cm²/g. The band varies fastest, by increasing frequency, then temperature.
 */
export interface MeanOpacities {
  kind: 'means';
  /** The temperatures of the table, in K and in increasing order. */
  temperatures: NumberList;
  planck: NumberList;
  /** The Rosseland mean of extinction: absorption plus scattering. */
  rosseland: NumberList;
  scattering: NumberList;
}

/**
 * An opacity that is gray up to `turnover`. At longer wavelengths absorption falls as λ^−index, scattering as λ⁻⁴ and
 * the asymmetry as λ⁻².
 */
export interface AnalyticOpacity {
  kind: 'analytic';
  /** The absorption opacity at short wavelengths, in cm²/g; by default 4500. */
  absorption?: number;
  /** The scattering opacity at short wavelengths, in cm²/g; by default 4500. */
  scattering?: number;
  /** The asymmetry parameter g at short wavelengths; by default 0.6. */
  asymmetry?: number;
  /** The wavelength up to which the opacity is gray, in cm; by default 6 µm. */
  turnover?: number;
  /** The opacity index β in κ_abs ∝ λ^−β; by default 1.5. */
  index?: number;
}

export interface OpacityTable {
  kind: 'table';
  /** The wavelengths of the table, in cm and in increasing order. */
  wavelengths: NumberList;
  /** The absorption opacity, in cm² per gram of dust. */
  absorption: NumberList;
  /** The scattering opacity, in cm² per gram of dust. */
  scattering?: NumberList;
  /** The mean cosine of the scattering angle, g. */
  asymmetry?: NumberList;
  phaseFunction?: {
    /** The scattering angles in radians, increasing from 0 to π. */
    angles: NumberList;
    /** The matrix element Z₁₁ in cm²/g/sr. The angle varies fastest, then the wavelength. */
    values: NumberList;
  };
}
