// Figures of three-dimensional results, and their VTK export for ParaView.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { unzlibSync } from 'fflate';
import { mapFigure, profileFigure, vtkFile, type MapFigure } from 'irradia/plot';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { assertNear } from '../support/assertions.js';
import { createDirectory, runIrradia } from '../support/command.js';
import { AU, joinLines } from '../support/models.js';
import { generateArray, createPhiCellFiles } from '../support/phi-cells.js';

const toRadians = (...degrees: number[]) => Float64Array.from(degrees, (angle) => (angle * Math.PI) / 180);
/** The three digits of each temperature are the cell's one-based indices in φ, θ and radius. */
const createLabelledResult = (phiWalls = toRadians(0, 60, 180, 270, 360)) => ({
  radiusWalls: Float64Array.of(AU, 10 * AU, 100 * AU),
  thetaWalls: toRadians(0, 45, 90),
  phiWalls,
  temperature: new Float64Array(4 * (phiWalls.length - 1)).map(
    (_, index) => 111 + 100 * (index >> 2) + 5 * (index & 2) + (index & 1),
  ),
});

/** `xFraction` and `yFraction` are fractions of the panel's size, measured from its lower left corner. */
const getTooltip = ({ box, describe }: MapFigure, xFraction: number, yFraction: number) =>
  describe(box.x + xFraction * box.width, box.y + (1 - yFraction) * box.height);

