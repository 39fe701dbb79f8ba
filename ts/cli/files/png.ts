import { readFileSync } from 'node:fs';
import { Resvg, initWasm } from '@resvg/resvg-wasm';

/** At this zoom, a figure of 640 pixels has about 300 dpi at the width of a page. */
const ZOOM = 3;

/** Reads a file that scripts/build.mjs has copied to dist/assets. */
const readAsset = (name: string) => readFileSync(new URL(`../assets/${name}`, import.meta.url));

/** Returns a function that renders SVG as PNG. It uses bundled fonts, so a figure is identical on every machine. */
export async function createPngRenderer(): Promise<(svg: string) => Uint8Array> {
  await initWasm(readAsset('resvg.wasm'));
  const fontBuffers = ['font.ttf', 'font-bold.ttf'].map(readAsset);
  return (svg) => {
    const options = { fitTo: { mode: 'zoom', value: ZOOM }, font: { fontBuffers } } as const;
    return new Resvg(svg.replace(/font-family="[^"]*"/, 'font-family="DejaVu Sans"'), options).render().asPng();
  };
}
