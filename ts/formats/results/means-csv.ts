import type { BandMeans } from '../../model/opacities.js';
import { encodeLines, type NamedFile } from '../bytes/files.js';
import { formatRow } from '../tables/delimited-row.js';
import { findBlockLength, readVersionedCsv } from '../tables/versioned-csv.js';

export const MEANS_FILE = 'means.csv';

const MEAN_TYPES = ['planck', 'rosseland', 'scattering', 'absorption'] as const;

export function encodeMeansCsv(means: BandMeans): Uint8Array[] {
  const bandCount = means.edges.length + 1;
  const createBandRows = (_: unknown, bandIndex: number) =>
    Array.from(means.temperatures, (temperature, temperatureIndex) => [
      bandIndex,
      Number(temperature.toPrecision(12)),
      ...MEAN_TYPES.map((meanType) => means[meanType][temperatureIndex * bandCount + bandIndex].toExponential(9)),
    ]);
  const rows = [['band', 'temperature_K', ...MEAN_TYPES], ...Array.from({ length: bandCount }, createBandRows).flat()];
  return encodeLines(rows.map((row) => formatRow(row)));
}

export function readMeans(file: NamedFile): Pick<BandMeans, 'temperatures' | 'planck' | 'rosseland'> {
  const readColumn = readVersionedCsv(file, 'temperature_K');
  const temperatureCount = findBlockLength(file, readColumn('band'));
  // The file is in band-major order, and `BandMeans` is in temperature-major order.
  const [planck, rosseland] = ['planck', 'rosseland'].map(readColumn).map((values) => {
    const bandCount = values.length / temperatureCount;
    return values.map((_, index) => values[(index % bandCount) * temperatureCount + Math.floor(index / bandCount)]);
  });
  return { temperatures: readColumn('temperature_K').slice(0, temperatureCount), planck, rosseland };
}
