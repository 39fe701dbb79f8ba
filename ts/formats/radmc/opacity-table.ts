import type { OpacityTable } from '../../model/model.js';
import type { NamedFile } from '../bytes/files.js';
import { openTable } from '../tables/open-table.js';
import { readRows } from '../tables/spectral-rows.js';
import { OPACITY_COLUMNS, readDustKappa, readScatteringMatrix, toOpacityTable } from './opacity.js';

/** Reads a `dustkappa` or `dustkapscatmat` file, or a table of λ in µm, κ_abs, and optionally κ_sca and g. */
export function readOpacityTable(file: NamedFile): OpacityTable {
  if (/dustkapscatmat[^\\/]*$/.test(file.name)) return readScatteringMatrix(file);
  const source = openTable(file);
  const { nextRowLength: columnCount } = source;
  return columnCount < 2
    ? readDustKappa(file)
    : toOpacityTable(readRows(source, OPACITY_COLUMNS.slice(0, columnCount - 1)));
}
