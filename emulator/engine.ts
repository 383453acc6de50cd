import { setImmediate } from 'node:timers/promises';
import type { Bus } from './bus/bus.js';
import type { MachineRun } from './machine.js';

/** A processor that drives a bus. */
export interface Engine {
  readonly bus: Bus;
  reset(): void;
  /** Runs for a short while. The end of the run is thrown, for `bus.conclude`. */
  runSlice(): void;
  /** Within `onInstruction`: r0 to r14 and then N, Z, C, V and Q as in the APSR, or x0 to x31. */
  registers(): number[];
  close?(): void;
}

const MILLISECONDS_BETWEEN_YIELDS = 50;

/** Slices end where they do whatever the time is; only whether the event loop gets a turn depends on it. */
export async function runToEnd(engine: Engine): Promise<MachineRun> {
  try {
    engine.reset();
    for (;;) {
      const yieldAt = performance.now() + MILLISECONDS_BETWEEN_YIELDS;
      do engine.runSlice();
      while (performance.now() < yieldAt);
      await setImmediate();
    }
  } catch (ending) {
    return engine.bus.conclude(ending);
  } finally {
    engine.close?.();
    engine.bus.memories.release();
  }
}
