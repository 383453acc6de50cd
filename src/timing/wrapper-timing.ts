/** The times that inserted hardware gives the core's paths. The period is that of the bus clock. */
import { ScanpackError } from '../base/errors.js';
import type { Circuit } from '../simulation/circuit.js';
import { findArrivals } from './arrivals.js';
import { type Endpoints, periodNeeded } from './endpoints.js';
import { TOLERANCE } from './late-logic.js';
import type { TimingGraph } from './timing-graph.js';
import type { WrapperTiming } from './timing-options.js';

/** By node: how long after the launch the wrapper switches an input. A pulse lasts half a period. */
export function switchingLags({ inputs }: Circuit, wrapper: WrapperTiming, period: number): Map<number, number> {
  const switching = new Set(wrapper.switching);
  const lag = wrapper.switchesAfterPulse ? period / 2 : 0;
  return new Map(inputs.flatMap(({ name, node }) => (switching.has(name) ? [[node, lag]] : [])));
}

/**
 * Late paths are found from a settled launch. That can come `shiftDivider` + 1 bus clocks after the last shift. The
 * wrapper's cells move in the first of them, and its levels in the second.
 */
export function checkSettling(timing: TimingGraph, endpoints: Endpoints, wrapper: WrapperTiming, period: number): void {
  const { inputs, location } = timing.circuit;
  const levels = new Set(wrapper.levels);
  const arrivals = findArrivals(
    timing,
    new Map(inputs.map(({ name, node }) => [node, (levels.has(name) ? 2 : 1) * period])),
  );
  const ends = [...endpoints.flipFlops.flatMap(({ data, gating }) => [data, ...gating]), ...endpoints.outputs];
  const times = ends.map((end) => periodNeeded(arrivals, end)).filter(Number.isFinite);
  const clocks = Math.ceil(times.reduce((most, time) => Math.max(most, time), 0) / period - TOLERANCE);
  if (clocks <= wrapper.shiftDivider + 1) return;
  const cause = `at ${period} ns the core needs ${clocks} bus clocks to settle between the last shift and the launch, and the hardware may give it only ${wrapper.shiftDivider + 1}`;
  const remedy = `give a longer --capture-period, or run insert with --shift-divider ${clocks - 1}`;
  throw new ScanpackError('usage', `${cause}\n  ${remedy}`, { file: location.file });
}
