// Compares the numbers that the page displays with library results and closed forms, in Chromium and Firefox.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { evolve, fitsFile, image, readModel, readPhotometry, solve, spectrum, spectrumFiles } from 'irradia';
import type { Page } from 'playwright-core';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { assertNear } from '../support/assertions.js';
import { createDirectory } from '../support/command.js';
import { AU, toBytes } from '../support/models.js';
import { selectBrowserTest } from '../support/optional.js';
import {
  downloadFile,
  dropFiles,
  enterText,
  visitPage,
  waitForSolution,
  waitForText,
  waitUntilIdle,
} from '../support/page.js';
import { serveAndVisitSite } from '../support/site.js';

const [PARSEC, LIGHT_SPEED, SECONDS_PER_DAY] = [3.085677581491367e18, 2.99792458e10, 86400];
const SMALL_DISK_TOML = readFileSync('examples/small-disk.toml', 'utf8');
const PHOTOMETRY_DISK_TOML = readFileSync('examples/photometry-disk.toml', 'utf8');
const parseModel = (modelText: string) => readModel(toBytes({ 'm.toml': modelText }), 'm.toml');
const model = await parseModel(SMALL_DISK_TOML);
const result = await solve(model);

/** Maximum relative rounding error of a number that is displayed with three significant digits. */
const ROUNDING_TOLERANCE = 5.1e-3;
const SUPERSCRIPTS = '⁰¹²³⁴⁵⁶⁷⁸⁹⁻';