function getColourIndex({ svg, box }: MapFigure, xFraction: number, yFraction: number): number {
  const png = Buffer.from(/base64,([^"]+)/.exec(svg)[1], 'base64');
  const colourIndices = unzlibSync(png.subarray(png.indexOf('IDAT') + 4, png.indexOf('IEND') - 8));
  return colourIndices[
    Math.floor((1 - yFraction) * box.height) * (box.width + 1) + 1 + Math.floor(xFraction * box.width)
  ];
}

test('a face-on cut is viewed from the north in its raster and in its tooltip', () => {
  const map = mapFigure(createLabelledResult(), { cut: 'face-on', sharpness: 1 });
  assert.is(map.box.width, map.box.height);
  assert.is(getTooltip(map, 0.7, 0.65), 'r = 50 au, latitude 0°, φ = 36.9°: 122 K');
  assert.is(getTooltip(map, 0.7, 0.35), 'r = 50 au, latitude 0°, φ = 323°: 422 K');
  assert.match(getTooltip(map, 0.48, 0.52), 'φ = 135°: 221 K');
  assert.equal(
    [getColourIndex(map, 0.52, 0.51), getColourIndex(map, 0.7, 0.35), getColourIndex(map, 0.02, 0.02)],
    [1, 255, 0],
  );
  for (const latitude of [60, -60])
    assert.match(getTooltip(mapFigure(createLabelledResult(), { cut: 'face-on', latitude }), 0.3, 0.35), ': 312 K');
  // This point is midway between the inner and the outer radius on the logarithmic axis.
  assert.match(
    getTooltip(mapFigure(createLabelledResult(), { cut: 'face-on', logRadius: true }), 0.5, 0.765),
    'r = 10 au',
  );
});

test('a meridional cut has the opposite azimuth on its left', () => {
  for (const logRadius of [false, true]) {
    const map = mapFigure(createLabelledResult(), { azimuth: 90, logRadius });
    assert.match(getTooltip(map, 0.9, 0.1), 'φ = 90°: 222 K');
    assert.match(getTooltip(map, 0.1, 0.1), 'φ = 270°: 422 K');
  }
  assert.match(getTooltip(mapFigure(createLabelledResult(), { azimuth: -30 }), 0.45, 0.9), 'φ = 150°: 212 K');
});

test('azimuths outside a wedge are blank in a map, and are rejected as a cut', () => {
  const wedge = createLabelledResult(toRadians(100, 120, 160));
  assert.match(getTooltip(mapFigure(wedge), 0.9, 0.1), 'φ = 130°: 222 K');
  assert.is(getTooltip(mapFigure(wedge), 0.1, 0.1), undefined);
  assert.is(getTooltip(mapFigure(wedge, { cut: 'face-on' }), 0.7, 0.65), undefined);
  assert.throws(() => mapFigure(wedge, { azimuth: 0 }), /azimuth must be within the grid's 100° to 160°/);
  assert.throws(() => mapFigure(wedge, { cut: 'face-on', latitude: 95 }), /latitude must be within/);
});

test('a snow line with the same radius in three φ cells is drawn as a full circle', () => {
  const temperature = new Float64Array(12).map((_, index) => (index % 2 ? 100 : 200));
  const { svg, box } = mapFigure(
    { ...createLabelledResult(toRadians(0, 60, 180, 360)), temperature },
    { cut: 'face-on' },
  );
  const [, pathData] = /<path d="([^"]+)"[^>]* stroke="white"/.exec(svg);
  const points = [...pathData.matchAll(/([\d.]+),([\d.]+)/g)].map(([, x, y]) =>
    [x, y].map((coordinate) => +coordinate - box.width / 2),
  );
  for (const point of points) assertNear(Math.hypot(...point), box.width / 20, 1e-2);
  const pathLength = points
    .slice(1)
    .reduce((sum, [x, y], index) => sum + Math.hypot(x - points[index][0], y - points[index][1]), 0);
  assertNear(pathLength, (2 * Math.PI * box.width) / 20, 1e-2);
});

test('profiles use the φ cell of the azimuth, and the flux map includes the φ component', () => {
  const extractPaths = ({ svg }: { svg: string }) => svg.match(/<path[^>]*>/g);
  const { phiWalls, temperature, ...edges } = createLabelledResult();
  for (const direction of ['radial', 'vertical'] as const) {
    const thirdCellProfile = profileFigure({ ...edges, temperature: temperature.subarray(8, 12) }, { direction });
    assert.equal(
      extractPaths(profileFigure(createLabelledResult(), { direction, azimuth: 200 })),
      extractPaths(thirdCellProfile),
    );
  }
  assert.is(
    profileFigure(createLabelledResult(), { direction: 'azimuthal' }).title,
    'Azimuthal profiles in the midplane',
  );
  const [radialFlux, thetaFlux, phiFlux] = [2, 3, 6].map((flux) => new Float32Array(16).fill(flux));
  assert.match(
    getTooltip(
      mapFigure({ ...createLabelledResult(), radialFlux, thetaFlux, phiFlux }, { quantity: 'flux' }),
      0.9,
      0.1,
    ),
    ', 7 erg',
  );
  const emptyArray = new Float32Array();
  const resultWithoutFlux = {
    ...createLabelledResult(),
    radialFlux: emptyArray,
    thetaFlux: emptyArray,
    phiFlux: emptyArray,
    stellarDepth: emptyArray,
  };
  assert.not.match(mapFigure(resultWithoutFlux).svg, 'starlight');
  assert.throws(() => mapFigure(resultWithoutFlux, { quantity: 'flux' }), /no flux to map/);
});

function readVtk(file: Buffer) {
  const text = file.toString('latin1');
  const readFloatsAfter = (headerPattern: RegExp, valuesPerItem: number) => {
    const { 0: line, 1: itemCount, index: headerOffset } = headerPattern.exec(text);
    return generateArray(valuesPerItem * Number(itemCount), (index) =>
      file.readFloatBE(headerOffset + line.length + 4 * index),
    );
  };
  const dimensions = /DIMENSIONS (.*)/.exec(text)[1].split(' ').map(Number);
  return {
    dimensions,
    points: readFloatsAfter(/POINTS (\d+) float\n/, 3),
    temperatures: readFloatsAfter(/temperature_K 1 (\d+) float\n/, 1),
  };
}

test('each VTK cell has the temperature of its position, in both hemispheres of a mirrored grid', () => {
  const { dimensions, points, temperatures } = readVtk(Buffer.concat([...vtkFile(createLabelledResult())]));
  assert.equal([dimensions, temperatures.length], [[3, 9, 13], 2 * 8 * 12]);
  temperatures.forEach((temperature, cellIndex) => {
    const cornerIndex = (cellIndex % 2) + 3 * ((cellIndex >> 1) % 8) + 27 * (cellIndex >> 4);
    const [x, y, z] = [0, 1, 2].map(
      (axis) =>
        [0, 1, 3, 4, 27, 28, 30, 31].reduce(
          (sum, pointOffset) => sum + points[3 * (cornerIndex + pointOffset) + axis],
          0,
        ) / 8,
    );
    const phi = ((Math.atan2(y, x) * 180) / Math.PI + 360) % 360;
    const phiCellNumber = [0, 60, 180, 270].filter((edge) => edge < phi).length;
    assert.is(
      temperature,
      100 * phiCellNumber + (Math.abs(z) > Math.hypot(x, y) ? 10 : 20) + (Math.hypot(x, y, z) < 10 ? 1 : 2),
    );
  });
  assert.equal([points[8], points.at(-1)], [100, -100]);
  const { phiWalls, ...axisymmetricResult } = createLabelledResult(toRadians(0, 360));
  assert.equal(readVtk(Buffer.concat([...vtkFile(axisymmetricResult)])).dimensions, [3, 9, 1]);
});

test('`plot` draws both cuts at the requested angles, or writes a VTK file', () => {
  const temperatures = generateArray(36, (cellIndex) => 100 + cellIndex);
  const cwd = createDirectory({ ...createPhiCellFiles(), 'dust_temperature.dat': joinLines(1, 36, 1, temperatures) });
  const runPlot = (...flags: string[]) => runIrradia(['plot', '.', ...flags], cwd);
  assert.is(runPlot('--azimuth', '45', '--latitude', '-20').status, 0);
  const readFigure = (name: string) => readFileSync(join(cwd, 'irradia-figures', name), 'utf8');
  assert.match(readFigure('temperature-face-on.svg'), 'Temperature at latitude −20°');
  assert.match(readFigure('temperature.svg'), 'Temperature at φ = 45°');
  assert.not.match(readFigure('report.html').replace(/base64,[^"]+/g, ''), 'NaN');
  assert.match(runPlot('--azimuth', 'east').stderr, '--azimuth takes a number');

  assert.is(runPlot('--out', 'disk.vtk').status, 0);
  assert.equal([...new Set(readVtk(readFileSync(join(cwd, 'disk.vtk'))).temperatures)], temperatures);
  assert.match(runPlot('--out', 'disk.vtk').stderr, 'use --force');
  assert.match(runPlot('--out', 'cut.vtk', '--latitude', '5').stderr, 'apply only to figures');
  assert.match(runPlot('--out', 'disk.vtu').stderr, 'end the name in .vtk');
  assert.not.ok(existsSync(join(cwd, 'disk.vtu')));
});

test.run();
