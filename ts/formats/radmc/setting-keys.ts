/** The keys of radmc3d.inp in RADMC-3D 2.0 that Irradia ignores. `settings.ts` handles the other keys. */

const prefixKeys = (prefix: string, suffixes: string) => suffixes.split(' ').map((suffix) => prefix + suffix);

/** Keys for the noise, speed and lookup tables of RADMC-3D's Monte Carlo method. They do not change the model. */
const MONTE_CARLO_KEYS = [
  ...prefixKeys('', 'nphot iseed imethod ifast iranfreqmode enthres cntdump countwrite irestart setthreads'),
  ...prefixKeys('', 'ntemp temp0 temp1 nphotdiff errtol errtoldiff optimized_motion optim_dtau debug_write_stats'),
  ...prefixKeys('', 'modified_random_walk scat_munr dust_2daniso_nphi'),
  ...prefixKeys('nphot_', 'therm scat spec mono'),
  ...prefixKeys('mc_', 'safetymode scat_maxtauabs weighted_photons'),
  ...prefixKeys('mrw_', 'count_trigger db_ntemp db_temp0 db_temp1 enthres tauthres gamma taustepback tempthres'),
];

/** Keys for RADMC-3D's ray sampling, and for commands that Irradia does not implement. */
const CAMERA_KEYS = [
  ...prefixKeys('', 'writeimage_unformatted sources_interpol_jnu'),
  ...prefixKeys(
    'camera_',
    'nrrefine refine_criterion starsphere_nrpix spher_cavity_relres min_dangle max_dangle min_drr',
  ),
  ...prefixKeys('camera_', 'interpol_jnu maxdphi diagnostics_subpix localobs_projection localobs_zenith'),
  ...prefixKeys('subbox_', 'nx ny nz x0 x1 y0 y1 z0 z1 phi1 theta phi2'),
];

/** Keys that apply only to lines, gas continuum or the vertical structure iteration, which other keys enable. */
const GAS_KEYS = [
  ...prefixKeys('', 'tgas_eq_tdust catch_doppler_resolution vserrtol ivstrt'),
  ...prefixKeys(
    'lines_',
    'mode mode_keyword autosubset widthmargin profile tbg show_pictograms slowlvg_as_alternative',
  ),
  ...prefixKeys('lines_', 'partition_ntempint partition_temp0 partition_temp1 nonlte_maxiter nonlte_convcrit'),
];

export const IGNORED_KEYS = [...MONTE_CARLO_KEYS, ...CAMERA_KEYS, ...GAS_KEYS];
