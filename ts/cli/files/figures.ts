/** Selects and draws the figures of `irradia plot` from the files at a path. */
import { statSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { NamedFile } from '../../formats/bytes/files.js';
import { readOpacityTable } from '../../formats/radmc/opacity-table.js';
import { HISTORY_FILE, SPECTRUM_TABLE } from '../../formats/results/file-names.js';
import { readHistory } from '../../formats/results/history-csv.js';
import { MEANS_FILE, readMeans } from '../../formats/results/means-csv.js';
import type { StoredResult } from '../../formats/results/read-result.js';
import { readSpectrum } from '../../formats/results/spectrum-files.js';
import { compare } from '../../model/comparison.js';
import { createInputError } from '../../model/input-error.js';
import {
  historyFigure,
  mapFigure,
  meansFigure,
  opacityFigure,
  profileFigure,
  spectrumFigure,
  type Figure,
  type MapOptions,
} from '../../plot/index.js';
import { readNamedFile, openDirectoryFiles } from './disk-files.js';
import { loadResult, loadResultPair } from './load-result.js';

export interface FigureSet {
  /** The key is the base name of the figure's SVG and PNG files. */
  figures: Record<string, Figure>;
  /** Sentences to include in the HTML report. */
  notes: string[];
}

/** The zero-based species index, and the angles of the cuts through a result. */
type CutOptions = Pick<MapOptions, 'species' | 'azimuth' | 'latitude'>;

/** The function that draws the figures of each generated table, by the table's file name. */
const TABLE_PLOTTERS = new Map<string, (file: NamedFile) => FigureSet['figures']>([
  [
    HISTORY_FILE,
    (file) => ({
      'radiation-energy': historyFigure(readHistory(file)),
      'energy-budget': historyFigure(readHistory(file), { quantity: 'budget' }),
    }),
  ],
  [SPECTRUM_TABLE, (file) => ({ spectrum: spectrumFigure(readSpectrum(file)) })],
  [MEANS_FILE, (file) => ({ 'band-means': meansFigure(readMeans(file)) })],
]);

const FACE_ON_CUT = { cut: 'face-on' } as const;

function drawResultFigures(result: StoredResult, cutOptions: CutOptions): FigureSet {
  const hasFaceOnCut = result.phiWalls !== undefined || cutOptions.latitude !== undefined;
  const figures: FigureSet['figures'] = {
    ...(hasFaceOnCut && {
      'temperature-face-on': mapFigure(result, { ...cutOptions, ...FACE_ON_CUT }),
      'temperature-face-on-log-radius': mapFigure(result, { ...cutOptions, ...FACE_ON_CUT, logRadius: true }),
    }),
    temperature: mapFigure(result, cutOptions),
    'temperature-log-radius': mapFigure(result, { ...cutOptions, logRadius: true }),
    'radial-profiles': profileFigure(result, cutOptions),
    'vertical-profiles': profileFigure(result, { ...cutOptions, direction: 'vertical' }),
    ...(result.phiWalls && { 'azimuthal-profiles': profileFigure(result, { ...cutOptions, direction: 'azimuthal' }) }),
  };
  for (const [quantity, values] of [
    ['density', result.density],
    ['flux', result.radialFlux],
    ['error', result.temperatureError],
  ] as const) {
    if (!values?.some(Number.isFinite)) continue;
    const mapOptions = { ...cutOptions, quantity, logRadius: true };
    figures[quantity] = mapFigure(result, mapOptions);
    if (hasFaceOnCut) figures[`${quantity}-face-on`] = mapFigure(result, { ...mapOptions, ...FACE_ON_CUT });
  }
  const convergenceNotes =
    result.converged === false ? ['This run did not converge: do not trust its temperatures.'] : [];
  return { figures, notes: [...convergenceNotes, ...(result.warnings ?? [])] };
}

export function drawComparisonFigures(pathA: string, pathB: string, cutOptions: CutOptions): FigureSet {
  const [resultA, resultB] = loadResultPair(pathA, pathB);
  const { mean, p99, max } = compare(resultA, resultB).cells;
  const profileOptions = { ...cutOptions, others: { [`b: ${basename(pathB)}`]: resultB } };
  const title = 'Temperature difference, b − a';
  const mapOptions = { ...cutOptions, quantity: 'difference', against: resultA, logRadius: true, title } as const;
  const hasFaceOnCut = (resultA.phiWalls ?? resultB.phiWalls ?? cutOptions.latitude) !== undefined;
  const figures = {
    difference: mapFigure(resultB, mapOptions),
    ...(hasFaceOnCut && { 'difference-face-on': mapFigure(resultB, { ...mapOptions, ...FACE_ON_CUT }) }),
    'compared-profiles': profileFigure(resultA, profileOptions),
    'difference-profiles': profileFigure(resultA, { ...profileOptions, quantity: 'difference' }),
  };
  const [meanPercent, p99Percent, maxPercent] = [mean, p99, max].map((fraction) => (100 * fraction).toFixed(2));
  return {
    figures,
    notes: [
      `a is ${pathA}, and b is ${pathB}. They differ by ${meanPercent} % on average, ${p99Percent} % at the 99th percentile and ${maxPercent} % at most.`,
    ],
  };
}

/** `path` is a result directory, one of its files, or an opacity table. */
export function drawFigures(path: string, cutOptions: CutOptions): FigureSet {
  if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) {
    if (/\.npz$|temperature.*\.b?dat$/.test(path)) return drawResultFigures(loadResult(path), cutOptions);
    const file = readNamedFile(path);
    const drawTable = TABLE_PLOTTERS.get(basename(path));
    return {
      figures: drawTable?.(file) ?? { opacity: opacityFigure(readOpacityTable(file), { name: basename(path) }) },
      notes: [],
    };
  }
  const files = openDirectoryFiles(path);
  const hasResult = ['result.npz', 'dust_temperature.dat', 'dust_temperature.bdat'].some((name) => files.has(name));
  const figureSets = [...TABLE_PLOTTERS.keys()]
    .filter((name) => files.has(name))
    .map((name) => drawFigures(join(path, name), cutOptions));
  if (hasResult) figureSets.unshift(drawResultFigures(loadResult(path), cutOptions));
  if (figureSets.length === 0)
    throw createInputError(
      'missing-file',
      'the directory has no temperatures, history, SED or mean opacities to plot',
      {
        file: path,
      },
    );
  return {
    figures: Object.fromEntries(figureSets.flatMap(({ figures }) => Object.entries(figures))),
    notes: figureSets.flatMap(({ notes }) => notes),
  };
}
