/** Converts an Athena++ input file for the problem generator of Baronett et al. to a model. */
import { computeAthenaScales } from '../../engine/athena-scales.js';
import type { Dust, Model, OpacityTable } from '../../model/model.js';
import type { Warning } from '../../model/warnings.js';
import type { ModelFiles, NamedFile } from '../bytes/files.js';
import { FINITE, NON_NEGATIVE, POSITIVE } from '../bytes/number-source.js';
import { formatKeySuggestion } from '../suggest.js';
import { readBandEdges, readCodeUnits } from './bands.js';
import { readMesh } from './mesh.js';
import { readGrayOpacity, readAdjacentOpacity, readNativeOpacity } from './opacity.js';
import { AthenaParameters } from './parameters.js';
import { findIgnoredSettings } from './ignored-settings.js';

const PROBLEM_KEYS =
  'r0 rho0 p0_over_r0 pslope dslope r_star t_star kappa_a kappa_s frequency_table n_temperature temperature_min temperature_max'.split(
    ' ',
  );

/** Athena++ caps `cfl_number` at this value in two dimensions. */
const MAX_CFL_NUMBER = 0.5;

export interface AthenaInput {
  model: Model;
  /** Reads the opacity that Athena++ would use, ignoring the argument `dust`. Returns undefined if there is none. */
  readAthenaOpacity(): Dust['opacity'];
  /** Returns the wavelength-dependent opacity: `dust`, else the gray opacity, else the adjacent dustkappa file. */
  readSpectralOpacity(): OpacityTable;
  /** Warnings for the settings with which Athena++ would differ from `scheme: 'paper'`. */
  ignoredSettingWarnings: Warning[];
}

/** Reads the Athena++ input `file`. If `dust` is given, it replaces the opacity that the file specifies. */
export async function openAthenaInput(files: ModelFiles, file: NamedFile, dust?: OpacityTable): Promise<AthenaInput> {
  const input = new AthenaParameters(file);
  const unknownKey = input.getKeys('problem').find((key) => !PROBLEM_KEYS.includes(key.slice('problem/'.length)));
  if (unknownKey) {
    const hint = formatKeySuggestion(unknownKey.slice('problem/'.length), PROBLEM_KEYS);
    input.rejectKey(
      unknownKey,
      `is not a key of the only supported problem generator, that of Baronett et al.${hint}`,
      'unknown-key',
    );
  }
  for (const key of ['radiation/Compton', 'radiation/compton']) {
    if (input.getNumber(key, FINITE, 0) !== 0) input.rejectKey(key, 'is not supported', 'unsupported');
  }
  const units = readCodeUnits(input);
  const grid = readMesh(input, units.length);
  const edges = readBandEdges(input, files);
  const readPositiveNumber = (key: string) => input.getNumber(`problem/${key}`, POSITIVE);
  const meanMolecularWeight = input.getNumber('radiation/molecular_weight', POSITIVE, 0.6);
  const { starMass, aspectRatio, endTime } = await computeAthenaScales({
    temperatureUnit: units.temperature,
    lengthUnit: units.length,
    meanMolecularWeight,
    referenceRadius: readPositiveNumber('r0'),
    soundSpeedSquared: readPositiveNumber('p0_over_r0'),
    endTime: input.getNumber('time/tlim', NON_NEGATIVE, 0),
  });
  const readAthenaOpacity = () => readNativeOpacity(input, files, edges.length + 1, units);
  const readSpectralOpacity = () => dust ?? readGrayOpacity(input, units) ?? readAdjacentOpacity(input, files);
  const model: Model = {
    grid,
    gas: { adiabaticIndex: input.getNumber('hydro/gamma', POSITIVE, 5 / 3), meanMolecularWeight },
    evolution: {
      until: input.getString('time/tlim') === undefined ? undefined : endTime,
      reducedLight: input.getNumber('radiation/reduced_factor', POSITIVE, 1),
      heating: input.getInteger('radiation/source_flag', [0, 2], 1) > 0,
    },
    star: {
      mass: starMass,
      radius: readPositiveNumber('r_star') * units.length,
      temperature: readPositiveNumber('t_star') * units.temperature,
    },
    disk: {
      profile: 'paper',
      innerRadius: grid.radiusWalls[0],
      outerRadius: grid.radiusWalls[grid.radiusWalls.length - 1],
      referenceRadius: readPositiveNumber('r0') * units.length,
      referenceDensity: readPositiveNumber('rho0') * units.density,
      densityIndex: input.getNumber('problem/dslope'),
      aspectRatio,
      temperatureIndex: input.getNumber('problem/pslope'),
      densityFloor: input.getNumber('hydro/dfloor', NON_NEGATIVE, 0) * units.density,
    },
    dust: [{ name: 'the dust', opacity: dust ?? readAthenaOpacity() ?? readSpectralOpacity() }],
    scattering: 'isotropic',
    bands: { edges },
    directions: {
      polar: input.getInteger('radiation/nzeta', [1, 64], 4),
      azimuthal: input.getInteger('radiation/npsi', [2, 64], 2),
    },
    paperScheme: {
      courantNumber:
        Math.min(input.getNumber('time/cfl_number', POSITIVE, 0.1), MAX_CFL_NUMBER) *
        input.getNumber('radiation/cfl_rad', POSITIVE, 1),
      depthFactor: input.getNumber('radiation/taucell', NON_NEGATIVE, 5),
    },
  };
  return {
    model,
    readAthenaOpacity,
    readSpectralOpacity,
    ignoredSettingWarnings: findIgnoredSettings(input),
  };
}
