// The resource limits of a cluster node: address space, processors and memory.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { CLI, ROOT, runProgram, runProgramOrFail, createDirectory, runIrradia } from '../support/command.js';
import { ATHINPUT, createSmallDisk } from '../support/models.js';
import { THIN_MODEL_TOML, createSweepToml, readSweepTable } from '../support/sweeps.js';

const linuxTest = process.platform === 'linux' ? test : test.skip;

/** Returns the arguments of `sh` that run Node with `nodeArgs` under `ulimit -v`. */
const toLimitedArgs = (nodeArgs: string[], limitKib: number) => [
  '-c',
  `ulimit -v ${limitKib} && exec "$@"`,
  'sh',
  process.execPath,
  ...nodeArgs,
];
const runUnderLimit = (nodeArgs: string[], limitKib: number, cwd = createDirectory()) =>
  runProgramOrFail('sh', toLimitedArgs(nodeArgs, limitKib), { cwd });
const toProgramArgs = (code: string) => [
  '--input-type=module',
  '--eval',
  `import * as irradia from 'irradia';\n${code}`,
];

const RUN_ARGS = ['run', join(ROOT, 'examples/small-disk.toml'), '--quality', 'draft'];

linuxTest('under ulimit -v a run gives the same bytes, on as many of the requested threads as fit', () => {
  const expected = readFileSync(join(runIrradia(RUN_ARGS).out, 'result.npz'));
  const countThreads = (limitKib: number, requestedCount: number): number => {
    const cwd = createDirectory();
    const { stdout } = runUnderLimit([CLI, ...RUN_ARGS, '--json', '--threads', String(requestedCount)], limitKib, cwd);
    assert.ok(expected.equals(readFileSync(join(cwd, 'irradia-result/result.npz'))));
    return JSON.parse(stdout).threads;
  };
  assert.equal([countThreads(2e6, 2), countThreads(4e6, 1), countThreads(4e6, 2), countThreads(8e6, 4)], [1, 1, 2, 4]);
  const maxCounts = [4e6, 8e6, 16e6].map((limitKib) => countThreads(limitKib, 128));
  assert.ok(maxCounts[0] < maxCounts[1] && maxCounts[1] < maxCounts[2], String(maxCounts));
  assert.is(runProgram('sh', toLimitedArgs([CLI, 'run', 'nowhere'], 8e6)).status, 2);
});

linuxTest('under ulimit -v, if no thread fits, the error names the limit and has no stack trace', () => {
  const script = "/VmSize:\\s+(\\d+)/.exec(fs.readFileSync('/proc/self/status', 'utf8'))[1]";
  const env = { ...process.env, MALLOC_ARENA_MAX: '2' };
  const nodeKib = Number(runProgramOrFail(process.execPath, ['--print', script], { env }).stdout);
  const { status, stderr } = runProgram('sh', toLimitedArgs([CLI, ...RUN_ARGS], nodeKib + 1e5), {
    cwd: createDirectory(),
    env,
  });
  assert.is(status, 1, stderr);
  assert.match(stderr, /^irradia: The address space is limited to \d\.\d GB \(ulimit -v\).*raise the limit\n$/);
});

linuxTest('under ulimit -v figures are drawn, and an Athena++ input is solved', () => {
  const cwd = createDirectory({ athinput: `${ATHINPUT}kappa_a = 30\n` });
  runUnderLimit([CLI, 'run', 'athinput', '--quality', 'draft', '--threads', '16'], 4e6, cwd);
  runUnderLimit([CLI, 'plot', 'irradia-result'], 4e6, cwd);
  assert.ok(existsSync(join(cwd, 'irradia-result/figures/temperature.png')));
});

linuxTest('under ulimit -v a parameter sweep solves every model', () => {
  const parameters = 'parameters.star.temperature = { from = 3000, to = 9000, count = 16 }';
  for (const limitKib of [2e6, 4e6, 8e6]) {
    const cwd = createDirectory({ 'thin.toml': THIN_MODEL_TOML, 's.toml': createSweepToml(parameters) });
    runUnderLimit([CLI, 'sweep', 's.toml', '--out', 'out', '--threads', '16'], limitKib, cwd);
    assert.is(readSweepTable(join(cwd, 'out')).match(/,done,/g).length, 16);
  }
});

linuxTest('under ulimit -v a model that requires most of the memory is solved with fewer workers', () => {
  // The solve requires about 1.4 GB. The limit leaves 1.8 GB beside one worker, and less than 1.3 GB beside more.
  const modelText = readFileSync('examples/misaligned-disk.toml');
  const sweepText = 'formatVersion = 1\nmodel = "a.toml"\nparameters.star.temperature = [4000, 4100]';
  const cwd = createDirectory({ 'a.toml': modelText, 's.toml': sweepText });
  const { stdout } = runUnderLimit([CLI, 'run', 'a.toml', '--json', '--threads', '64'], 4e6, cwd);
  assert.is(JSON.parse(stdout).threads, 1);
  runUnderLimit([CLI, 'sweep', 's.toml', '--out', 'out', '--threads', '2'], 4e6, cwd);
  assert.is(readSweepTable(join(cwd, 'out')).match(/,done,/g).length, 2);
});

