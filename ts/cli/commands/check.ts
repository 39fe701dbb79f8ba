import type { Argv } from 'yargs';
import { inspect } from '../../engine/inspect.js';
import { isFullCircle } from '../../engine/phi-cells.js';
import { getCellCounts } from '../../formats/results/result-files.js';
import { AU, MICRON, SOLAR_MASS_CGS, UNITS } from '../../model/units.js';
import { toWarningFields, getWarnings } from '../../model/warnings.js';
import { QUALITY_FLAG, type ParsedOptions } from '../options/flags.js';
import { loadModelFromFlags, defineModelOptions } from '../options/model-flags.js';
import { defineSetOption } from '../options/set-flag.js';
import { EXIT_CODES } from '../terminal/exit-codes.js';
import { formatColumns } from '../terminal/report.js';
import { printWarnings } from '../terminal/warnings.js';

export function defineOptions(parser: Argv) {
  return defineSetOption(defineModelOptions(parser)).options({
    quality: QUALITY_FLAG,
    json: { type: 'boolean', describe: 'Print JSON instead of the report, in cgs units' },
  });
}

const formatValue = (value: number) =>
  value !== 0 && (Math.abs(value) < 0.01 || value >= 1e5) ? value.toExponential(2) : Number(value.toPrecision(3));
const formatRange = (values: Float64Array, unit: number) =>
  `${formatValue(values[0] / unit)} to ${formatValue(values[values.length - 1] / unit)}`;

export async function runCommand(options: ParsedOptions<typeof defineOptions>): Promise<number> {
  const { quality } = options;
  const input = await loadModelFromFlags(options, { quality });
  const { model, radmc } = input;
  const inspection = await inspect(model, { quality }).catch(input.locateError);
  const { radiusWalls, thetaWalls, phiWalls, wavelengths, species, spectralLuminosity, ...summary } = inspection;
  const grid = getCellCounts(inspection);
  const mirrorSuffix = thetaWalls[grid.thetaCells] === Math.PI / 2 ? ', mirrored' : '';
  const wedgeSuffix = phiWalls && !isFullCircle(phiWalls) ? ', a wedge' : '';
  const phiRange = phiWalls ? `, φ ${formatRange(phiWalls, Math.PI / 180)}°${wedgeSuffix}` : '';
  const extent = `${formatRange(radiusWalls, AU)} au, θ ${formatRange(thetaWalls, Math.PI / 180)}°${mirrorSuffix}${phiRange}`;
  const textReport = formatColumns([
    ['grid', `${Object.values(grid).join(' × ')} cells: ${extent}`],
    ['wavelengths', `${wavelengths.length}, from ${formatRange(wavelengths, MICRON)} µm`],
    ['star', `${formatValue(summary.luminosity / UNITS.luminosity.Lsun)} Lsun`],
    ['internal heat', `${formatValue(summary.heating / UNITS.luminosity.Lsun)} Lsun`],
    ...species.map(({ mass }, index) => [
      `species ${index + 1}`,
      `${formatValue(mass / SOLAR_MASS_CGS)} Msun${model.dust[index].name ? ` of ${JSON.stringify(model.dust[index].name)}` : ''}`,
    ]),
    [
      'optical depth',
      `up to ${formatValue(summary.radialDepth)} radially and ${formatValue(summary.verticalDepth)} vertically, at ${formatValue(summary.peakWavelength / MICRON)} µm`,
    ],
    ['memory', `about ${Math.ceil(summary.memory / 1e6)} MB for a solve, plus Node's own`],
  ]);
  const jsonReport = {
    formatVersion: 1,
    grid,
    masses: species.map(({ mass }) => mass),
    ...summary,
    ...toWarningFields([...(radmc?.warnings ?? []), ...getWarnings(summary)]),
  };
  process.stdout.write(options.json ? `${JSON.stringify(jsonReport, null, 2)}\n` : textReport);
  printWarnings(summary.warnings);
  return EXIT_CODES.done;
}
