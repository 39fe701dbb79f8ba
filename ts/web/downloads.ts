import { zipSync } from 'fflate';
import { resultFiles, type Result } from '../index.js';
import { vtkFile, type Figure } from '../plot/index.js';
import { createElement } from './dom.js';

const PNG_SCALE_FACTOR = 3;
/** Delay before an object URL is revoked. The browser must start the download within this time. */
const OBJECT_URL_LIFETIME_MS = 30_000;

export function saveFile(fileName: string, chunks: (string | Uint8Array | Blob)[]): void {
  const href = URL.createObjectURL(new Blob(chunks as BlobPart[]));
  createElement('a', { href, download: fileName }).click();
  setTimeout(() => URL.revokeObjectURL(href), OBJECT_URL_LIFETIME_MS);
}

export async function saveResult(result: Result, modelText?: string): Promise<void> {
  const files = resultFiles(result);
  if (modelText !== undefined) files.set('model.toml', [new TextEncoder().encode(modelText)]);
  const zipEntries: Record<string, Uint8Array> = {};
  for (const [fileName, chunks] of files) zipEntries[fileName] = await new Blob(chunks as BlobPart[]).bytes();
  saveFile('irradia-result.zip', [zipSync({ 'irradia-result': zipEntries }, { level: 0 })]);
}

export const saveVtk = (result: Result): void => saveFile('irradia-result.vtk', [...vtkFile(result)]);

const getFileStem = ({ title }: Figure) =>
  title
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, '-')
    .replace(/^-|-$/g, '');

export const saveSvg = (figure: Figure): void => saveFile(`${getFileStem(figure)}.svg`, [figure.svg]);

export async function savePng(figure: Figure): Promise<void> {
  const image = createElement('img', { src: `data:image/svg+xml,${encodeURIComponent(figure.svg)}` });
  await image.decode();
  const canvas = new OffscreenCanvas(PNG_SCALE_FACTOR * image.width, PNG_SCALE_FACTOR * image.height);
  canvas.getContext('2d')?.drawImage(image, 0, 0, canvas.width, canvas.height);
  saveFile(`${getFileStem(figure)}.png`, [await canvas.convertToBlob()]);
}
