import type { History } from '../../model/evolution.js';
import type { NamedFile } from '../bytes/files.js';
import { encodeVersionedCsv, readVersionedCsv } from '../tables/versioned-csv.js';

const HISTORY_COLUMNS: Record<keyof History, string> = {
  time: 'time_s',
  radiationEnergy: 'radiation_energy_erg',
  thermalEnergy: 'thermal_energy_erg',
  energyIn: 'energy_in_erg',
  energyOut: 'energy_out_erg',
  work: 'work_erg',
  reducedLight: 'reduced_light',
  energyError: 'energy_error',
};

export function encodeHistoryCsv(history: History): Uint8Array[] {
  const keys = Object.keys(HISTORY_COLUMNS) as (keyof History)[];
  return encodeVersionedCsv(
    Object.values(HISTORY_COLUMNS),
    Array.from(history.time, (_, rowIndex) => keys.map((key) => history[key][rowIndex])),
  );
}

export function readHistory(file: NamedFile): History {
  const readColumn = readVersionedCsv(file, HISTORY_COLUMNS.time);
  const columns = Object.entries(HISTORY_COLUMNS).map(([key, columnName]) => [key, readColumn(columnName)]);
  return Object.fromEntries(columns) as Record<keyof History, Float64Array>;
}
