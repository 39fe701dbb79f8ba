// The attenuation test of Baronett et al.: starlight in gray dust, compared with L e^−τ / 4πr². The flux is measured
// in a band above 3e14 Hz, where the dust does not emit.
import { solve } from 'irradia';
import { createDiskModel, createGrayDust } from './models.mjs';

/** Gray absorption opacity in cm²/g. */
const KAPPA = 4000;
const BAND_EDGE_HZ = 3e14;
const MAX_OPTICAL_DEPTH = 10;

/** Returns the stellar luminosity above BAND_EDGE_HZ in erg/s, from the series expansion of the Planck integral. */
function computeBandLuminosity({ radius, temperature }) {
  const x = BAND_EDGE_HZ / (2.083661912e10 * temperature);
  let planckIntegral = 0;
  for (let n = 1; n < 30; n++)
    planckIntegral += Math.exp(-n * x) * (x ** 3 / n + (3 * x * x) / n ** 2 + (6 * x) / n ** 3 + 6 / n ** 4);
  return 4 * Math.PI * radius ** 2 * 5.670374419e-5 * temperature ** 4 * ((15 * planckIntegral) / Math.PI ** 4);
}

/** Returns the optical depth and the relative error of each cell up to MAX_OPTICAL_DEPTH, at 30°, 10° and 0°. */
export async function computeAttenuationErrors(scheme, radialCells, coarseningFactor) {
  const model = createDiskModel(
    { ...createGrayDust(KAPPA), bands: { edges: [BAND_EDGE_HZ] } },
    coarseningFactor,
    radialCells,
  );
  const {
    radiusWalls: radialEdges,
    thetaWalls: thetaEdges,
    density,
    meanIntensity,
    bandWidths,
  } = await solve(model, {
    scheme,
    quality: 'draft',
    // The direct starlight does not depend on the temperatures, so convergence is not required.
    maxIterations: 3,
  });
  const radialCellCount = radialEdges.length - 1;
  return [30, 10, 0].map((latitude) => {
    const rowOffset =
      radialCellCount * thetaEdges.findLastIndex((edge) => edge <= ((90 - latitude) * Math.PI) / 180 + 1e-9);
    const cells = [];
    for (let index = 0, opticalDepth = 0; index < radialCellCount && opticalDepth < MAX_OPTICAL_DEPTH; index++) {
      const [innerRadius, outerRadius] = radialEdges.subarray(index);
      const cellOpticalDepth = KAPPA * density[rowOffset + index] * (outerRadius - innerRadius);
      const meanTransmission = (Math.exp(-opticalDepth) * -Math.expm1(-cellOpticalDepth)) / cellOpticalDepth;
      const expectedIntensity =
        (3 * computeBandLuminosity(model.star) * meanTransmission) /
        (16 * Math.PI ** 2 * (innerRadius ** 2 + innerRadius * outerRadius + outerRadius ** 2));
      cells.push({
        opticalDepth: opticalDepth + cellOpticalDepth / 2,
        error: (meanIntensity[rowOffset + index] * bandWidths[0]) / expectedIntensity - 1,
      });
      opticalDepth += cellOpticalDepth;
    }
    return cells;
  });
}
