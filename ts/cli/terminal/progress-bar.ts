import type { Progress } from '../../model/options.js';

export interface ProgressBar {
  update: (progress: Progress) => void;
  stop: () => void;
}

/** Starts a progress bar on stderr. Returns undefined if stderr is not a terminal. */
export async function startProgressBar(): Promise<ProgressBar | undefined> {
  if (!process.stderr.isTTY) return undefined;
  const { default: cliProgress } = await import('cli-progress');
  const bar = new cliProgress.SingleBar(
    // With line wrapping left on, an interrupted run leaves the terminal as it was.
    { format: '{bar} {percentage} %  iteration {iterations}', clearOnComplete: true, linewrap: true, barsize: 30 },
    cliProgress.Presets.shades_classic,
  );
  bar.start(1, 0, { iterations: 0 });
  return { update: ({ fraction, iterations }) => bar.update(fraction, { iterations }), stop: () => bar.stop() };
}
