/** From a design, its delays and its constraints to the circuit with its late paths. */
import { counted, grouped } from '../base/numbers.js';
import { listNames } from '../base/similar-names.js';
import type { Design } from '../netlist/design.js';
import type { Circuit, LatePaths, PlacedCell } from '../simulation/circuit.js';
import { flatten } from '../simulation/flatten/flatten.js';
import { type Arrivals, findArrivals } from './arrivals.js';
import { libertyDelays } from './delays/liberty-delays.js';
import { sdfDelays } from './delays/sdf-delays.js';
import { type Endpoint, type Endpoints, findEndpoints, periodNeeded } from './endpoints.js';
import { type Demand, LateLogic, stepOf } from './late-logic.js';
import { LateRaces } from './late-races.js';
import { NamedPaths } from './named-paths.js';
import { PlacedCells } from './placed-cells.js';
import { type Constraints, readSdc } from './sdc/read-sdc.js';
import { buildTimingGraph, type TimingGraph } from './timing-graph.js';
import type { TimingOptions, WrapperTiming } from './timing-options.js';
import { checkSettling, switchingLags } from './wrapper-timing.js';

export interface StaticTiming {
  timing: TimingGraph;
  arrivals: Arrivals;
  endpoints: Endpoints;
  constraints: Constraints;
  /** On the delays, and on when the ports change and are sampled. */
  notes: string[];
}

/** Without a period, every path but the named ones is in time, and so no delays are read. */
export async function analyseTiming(
  design: Design,
  libraries: string[],
  options: TimingOptions,
  wrapper?: WrapperTiming,
): Promise<StaticTiming> {
  const { capturePeriod, sdf, gateDelay, sdc = [] } = options;
  const cells: PlacedCell[] = [];
  const placed = new PlacedCells(flatten(design, cells), cells);
  const constraints = await readSdc(placed, sdc);
  if (capturePeriod === undefined)
    for (const delays of [constraints.inputDelays, constraints.outputDelays]) delays.clear();
  const delays =
    capturePeriod === undefined
      ? undefined
      : await (sdf === undefined ? libertyDelays(placed, libraries) : sdfDelays(placed, sdf));
  const timing = buildTimingGraph(placed, delays, gateDelay);
  const lags = wrapper && switchingLags(timing.circuit, wrapper, capturePeriod ?? 0);
  const arrivals = findArrivals(timing, constraints.inputDelays, lags);
  const endpoints = findEndpoints(timing, arrivals, constraints.outputDelays);
  if (wrapper && capturePeriod !== undefined) checkSettling(timing, endpoints, wrapper, capturePeriod);
  const notes = [...(delays?.notes ?? [])];
  if (gateDelay !== undefined)
    notes.push(`a gate that is no library cell is taken to need ${gateDelay} ns, and such a flip-flop no setup time`);
  const change = !wrapper
    ? "with the launch edge at the clock's pin"
    : `when the ${wrapper.switchesAfterPulse ? 'end' : 'start'} of the launch pulse has passed the clock tree`;
  notes.push(
    `inputs change ${change}, and outputs are sampled with the capture edge at the clock's pin, unless the SDC gives them delays`,
  );
  return { timing, arrivals, endpoints, constraints, notes };
}

function periodNotes({ arrivals, endpoints, timing, notes }: StaticTiming, period: number): string[] {
  const needs = endpoints.flipFlops
    .map(({ flop, data }) => ({ flop, time: periodNeeded(arrivals, data) }))
    .filter(({ time }) => Number.isFinite(time));
  const [longest] = needs.sort((one, other) => other.time - one.time);
  const path =
    longest &&
    `the longest path, to ${timing.circuit.flipFlops[longest.flop].name}, needs ${Number(longest.time.toFixed(3))} ns`;
  return [
    ...(path ? [`${path} from launch to capture, and the test gives it ${period} ns`] : []),
    ...notes,
    'the period must leave room for jitter, crosstalk and supply droop. Hold times and pulse widths are taken to be met, and all clocks to pulse together',
  ];
}

function notesOn(analysis: StaticTiming, lateFlipFlops: number, period: number | undefined): string[] {
  const { flipFlops, latches, cuts } = analysis.timing.circuit;
  const { paths, unread } = analysis.constraints;
  const named = counted(paths.length, 'false or multi-cycle path');
  const offEdge = [...analysis.arrivals.offEdge].map((at) => flipFlops[at].name);
  const notes =
    period === undefined
      ? [`every path but the SDC's ${named} is taken to meet the working clock in a good chip`]
      : periodNotes(analysis, period);
  if (period !== undefined && paths.length > 0) notes.push(`late at any period: the SDC's ${named}`);
  notes.push(
    `late paths end at ${grouped(lateFlipFlops)} of ${counted(flipFlops.length, 'flip-flop')}; ` +
      'a capture is unknown in the vectors in which such a path may still switch. All paths must settle before the launch',
  );
  if (offEdge.length > 0)
    notes.push(`flip-flops on another clock edge are not timed, and are unknown at speed: ${listNames(offEdge)}`);
  if (latches.length + cuts.length > 0)
    notes.push('data through a latch or a loop is not timed, and is unknown at speed. Clock gates are timed');
  if (unread.size > 0) notes.push(`SDC commands that are passed over: ${[...unread].sort().join(', ')}`);
  return notes;
}

/** Gives `LatePaths.races`. The first change that the capture causes follows the earliest clock edge. */
function findRaces(
  { timing, endpoints }: StaticTiming,
  logic: LateLogic,
  steps: number[][],
  period: number,
): number[][] {
  const { circuit } = timing;
  const races = new LateRaces(circuit, steps);
  const edge = period + endpoints.flipFlops.reduce((least, { data }) => Math.min(least, data.offset), Infinity);
  const latched = new Set(circuit.latches.map(({ data }) => data));
  const rows = endpoints.flipFlops.map(({ flop, data, gating }) => {
    const lines = [...circuit.flipFlops[flop].asynchronous, ...gating.map(({ node }) => node)];
    // A path to the whole flip-flop names its other pins too.
    const isNamed = logic.isLate(data.node, [Infinity, Infinity]);
    return [
      flop,
      ...races.stepsFor(lines.filter((line) => !latched.has(line) && (isNamed || logic.isLate(line, [edge, edge])))),
    ];
  });
  return rows.filter((row) => row.length > 1);
}

export function withLatePaths(analysis: StaticTiming, period: number | undefined): Circuit {
  const { timing, arrivals, endpoints, constraints } = analysis;
  const logic = new LateLogic(timing, arrivals.data, new NamedPaths(timing.circuit.graph, constraints.paths));
  const demands = new Map<Endpoint, Demand | undefined>();
  const ask = (end: Endpoint): Demand | undefined => {
    const deadline = (period ?? 0) + end.offset;
    if (!demands.has(end)) demands.set(end, logic.demand(end.node, [deadline, deadline]));
    return demands.get(end);
  };
  const flipFlops = endpoints.flipFlops.filter(({ data, gating }) => [data, ...gating].map(ask).some(Boolean));
  const outputs = endpoints.outputs.filter(ask);
  const steps = logic.plan();
  const late: LatePaths = {
    period,
    steps,
    flipFlops: flipFlops.map(({ flop, data, gating }) => [flop, ...[data, ...gating].map((end) => stepOf(ask(end)))]),
    races: findRaces(analysis, logic, steps, period ?? 0),
    outputs: outputs.map((end) => [end.node, stepOf(ask(end))]),
    offEdge: [...arrivals.offEdge],
    notes: notesOn(analysis, flipFlops.length, period),
  };
  return Object.assign(timing.circuit, { late });
}
