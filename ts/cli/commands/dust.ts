import type { Argv } from 'yargs';
import { grainOpacity } from '../../engine/opacities.js';
import { parseDecimal } from '../../formats/bytes/decimal.js';
import { formatDustKappaFile } from '../../formats/radmc/opacity.js';
import { readOpticalConstants } from '../../formats/tables/optical-constants.js';
import { createInputError, InputError, amendInputError } from '../../model/input-error.js';
import type { Material } from '../../model/model.js';
import { MICRON } from '../../model/units.js';
import { readNamedFile } from '../files/disk-files.js';
import { createFileWriter } from '../files/result-directory.js';
import {
  FORCE_FLAG,
  NUMBER_FLAG,
  REPEATABLE_FLAGS_CONFIG,
  STRING_FLAG,
  THREADS_FLAG,
  rejectRepeatedFlags,
  type ParsedOptions,
} from '../options/flags.js';
import { EXIT_CODES } from '../terminal/exit-codes.js';
import { printWarnings } from '../terminal/warnings.js';

/** The flag that replaces each key in the core's error messages. */
const FLAGS_BY_KEY: Record<string, string> = {
  'grains.minRadius': '--amin (in cm)',
  'grains.maxRadius': '--amax',
  'grains.slope': '--slope',
  'grains.porosity': '--porosity',
  'wavelengths.from': '--from',
  'wavelengths.to': '--to',
  'wavelengths.count': '--count',
};

export function defineOptions(parser: Argv) {
  return parser.parserConfiguration(REPEATABLE_FLAGS_CONFIG).options({
    material: {
      ...STRING_FLAG,
      array: true,
      demandOption: true,
      describe:
        'A material, as FILE.lnk:MASS_FRACTION[:DENSITY]: its optical constants, mass fraction and density in g/cm^3. Repeat the flag for a mixture',
    },
    amin: { ...NUMBER_FLAG, demandOption: true, describe: 'The minimum grain radius, in microns' },
    amax: { ...NUMBER_FLAG, demandOption: true, describe: 'The maximum grain radius, in microns' },
    slope: { ...NUMBER_FLAG, default: 3.5, describe: 'The exponent q of the size distribution, n(a) ~ a^-q' },
    porosity: { ...NUMBER_FLAG, default: 0, describe: "The fraction of a grain's volume that is vacuum" },
    from: { ...NUMBER_FLAG, default: 0.1, describe: 'The shortest wavelength, in microns' },
    to: { ...NUMBER_FLAG, default: 1e5, describe: 'The longest wavelength, in microns' },
    count: { ...NUMBER_FLAG, default: 200, describe: 'The number of wavelengths' },
    out: { ...STRING_FLAG, demandOption: true, describe: 'The dustkappa file to write' },
    threads: THREADS_FLAG,
    force: FORCE_FLAG,
  });
}

/** Parses one `--material` value, and reads its file. The mass fraction is optional if `materialCount` is 1. */
function loadMaterial(text: string, materialCount: number): Material {
  const [, path = text, fractionText, densityText] = /^(.+?):([\d.+-][^:\\/]*)(?::([^:\\/]+))?$/.exec(text) ?? [];
  const massFraction = parseDecimal(fractionText ?? (materialCount === 1 ? '1' : ''));
  const density = densityText === undefined ? undefined : parseDecimal(densityText);
  if (!(massFraction > 0 && (density === undefined || density > 0))) {
    throw createInputError(
      'usage',
      `--material takes FILE:MASS_FRACTION[:DENSITY] with positive numbers, got "${text}"`,
    );
  }
  return { ...readOpticalConstants(readNamedFile(path), density), massFraction };
}

export async function runCommand(options: ParsedOptions<typeof defineOptions>): Promise<number> {
  rejectRepeatedFlags(options, 'material');
  const { amin, amax, slope, porosity, threads } = options;
  const writeOpacityFile = createFileWriter(options.out, options.force ?? false);
  const materials = options.material.map((text) => loadMaterial(text, options.material.length));
  const grains = { materials, minRadius: amin * MICRON, maxRadius: amax * MICRON, slope, porosity };
  const wavelengths = { from: options.from * MICRON, to: options.to * MICRON, count: options.count };
  const { table, density, warnings } = await grainOpacity(grains, { wavelengths, threads }).catch((error: unknown) => {
    if (!(error instanceof InputError) || error.key === undefined) throw error;
    throw amendInputError(error, { reason: error.reason.replace(error.key, FLAGS_BY_KEY[error.key] ?? error.key) });
  });
  writeOpacityFile(
    formatDustKappaFile(table, [
      `Irradia: Mie spheres of ${amin} to ${amax} micron, slope ${slope}, porosity ${porosity}, ${density.toPrecision(4)} g/cm^3`,
      ...materials.map(
        (material) => `${material.name}: mass fraction ${material.massFraction}, ${material.density} g/cm^3`,
      ),
    ]),
  );
  console.log(options.out);
  printWarnings(warnings);
  return EXIT_CODES.done;
}
