/** Finds the stale files of an earlier run that a new run does not overwrite, and selects a cleanup action for each. */
import { closeSync, openSync, readFileSync, readSync } from 'node:fs';
import { join } from 'node:path';
import { IMAGE_FILE } from '../../formats/bytes/fits.js';
import { CHECKPOINT_FILE } from '../../formats/results/checkpoint.js';
import { HISTORY_FILE, SPECTRUM_TABLE } from '../../formats/results/file-names.js';
import type { Result } from '../../model/result.js';

/**
 * `remove` applies only to files that Irradia generated and that one command can regenerate. `set aside` moves a file
 * to a subdirectory, and `keep` leaves it with a warning.
 */
export type CleanupAction = 'remove' | 'set aside' | 'keep';

/** The cleanup action of each stale file, by file name. */
export type CleanupPlan = Map<string, CleanupAction>;

export const SUMMARY_FILE = 'summary.json';
export const ARRAYS_FILE = 'result.npz';
const FIGURES_DIRECTORY = 'figures';
const REPORT_FILE = 'report.html';

/** RADMC-3D reads any of these formats, so a directory may contain only one temperature file. */
export const isTemperatureFile = (name: string): boolean => /^dust_temperature\.[bu]?dat$/.test(name);
export const isSnapshotFile = (name: string): boolean => /^snapshot-\d+\.npz$/.test(name);
const isMeanIntensityFile = (name: string) => /^mean_intensity\.[bu]?out$/.test(name);
const isRadmcSpectrumFile = (name: string) => /^spectrum(_[\d.e+-]+)?\.out$/.test(name);

/** The size of two FITS header blocks. */
const HEADER_BYTES = 5760;
/**
 * Text that occurs within the first `HEADER_BYTES` of each generated file. It distinguishes that file from a user's
 * file of the same name, such as a light curve.
 */
const FILE_SIGNATURES: Record<string, string | undefined> = {
  [SUMMARY_FILE]: '"estimatedError"',
  [HISTORY_FILE]: 'time_s,radiation_energy_erg',
  [SPECTRUM_TABLE]: 'inclination_deg,wavelength_um',
  [IMAGE_FILE]: 'FORMATV',
};

function isGeneratedFile(directory: string, name: string): boolean {
  const signature = name.endsWith('.npz') ? 'formatVersion.npy' : FILE_SIGNATURES[name];
  let descriptor;
  try {
    const header = Buffer.alloc(HEADER_BYTES);
    readSync((descriptor = openSync(join(directory, name), 'r')), header);
    return signature !== undefined && header.includes(signature);
  } catch {
    return false;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** Files in RADMC-3D's formats have no signature. In a model directory, RADMC-3D or the user may have written them. */
const isModelDirectory = (existingNames: string[]) => existingNames.some((name) => /^amr_grid\.[bu]?inp$/.test(name));

function createCleanupPlan(
  existingNames: string[],
  selectAction: (name: string) => CleanupAction | undefined,
): CleanupPlan {
  return new Map(
    existingNames.flatMap((name) => {
      const action = selectAction(name);
      return action ? [[name, action] as const] : [];
    }),
  );
}

/** Returns the parsed `summary.json` of `directory`, or undefined if it is missing, malformed or not Irradia's. */
export function readStoredSummary(directory: string): Partial<Result> | undefined {
  if (!isGeneratedFile(directory, SUMMARY_FILE)) return undefined;
  return parseSummary(readFileSync(join(directory, SUMMARY_FILE), 'utf8'));
}

function parseSummary(summaryJson: string): Partial<Result> | undefined {
  try {
    return JSON.parse(summaryJson) as Partial<Result>;
  } catch {
    return undefined;
  }
}

/** Two runs whose summaries have equal fingerprints have equal temperatures. */
const computeFingerprint = ({ seconds, threads, warnings, warningDetails, ...stableFields }: Partial<Result> = {}) =>
  JSON.stringify(stableFields);

/** Plans the cleanup for new temperatures. `summaryJson` is their summary, or empty if they are not yet computed. */
export function planResultCleanup(directory: string, existingNames: string[], summaryJson = ''): CleanupPlan {
  const previousSummary = readStoredSummary(directory);
  const isResultDirectory = previousSummary !== undefined && !isModelDirectory(existingNames);
  // SEDs, images and figures become stale only if the temperatures in their directory change.
  const hasChanged =
    previousSummary !== undefined &&
    computeFingerprint(previousSummary) !== computeFingerprint(parseSummary(summaryJson));
  return createCleanupPlan(existingNames, (name) => {
    if (isTemperatureFile(name) || isMeanIntensityFile(name)) return isResultDirectory ? 'remove' : 'set aside';
    if (name === CHECKPOINT_FILE || name === HISTORY_FILE || isSnapshotFile(name))
      return isGeneratedFile(directory, name) ? 'set aside' : undefined;
    if (!hasChanged) return undefined;
    if (name === SPECTRUM_TABLE || name === IMAGE_FILE) return isGeneratedFile(directory, name) ? 'remove' : undefined;
    if (isRadmcSpectrumFile(name)) return selectSpectrumAction(directory, existingNames);
    return name === FIGURES_DIRECTORY ? 'keep' : undefined;
  });
}

function selectSpectrumAction(directory: string, existingNames: string[]): CleanupAction {
  if (!isGeneratedFile(directory, SPECTRUM_TABLE)) return 'keep';
  return isModelDirectory(existingNames) ? 'set aside' : 'remove';
}

/** A figure is removed only if the previous report embeds its SVG verbatim, which shows that it was not edited. */
function planFigureCleanup(directory: string, existingNames: string[]): CleanupPlan {
  const readTextFile = (name: string) =>
    existingNames.includes(name) ? readFileSync(join(directory, name), 'utf8').trim() : '';
  const reportHtml = readTextFile(REPORT_FILE);
  return createCleanupPlan(existingNames, (name) => {
    const svg = reportHtml && /\.(svg|png)$/.test(name) && readTextFile(name.replace(/png$/, 'svg'));
    return svg && reportHtml.includes(`<figure>${svg}</figure>`) ? 'remove' : undefined;
  });
}

/** Plans the cleanup for `files`, which are the complete output of one command. */
export function planOutputCleanup(
  files: Map<string, Iterable<Uint8Array>>,
  directory: string,
  existingNames: string[],
): CleanupPlan {
  const summaryParts = files.get(SUMMARY_FILE);
  let cleanupPlan: CleanupPlan = new Map();
  if (summaryParts)
    cleanupPlan = planResultCleanup(directory, existingNames, Buffer.concat([...summaryParts]).toString());
  else if (files.has(REPORT_FILE)) cleanupPlan = planFigureCleanup(directory, existingNames);
  else if (files.has(SPECTRUM_TABLE))
    cleanupPlan = createCleanupPlan(existingNames.filter(isRadmcSpectrumFile), () =>
      selectSpectrumAction(directory, existingNames),
    );
  return new Map(cleanupPlan.entries().filter(([name]) => !files.has(name)));
}
