import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { unzlibSync } from 'fflate';
import { lineFigure, mapFigure } from 'irradia/plot';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { createDirectory, runIrradia } from '../support/command.js';
import { AU, createThinDiskFiles } from '../support/models.js';

const MARKUP_NAME = '<img src=x onerror=alert(1)>';
const grid = {
  radiusWalls: Float64Array.of(AU, 10 * AU, 100 * AU),
  thetaWalls: Float64Array.of(0, Math.PI / 4, Math.PI / 2),
};

test('a map has each cell at the correct position in its raster and in its tooltip', () => {
  const { svg, box, describe } = mapFigure(
    { ...grid, temperature: Float64Array.of(400, 210, 100, 25) },
    { logRadius: true, sharpness: 1 },
  );
  assert.is(describe(box.x + box.width / 4, box.y + box.height / 2), 'r = 3.16 au, latitude 20°: 100 K');
  assert.is(describe(box.x - 1, box.y + 1), undefined);
  const png = Buffer.from(/base64,([^"]+)/.exec(svg)[1], 'base64');
  const colourIndices = unzlibSync(png.subarray(png.indexOf('IDAT') + 4, png.indexOf('IEND') - 8));
  assert.equal(
    [colourIndices[1], colourIndices[box.width], colourIndices.at(-box.width), colourIndices.at(-1)],
    [255, 196, 128, 1],
  );
});

test('a line passes through its points, and has a gap at NaN', () => {
  const axes = [
    { label: 'x', log: true },
    { label: 'y', span: [0, 4] },
  ] as Parameters<typeof lineFigure>[2];
  const { svg } = lineFigure('t', [{ x: [1, 10, 50, 100], y: [0, 2, NaN, 4] }], axes, { width: 484, height: 278 });
  assert.match(svg, 'd="M0.0,200.0L200.0,100.0M400.0,0.0"');
});

test('`plot` writes each figure of a result, history and SED as SVG and PNG, and one HTML report', () => {
  const [modelDirectory, cwd] = [createDirectory(createThinDiskFiles()), createDirectory()];
  const { out } = runIrradia(['evolve', modelDirectory, '--until', '100', '--quality', 'draft'], cwd);
  runIrradia(['sed', modelDirectory, '--inclination', '0,80', '--quality', 'draft'], cwd);
  assert.is(runIrradia(['plot', out]).status, 0);
  for (const name of ['temperature', 'radial-profiles', 'density', 'spectrum', 'radiation-energy']) {
    assert.match(readFileSync(join(out, 'figures', `${name}.svg`), 'utf8'), /^<svg[^]*\(.+\)<\/text>/);
    assert.is(readFileSync(join(out, 'figures', `${name}.png`)).readUInt32BE(16), 1920);
  }
  assert.not.match(readFileSync(join(out, 'figures/report.html'), 'utf8'), /NaN|(src|href)="(?!data:)/);
  assert.match(runIrradia(['plot', out]).stderr, 'use --force');
  assert.is(runIrradia(['plot', out, '--against', runIrradia(['run', modelDirectory]).out]).status, 0);
  assert.ok(readdirSync(join(out, 'figures')).includes('difference.png'));
});

test('markup in a file name is escaped in the figure and in the report', () => {
  const cwd = createDirectory({ [MARKUP_NAME]: createThinDiskFiles()['dustkappa_gray.inp'] });
  assert.is(runIrradia(['plot', MARKUP_NAME], cwd).status, 0);
  for (const name of ['opacity.svg', 'report.html']) {
    const fileText = readFileSync(join(cwd, 'irradia-figures', name), 'utf8');
    assert.ok(fileText.includes('&#60;img src=x') && !fileText.includes('<img'));
  }
});

test.run();
