/** Formulates the χ² of photometry as a least-squares problem, with scaled variables and two residual functions. */
import type { Photometry } from '../model/photometry.js';
import {
  solveLeastSquares,
  computeStandardDeviations,
  sumSquares,
  type Bounds,
  type Linearisation,
} from './least-squares.js';

interface Variable {
  initialValue: number;
  range: [number, number];
  logarithmic: boolean;
}

interface ModelEvaluation {
  /** Model flux density at each data point, in Jy. */
  flux: ArrayLike<number>;
  /** Derivative of `flux` with respect to each variable. */
  fluxDerivatives: ArrayLike<number>[];
  converged: boolean;
}

/**
 * Number of maximum-length optimiser steps that span a linear variable's range. For a logarithmic variable, one such
 * step is a factor of e.
 */
const STEPS_PER_RANGE = 3;

function createScale({ initialValue, range, logarithmic }: Variable) {
  const stepSize = (range[1] - range[0]) / STEPS_PER_RANGE;
  const [lower, upper] = range.map((bound) =>
    logarithmic ? Math.log(bound / initialValue) : (bound - initialValue) / stepSize,
  );
  return {
    bounds: [Math.min(lower, 0), Math.max(upper, 0)] as Bounds[number],
    toValue: (x: number) => (logarithmic ? initialValue * Math.exp(x) : initialValue + stepSize * x),
    getDerivative: (x: number) => (logarithmic ? initialValue * Math.exp(x) : stepSize),
  };
}

/** Computes the residual at each data point, and its derivative with respect to the model flux (`weights`). */
type ResidualFunction = (photometry: Photometry, modelFluxes: number[]) => { residuals: number[]; weights: number[] };

const computeLinearResiduals: ResidualFunction = ({ flux, error }, modelFluxes) => ({
  residuals: modelFluxes.map((modelFlux, index) => (modelFlux - flux[index]) / error[index]),
  weights: error.map((sigma) => 1 / sigma),
});

/**
 * Computes residuals of asinh(F / σ), which is logarithmic for large fluxes and allows negative ones. Far from the best
 * fit, fluxes differ by orders of magnitude and the linear χ² is flat wherever the model is too faint. Near the best
 * fit, these residuals equal the linear ones.
 */
const computeAsinhResiduals: ResidualFunction = ({ flux, error }, modelFluxes) => {
  const scales = flux.map((observedFlux, index) => Math.hypot(observedFlux / error[index], 1));
  return {
    residuals: modelFluxes.map(
      (modelFlux, index) =>
        scales[index] * (Math.asinh(modelFlux / error[index]) - Math.asinh(flux[index] / error[index])),
    ),
    weights: modelFluxes.map((modelFlux, index) => scales[index] / Math.hypot(modelFlux, error[index])),
  };
};

/**
 * Minimises χ². `evaluateModel` returns undefined for invalid values, but must throw if the initial values are invalid.
 */
export async function minimiseChiSquared<Evaluation extends ModelEvaluation>(
  photometry: Photometry,
  variables: Variable[],
  evaluateModel: (values: number[]) => Promise<Evaluation | undefined>,
) {
  const scales = variables.map(createScale);
  const [bounds, evaluationCache] = [scales.map((scale) => scale.bounds), new Map<string, Evaluation | undefined>()];
  function lineariseResiduals(computeResiduals: ResidualFunction, x: number[]): Linearisation & { x: number[] } {
    const { flux, fluxDerivatives } = evaluationCache.get(String(x)) as Evaluation;
    const { residuals, weights } = computeResiduals(photometry, Array.from(flux));
    const jacobian = weights.map((weight, pointIndex) =>
      scales.map(({ getDerivative }, index) => weight * fluxDerivatives[index][pointIndex] * getDerivative(x[index])),
    );
    return { x, residuals, jacobian };
  }
  async function isUsable(x: number[]): Promise<boolean> {
    if (!evaluationCache.has(String(x)))
      evaluationCache.set(String(x), await evaluateModel(scales.map(({ toValue }, index) => toValue(x[index]))));
    const evaluation = evaluationCache.get(String(x));
    return (
      evaluation?.converged === true &&
      [evaluation.flux, ...evaluation.fluxDerivatives].every((values) => Array.from(values).every(Number.isFinite))
    );
  }
  const minimiseResiduals = (computeResiduals: ResidualFunction, initialPoint: number[]) =>
    solveLeastSquares(
      async (x) => ((await isUsable(x)) ? lineariseResiduals(computeResiduals, x) : undefined),
      lineariseResiduals(computeResiduals, initialPoint),
      bounds,
    );

  const origin = variables.map(() => 0);
  const canStart = await isUsable(origin);
  const minimum = canStart
    ? await minimiseResiduals(computeLinearResiduals, (await minimiseResiduals(computeAsinhResiduals, origin)).x)
    : { ...lineariseResiduals(computeLinearResiduals, origin), converged: false };
  const estimates = (canStart ? computeStandardDeviations(minimum) : origin.map(() => Infinity)).map(
    (sigma, index) => ({
      value: scales[index].toValue(minimum.x[index]),
      error:
        sigma < bounds[index][1] - bounds[index][0] ? sigma * scales[index].getDerivative(minimum.x[index]) : Infinity,
      isAtBound: bounds[index].includes(minimum.x[index]),
    }),
  );
  const bestEvaluation = evaluationCache.get(String(minimum.x)) as Evaluation;
  return { bestEvaluation, estimates, chiSquared: sumSquares(minimum.residuals), converged: minimum.converged };
}
