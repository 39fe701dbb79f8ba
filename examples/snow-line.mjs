// Finds the snow line, the radius at which the midplane cools below the freezing point of water, for three dust masses.
import { solve } from 'irradia';

const AU = 1.495978707e13;
const SOLAR_MASS = 1.98841e33;
const FREEZING_POINT_K = 150;

for (const mass of [1e-6, 1e-5, 1e-4]) {
  const model = {
    star: { radius: 1.4e11, temperature: 4000 },
    disk: {
      profile: 'power-law',
      dustMass: mass * SOLAR_MASS,
      innerRadius: 0.1 * AU,
      outerRadius: 100 * AU,
      surfaceDensityIndex: 1,
      referenceRadius: 100 * AU,
      aspectRatio: 0.1,
      flaringIndex: 0.2,
    },
    dust: [{ name: 'built-in' }],
  };
  const { converged, temperature, radiusWalls } = await solve(model, { quality: 'draft' });
  if (!converged) throw new Error(`The model with a dust mass of ${mass} Msun did not converge.`);

  // The grid ends at the equator, so its last row in θ is the midplane.
  const midplaneTemperatures = temperature.subarray(-(radiusWalls.length - 1));
  const snowLineRadius =
    radiusWalls[midplaneTemperatures.findIndex((cellTemperature) => cellTemperature < FREEZING_POINT_K)];
  console.log(`${mass.toExponential()} Msun of dust: snow line at ${(snowLineRadius / AU).toFixed(2)} au`);
}
