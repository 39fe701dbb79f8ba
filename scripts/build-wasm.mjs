// Builds wasm-pkg/ from crates/. With --check-digests, it fails if either directory has changed since the last build.
// With --check, it also builds again and compares the bytes.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { cpSync, existsSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { ROOT, listFiles } from './source-tree.mjs';

const captureOutput = (command, args) => execFileSync(command, args, { encoding: 'utf8' }).trim();

/**
 * Returns Debian's rustc-web if it is installed, since it builds the committed module, or else the compiler on PATH.
 */
function findToolchain() {
  if (existsSync('/usr/lib/rustlib/src/rust/library')) {
    return { cargo: '/usr/bin/cargo', rustc: '/usr/bin/rustc', linker: 'wasm-ld-22' };
  }
  const binDirectory = join(captureOutput('rustc', ['--print', 'sysroot']), 'bin');
  return { cargo: join(binDirectory, 'cargo'), rustc: join(binDirectory, 'rustc') };
}

function getRustFlags({ rustc, linker }) {
  const registryRoot = join(process.env.CARGO_HOME ?? join(homedir(), '.cargo'), 'registry/src');
  const pathPrefixes = [
    [join(captureOutput(rustc, ['--print', 'sysroot']), 'lib/rustlib/src/rust'), 'rust'],
    ...readdirSync(registryRoot).map((registry) => [join(registryRoot, registry), 'dependencies']),
    [ROOT, 'irradia'],
  ];
  const exportedSymbols = ['__wasm_init_tls', '__tls_size', '__tls_align', '__tls_base', '__heap_base'];
  const memoryFlags = ['--shared-memory', '--import-memory', '--max-memory=4294967296'];
  return [
    '-Ctarget-feature=+atomics,+bulk-memory,+simd128',
    // Strength reduction hides constant offsets from loads and stores, and memory.fill is a slow call in V8.
    '-Cllvm-args=-disable-lsr',
    '-Cllvm-args=-disable-loop-idiom-all',
    ...(linker ? [`-Clinker=${linker}`] : []),
    ...[...memoryFlags, ...exportedSymbols.map((name) => `--export=${name}`)].map((flag) => `-Clink-arg=${flag}`),
    ...pathPrefixes.map(([prefix, replacement]) => `--remap-path-prefix=${prefix}=${replacement}`),
  ];
}

function runWasmPack(toolchain, outputDirectory) {
  execFileSync(toolchain.cargo, ['fetch', '--locked'], { cwd: ROOT, stdio: 'inherit' });
  rmSync(outputDirectory, { recursive: true, force: true });
  const packFlags = ['--target', 'web', '--mode', 'force', '--no-opt', '--no-pack', '--out-name', 'irradia'];
  // Debian's compiler is older than the workspace's `rust-version`: see docs/development/building.md.
  const cargoFlags = ['--locked', '--ignore-rust-version', '-Z', 'build-std=panic_abort,std'];
  execFileSync('wasm-pack', ['build', 'crates/wasm', ...packFlags, '--out-dir', outputDirectory, '--', ...cargoFlags], {
    cwd: ROOT,
    stdio: 'inherit',
    env: {
      ...process.env,
      PATH: `${dirname(toolchain.cargo)}:${process.env.PATH}`,
      CARGO: toolchain.cargo,
      RUSTC: toolchain.rustc,
      RUSTC_BOOTSTRAP: '1',
      CARGO_TARGET_DIR: dirname(outputDirectory),
      CARGO_ENCODED_RUSTFLAGS: getRustFlags(toolchain).join('\x1f'),
    },
  });
  // wasm-pack's .gitignore would make git and npm omit the directory.
  rmSync(join(outputDirectory, '.gitignore'));
}

function hashFiles(directory, paths) {
  const hash = createHash('sha256');
  for (const path of paths) hash.update(`${path}\0`).update(readFileSync(join(directory, path)));
  return hash.digest('hex');
}

/** Returns the digests of the Rust sources, and of the build outputs in `outputDirectory`. */
function computeDigests(outputDirectory) {
  const crateSources = listFiles(join(ROOT, 'crates'))
    .filter((path) => /^[^/]+\/(src\/|Cargo\.toml)/.test(path))
    .map((path) => `crates/${path}`);
  const outputFiles = listFiles(outputDirectory).filter((path) => path !== 'build.json');
  return {
    sources: hashFiles(ROOT, ['Cargo.toml', 'Cargo.lock', 'scripts/build-wasm.mjs', ...crateSources]),
    outputs: hashFiles(outputDirectory, outputFiles),
  };
}

function buildPackage() {
  const toolchain = findToolchain();
  const outputDirectory = resolve(ROOT, process.env.CARGO_TARGET_DIR ?? 'target', 'wasm/pkg');
  runWasmPack(toolchain, outputDirectory);
  const manifest = {
    formatVersion: 1,
    compiler: captureOutput(toolchain.rustc, ['--version']),
    linker: toolchain.linker ? captureOutput(toolchain.linker, ['--version']) : 'rust-lld',
    ...computeDigests(outputDirectory),
  };
  writeFileSync(join(outputDirectory, 'build.json'), `${JSON.stringify(manifest, null, 2)}\n`);
  return { outputDirectory, manifest };
}

function isUpToDate(packageDirectory, shouldRebuild) {
  const storedManifest = JSON.parse(readFileSync(join(packageDirectory, 'build.json'), 'utf8'));
  const actualDigests = computeDigests(packageDirectory);
  if (storedManifest.sources !== actualDigests.sources || storedManifest.outputs !== actualDigests.outputs)
    return false;
  if (!shouldRebuild) return true;
  const { manifest } = buildPackage();
  if (storedManifest.outputs === manifest.outputs) return true;
  console.error(`wasm-pkg/ was built by ${storedManifest.compiler} and ${storedManifest.linker}.`);
  console.error(`This build, by ${manifest.compiler} and ${manifest.linker}, has different bytes.`);
  return false;
}

const [packageDirectory, mode] = [join(ROOT, 'wasm-pkg'), process.argv[2]];
if (mode === undefined) {
  const { outputDirectory } = buildPackage();
  rmSync(packageDirectory, { recursive: true, force: true });
  cpSync(outputDirectory, packageDirectory, { recursive: true });
} else if (isUpToDate(packageDirectory, mode !== '--check-digests')) {
  console.log('wasm-pkg/ is up to date.');
} else {
  console.error('wasm-pkg/ does not match the Rust sources: run `npm run build:wasm` and commit it.');
  process.exitCode = 1;
}
