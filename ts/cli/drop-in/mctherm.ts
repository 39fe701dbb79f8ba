import { rmSync } from 'node:fs';
import { solveAndConsume } from '../../engine/solve.js';
import { formatTemperatureFile, getTemperatureFileName } from '../../formats/radmc/outputs.js';
import { SUBGRID_FILE, encodeSubgridFile } from '../../formats/results/subgrid-file.js';
import { formatRunReport, reportSolveStatus } from '../terminal/report.js';
import { printWarnings } from '../terminal/warnings.js';
import { getRequestedModel, readModelDirectory, rethrowWithContext } from './input-model.js';
import type { Invocation } from './invocation.js';

export async function runMctherm({ args, outputFiles, ...solveOptions }: Invocation): Promise<number> {
  const directory = await readModelDirectory(solveOptions);
  const result = await solveAndConsume(getRequestedModel(directory, args), solveOptions).catch(rethrowWithContext);
  const fileName = getTemperatureFileName(directory.layout);
  if (Object.keys(result.subgrid ?? {}).length > 0) outputFiles.writeFile(SUBGRID_FILE, encodeSubgridFile(result));
  else rmSync(SUBGRID_FILE, { force: true });
  outputFiles.writeFile(fileName, formatTemperatureFile(result, directory.layout));
  process.stdout.write(formatRunReport(result, fileName));
  printWarnings(result.warnings);
  return reportSolveStatus(result);
}
