/** A progress bar on standard error, for work on a terminal that does not end at once. */
import type { Progress, ProgressOptions } from '../base/progress.js';

const QUIET_MILLISECONDS = 400;
const REDRAW_MILLISECONDS = 100;

export async function withProgressBar<T>(work: (options: ProgressOptions) => Promise<T>): Promise<T> {
  if (!process.stderr.isTTY) return work({});
  const { SingleBar } = (await import('cli-progress')).default;
  // The cursor and line wrapping are left alone, so that an interrupt has nothing to restore.
  const bar = new SingleBar({
    format: '[{bar}] {percentage}% {stage}',
    barsize: 24,
    clearOnComplete: true,
    linewrap: true,
  });
  let nextDraw = performance.now() + QUIET_MILLISECONDS;
  let shownStage: string | undefined;
  const onProgress = ({ stage, done, coverage }: Progress): void => {
    if (performance.now() < nextDraw && (shownStage === undefined || stage === shownStage)) return;
    const label = {
      stage: coverage === undefined ? stage : `${stage}, ${coverage.toFixed(2)}% of the faults detected`,
    };
    if (shownStage === undefined) bar.start(1, done, label);
    bar.update(done, label);
    // The bar's own timer does not fire during long computations.
    bar.render();
    shownStage = stage;
    nextDraw = performance.now() + REDRAW_MILLISECONDS;
  };
  try {
    return await work({ onProgress });
  } finally {
    bar.stop();
  }
}
