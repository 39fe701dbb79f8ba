import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import axe from 'axe-core';
import { unzipSync, zipSync } from 'fflate';
import type { Page } from 'playwright-core';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { CLI, createDirectory, runIrradia } from '../support/command.js';
import { joinLines, createThinDiskFiles, toBytes } from '../support/models.js';
import { downloadFile, dropFiles, visitPage, waitForSolution, waitForText } from '../support/page.js';
import { createPhiCellFiles } from '../support/phi-cells.js';
import { serveAndVisitSite } from '../support/site.js';
import * as optional from '../support/optional.js';

const testInBrowser = optional.selectBrowserTest();
const SMALL_DISK_TOML = readFileSync('examples/small-disk.toml', 'utf8');
const MARKUP_NAME = '<img src=x onerror=console.error(1)>';

async function assertResultMatchesCli(page: Page, modelPath: string): Promise<void> {
  const zipEntries = unzipSync(await downloadFile(page, '#save-result'));
  const expected = readFileSync(join(runIrradia(['run', modelPath]).out, 'dust_temperature.dat'));
  assert.ok(expected.equals(zipEntries['irradia-result/dust_temperature.dat']));
}

for (const isIsolated of [true, false]) {
  testInBrowser(
    `the app loads, edits, cancels, links and downloads models ${isIsolated ? 'with' : 'without'} isolation headers`,
    () =>
      serveAndVisitSite('dist/web', isIsolated, (browser, url) =>
        visitPage(browser, url, async (page) => {
          await waitForText(page, '#stage > svg', 'Temperature');
          assert.ok(await page.evaluate('crossOriginIsolated'));
          await page.selectOption('#quality', 'fine');
          await page.click('#cancel');
          await waitForText(page, '#status', 'Cancelled.');

          await page.selectOption('#quality', 'standard');
          await page.getByLabel('Dust mass', { exact: true }).fill('2 parsec');
          await page.keyboard.press('Enter');
          await waitForText(page, '#error-message', /model.toml:\d+: disk.dustMass must be a number and a unit/);
          await page.getByLabel('Dust mass', { exact: true }).fill('0.01 M_earth');
          await page.keyboard.press('Enter');
          await page.getByLabel('Inner edge slider').press('End');
          await waitForSolution(page);
          const modelText = (await downloadFile(page, '#save-model')).toString();
          assert.match(modelText, /0.01 M_earth[^]*innerRadius = "20 au"/);
          await assertResultMatchesCli(page, join(createDirectory({ 'model.toml': modelText }), 'model.toml'));

          await page.click('#copy-link');
          await page.waitForURL(/#model=/);
          await visitPage(browser, page.url(), async (linkedPage) => {
            await waitForSolution(linkedPage);
            assert.is((await downloadFile(linkedPage, '#save-model')).toString(), modelText);
          });

          await dropFiles(
            page,
            createDirectory({ ...createThinDiskFiles(), 'dust_density.inp': joinLines(1, 12, 1, 1, -1) }),
          );
          await waitForText(page, '#error-message', 'dust_density.inp:5: the density must be');
          const thinDirectory = createDirectory(createThinDiskFiles());
          await dropFiles(page, thinDirectory);
          await waitForSolution(page);
          await assertResultMatchesCli(page, thinDirectory);
          const invalidArchive = zipSync({
            run: Object.fromEntries(toBytes({ ...createThinDiskFiles(), 'stars.inp': '7' })),
          });
          await dropFiles(page, join(createDirectory({ 'run.zip': invalidArchive }), 'run.zip'));
          await waitForText(page, '#error-message', 'stars.inp:1: the format number');
        }),
      ),
  );
}

testInBrowser('every view works from the keyboard on one thread, escapes markup in names, and passes axe-core', () =>
  serveAndVisitSite('dist/web', false, (browser, url) => {
    const modelText = `${SMALL_DISK_TOML.replace('= 30\n', '= 12\n')}[[dust]]\nname = "${MARKUP_NAME}"\nmassShare = 1\n[[dust]]\nmassShare = 1\n`;
    const runSteps = async (page: Page) => {
      await waitForText(page, '#status', /Solved at standard.* 1 thread, since this page could not be isolated/);
      await page.locator('#stage').press('ArrowUp');
      await page.keyboard.press('ArrowRight');
      await waitForText(page, '#readout', /r = [\d.]+ au, latitude [\d.]+°: [\d.]+ K/);
      const initialSvg = await page.innerHTML('#stage > svg');
      await page.keyboard.press('+');
      await page.waitForFunction(
        (previousSvg) => document.querySelector('#stage > svg').innerHTML !== previousSvg,
        initialSvg,
      );
      assert.match((await downloadFile(page, '#save-svg')).toString(), /^<svg[^]*Temperature \(K\)/);
      assert.is((await downloadFile(page, '#save-png')).toString('latin1', 1, 4), 'PNG');

      await page.evaluate(axe.source);
      await page.getByRole('radio').first().focus();
      for (const title of [
        'Dust density',
        'Net flux',
        'Estimated error',
        'Vertical profiles',
        `Opacity of ${MARKUP_NAME}`,
        'SED at',
        'Image at',
        'Warming on day',
      ]) {
        await page.keyboard.press('ArrowRight');
        await waitForText(page, '#stage > svg', title);
        const { violations } = (await page.evaluate('axe.run({ preload: false })')) as axe.AxeResults;
        assert.equal(
          violations
            .filter(({ impact }) => impact === 'serious' || impact === 'critical')
            .map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
          [],
        );
      }
      await page.locator('#play').press('Enter');
      await waitForText(page, '#stage > svg', 'Warming on day 2');
      await dropFiles(
        page,
        join(createDirectory({ [`${MARKUP_NAME}.toml`]: 'formatVersion = 2' }), `${MARKUP_NAME}.toml`),
      );
      await waitForText(page, '#error-message', `${MARKUP_NAME}.toml:1: formatVersion must be 1`);
      assert.is(await page.locator('main img').count(), 0);
    };
    return visitPage(browser, `${url}#model=${encodeURIComponent(modelText)}`, runSteps, { serviceWorkers: 'block' });
  }),
);

testInBrowser(
  'a three-dimensional model has both cuts and a VTK download, and its outburst view is disabled with a reason',
  () =>
    serveAndVisitSite('dist/web', true, (browser, url) =>
      visitPage(browser, url, async (page) => {
        await dropFiles(page, createDirectory(createPhiCellFiles()));
        await waitForSolution(page);
        await waitForText(page, '#stage > svg', 'Temperature in the midplane');
        await waitForText(page, '#unavailable-view-note', 'only an axisymmetric model');
        assert.ok(await page.getByRole('radio', { name: 'Outburst' }).isDisabled());
        // The pointer moves to the top of the annulus (φ = 90°), in a figure that is narrower than its container.
        const { x, y, width } = await page.locator('#stage > svg image').first().boundingBox();
        await page.mouse.move(x + width / 2, y + 3);
        await waitForText(page, '#readout', /φ = (89|90)[\d.]*°/);
        await page.selectOption('#cut', 'meridional');
        await page.locator('#azimuth').fill('100');
        await waitForText(page, '#stage > svg', 'Temperature at φ = 100°');
        assert.match((await downloadFile(page, '#save-vtk')).toString('latin1'), /^# vtk[^]*temperature_K/);

        await page.selectOption('#preset', 'A misaligned inner disk');
        await page.getByLabel('Tilt (°)', { exact: true }).waitFor();
        assert.is(await page.inputValue('#quality'), 'draft');
        await dropFiles(page, createDirectory(createThinDiskFiles()));
        await waitForSolution(page);
        await page.locator('#cut').waitFor({ state: 'hidden' });
        assert.ok(await page.getByRole('radio', { name: 'Outburst' }).isEnabled());
      }),
    ),
);

testInBrowser('a link with every setting restores the controls, and is rewritten with the same keys', () =>
  serveAndVisitSite('dist/web', true, (browser, url) => {
    const settings =
      'view=opacity&quality=draft&axes=linear-z&colours=linear&inclination=20&observer=15&distance=60&flux-unit=Jy' +
      '&wavelength=870&image-width=50&beam=0.1&outburst-factor=3&outburst-rise=1&outburst-duration=5&outburst-decay=6';
    const link = `${url}#model=${encodeURIComponent(SMALL_DISK_TOML)}&${settings}`;
    return visitPage(browser, link, async (page) => {
      await waitForText(page, '#stage > svg', 'Opacity');
      // The page derives the fragment from its controls, so a key that it ignores would be missing from the URL.
      assert.is(await page.evaluate('location.href'), new URL(link).href);
    });
  }),
);

testInBrowser('a UTF-16 model file with a byte-order mark is editable', () =>
  serveAndVisitSite('dist/web', true, (browser, url) =>
    visitPage(browser, url, async (page) => {
      await waitForText(page, '#stage > svg', 'Temperature');
      const modelBytes = Buffer.from(`\ufeff${SMALL_DISK_TOML}`, 'utf16le');
      await dropFiles(page, join(createDirectory({ 'utf16.toml': modelBytes }), 'utf16.toml'));
      await waitForText(page, '#preset', 'utf16.toml');
      assert.is(await page.inputValue('#model-text'), SMALL_DISK_TOML);
      assert.is(await page.inputValue('[id="disk.dustMass"]'), '1e-8 Msun');
    }),
  ),
);

test('`irradia serve` sends the isolation headers, and serves no file outside the site', async () => {
  const server = spawn(process.execPath, [CLI, 'serve', '--port', '0']);
  try {
    const [, port] = /127\.0\.0\.1:(\d+)/.exec(String(await once(server.stdout, 'data')));
    const requestPath = async (path: string) =>
      (await once(get({ host: '127.0.0.1', port, path }), 'response'))[0].resume();
    assert.is((await requestPath('/')).headers['cross-origin-embedder-policy'], 'require-corp');
    assert.is((await requestPath('/irradia.wasm?x')).headers['content-type'], 'application/wasm');
    for (const path of [
      '/../node/cli.js',
      '/%2e%2e/node/cli.js',
      '/js/../../irradia.wasm',
      '/..%2fnode%2fcli.js',
      `/${CLI}`,
      '/js',
    ]) {
      assert.is((await requestPath(path)).statusCode, 404, path);
    }
    assert.match(runIrradia(['serve', '--port', port]).stderr, 'choose another with --port');
  } finally {
    server.kill();
  }
});

test.run();
