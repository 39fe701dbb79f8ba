/** Warnings for input settings that change Athena++'s result, but that `scheme: 'paper'` ignores. */
import type { Warning } from '../../model/warnings.js';
import type { AthenaParameters } from './parameters.js';

/** For each key: the value that the scheme assumes, its meaning, and Athena++'s default if that differs. */
const ASSUMED_SETTINGS: Record<string, [string, string, string?]> = {
  'radiation/angle_flag': ['1', 'directions that rotate with the coordinates', '0'],
  'radiation/polar_angle': ['1', 'two radial rays', '0'],
  'radiation/tau_scheme': ['1', 'the default signal speeds'],
  'radiation/iteration': ['1', "the default iteration's intensity floor"],
  'mesh/ix1_bc': ['user', "the problem generator's inner edge, where the starlight enters"],
  'mesh/ox1_bc': ['user', "the problem generator's outer edge"],
  'mesh/ix2_bc': ['polar_wedge', 'both hemispheres, up to the poles'],
  'mesh/ox2_bc': ['polar_wedge', 'both hemispheres, up to the poles'],
  'time/integrator': ['vl2', 'a half step followed by a full step'],
  'time/nlim': ['-1', 'no limit on the number of steps'],
};

export function findIgnoredSettings(input: AthenaParameters): Warning[] {
  return Object.entries(ASSUMED_SETTINGS).flatMap(([key, [assumedValue, meaning, defaultValue = assumedValue]]) => {
    const actualValue = input.getString(key);
    if ((actualValue ?? defaultValue) === assumedValue) return [];
    const setting = `<${key.replace('/', '> ')} = ${actualValue ?? `${defaultValue} by default`}`;
    const message = `${input.fileName} has ${setting}, but Irradia follows Baronett et al., who use ${assumedValue}: ${meaning}. Athena++'s result may differ.`;
    return [{ code: 'setting-ignored', key, file: input.fileName, message }];
  });
}
