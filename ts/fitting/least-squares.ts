/** Bounded Levenberg-Marquardt with a trust region, for a model that is computed asynchronously and may fail. */
import { Matrix, inverse, solve } from 'ml-matrix';

export interface Linearisation {
  residuals: number[];
  /** Jacobian matrix, with a row for each residual and a column for each variable. */
  jacobian: number[][];
}

export interface Minimum extends Linearisation {
  x: number[];
  converged: boolean;
}

export type Bounds = [lower: number, upper: number][];

/** Maximum trust-region radius. The variables are scaled so that the model is roughly linear over this distance. */
const MAX_STEP = 1;
const MIN_STEP = 1e-3;
const MAX_ITERATIONS = 25;
/** Minimum damping, which keeps the normal equations non-singular. It equals a prior of width 1e4 × `MAX_STEP`. */
const MIN_DAMPING = 1e-8;
/** Returns the χ² reduction below which iteration stops: much less than 1, or a small fraction of a large χ². */
const getReductionTolerance = (chiSquared: number) => Math.max(0.05, 2e-3 * chiSquared);
/**
 * Returns the numerical noise of χ², which is not smooth because the solver's mesh changes with the model. A fit has
 * converged if its predicted χ² reduction is below this value.
 */
const estimateNoise = (chiSquared: number) => Math.max(1, 0.05 * chiSquared);

export const sumSquares = (values: number[]): number => values.reduce((sum, value) => sum + value * value, 0);

const buildNormalMatrix = (jacobian: Matrix, damping: number) =>
  jacobian.transpose().mmul(jacobian).add(Matrix.eye(jacobian.columns).mul(damping));

/** Computes a damped step no longer than `trustRadius`, and the χ² reduction that the linear model predicts. */
function computeStep({ x, residuals, jacobian }: Omit<Minimum, 'converged'>, bounds: Bounds, trustRadius: number) {
  const [fullJacobian, residualVector] = [new Matrix(jacobian), Matrix.columnVector(residuals)];
  const gradient = fullJacobian.transpose().mmul(residualVector).getColumn(0);
  const activeBounds = x.map((value, index) =>
    gradient[index] > 0 ? value <= bounds[index][0] : value >= bounds[index][1],
  );
  const freeJacobian = fullJacobian.clone().mulRowVector(activeBounds.map((isActive) => Number(!isActive)));
  const negativeGradient = freeJacobian.transpose().mmul(residualVector).neg();
  let step = [Infinity];
  for (let damping = MIN_DAMPING; Math.hypot(...step) > trustRadius; damping *= 1.5)
    step = solve(buildNormalMatrix(freeJacobian, damping), negativeGradient).getColumn(0);
  const predictReduction = (displacement: number[]) =>
    sumSquares(residuals) -
    sumSquares(fullJacobian.mmul(Matrix.columnVector(displacement)).add(residualVector).getColumn(0));
  const nextPoint = x.map((value, index) =>
    Math.max(bounds[index][0], Math.min(value + step[index], bounds[index][1])),
  );
  const clampedStep = nextPoint.map((value, index) => value - x[index]);
  return {
    nextPoint,
    stepLength: Math.hypot(...clampedStep),
    predictedReduction: predictReduction(clampedStep),
    unboundedReduction: predictReduction(step),
  };
}

/** Minimises the sum of squared residuals. If `evaluateResiduals` returns undefined, the trust region shrinks. */
export async function solveLeastSquares(
  evaluateResiduals: (x: number[]) => Promise<Linearisation | undefined>,
  initialPoint: Linearisation & { x: number[] },
  bounds: Bounds,
): Promise<Minimum> {
  let [bestPoint, trustRadius] = [initialPoint, MAX_STEP];
  const predictRemainingReduction = () => computeStep(bestPoint, bounds, MAX_STEP).unboundedReduction;
  for (let iteration = 0; iteration < MAX_ITERATIONS && trustRadius > MIN_STEP; iteration++) {
    const chiSquared = sumSquares(bestPoint.residuals);
    const { nextPoint, stepLength, predictedReduction, unboundedReduction } = computeStep(
      bestPoint,
      bounds,
      trustRadius,
    );
    if (unboundedReduction < getReductionTolerance(chiSquared)) break;
    const trialPoint = predictedReduction > 0 ? await evaluateResiduals(nextPoint) : undefined;
    const gainRatio = trialPoint ? (chiSquared - sumSquares(trialPoint.residuals)) / predictedReduction : 0;
    if (trialPoint && gainRatio > 0) bestPoint = { ...trialPoint, x: nextPoint };
    if (gainRatio > 0.75) trustRadius = Math.min(Math.max(trustRadius, 2 * stepLength), MAX_STEP);
    else if (!(gainRatio > 0.25)) trustRadius = stepLength / 3;
  }
  return { ...bestPoint, converged: predictRemainingReduction() < estimateNoise(sumSquares(bestPoint.residuals)) };
}

/** Returns the standard deviation of each variable, from the curvature of χ². */
export const computeStandardDeviations = ({ jacobian }: Linearisation): number[] =>
  inverse(buildNormalMatrix(new Matrix(jacobian), MIN_DAMPING))
    .diag()
    .map(Math.sqrt);
