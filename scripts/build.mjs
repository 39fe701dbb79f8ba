// Bundles ts/ and wasm-pkg/ into dist/, which requires no node_modules at run time. A bundle loads much faster than its
// hundreds of source modules.
import { cpSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { ROOT } from './source-tree.mjs';

/** Replaces wasm-bindgen-rayon's helper by ts/engine/workers/pool.ts. */
const threadPoolPlugin = {
  name: 'thread-pool',
  setup: (bundler) =>
    bundler.onResolve({ filter: /workerHelpers/ }, () => ({ path: join(ROOT, 'ts/engine/workers/pool.ts') })),
};

/** Replaces string-width by ts/cli/terminal/text-width.ts, except for the progress bar, which `require`s it. */
const textWidthPlugin = {
  name: 'text-width',
  setup: (bundler) =>
    bundler.onResolve({ filter: /^string-width$/ }, ({ kind }) =>
      kind === 'import-statement' ? { path: join(ROOT, 'ts/cli/terminal/text-width.ts') } : undefined,
    ),
};

const commonOptions = { absWorkingDir: ROOT, bundle: true, format: 'esm', metafile: true, plugins: [threadPoolPlugin] };
// yaml's Node build is CommonJS that calls `require`, which the library's bundle lacks. Its other build is ESM.
const alias = { yaml: './node_modules/yaml/browser/index.js' };
const nodeOptions = { ...commonOptions, alias, platform: 'node', target: 'node26', outdir: 'dist/node' };
const browserOptions = {
  ...commonOptions,
  platform: 'browser',
  target: 'es2022',
  outdir: 'dist/browser',
  minify: true,
  define: { EMBEDDED_WORKER: 'undefined', EMBEDDED_WASM: 'undefined' },
};
// Bundled CommonJS packages load Node's built-in modules by `require`.
const banner = { js: 'const require = process.getBuiltinModule;' };

const libraryEntryPoints = { index: 'ts/index.ts', plot: 'ts/plot/index.ts' };

const browserWorkerOptions = { ...browserOptions, entryPoints: { worker: 'ts/engine/workers/browser-entry.ts' } };

/** Returns the source of a classic worker script that contains the WebAssembly: see ts/platform/load-worker.ts. */
async function buildEmbeddedWorker() {
  const wasmBase64 = gzipSync(readFileSync(join(ROOT, 'wasm-pkg/irradia_bg.wasm'))).toBase64();
  const define = { EMBEDDED_WASM: JSON.stringify(wasmBase64), 'import.meta.url': 'location.href' };
  const { outputFiles } = await build({ ...browserWorkerOptions, format: 'iife', define, write: false });
  return outputFiles[0].text;
}

const embeddedWorkerDefine = { EMBEDDED_WORKER: JSON.stringify(await buildEmbeddedWorker()) };

/** The files that ts/cli/files/png.ts reads at run time, by their names in dist/assets. */
const ASSETS = {
  'resvg.wasm': 'node_modules/@resvg/resvg-wasm/index_bg.wasm',
  'font.ttf': 'node_modules/dejavu-fonts-ttf/ttf/DejaVuSansCondensed.ttf',
  'font-bold.ttf': 'node_modules/dejavu-fonts-ttf/ttf/DejaVuSansCondensed-Bold.ttf',
};

rmSync(join(ROOT, 'dist'), { recursive: true, force: true });
const results = await Promise.all([
  build({ ...nodeOptions, entryPoints: libraryEntryPoints, splitting: true }),
  build({
    ...nodeOptions,
    entryPoints: { cli: 'ts/cli/main.ts' },
    splitting: true,
    banner,
    plugins: [textWidthPlugin],
  }),
  build({
    ...nodeOptions,
    entryPoints: { worker: 'ts/engine/workers/node-entry.ts' },
    format: 'cjs',
    outExtension: { '.js': '.cjs' },
    define: { 'import.meta.url': '__filename' },
  }),
  build({ ...browserOptions, entryPoints: libraryEntryPoints, splitting: true, define: embeddedWorkerDefine }),
  build({ ...browserOptions, entryPoints: ['ts/web/main.ts'], outdir: 'dist/web/js' }),
  build({ ...browserOptions, entryPoints: ['ts/web/service-worker.ts', 'ts/web/style.css'], outdir: 'dist/web' }),
  build(browserWorkerOptions),
]);
const copyToDist = (source, destination) => cpSync(join(ROOT, source), join(ROOT, 'dist', destination));
for (const directory of ['.', 'web']) copyToDist('wasm-pkg/irradia_bg.wasm', `${directory}/irradia.wasm`);
for (const name of ['index.html', 'icon.svg']) copyToDist(`ts/web/${name}`, `web/${name}`);
for (const [name, source] of Object.entries(ASSETS)) copyToDist(source, `assets/${name}`);
copyToDist('dist/browser/worker.js', 'web/js/worker.js');
// The Python wheel has a copy of dist/ without the package's own manifest.
writeFileSync(join(ROOT, 'dist/node/package.json'), '{ "type": "module" }\n');

const inputPaths = [...results.flatMap(({ metafile }) => Object.keys(metafile.inputs)), ...Object.values(ASSETS)];
const packageDirectories = new Set(
  inputPaths.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []),
);
const licences = [...packageDirectories].sort().flatMap((directory) => {
  const packageName = directory.replace(/.*node_modules\//, '');
  const readPackageFile = (name) => readFileSync(join(ROOT, directory, name), 'utf8');
  const texts = readdirSync(join(ROOT, directory))
    .filter((name) => /^licen[cs]e/i.test(name))
    .map(readPackageFile);
  const { license } = JSON.parse(readPackageFile('package.json'));
  return `${packageName} (${license})\n\n${texts.join('\n')}`;
});
writeFileSync(join(ROOT, 'dist/THIRD-PARTY-LICENSES.txt'), licences.join(`\n${'-'.repeat(80)}\n`));
copyToDist('dist/THIRD-PARTY-LICENSES.txt', 'web/THIRD-PARTY-LICENSES.txt');
