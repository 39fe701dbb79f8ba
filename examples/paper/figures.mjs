// Irradia's version of each result figure of Baronett et al.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bandMeans, evolve, inspect } from 'irradia';
import { historyFigure, lineFigure, mapFigure, opacityFigure, profileFigure, report } from 'irradia/plot';
import { OPACITIES, THREE_BAND_EDGES_HZ, createDiskModel } from './models.mjs';

export class FigureWriter {
  #figures = [];

  /** Creates `outputDirectory`, which must not exist. */
  constructor(outputDirectory) {
    mkdirSync(outputDirectory);
    this.outputDirectory = outputDirectory;
  }

  writeFigure(name, figure) {
    this.#figures.push(figure);
    writeFileSync(join(this.outputDirectory, `${name}.svg`), figure.svg);
  }

  /** Plots the temperatures along the three latitudes, and the differences of `resultsByLabel` from `reference`. */
  plotComparison(name, title, reference, resultsByLabel) {
    const options = { title, others: resultsByLabel };
    this.writeFigure(name, profileFigure(reference, options));
    this.writeFigure(`${name}-difference`, profileFigure(reference, { ...options, quantity: 'difference' }));
  }

  plotAttenuation(profilesByLabel) {
    const lines = Object.entries(profilesByLabel).flatMap(([name, profiles], colour) =>
      profiles.map((cells, dash) => ({
        name: dash ? undefined : name,
        x: cells.map(({ opticalDepth }) => opticalDepth),
        y: cells.map(({ error }) => Math.abs(error)),
        colour,
        dash,
      })),
    );
    const legendEntries = ['30°', '10°', '0°'].map((name, dash) => ({ name, x: [], y: [], colour: 6, dash }));
    const axes = [
      { label: 'Radial optical depth', log: true },
      { label: 'Relative error', log: true },
    ];
    this.writeFigure('attenuation', lineFigure('Attenuation of starlight', [...lines, ...legendEntries], axes));
  }

  plotCost(studies) {
    const createLine = (name, getSeconds) => ({
      name,
      x: studies.map(({ bandCount }) => bandCount),
      y: studies.map(getSeconds),
    });
    const lines = [
      createLine('published, evolved in time', ({ coreHours }) => 3600 * coreHours),
      createLine("the paper's scheme, steady", ({ results }) => results[1].coreSeconds),
      createLine('default, steady', ({ results }) => results[2].coreSeconds),
    ];
    this.writeFigure(
      'cost',
      lineFigure('Cost', lines, [
        { label: 'Bands', log: true },
        { label: 'Core time (s)', log: true },
      ]),
    );
  }

  async plotModel(result, coarseningFactor) {
    this.writeFigure('density', mapFigure(result, { quantity: 'density' }));
    this.writeFigure('equilibrium', mapFigure(result));
    const model = createDiskModel({ ...OPACITIES.scattering, bands: { edges: THREE_BAND_EDGES_HZ } }, coarseningFactor);
    const { opacity } = (await inspect(createDiskModel({}, coarseningFactor))).species[0];
    const means = await bandMeans(opacity, { edges: THREE_BAND_EDGES_HZ, temperatures: [100] });
    this.writeFigure('three-band-opacities', opacityFigure(opacity, { means }));
    const { history, converged } = await evolve(model, { quality: 'draft', until: 6.48e7, reducedLight: 0.01 });
    if (!converged) throw new Error('The three-band evolution did not converge.');
    this.writeFigure('evolution', historyFigure(history));
  }

  writeReport() {
    const notes = [
      'In the profiles, the solid lines of the temperatures are Monte Carlo (a). The evolution has three bands.',
    ];
    writeFileSync(
      join(this.outputDirectory, 'report.html'),
      report('The studies of Baronett et al.', this.#figures, notes),
    );
  }
}
