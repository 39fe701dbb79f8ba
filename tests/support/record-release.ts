// npm run ts -- tests/support/record-release.ts DIRECTORY: writes one instance of each stored format with this
// checkout, from the files in DIRECTORY/inputs, and the lists of its flags and documented names. Run it
// once, on the commit of a release.
import { cpSync, existsSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import { createSimulation, readModel, solve } from 'irradia';
import { runProgramOrFail, runIrradia } from './command.js';
import { listDocumentedNames, listFlags } from './interface.js';

const directory = resolve(process.argv[2]);
const getPath = (name: string) => join(directory, name);
if (existsSync(getPath('flags.txt'))) throw new Error(`${directory} is already recorded, and must not be overwritten`);
const writeFile = (name: string, content: string | Uint8Array) => writeFileSync(getPath(name), content);
const readFile = (name: string) => readFileSync(getPath(name));
const writeCompressed = (name: string, content: string | Uint8Array) =>
  writeFile(`${name}.gz`, gzipSync(content, { level: 9 }));

function runCommand(line: string, cwd = directory): void {
  const { status, stderr } = runIrradia(line.split(' '), cwd);
  if (status !== 0) throw new Error(`${line}: ${stderr}`);
}

/** Stores the evolution at the time that `flags` give. Of its state at `finalTime`, only the temperatures are kept. */
function recordEvolution(model: string, flags: string, finalTime: number, name: string, temperatureFile: string): void {
  runCommand(`evolve ${model} --quality draft ${flags} --out ${name}`);
  writeCompressed(`${name}/checkpoint.npz`, readFile(`${name}/checkpoint.npz`));
  const storedFiles = readdirSync(getPath(name)).map(
    (file) => [`${name}/${file}`, readFile(`${name}/${file}`)] as const,
  );
  runCommand(`evolve ${model} --until ${finalTime} --resume --out ${name}`);
  writeFile(temperatureFile, readFile(`${name}/dust_temperature.dat`));
  for (const [file, bytes] of storedFiles) writeFile(file, bytes);
  rmSync(getPath(`${name}/checkpoint.npz`));
}

runCommand('run inputs/disk.toml --quality draft --out result');
runCommand('sed inputs/disk.toml --quality draft --result result --inclination 30 --out result');
runCommand('run inputs/athinput --quality draft --out athena');
runCommand('run inputs/vortex.toml --quality draft --out vortex');
runCommand('sed inputs/vortex.toml --quality draft --result vortex --inclination 30 --out vortex');

cpSync(getPath('inputs/radmc3d'), getPath('drop-in'), { recursive: true });
runCommand('radmc3d mctherm', getPath('drop-in'));
runCommand('radmc3d sed incl 30', getPath('drop-in'));

recordEvolution('inputs/disk.toml', '--until 3600 --snapshots 1800', 10800, 'evolution', 'evolved_temperature.dat');
recordEvolution('inputs/athinput', '--scheme paper --until 3e4', 9e4, 'paper-evolution', 'paper_temperature.dat');

// The second model of the parameter sweep is removed, and its row stays in the table.
runCommand('sweep inputs/sweep.toml --out sweep');
rmSync(getPath('sweep/model-0002'), { recursive: true });

// What a program stores: a simulation whose density and velocity it has set, and the restart arrays of a result.
const model = await readModel(new Map([['disk.toml', readFile('inputs/disk.toml')]]), 'disk.toml');
const simulation = await createSimulation({ ...model, bands: { edges: [1e13] } }, { quality: 'draft', start: 30 });
const { density } = await simulation.read();
await simulation.set({ density: density.map((value) => 0.5 * value), radialVelocity: Array(16).fill(1e6) });
await simulation.advance(3600);
writeCompressed('simulation.npz', Buffer.concat(await simulation.checkpoint()));
await simulation.advance(3600);
writeFile('simulated_temperature.json', `${JSON.stringify([...(await simulation.read()).temperature])}\n`);
simulation.close();
const { restart } = await solve(model, { quality: 'draft' });
const typedArrays = Object.entries(restart).map(([name, values]) => [name, values.constructor.name, [...values]]);
writeCompressed('restart.json', JSON.stringify(typedArrays));

writeFile('program.json', runProgramOrFail(process.execPath, ['inputs/program.mjs'], { cwd: directory }).stdout);
writeFile('names.txt', `${listDocumentedNames().join(' ')}\n`);
writeFile('flags.txt', `${listFlags().join('\n')}\n`);
