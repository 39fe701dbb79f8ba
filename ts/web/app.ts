/** Connects the page's controls to the model, its run and the views. */
import type { Model, Quality } from '../index.js';
import { addListener, createElement, getElement, showError } from './dom.js';
import { Display } from './display.js';
import { saveFile, savePng, saveResult, saveSvg, saveVtk } from './downloads.js';
import { runFit, showFitReport } from './observing/fit-panel.js';
import { readDroppedFiles, readSelectedFiles, type FileInputs } from './input/file-inputs.js';
import { buildFields, updateSliders } from './input/fields.js';
import { createFragment, parseLink, restoreSettings, setFragment } from './input/link.js';
import { SLOW_PRESET } from './input/presets.js';
import { PRESET_NAMES, createPresetSource, getModelText, parseContents, toToml } from './input/source.js';
import { replaceContents, replaceModelText, type ModelSource } from './input/source.js';
import { saveImage } from './observing/image-view.js';
import { setPhotometry } from './observing/photometry-panel.js';
import { saveSed } from './observing/sed-view.js';
import { Run } from './run.js';
import { VIEWS, type ViewName } from './views.js';

/** Raster pixels per figure pixel in downloaded figures. */
const EXPORT_PIXEL_RATIO = 3;

const presetSelect = getElement<HTMLSelectElement>('preset');
const speciesSelect = getElement<HTMLSelectElement>('species');
const display = new Display(() => currentRun);
let currentRun: Run;
/** The quality that was selected before `SLOW_PRESET` changed it to `draft`. */
let previousQuality: string | undefined;
let sourceBeforeFit: ModelSource;

function updateUrl(isSliding = false): void {
  const fragment = createFragment(currentRun.source, display.viewName);
  getElement('copy-link').disabled = !fragment;
  getElement('copy-link').textContent = 'Copy link';
  setFragment(fragment, isSliding);
}

function showModel(model: Model): void {
  const selectedIndex = Math.max(0, Math.min(speciesSelect.selectedIndex, model.dust.length - 1));
  speciesSelect.replaceChildren(
    ...model.dust.map(({ name }, index) => new Option(name ?? `${index + 1}`, '', false, index === selectedIndex)),
  );
  updateSliders(model);
}

/** Clears the error message, then shows the error of `run` if it fails, so that it persists across view changes. */
function reportRunError(run: Run): void {
  getElement('error-message').replaceChildren();
  run.finalResult.catch((error: unknown) => run === currentRun && showError(error));
}

function startRun(source: ModelSource, isSliding = false): void {
  currentRun?.cancel();
  const modelText = getModelText(source);
  getElement('warnings').replaceChildren();
  getElement('model-text').value = modelText ?? '';
  getElement('save-model').disabled = getElement('editor').hidden = modelText === undefined;
  if (source !== currentRun?.source) showFitReport();
  const run = (currentRun = new Run(source, getElement('quality').value as Quality, () => display.scheduleRender()));
  // A rejection of `run.model` is ignored here, because `run.finalResult` reports the same error.
  run.model.then((model) => run === currentRun && showModel(model), Boolean);
  reportRunError(run);
  display.scheduleRender();
  updateUrl(isSliding);
}

/** Reuses the temperatures of `currentRun`, unless that run was cancelled. */
function onViewChange(isSliding = false): void {
  if (currentRun.signal.aborted) return startRun(currentRun.source, isSliding);
  reportRunError(currentRun);
  display.scheduleRender();
  updateUrl(isSliding);
}

/** A change of the viewpoint or the photometry invalidates the fit, so the fit is cancelled and its report cleared. */
function onObservationChange(isSliding = false): void {
  currentRun.renewSignal('fit');
  showFitReport();
  onViewChange(isSliding);
}

/** Selects `draft` quality on a switch to `SLOW_PRESET`, and restores `previousQuality` on a switch from it. */
function adjustQuality({ label }: ModelSource): void {
  const qualitySelect = getElement('quality');
  const isSlowPreset = label === SLOW_PRESET;
  if (isSlowPreset === (currentRun.source.label === SLOW_PRESET)) return;
  if (isSlowPreset) [previousQuality, qualitySelect.value] = [qualitySelect.value, 'draft'];
  else if (qualitySelect.value === 'draft') qualitySelect.value = previousQuality ?? qualitySelect.value;
}

/** Rebuilds the parameter form for `source`, and starts its run. */
function loadSource(source: ModelSource): void {
  const labels = [...new Set([...PRESET_NAMES, source.label])];
  presetSelect.replaceChildren(...labels.map((label) => new Option(label, label, false, label === source.label)));
  buildFields(parseContents(source), (contents, isSliding) =>
    display.throttleUpdate(() => startRun(replaceContents(source, contents), isSliding), isSliding),
  );
  startRun(source);
  display.resetZoom();
}

function switchSource(source: ModelSource): void {
  adjustQuality(source);
  loadSource(source);
}

function loadInputs({ source, photometry }: FileInputs): void {
  const isPhotometryLoaded = photometry && setPhotometry(photometry);
  if (photometry) display.selectView('spectrum');
  if (source) switchSource(source);
  else if (isPhotometryLoaded) onObservationChange();
  else onViewChange();
}

