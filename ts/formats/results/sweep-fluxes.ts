/** The fluxes of one model of a parameter sweep: its `fluxes.json` file, and the flux columns of `sweep.csv`. */
import { MICRON } from '../../model/units.js';
import { toText } from '../bytes/encoding.js';
import { encodeLines, type NamedFile } from '../bytes/files.js';
import { createInputError } from '../../model/input-error.js';
import type { SweepFluxOptions } from '../model-file/sweep-file.js';
import { convertLength } from './spectrum-record.js';

export const FLUX_FILE = 'fluxes.json';

export interface FluxRecord {
  /** Digest of the solved model, the quality and the view. */
  digest: number;
  status: 'done' | 'unconverged' | 'refused' | 'failed';
  /** Flux per inclination and wavelength. The wavelength index varies fastest. */
  flux_Jy?: number[];
  /** Maximum estimated relative error of `flux_Jy`. */
  flux_error?: number;
  /** Warnings of the SED, or the error message if it was not computed. */
  messages: string[];
}

export const encodeFluxFile = (fluxes: FluxRecord): Uint8Array[] =>
  encodeLines([JSON.stringify({ formatVersion: 1, ...fluxes }, null, 2)]);

/** Returns undefined if `file` is corrupt, so that the caller recomputes the fluxes. */
export function readFluxes(file: NamedFile): FluxRecord | undefined {
  let record;
  try {
    record = JSON.parse(toText(file)) as (FluxRecord & { formatVersion: unknown }) | null;
  } catch {
    return undefined;
  }
  if (Number(record?.formatVersion) > 1)
    throw createInputError(
      'newer-format',
      'the file was written by a later release; delete it to compute the fluxes again',
      {
        file: file.name,
      },
    );
  const { status, flux_Jy: flux, messages } = record ?? {};
  const hasFlux = Array.isArray(flux) && flux.every(Number.isFinite);
  const isConsistent = hasFlux
    ? status === 'done' || status === 'unconverged'
    : !flux && (status === 'refused' || status === 'failed');
  return record && isConsistent && Array.isArray(messages) ? record : undefined;
}

export function getFluxColumnNames({ inclinations, wavelengths }: SweepFluxOptions): string[] {
  const columnNames = inclinations.flatMap((inclination) =>
    wavelengths.map((wavelength) => `flux_Jy_${convertLength(wavelength, MICRON)}um_${inclination}deg`),
  );
  return [...columnNames, 'flux_error'];
}
