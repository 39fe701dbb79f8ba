// A disk whose vertical structure responds to an outburst: this program moves the dust, and Irradia heats it.
import { createSimulation } from 'irradia';

const [AU, YEAR, GM] = [1.495978707e13, 3.15576e7, 1.327e26];
/** Specific gas constant c_s² / T of molecular gas, in erg/g/K. */
const SPECIFIC_GAS_CONSTANT = 8.314e7 / 2.3;

const simulation = await createSimulation(
  {
    star: {
      radius: 1.4e11,
      temperature: 4000,
      variability: { kind: 'outburst', factor: 30, start: YEAR, rise: YEAR, duration: 3 * YEAR, decay: YEAR },
    },
    grid: { radialCells: 12, thetaCells: 16 },
    disk: {
      profile: 'power-law',
      dustMass: 1e25,
      innerRadius: 2 * AU,
      outerRadius: 20 * AU,
      surfaceDensityIndex: 1,
      referenceRadius: 10 * AU,
      aspectRatio: 0.05,
      flaringIndex: 0.25,
    },
    dust: [{}],
  },
  { quality: 'draft' },
);

const { radiusWalls: radialEdges, thetaWalls: thetaEdges, density } = await simulation.read();
const computeCentres = (edges) => Array.from(edges.subarray(1), (edge, index) => (edge + edges[index]) / 2);
const [radii, cosThetas] = [computeCentres(radialEdges), computeCentres(thetaEdges).map(Math.cos)];
const cosThetaWidths = cosThetas.map(
  (_, thetaIndex) => Math.cos(thetaEdges[thetaIndex]) - Math.cos(thetaEdges[thetaIndex + 1]),
);
const integrateVertically = (getValue) =>
  cosThetaWidths.reduce((sum, width, thetaIndex) => sum + width * getValue(thetaIndex), 0);
const densityIntegrals = radii.map((_, radialIndex) =>
  integrateVertically((thetaIndex) => density[thetaIndex * radii.length + radialIndex]),
);
const aspectRatios = radii.map((radius) => 0.05 * (radius / (10 * AU)) ** 0.25);
const probeIndex = radii.findIndex((radius) => radius > 4 * AU);

for (let year = 1; year <= 10; year++) {
  await simulation.advance(YEAR);
  const { temperature, heatingRate } = await simulation.read();
  const midplaneOffset = (cosThetas.length - 1) * radii.length;

  // Each ring's scale height relaxes toward c_s / Ω on the timescale 1 / Ω, and the ring's mass is conserved.
  radii.forEach((radius, radialIndex) => {
    const hydrostaticRatio = Math.sqrt(
      (SPECIFIC_GAS_CONSTANT * temperature[midplaneOffset + radialIndex] * radius) / GM,
    );
    aspectRatios[radialIndex] +=
      (hydrostaticRatio - aspectRatios[radialIndex]) * -Math.expm1(-YEAR * Math.sqrt(GM / radius ** 3));
    const evaluateGaussian = (thetaIndex) => Math.exp(-0.5 * (cosThetas[thetaIndex] / aspectRatios[radialIndex]) ** 2);
    const midplaneDensity = densityIntegrals[radialIndex] / integrateVertically(evaluateGaussian);
    for (const thetaIndex of cosThetas.keys()) {
      density[thetaIndex * radii.length + radialIndex] = midplaneDensity * evaluateGaussian(thetaIndex);
    }
  });
  await simulation.set({ density });

  const probeTemperature = temperature[midplaneOffset + probeIndex];
  const probeHeatingRate = heatingRate[midplaneOffset + probeIndex];
  console.log(
    `year ${year}: at 4 au, ${probeTemperature.toFixed(1)} K, H/R ${aspectRatios[probeIndex].toFixed(4)}, heating ${probeHeatingRate.toExponential(1)} erg/s/cm³`,
  );
}
simulation.close();