for (const [viewName, { label }] of Object.entries(VIEWS)) {
  const radioButton = createElement('input', { type: 'radio', id: `view-${viewName}`, name: 'view' });
  radioButton.onchange = () => [display.selectView(viewName as ViewName), onViewChange()];
  getElement('views').append(createElement('label', {}, radioButton, label));
}
for (const id of ['species', 'time', 'azimuth', 'latitude']) addListener(id, 'input', () => display.scheduleRender());
for (const id of ['axes', 'cut'])
  addListener(id, 'change', () => [display.resetZoom(), display.scheduleRender(), updateUrl()]);
for (const id of ['colours', 'flux-unit']) addListener(id, 'change', () => [display.scheduleRender(), updateUrl()]);
for (const id of ['wavelength', 'image-width', 'beam']) addListener(id, 'change', onViewChange);
for (const key of ['factor', 'rise', 'duration', 'decay']) addListener(`outburst-${key}`, 'change', onViewChange);
for (const id of ['inclination', 'observer'])
  addListener(id, 'input', () => display.throttleUpdate(() => onObservationChange(true), true));
addListener('distance', 'change', onObservationChange);
// Releasing a slider applies its pending update immediately.
document.addEventListener('change', ({ target }) => {
  if (!(target instanceof HTMLInputElement && target.type === 'range')) return;
  display.flushUpdate();
  updateUrl();
});
addListener('quality', 'change', () => startRun(currentRun.source));
addListener('cancel', 'click', () => currentRun.cancel());
addListener('preset', 'change', () => {
  const { selectedIndex } = presetSelect;
  switchSource(
    selectedIndex < PRESET_NAMES.length ? createPresetSource(PRESET_NAMES[selectedIndex]) : currentRun.source,
  );
});
addListener('apply', 'click', () => loadSource(replaceModelText(currentRun.source, getElement('model-text').value)));

function bindFilePicker(buttonId: string, inputId: string, readFiles: (files: File[]) => Promise<FileInputs>): void {
  addListener(buttonId, 'click', () => getElement(inputId).click());
  addListener(inputId, 'change', async () => {
    const files = [...(getElement(inputId).files ?? [])];
    getElement(inputId).value = '';
    if (files.length > 0) loadInputs(await readFiles(files));
  });
}
bindFilePicker('open-directory', 'directory-input', readSelectedFiles);
bindFilePicker('open-files', 'files-input', readSelectedFiles);
bindFilePicker('open-photometry', 'photometry-input', async ([file]) => ({
  photometry: { name: file.name, bytes: await file.bytes() },
}));

function onDragEvent(event: DragEvent): void {
  if (!event.dataTransfer?.types.includes('Files')) return;
  event.preventDefault();
  document.body.classList.toggle('dragging', event.type === 'dragover');
  if (event.type === 'drop') readDroppedFiles(event.dataTransfer).then(loadInputs).catch(showError);
}
document.ondragover = document.ondragleave = document.ondrop = onDragEvent;

addListener('remove-photometry', 'click', () => [setPhotometry(), onObservationChange()]);
addListener('fit', 'click', async () => {
  onObservationChange();
  const initialSource = currentRun.source;
  const { source: fittedSource, report } = await runFit(currentRun);
  sourceBeforeFit = initialSource;
  loadSource(fittedSource);
  showFitReport(report);
});
addListener('undo-fit', 'click', () => loadSource(sourceBeforeFit));

/** Returns the final result, or the draft result if the refinement was cancelled. */
const getExportResult = async ({ latestResult, finalResult, signal }: Run) =>
  signal.aborted && latestResult ? latestResult : await finalResult;
const renderExportFigures = async () => (await display.renderView(EXPORT_PIXEL_RATIO)).figures;

addListener('save-result', 'click', async () => {
  const { source } = currentRun;
  await saveResult(await getExportResult(currentRun), toToml(source));
});
addListener('save-sed', 'click', () => saveSed(currentRun));
addListener('save-image', 'click', () => saveImage(currentRun));
addListener('save-vtk', 'click', async () => saveVtk(await getExportResult(currentRun)));
addListener('save-model', 'click', () => saveFile('model.toml', [toToml(currentRun.source) ?? '']));
addListener('save-svg', 'click', async () => (await renderExportFigures()).forEach(saveSvg));
addListener('save-png', 'click', async () => Promise.all((await renderExportFigures()).map(savePng)));
addListener('copy-link', 'click', async () => {
  updateUrl();
  const isCopied = await navigator.clipboard?.writeText(location.href).then(
    () => true,
    () => false,
  );
  getElement('copy-link').textContent = isCopied ? 'Link copied' : 'The link is in the address bar';
});

function openLink(): void {
  const link = parseLink(location.hash);
  const viewName = link?.settings.get('view') ?? '';
  restoreSettings(link?.settings);
  // Links written by release 2afc86f contain only `model`, so they have no `view` or `quality` key.
  if (link?.source.label === SLOW_PRESET && !viewName) getElement('quality').value = 'draft';
  display.selectView(Object.hasOwn(VIEWS, viewName) ? (viewName as ViewName) : 'temperature');
  loadSource(link?.source ?? createPresetSource(PRESET_NAMES[0]));
  if (!link) setFragment();
}
addEventListener('hashchange', openLink);
openLink();
