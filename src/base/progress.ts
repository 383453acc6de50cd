/** How long work tells its caller where it is. */
import { setImmediate as nextTurn } from 'node:timers/promises';

export interface Progress {
  stage: string;
  /** From 0 to 1, within the stage. */
  done: number;
  /** While tests are generated: the percentage of the collapsed faults that they detect so far. */
  coverage?: number;
}

export interface ProgressOptions {
  onProgress?(progress: Progress): void;
}

export type OnProgress = ProgressOptions['onProgress'];

const TURN_MILLISECONDS = 50;

/** A function for loops to await. Now and then it gives the event loop a turn, so that an interrupt is noticed. */
export function stageProgress(
  stage: string,
  { onProgress }: ProgressOptions,
): (done: number, coverage?: number) => Promise<void> {
  let lastTurn = performance.now();
  onProgress?.({ stage, done: 0 });
  return async (done, coverage) => {
    if (performance.now() - lastTurn < TURN_MILLISECONDS) return;
    onProgress?.({ stage, done, ...(coverage !== undefined && { coverage }) });
    await nextTurn();
    lastTurn = performance.now();
  };
}
