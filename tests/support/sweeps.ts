import { readFileSync } from 'node:fs';
import { join } from 'node:path';

export const THIN_MODEL_TOML = `formatVersion = 1
star = { radius = "1 Rsun", temperature = 5780 }
wavelengths.count = 40
grid = { radiusWalls = ["10 au", "11 au"], thetaWalls = [1.3, 1.5708] }
dust = [{ density = [1e-22], opacity = { turnover = "1 m" } }]
`;
/** A string with metacharacters of spreadsheets, CSV, the shell and Slurm. */
export const METACHARACTER_STRING = `=a "b" 'c' $(touch oops)\n#SBATCH,%j`;
export const createSweepToml = (extraToml: string) =>
  `formatVersion = 1\nmodel = "thin.toml"\nquality = "draft"\n${extraToml}`;
export const readSweepTable = (outputDirectory: string) => readFileSync(join(outputDirectory, 'sweep.csv'), 'utf8');
