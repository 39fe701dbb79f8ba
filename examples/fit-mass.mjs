// Fits a disk's dust mass to its millimetre SED, by the secant method on the logarithms.
import { spectrum } from 'irradia';

const [AU, PARSEC, SOLAR_MASS] = [1.495978707e13, 3.085677581e18, 1.98841e33];

/** Returns the flux densities in Jy of a disk whose dust mass is `mass` solar masses. */
async function computeFluxes(mass) {
  const model = {
    star: { radius: 1.4e11, temperature: 4000 },
    grid: { radialCells: 40, thetaCells: 30 },
    disk: {
      profile: 'power-law',
      dustMass: mass * SOLAR_MASS,
      innerRadius: 2 * AU,
      outerRadius: 100 * AU,
      surfaceDensityIndex: 1,
      referenceRadius: 100 * AU,
      aspectRatio: 0.1,
      flaringIndex: 0.2,
    },
    dust: [{ opacity: { kind: 'built-in', name: 'dsharp-1mm' } }],
  };
  const sedOptions = {
    inclinations: [40],
    wavelengths: [0.045, 0.087, 0.13, 0.3],
    distance: 140 * PARSEC,
    quality: 'draft',
  };
  const { flux, converged } = await spectrum(model, sedOptions);
  if (!converged) throw new Error(`The model with a dust mass of ${mass} Msun did not converge.`);
  return flux;
}

// A mock observation, in Jy, with errors of a few per cent. Replace it with your own.
const observedFluxes = (await computeFluxes(3e-5)).map((flux, index) => flux * [1.03, 0.96, 1.02, 0.99][index]);

async function evaluateMisfit(logMass) {
  const modelFluxes = await computeFluxes(Math.exp(logMass));
  const logRatioSum = modelFluxes.reduce((sum, flux, index) => sum + Math.log(flux / observedFluxes[index]), 0);
  return { logMass, misfit: logRatioSum / observedFluxes.length };
}

let previousIterate = await evaluateMisfit(Math.log(1e-6));
let currentIterate = await evaluateMisfit(Math.log(1e-5));
for (let iteration = 0; iteration < 10 && Math.abs(currentIterate.misfit) > 0.005; iteration++) {
  const { logMass, misfit } = currentIterate;
  const step = (misfit * (logMass - previousIterate.logMass)) / (misfit - previousIterate.misfit);
  [previousIterate, currentIterate] = [currentIterate, await evaluateMisfit(logMass - step)];
}
console.log(
  `dust mass ${Math.exp(currentIterate.logMass).toExponential(2)} Msun, with a mean misfit of ${(100 * currentIterate.misfit).toFixed(1)} %`,
);
