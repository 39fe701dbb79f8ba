/** Estimates the difference between Athena++'s temperatures of a model and the converged ones, and its causes. */
import { compare, type Comparison } from '../model/comparison.js';
import type { Dust, Model, NumberList, OpacityTable } from '../model/model.js';
import type { ExecutionOptions } from '../model/options.js';
import { toWarningFields, getWarnings, type WarningFields } from '../model/warnings.js';
import { chooseBands, MAX_CHOSEN_BAND_COUNT } from './opacities.js';
import { scaleProgress } from './progress.js';
import { solveAndConsume } from './solve.js';

/** `irradia audit --json` prints these keys. */
export interface Audit extends Required<WarningFields> {
  /** The difference between Athena++ as published and the converged solution. */
  total: Comparison;
  /** The contribution of each step from the converged solution to Athena++'s. */
  shares: { directionsAndMesh: Comparison; bands: Comparison; defect: Comparison };
  /** Band edges in Hz, and their errors. They are omitted unless they lower the mean error due to the bands. */
  suggested?: { edges: number[]; total: Comparison; bands: Comparison };
  /** The estimated error of the converged solution. */
  referenceError: number;
  converged: boolean;
}

/** These warnings concern the audit's internal solves, and not the user's model. */
const INTERNAL_WARNING_CODES = ['as-published'];
const STAGE_COUNT = 7;

function isSameGrayOpacity(opacity: Dust['opacity'], spectralOpacity: OpacityTable): boolean {
  const isOneValue = (first: NumberList = [0], second: NumberList = [0]) => new Set([...first, ...second]).size === 1;
  return (
    opacity?.kind === 'table' &&
    isOneValue(opacity.absorption, spectralOpacity.absorption) &&
    isOneValue(opacity.scattering, spectralOpacity.scattering)
  );
}

/** `model` has the bands and mean opacities that Athena++ would read, which derive from `spectralOpacity`. */
export async function auditAthena(
  model: Model,
  spectralOpacity: OpacityTable,
  options: ExecutionOptions,
): Promise<Audit> {
  let stageIndex = 0;
  const startStage = () => scaleProgress(options, stageIndex++ / STAGE_COUNT, 1 / STAGE_COUNT);
  let converged = true;
  const solveVariant = async (variant: Model, settings: Parameters<typeof solveAndConsume>[1]) => {
    const result = await solveAndConsume(structuredClone(variant), { ...settings, ...startStage() });
    const { temperature, radiusWalls, thetaWalls, estimatedError, warnings, warningDetails } = result;
    converged &&= result.converged;
    return { temperature, radiusWalls, thetaWalls, estimatedError, warnings, warningDetails };
  };

  const spectralModel = { ...model, dust: [{ ...model.dust[0], opacity: spectralOpacity }], bands: undefined };
  const publishedResult = await solveVariant(model, { asPublished: true });
  const correctedResult = await solveVariant(model, { scheme: 'paper' });
  const bandCount = (model.bands?.edges?.length ?? 0) + 1;
  // One band is exact for gray dust. More bands would differ slightly, since each has its own floor on the intensity.
  const isExact = bandCount === 1 && isSameGrayOpacity(model.dust[0].opacity, spectralOpacity);
  const fittedBandsResult = isExact
    ? correctedResult
    : await solveVariant(spectralModel, { scheme: 'paper', fittedBands: true, quality: 'fine' });
  const reference = await solveVariant(spectralModel, { quality: 'fine' });
  const contributions = {
    directionsAndMesh: compare(fittedBandsResult, reference),
    bands: compare(correctedResult, fittedBandsResult),
    defect: compare(publishedResult, correctedResult),
  };

  const suggestEdges = async () => {
    const edges = [...(await chooseBands(spectralModel, bandCount, { scheme: 'paper', ...startStage() })).edges];
    const bandedModel = { ...spectralModel, bands: { edges } };
    const bandError = compare(await solveVariant(bandedModel, { scheme: 'paper' }), fittedBandsResult);
    if (!(bandError.cells.mean < contributions.bands.cells.mean)) return undefined;
    return {
      edges,
      total: compare(await solveVariant(bandedModel, { asPublished: true }), reference),
      bands: bandError,
    };
  };
  const suggestion = bandCount > 1 && bandCount <= MAX_CHOSEN_BAND_COUNT ? await suggestEdges() : undefined;
  options.onProgress?.({ iterations: 0, fraction: 1 });
  const warnings = [publishedResult, reference]
    .flatMap(getWarnings)
    .filter(({ code }) => !INTERNAL_WARNING_CODES.includes(code));
  return {
    total: compare(publishedResult, reference),
    shares: contributions,
    suggested: suggestion,
    referenceError: reference.estimatedError,
    converged,
    ...toWarningFields(warnings),
  };
}