/** Returns the numbers in `text`, including powers of ten but not the exponents of units. */
function extractNumbers(text: string): number[] {
  const toAscii = (character: string) => '0123456789-'[SUPERSCRIPTS.indexOf(character)];
  const normalizedText = text
    .replace(
      /(×?)10([⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+)/g,
      (_, multiplicationSign, exponent) => `${multiplicationSign ? '' : 1}e${[...exponent].map(toAscii).join('')}`,
    )
    .replaceAll('−', '-');
  return Array.from(normalizedText.matchAll(/-?\d[\d.]*(e-?\d+)?/g), ([token]) => Number(token));
}

/** Returns the readout's numbers at `xFraction` and `yFraction` of the panel, from its bottom left corner. */
async function probePanel(page: Page, xFraction: number, yFraction: number): Promise<number[]> {
  await waitUntilIdle(page);
  const [x, y, width, height] = await page.evaluate(() => {
    const panelRect = document.querySelector<SVGRectElement>('#stage > svg > g > rect');
    const { e: offsetX, f: offsetY } = panelRect.getScreenCTM();
    return [offsetX, offsetY, panelRect.width.baseVal.value, panelRect.height.baseVal.value];
  });
  await page.mouse.move(Math.round(x + xFraction * width), Math.round(y + (1 - yFraction) * height));
  return extractNumbers(await page.textContent('#readout'));
}

/** Returns the indices of the cells within `ROUNDING_TOLERANCE` of `radiusAu` and `latitude` (degrees). */
function findCandidateCells(radiusAu: number, latitude: number): number[] {
  const findInterval = (edges: Float64Array, value: number) => edges.findIndex((edge) => edge > value) - 1;
  const roundingFactors = [1 - ROUNDING_TOLERANCE, 1 + ROUNDING_TOLERANCE];
  return roundingFactors.flatMap((radiusFactor) =>
    roundingFactors.map((latitudeFactor) => {
      const thetaIndex = findInterval(result.thetaWalls, ((90 - latitudeFactor * latitude) * Math.PI) / 180);
      const radialIndex = findInterval(result.radiusWalls, radiusFactor * radiusAu * AU);
      return thetaIndex * (result.radiusWalls.length - 1) + radialIndex;
    }),
  );
}

function assertMatchesCell(actual: number, cellIndices: number[], getExpected: (cellIndex: number) => number): void {
  assert.ok(
    cellIndices.some((cellIndex) => Math.abs(actual / getExpected(cellIndex) - 1) < ROUNDING_TOLERANCE),
    `expected one of ${cellIndices.map(getExpected)}, got ${actual}`,
  );
}

/** Returns the flux in Jy of `model.star` as a blackbody, at `wavelength` (cm) and `distancePc`. */
function computeBlackbodyFlux(wavelength: number, distancePc: number): number {
  const { radius, temperature } = model.star;
  const frequency = LIGHT_SPEED / wavelength;
  const intensity =
    (2 * 6.62607015e-27 * frequency ** 3) / LIGHT_SPEED ** 2 / Math.expm1((4.799243e-11 * frequency) / temperature);
  return 1e23 * Math.PI * intensity * (radius / (distancePc * PARSEC)) ** 2;
}

const writeTable = (text: string) => join(createDirectory({ 'data.csv': text }), 'data.csv');

for (const browserName of ['chromium', 'firefox'] as const) {
  const testPage = (
    title: string,
    modelText: string,
    runSteps: (page: Page, downloadDirectory: string) => Promise<void>,
    contextOptions = {},
  ) =>
    selectBrowserTest(browserName)(`${browserName}: ${title}`, () =>
      serveAndVisitSite(
        'dist/web',
        true,
        (browser, url, downloadDirectory) =>
          visitPage(
            browser,
            `${url}#model=${encodeURIComponent(modelText)}`,
            (page) => waitForSolution(page).then(() => runSteps(page, downloadDirectory)),
            { viewport: { width: 1280, height: 900 }, ...contextOptions },
          ),
        { name: browserName },
      ),
    );

  testPage(
    "the readout of each map matches the library's result, for each axis type",
    SMALL_DISK_TOML,
    async (page) => {
      assertNear(extractNumbers(await page.textContent('#status'))[2], 100 * result.estimatedError, 0.05);
      for (const [viewName, axes, getExpected] of [
        ['temperature', 'log-latitude', (cellIndex) => result.temperature[cellIndex]],
        ['density', 'log-z/R', (cellIndex) => result.density[cellIndex]],
        ['flux', 'linear-z', (cellIndex) => Math.hypot(result.radialFlux[cellIndex], result.thetaFlux[cellIndex])],
        ['error', 'log-latitude', (cellIndex) => 100 * result.temperatureError[cellIndex]],
      ] as const) {
        await page.check(`#view-${viewName}`);
        await page.selectOption('#axes', axes);
        const [x, y, temperature, value = temperature] = await probePanel(page, 0.6, 0.15);
        const cellIndices =
          axes === 'log-latitude'
            ? findCandidateCells(x, y)
            : findCandidateCells(Math.hypot(x, y), (180 / Math.PI) * Math.atan2(y, x));
        assertMatchesCell(temperature, cellIndices, (cellIndex) => result.temperature[cellIndex]);
        assertMatchesCell(value, cellIndices, getExpected);
        assertNear(x, axes === 'linear-z' ? 0.6 * 30 : 2 * 15 ** 0.6, 0.01);
        if (axes === 'log-z/R') assertNear(y / x, 0.15 * 0.6, 0.02);
      }
    },
  );

  testPage('the outburst view shows T / T₀ − 1 for the entered outburst parameters', SMALL_DISK_TOML, async (page) => {
    await page.check('#view-outburst');
    await enterText(page, '#outburst-factor', '16');
    await enterText(page, '#outburst-duration', '28');
    await waitForText(page, '#caption', /to 16 times its own in 2 d, stays there for 28 d/);
    await waitUntilIdle(page);
    await page.fill('#time', '10');
    await waitForText(page, '#stage > svg', 'Warming on day 20');
    const variability = {
      kind: 'outburst',
      factor: 16,
      rise: 2 * SECONDS_PER_DAY,
      duration: 28 * SECONDS_PER_DAY,
      decay: 4 * SECONDS_PER_DAY,
    } as const;
    const frames = [];
    await evolve(
      { ...model, star: { ...model.star, variability } },
      {
        quality: 'draft',
        start: 'equilibrium',
        until: 48 * SECONDS_PER_DAY,
        snapshots: Array.from({ length: 25 }, (_, frameIndex) => 2 * frameIndex * SECONDS_PER_DAY),
        onSnapshot: ({ temperature }) => void frames.push(temperature),
      },
    );
    const [radiusAu, latitude, , changePercent] = await probePanel(page, 0.4, 0.8);
    assertMatchesCell(
      changePercent,
      findCandidateCells(radiusAu, latitude),
      (cellIndex) => 100 * (frames[10][cellIndex] / frames[0][cellIndex] - 1),
    );
    // Optically thin dust with an opacity proportional to ν^β, where β is within [0, 2], has T ∝ L^(1 / (4 + β)).
    assert.ok(changePercent > 100 * (16 ** (1 / 6) - 1) && changePercent < 101, String(changePercent));
    await enterText(page, '#outburst-decay', '-1');
    await waitForText(page, '#error-message', 'The decay time must be a number within [0.001, 1e6], got -1.');
  });

  testPage(
    'the readouts and downloads of the SED and image match the library, with a separate photosphere',
    SMALL_DISK_TOML,
    async (page, downloadDirectory) => {
      await page.check('#view-spectrum');
      await page.fill('#inclination', '85');
      await enterText(page, '#distance', '100');
      await page.selectOption('#flux-unit', 'Jy');
      await waitForText(
        page,
        '#stage > svg',
        /SED at 100 pc.*inclination 85°.*extincted star.*stellar photosphere.*Fν \(Jy\)/,
      );
      const csvBytes = await downloadFile(page, '#save-sed', downloadDirectory);
      await waitForText(page, '#caption', 'standard quality');
      const { wavelengths } = readPhotometry({ name: 'spectrum.csv', bytes: csvBytes });
      const observationOptions = { result, distance: 100 * PARSEC };
      const sed = await spectrum(model, { ...observationOptions, inclinations: [85], wavelengths });
      const [actual, expected] = [csvBytes, Buffer.concat(spectrumFiles(sed).get('spectrum.csv'))].map((bytes) =>
        extractNumbers(bytes.toString()),
      );
      assert.is(actual.length, expected.length);
      actual.forEach((value, index) => value === expected[index] || assertNear(value, expected[index], 1e-4));

      const [wavelengthUm, fluxJy, errorPercent, nuFlux, extinctedFlux, photosphereFlux] = await probePanel(
        page,
        0.2,
        0.5,
      );
      const index = wavelengths.findIndex(
        (wavelength) => Math.abs((1e4 * wavelength) / wavelengthUm - 1) < ROUNDING_TOLERANCE,
      );
      assertNear(fluxJy, sed.flux[index], ROUNDING_TOLERANCE);
      assertNear(errorPercent, 100 * sed.fluxError[index], 10 * ROUNDING_TOLERANCE);
      assertNear(nuFlux, (1e-23 * sed.flux[index] * LIGHT_SPEED) / wavelengths[index], ROUNDING_TOLERANCE);
      assertNear(extinctedFlux, sed.stellarFlux[index], ROUNDING_TOLERANCE);
      assertNear(photosphereFlux, computeBlackbodyFlux(wavelengths[index], 100), 2 * ROUNDING_TOLERANCE);
      assert.ok(extinctedFlux < 0.5 * photosphereFlux);

      await page.check('#view-image');
      await page.fill('#inclination', '30');
      await page.selectOption('#wavelength', '1300');
      await enterText(page, '#image-width', '80');
      await enterText(page, '#beam', '0.05');
      const cameraOptions = {
        inclination: 30,
        wavelength: 1300 * 1e-4,
        pixels: 301,
        size: 80 * AU,
        beam: { major: 0.05 },
      };
      const skyImage = await image(model, { ...observationOptions, ...cameraOptions });
      assert.ok((await downloadFile(page, '#save-image', downloadDirectory)).equals(Buffer.concat(fitsFile(skyImage))));
      const [westAu, northAu, separationArcsec, brightness] = await probePanel(page, 0.7, 0.6);
      assert.match(await page.textContent('#readout'), /west.*north.*Jy per beam at 100 pc/);
      assertNear(separationArcsec, Math.hypot(westAu, northAu) / 100, 2 * ROUNDING_TOLERANCE);
      const [columnIndex, rowIndex] = [westAu, northAu].map((offsetAu) => 150 + Math.round((offsetAu * 301) / 80));
      assertNear(brightness, skyImage.values[301 * rowIndex + columnIndex], 0.03);
      assert.match((await downloadFile(page, '#save-svg', downloadDirectory)).toString(), /^<svg[^]*Image at 1300 µm/);
    },
  );

  testPage(
    'photometry is overlaid with its χ², and a fit recovers the parameters that generated it',
    PHOTOMETRY_DISK_TOML,
    async (page, downloadDirectory) => {
      await dropFiles(page, writeTable('wavelength (um),flux (mag)\n1,2\n'));
      await waitForText(page, '#photometry-error', 'data.csv:1: the header must name');
      const tableText = `${readFileSync('examples/photometry.csv', 'utf8')}60000,1e-5,1e-5\n`;
      await dropFiles(page, writeTable(tableText));
      await page.fill('#inclination', '40');
      await enterText(page, '[id="disk.dustMass"]', '2e-4');
      await enterText(page, '[id="disk.aspectRatio"]', '0.05');
      const initialToml = (await downloadFile(page, '#save-model', downloadDirectory)).toString();
      assert.match(initialToml, /dustMass = "2e-4 Msun"[^]*aspectRatio = 0.05/);
      await waitUntilIdle(page);
      assert.is(await page.locator('#stage circle').count(), 21 + 1);
      const { wavelengths, flux, error } = readPhotometry({
        name: 'p',
        bytes: readFileSync('examples/photometry.csv'),
      });
      const sed = await spectrum(await parseModel(initialToml), {
        inclinations: [40],
        distance: 140 * PARSEC,
        wavelengths,
      });
      const [chiSquared, pointCount, excludedCount] = extractNumbers(await page.textContent('#chi-squared'));
      assertNear(
        chiSquared,
        flux.reduce((sum, fluxJy, index) => sum + ((sed.flux[index] - fluxJy) / error[index]) ** 2, 0),
        1e-3,
      );
      assert.equal([pointCount, excludedCount], [20, 1]);

      await page.click('#fit');
      await waitForText(page, '#error-message', 'A fit requires at least one parameter');
      for (const label of ['Fit Dust mass', 'Fit H/R at 30 au']) await page.getByLabel(label).check();
      await page.click('#fit');
      await waitForText(page, '#fit-report', /The fit converged.*18 degrees of freedom/);
      await waitUntilIdle(page);
      const { disk, star } = await parseModel((await downloadFile(page, '#save-model', downloadDirectory)).toString());
      const [mass, massError, aspectRatio, aspectRatioError] = extractNumbers(
        (await page.locator('#fit-report td').allTextContents()).join(' '),
      );
      assert.equal([disk.aspectRatio, disk.flaringIndex, star.temperature], [aspectRatio, 0.15, 4400]);
      assertNear(disk.dustMass, mass * 1.98841e33, 1e-12);
      assert.ok(Math.abs(mass - 5e-5) < massError && massError < 0.05 * mass);
      assert.ok(Math.abs(aspectRatio - 0.08) < aspectRatioError && aspectRatioError < 0.05 * aspectRatio);
      assert.ok(extractNumbers(await page.textContent('#chi-squared'))[0] < 1);
      await dropFiles(page, writeTable('no table'));
      await waitForText(page, '#photometry-error', 'has no row');
      await page.click('#undo-fit');
      assert.is((await downloadFile(page, '#save-model', downloadDirectory)).toString(), initialToml);
    },
  );

  const mixedUnitsToml = SMALL_DISK_TOML.replace('"2 au"', '"3e13 cm"')
    .replace('"4000 K"', '4000')
    .replace('"1e-8 Msun"', '"0.003 Mearth"');
  testPage(
    "in a phone viewport, a number without a unit keeps the input's unit, and edits persist across a reload",
    mixedUnitsToml,
    async (page, downloadDirectory) => {
      assert.is(await page.inputValue('[id="star.temperature"]'), '4000 K');
      await page.click('#copy-link');
      for (const [key, text] of [
        ['dustMass', '0.004'],
        ['innerRadius', '4e13'],
        ['outerRadius', '40'],
      ])
        await enterText(page, `[id="disk.${key}"]`, text);
      await page.getByLabel('H/R at 10 au slider').press('End');
      await page.check('#view-spectrum');
      await enterText(page, '#distance', '59.5');
      await page.reload();
      await waitForText(page, '#stage > svg', 'SED at 59.5 pc');
      const savedToml = (await downloadFile(page, '#save-model', downloadDirectory)).toString();
      assert.match(savedToml, /"0.004 Mearth"[^]*"4e13 cm"[^]*"40 au"[^]*aspectRatio = 0.2\n/);
      for (const radioButton of await page.getByRole('radio').all()) {
        await radioButton.check();
        assert.ok(await page.evaluate('document.documentElement.scrollWidth <= innerWidth'));
      }
    },
    { viewport: { width: 360, height: 740 } },
  );
}

selectBrowserTest()('the SED is rendered during a slider drag, and a change of inclination starts no solve', () =>
  serveAndVisitSite('dist/web', true, (browser, url) =>
    visitPage(browser, `${url}#model=${encodeURIComponent(SMALL_DISK_TOML)}&view=spectrum`, async (page) => {
      await waitForText(page, '#caption', 'standard quality');
      /** Moves the slider `id` on every animation frame until three figures are rendered. Returns the status texts. */
      const dragSlider = (id: string, values: number[]) =>
        page.evaluate(
          async ([id, values]) => {
            const [slider, statuses] = [document.getElementById(id) as HTMLInputElement, new Set()];
            let figureCount = 0;
            new MutationObserver(() => figureCount++).observe(document.getElementById('stage'), { childList: true });
            for (let frameIndex = 0; figureCount < 3; frameIndex++) {
              slider.valueAsNumber = values[frameIndex % values.length];
              slider.dispatchEvent(new Event('input'));
              await new Promise(requestAnimationFrame);
              statuses.add(document.getElementById('status').textContent);
            }
            slider.dispatchEvent(new Event('change', { bubbles: true }));
            return [...statuses].join();
          },
          [id, values] as const,
        );
      assert.not.match(await dragSlider('inclination', [10, 20, 30, 40, 60, 70, 80]), 'Solving');
      assert.match(await dragSlider('disk.aspectRatio-slider', [0.3, 0.4, 0.5]), 'Solving at draft');
    }),
  ),
);

test.run();
