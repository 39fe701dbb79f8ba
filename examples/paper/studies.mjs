// The studies of Baronett et al., in their scheme and in Irradia's default scheme, against Irradia's Monte Carlo:
//   node examples/paper/studies.mjs [--out NEW_DIRECTORY] [--quick]
// The script prints their tables, and writes their figures to the --out directory (by default paper-figures).
// --quick coarsens the grid by a factor of 16 along each axis, as a smoke test.
import { parseArgs } from 'node:util';
import { compare, solve } from 'irradia';
import { computeAttenuationErrors } from './attenuation.mjs';
import { FigureWriter } from './figures.mjs';
import {
  COMPARISON_STUDIES,
  OPACITIES,
  RESOLUTION_STUDIES,
  SCATTERING_MODE_DIFFERENCES,
  createDiskModel,
} from './models.mjs';

const { quick: isQuick, out: outputDirectory = 'paper-figures' } = parseArgs({
  options: { quick: { type: 'boolean' }, out: { type: 'string' } },
}).values;
const figureWriter = new FigureWriter(outputDirectory);
const [coarseningFactor, packetCount, quality] = isQuick ? [16, 1e5, 'draft'] : [1, 1e7, 'standard'];

const resultCache = new Map();
async function solveModel(overrides, options) {
  const key = JSON.stringify([overrides, options]);
  if (!resultCache.has(key)) {
    const model = createDiskModel(overrides, coarseningFactor);
    const { temperature, radiusWalls, thetaWalls, density, converged, seconds, threads } = await solve(model, options);
    resultCache.set(key, { temperature, radiusWalls, thetaWalls, density, converged, coreSeconds: seconds * threads });
  }
  return resultCache.get(key);
}
const solveReference = (opacity) => solveModel(OPACITIES[opacity], { method: 'montecarlo', packets: packetCount });

/** Solves a study as published, in the corrected scheme, and in the default scheme, which ignores `polarCount`. */
async function solveSchemes({ opacity, overrides, method, polarCount = 4 }) {
  const model = { ...OPACITIES[opacity], ...overrides };
  const directions = { polar: polarCount };
  return [
    await solveModel({ ...model, directions }, { asPublished: true, method, quality }),
    await solveModel({ ...model, directions }, { scheme: 'paper', method, quality }),
    await solveModel(model, { method, quality }),
  ];
}

const printRow = (cells) => console.log(`| ${cells.join(' | ')} |`);
function printHeader(title, columnNames) {
  console.log(`\n${title}\n`);
  printRow(columnNames);
  printRow(columnNames.map(() => '---'));
}
const formatPairs = (values) => [0, 2, 4].map((index) => `${values[index]} / ${values[index + 1]}`).join(', ');
function formatDifferences(result, reference) {
  if (!(result.converged && reference.converged)) return 'not converged';
  const fractions = compare(result, reference).latitudes.flatMap(({ mean, max }) => [mean, max]);
  return formatPairs(fractions.map((fraction) => (100 * fraction).toFixed(1)));
}
const formatMaxError = (cells) => (100 * Math.max(...cells.map(({ error }) => Math.abs(error)))).toFixed(2);

printHeader('Attenuation: the largest error of the starlight at 30°, 10° and 0°, in per cent', [
  'radial cells',
  'paper',
  'default',
]);
const attenuationProfiles = {};
for (const radialCells of [128, 1024]) {
  const row = [radialCells / coarseningFactor];
  for (const scheme of ['paper', 'default']) {
    const profiles = await computeAttenuationErrors(scheme, radialCells, coarseningFactor);
    attenuationProfiles[`${scheme}, ${radialCells / coarseningFactor} cells`] = profiles;
    row.push(profiles.map(formatMaxError).join(', '));
  }
  printRow(row);
}

figureWriter.plotAttenuation(attenuationProfiles);

printHeader('Comparisons: mean / largest difference at 30°, 10° and 0°, in per cent', [
  'model',
  'published',
  'as published',
  'paper',
  'default',
]);
for (const study of COMPARISON_STUDIES) {
  const [results, reference] = [await solveSchemes(study), await solveReference(study.opacity)];
  printRow([
    study.name,
    formatPairs(study.publishedErrors),
    ...results.map((result) => formatDifferences(result, reference)),
  ]);
  figureWriter.plotComparison(study.name.replace(', ', '-'), `Against Monte Carlo: ${study.name}`, reference, {
    'as published': results[0],
    "the paper's scheme": results[1],
    default: results[2],
  });
}
const isotropicResult = await solveModel(OPACITIES.scattering, { quality });
const anisotropicResult = await solveModel(OPACITIES.anisotropic, { quality });
printRow([
  'isotropic against anisotropic',
  formatPairs(SCATTERING_MODE_DIFFERENCES),
  'has no anisotropy',
  '',
  formatDifferences(isotropicResult, anisotropicResult),
]);
printRow(['anisotropic', '', '', '', formatDifferences(anisotropicResult, await solveReference('anisotropic'))]);

figureWriter.plotComparison('scattering-modes', 'Against anisotropic scattering', await solveReference('anisotropic'), {
  isotropic: await solveReference('scattering'),
  'absorption alone': await solveReference('absorption'),
});

const resolutionRuns = {};
printHeader('Resolution: the same, with scattering', [
  'model',
  'published',
  'as published',
  'paper',
  'default',
  'published core-hours',
  'core-seconds: paper, default',
]);
for (const study of RESOLUTION_STUDIES) {
  const [results, reference] = [await solveSchemes(study), await solveReference(study.opacity)];
  resolutionRuns[study.name] = { ...study, results, bandCount: (study.overrides?.bands.edges.length ?? 63) + 1 };
  const coreTimes = results
    .slice(1)
    .map(({ coreSeconds }) => coreSeconds.toFixed(1))
    .join(', ');
  const differences = results.map((result) => formatDifferences(result, reference));
  printRow([study.name, formatPairs(study.publishedErrors), ...differences, study.coreHours, coreTimes]);
}
for (const [figureName, studyNames] of Object.entries({
  bands: ['4 bands', '8 bands', '32 bands'],
  angles: ['N_ζ = 1', 'N_ζ = 2', 'N_ζ = 8'],
  'three-bands': ['3 bands'],
})) {
  const resultsByLabel = Object.fromEntries(studyNames.map((name) => [name, resolutionRuns[name].results[0]]));
  figureWriter.plotComparison(
    figureName,
    'As published, against Monte Carlo',
    await solveReference('scattering'),
    resultsByLabel,
  );
}
figureWriter.plotCost(Object.values(resolutionRuns).filter(({ polarCount = 4 }) => polarCount === 4));
await figureWriter.plotModel(isotropicResult, coarseningFactor);
figureWriter.writeReport();