linuxTest('under ulimit -v a signal, to the command or to its process group, is handled once', async () => {
  for (const [pidSign, signal] of [
    [1, 'SIGTERM'],
    [-1, 'SIGINT'],
    [1, 'SIGKILL'],
  ] as const) {
    const cwd = createDirectory({ 'a.toml': THIN_MODEL_TOML });
    const args = toLimitedArgs([CLI, 'evolve', 'a.toml', '--quality', 'draft', '--until', '1e9', '--step', '1'], 8e6);
    const child = spawn('sh', args, { cwd, detached: true });
    let stderr = '';
    child.stderr.on('data', (chunk) => (stderr += chunk));
    while (child.exitCode === null && !existsSync(join(cwd, 'irradia-result/history.csv'))) await sleep(10);
    process.kill(pidSign * child.pid, signal);
    // The streams close only when no process holds them.
    await once(child, 'close');
    assert.is(stderr.includes('--resume continues'), signal !== 'SIGKILL', stderr);
    assert.is(existsSync(join(cwd, 'irradia-result/.irradia-lock')), signal === 'SIGKILL');
  }
});

linuxTest('under ulimit -v a program solves on any thread count, also beside an open simulation', () => {
  const args = toProgramArgs(`const model = ${JSON.stringify(createSmallDisk())};
    const solveOn = async (threads) => (await irradia.solve(model, { quality: 'draft', threads })).converged;
    console.log(await solveOn(1), await solveOn(64), await solveOn(2));
    const simulation = await irradia.createSimulation(model, { quality: 'draft', threads: 64 });
    console.log(await solveOn(64), await simulation.advance(1e-3));
    simulation.close();`);
  assert.is(runUnderLimit(args, 8e6, ROOT).stdout, 'true true true\ntrue 0.001\n');
});

linuxTest('under a large ulimit -v a program is told which flag it requires, and runs with that flag', () => {
  const args = toProgramArgs(`const [model, options] = [${JSON.stringify(createSmallDisk())}, { quality: 'draft' }];
    const simulation = await irradia.createSimulation(model, options);
    console.log((await irradia.solve(model, options)).converged);
    simulation.close();`);
  const { status, stderr } = runProgram('sh', toLimitedArgs(args, 2 ** 24));
  // A later version of Node may not require the flag.
  assert.ok(status === 0 || /limited to 17.2 GB .* --disable-wasm-trap-handler/.test(stderr), stderr);
  assert.is(runUnderLimit(['--disable-wasm-trap-handler', ...args], 2 ** 24, ROOT).stdout, 'true\n');
});

linuxTest('the default thread count is the number of processors that the process may use', () => {
  const args = ['--cpu-list', '0', process.execPath, CLI, 'run', 'a.toml', '--json'];
  assert.is(
    JSON.parse(runProgramOrFail('taskset', args, { cwd: createDirectory({ 'a.toml': THIN_MODEL_TOML }) }).stdout)
      .threads,
    1,
  );
});

linuxTest('idle workers free the memory of a large solve, but a simulation keeps its state', () => {
  const code = `import { setTimeout as sleep } from 'node:timers/promises';
    const model = await irradia.readModel(new Map([['a.toml', Buffer.from(${JSON.stringify(THIN_MODEL_TOML)})]]), 'a.toml');
    const createEdges = (from, to) => Array.from({ length: 1001 }, (_, index) => from + ((to - from) * index) / 1000);
    const largeModel = {
      ...model,
      grid: { radiusWalls: createEdges(1.5e14, 1.6e14), thetaWalls: createEdges(1.3, Math.PI / 2) },
      dust: [{ ...model.dust[0], density: new Float64Array(1e6).fill(1e-22) }],
    };
    const options = { quality: 'draft', threads: 2 };
    await irradia.solve(largeModel, options);
    const peakBytes = process.memoryUsage.rss();
    const getFreedBytes = () => peakBytes - process.memoryUsage.rss();
    for (let attempt = 0; attempt < 100 && getFreedBytes() < 2 ** 27; attempt++) await sleep(100);
    console.log(getFreedBytes() >= 2 ** 27, (await irradia.solve(model, options)).converged);
    const simulation = await irradia.createSimulation(largeModel, options);
    await simulation.read();
    await sleep(1000);
    console.log(await simulation.advance(1e-3));
    simulation.close();`;
  const { stdout, stderr } = runProgram(process.execPath, toProgramArgs(code));
  assert.is(stdout, 'true true\n0.001\n', stdout + stderr);
});

test.run();
