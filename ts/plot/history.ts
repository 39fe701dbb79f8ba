import type { History } from '../model/evolution.js';
import { formatNumber } from './drawing/axes.js';
import { lineFigure } from './lines.js';
import type { Figure, Size } from './drawing/svg.js';
import { UNITS } from '../model/units.js';

export interface HistoryFigureOptions extends Size {
  /** `radiation` (the default) plots the radiation energy; `budget` plots each term of the energy budget. */
  quantity?: 'radiation' | 'budget';
}

export function historyFigure(history: History, options: HistoryFigureOptions = {}): Figure {
  const isBudget = options.quantity === 'budget';
  const endTime = history.time[history.time.length - 1];
  const timeUnit = endTime > 1e8 ? 'yr' : endTime > 2e5 ? 'd' : 's';
  const energiesByName = isBudget
    ? {
        radiation: history.radiationEnergy,
        thermal: history.thermalEnergy,
        'come in': history.energyIn,
        'gone out': history.energyOut,
      }
    : { '': history.radiationEnergy };
  const maxEnergy = history.radiationEnergy.reduce((max, energy) => Math.max(max, energy), 0);
  const energyUnit = isBudget ? 1 : 10 ** Math.floor(Math.log10(maxEnergy || 1));
  const lines = Object.entries(energiesByName).map(([name, energies]) => ({
    name,
    x: history.time.map((time) => time / UNITS.time[timeUnit]),
    y: (energies as Float64Array).map((energy) => energy / energyUnit),
  }));
  const xAxis = { label: `Time (${timeUnit})` };
  const yAxis = isBudget
    ? { label: 'Energy (erg)', log: true, decades: 8 }
    : { label: `Energy (${formatNumber(energyUnit)} erg)` };
  return lineFigure(isBudget ? 'Energy budget' : 'Radiation energy', lines, [xAxis, yAxis], options);
}
