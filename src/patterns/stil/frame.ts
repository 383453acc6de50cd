import type { CallData } from './call-data.js';
import type { ShiftPlan } from './routines.js';
import type { ShiftStep } from './shift-order.js';

/** A routine that is running, or the pattern itself at depth 0. */
export interface Frame {
  depth: number;
  data: CallData;
  plan?: ShiftPlan;
  /** Counted from the routine's load on. */
  cyclesSinceLoad?: number;
  /** By signal: its character before its first `#` or `%`. Kept only where a signal can meet a second. */
  fallbacks?: Map<number, number>;
  /** The clocks of the first statement that took scan-in data. */
  shiftClocks?: string;
  /** The shifting statements that have run. */
  steps?: ShiftStep[];
}
