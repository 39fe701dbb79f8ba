/** Animates the disk's response to a stellar outburst. Playback can start while later frames are being computed. */
import { evolve, type Result } from '../index.js';
import { mapFigure } from '../plot/index.js';
import { NO_OUTBURST_MESSAGE } from './azimuth-controls.js';
import { addListener, getElement, readNumberInput, showError } from './dom.js';
import { UNITS, formatNumber } from './quantities.js';
import type { Run } from './run.js';
import type { ViewContent, ViewOptions } from './figure-viewer.js';

const SECONDS_PER_DAY = UNITS.d;
const FRAME_COUNT = 25;
/** Number of e-folding times of the decay that are simulated. After them, 1 % of the excess luminosity remains. */
const E_FOLDING_COUNT = 4.5;
const FRAME_INTERVAL_MS = 220;

/** `time` is the simulation time in seconds. */
type Frame = Pick<Result, 'radiusWalls' | 'thetaWalls' | 'temperature' | 'stellarDepth'> & { time: number };
/** `rise`, `duration` and `decay` are in days. */
type Outburst = Record<'factor' | 'rise' | 'duration' | 'decay', number>;

let frameCache: { run: Run; key: string; frames: Promise<Frame[]> } | undefined;
let playbackTimer: ReturnType<typeof setInterval> | undefined;

export function setPlaying(isPlaying: boolean): void {
  const slider = getElement('time');
  const advanceFrame = () => {
    if (slider.value === slider.max && Number(slider.max) < FRAME_COUNT - 1) return;
    slider.valueAsNumber = (slider.valueAsNumber + 1) % FRAME_COUNT;
    slider.dispatchEvent(new Event('input'));
  };
  clearInterval(playbackTimer);
  playbackTimer = isPlaying ? setInterval(advanceFrame, FRAME_INTERVAL_MS) : undefined;
  getElement('play').textContent = isPlaying ? 'Pause' : 'Play';
}

addListener('play', 'click', () => setPlaying(playbackTimer === undefined));

function readOutburstInputs(): Outburst {
  const [factor, rise, duration, decay] = ['factor', 'rise', 'duration', 'decay'].map((key) =>
    Number(readNumberInput(`outburst-${key}`)),
  );
  return { factor, rise, duration, decay };
}

/** Resolves when the first frame is available. Later frames are appended to the returned array. */
async function computeFrames(run: Run, { factor, rise, duration, decay }: Outburst): Promise<Frame[]> {
  const signal = run.renewSignal('outburst');
  const [model, result] = await Promise.all([run.model, run.finalResult]);
  if (result.phiWalls) throw new Error(NO_OUTBURST_MESSAGE);
  if (!model.star) throw new Error('An outburst requires a model with a star.');
  const variability = {
    kind: 'outburst',
    factor,
    rise: rise * SECONDS_PER_DAY,
    duration: duration * SECONDS_PER_DAY,
    decay: decay * SECONDS_PER_DAY,
  } as const;
  const outburstModel = { ...model, star: { ...model.star, variability } };
  const snapshotInterval = ((rise + duration + E_FOLDING_COUNT * decay) * SECONDS_PER_DAY) / (FRAME_COUNT - 1);
  const snapshotTimes = Array.from({ length: FRAME_COUNT }, (_, frameIndex) => frameIndex * snapshotInterval);
  const frames: Frame[] = [];
  const { promise, resolve, reject } = Promise.withResolvers<Frame[]>();
  function onSnapshot({ radiusWalls, thetaWalls, temperature, stellarDepth, time }: Frame) {
    if (signal.aborted) return;
    frames.push({ radiusWalls, thetaWalls, temperature, stellarDepth, time });
    getElement('time').max = String(frames.length - 1);
    resolve(frames);
  }
  const evolveOptions = {
    quality: 'draft',
    start: 'equilibrium',
    until: snapshotTimes.at(-1),
    snapshots: snapshotTimes,
    onSnapshot,
  } as const;
  run
    .runTask('Computing the outburst…', (options) => evolve(outburstModel, { ...options, ...evolveOptions }), signal)
    .then(({ converged }) => {
      if (!converged)
        throw new Error(`The outburst did not converge: ${frames.length} of ${FRAME_COUNT} frames were computed.`);
    })
    .catch((error: Error) => (frames.length > 0 ? showError(error) : reject(error)));
  return promise;
}

export async function renderOutburstView(run: Run, options: ViewOptions): Promise<ViewContent> {
  const outburst = readOutburstInputs();
  const key = JSON.stringify(outburst);
  if (frameCache?.run !== run || frameCache.key !== key)
    frameCache = { run, key, frames: computeFrames(run, outburst) };
  const frames = await frameCache.frames;
  const frame = frames[Math.min(getElement('time').valueAsNumber, frames.length - 1)];
  const { factor, rise, duration, decay } = outburst;
  // Grey dust in equilibrium has T ∝ L^¼. All frames share one colour range, which is 10 % wider than that change.
  const maxChangePercent = 110 * Math.max(Math.abs(factor ** 0.25 - 1), 0.01);
  const span: [number, number] = [-maxChangePercent, maxChangePercent];
  const title = `Warming on day ${formatNumber(frame.time / SECONDS_PER_DAY)}`;
  const overrideNote = (await run.model).star?.variability
    ? " This outburst overrides the model's star.variability."
    : '';
  return {
    figures: [mapFigure(frame, { ...options, quantity: 'change', against: frames[0], span, title })],
    caption:
      `The star's luminosity rises linearly to ${factor} times its own in ${rise} d, stays there for ${duration} d, and ` +
      `decays exponentially with an e-folding time of ${decay} d. The map shows how much warmer the dust is than on ` +
      `day 0, at draft quality. The light takes a day to cross 173 au.${overrideNote}`,
  };
}
