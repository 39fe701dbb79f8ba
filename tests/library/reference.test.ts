import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { paperDisk, readModel, solve } from 'irradia';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { assertNear } from '../support/assertions.js';
import { runProgram, runIrradia } from '../support/command.js';
import { REFERENCE, hasShared, sharedTest } from '../support/shared.js';

sharedTest("the built-in disk has the density of the paper's published model", async () => {
  const directory = join(REFERENCE, 'smooth_gray');
  const publishedModel = await readModel(
    new Map(readdirSync(directory).map((name) => [name, readFileSync(join(directory, name))])),
  );
  const { density } = await solve(paperDisk(), { quality: 'draft' });
  assert.is(density.length, publishedModel.dust[0].density.length);
  density.forEach((value, cellIndex) => assertNear(value, publishedModel.dust[0].density[cellIndex], 1e-6));
});

const diskNames = hasShared ? readdirSync(REFERENCE).filter((entry) => !entry.includes('.')) : [];

sharedTest('at least ten reference disks exist', () => assert.ok(diskNames.length >= 10, diskNames.join()));

for (const name of diskNames) {
  test(`${name} matches its reference temperatures at standard quality`, () => {
    const { status, stdout, stderr, out: outputDirectory } = runIrradia(['run', join(REFERENCE, name), '--json']);
    assert.is(status, 0, stderr);
    assert.ok(Math.abs(JSON.parse(stdout).energyError) < 1e-3, stdout);
    const scoreResult = runProgram(process.execPath, [
      '../shared/tools/score.mjs',
      join(REFERENCE, name),
      join(outputDirectory, 'dust_temperature.dat'),
    ]);
    assert.is(scoreResult.status, 0, scoreResult.stdout);
  });
}

test.run();
