/** How long work tells its caller where it is. */
import { setImmediate as nextTurn } from 'node:timers/promises';

export interface Progress {
  stage: string;
  /** From 0 to 1, within the stage. */
  done: number;
}

export interface ProgressOptions {
  onProgress?(progress: Progress): void;
}

export type OnProgress = ProgressOptions['onProgress'];

const TURN_MILLISECONDS = 50;

/** A function for loops to await. Now and then it gives the event loop a turn, so that an interrupt is noticed. */
export function stageProgress(stage: string, { onProgress }: ProgressOptions): (done: number) => Promise<void> {
  let lastTurn = performance.now();
  onProgress?.({ stage, done: 0 });
  return async (done) => {
    if (performance.now() - lastTurn < TURN_MILLISECONDS) return;
    onProgress?.({ stage, done });
    await nextTurn();
    lastTurn = performance.now();
  };
}
