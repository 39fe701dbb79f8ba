/** Names of the CSV result files, in a separate module so that listing a directory does not load the CSV parser. */
export const HISTORY_FILE = 'history.csv';
export const SPECTRUM_TABLE = 'spectrum.csv';
