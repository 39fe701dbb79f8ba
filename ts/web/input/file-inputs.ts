/** Reads the files of a drop event or a file picker, and classifies them as a model or a photometry table. */
import { getModelText, type ModelSource } from './source.js';

type PathEntry = [path: string, file: File];

/** At least one of `source` and `photometry` is defined. */
export interface FileInputs {
  source?: ModelSource;
  photometry?: { name: string; bytes: Uint8Array };
}

const TABLE_PATTERN = /\.(e?csv|tsv|tab|tbl|txt|dat|phot|sed)$/i;
/** Matches hidden files, and output files, which may be large. */
const IGNORED_PATH_PATTERN = /(^|\/)(\.|dust_temperature)|\.(b?out|fits|npz|athdf|rst)$/;

async function collectFiles(entry: FileSystemEntry): Promise<PathEntry[]> {
  if (entry.isFile) {
    const file = await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
    return [[entry.fullPath.slice(1), file]];
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const pathEntries: PathEntry[] = [];
  for (;;) {
    const children = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (children.length === 0) return pathEntries;
    const includedChildren = children.filter(({ name }) => !IGNORED_PATH_PATTERN.test(name));
    pathEntries.push(...(await Promise.all(includedChildren.map(collectFiles))).flat());
  }
}

async function classifyFiles(pathEntries: PathEntry[]): Promise<FileInputs> {
  const readEntry = async ([path, file]: PathEntry) => [path, await file.bytes()] as const;
  const includedEntries = pathEntries.filter(([path]) => !IGNORED_PATH_PATTERN.test(path));
  const files = new Map(await Promise.all(includedEntries.map(readEntry)));
  const [tableName, ...otherTableNames] = files
    .keys()
    .filter((path) => TABLE_PATTERN.test(path) && !path.includes('/'));
  const bytes = files.get(tableName);
  if (!bytes || otherTableNames.length > 0 || files.size > 2 || /athinput/i.test(tableName))
    return { source: toSource(files) };
  const photometry = { name: tableName, bytes };
  if (files.size === 1) return { photometry };
  // A table that accompanies a model file is photometry, unless the model file references `tableName`.
  const source = toSource(new Map(files.entries().filter(([path]) => path !== tableName)));
  const textWithoutComments = getModelText(source)?.replace(/^\s*#.*/gm, '');
  const isPhotometry = textWithoutComments?.includes(tableName) === false;
  return isPhotometry ? { source, photometry } : { source: toSource(files) };
}

function toSource(files: ModelSource['files']): ModelSource {
  const paths = [...files.keys()];
  const modelPaths = paths.filter((path) => /\.(toml|json)$/i.test(path) && !path.endsWith('summary.json'));
  const isRadmcDirectory = paths.some((path) => path.includes('amr_grid.'));
  const entryPath =
    paths.length === 1 ? paths[0] : modelPaths.length === 1 && !isRadmcDirectory ? modelPaths[0] : undefined;
  return { label: entryPath ?? (paths[0]?.includes('/') ? paths[0].split('/')[0] : 'Your files'), files, entryPath };
}

export const readSelectedFiles = (files: File[]): Promise<FileInputs> =>
  classifyFiles(files.map((file) => [file.webkitRelativePath || file.name, file]));

export async function readDroppedFiles({ items, files }: DataTransfer): Promise<FileInputs> {
  const entries = Array.from(items, (item) => item.webkitGetAsEntry()).filter((entry) => entry !== null);
  if (entries.length === 0) return readSelectedFiles([...files]);
  return classifyFiles((await Promise.all(entries.map(collectFiles))).flat());
}
