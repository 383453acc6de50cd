/** One shift clock of a circuit, unrolled: from what the flip-flops hold and the inputs carry, to what they hold next. */
import type { Circuit, FlipFlop, Graph } from '../circuit.js';
import { Gate } from '../circuit.js';
import type { Level } from '../implications.js';
import type { Snapshot } from '../unroll.js';
import { Unroller } from '../unroll.js';

/** The nodes that describe one flip-flop in the shift clock. */
export interface ShiftedFlop {
  flop: FlipFlop;
  /** The source that stands for what it held before. */
  before: number;
  after: number;
  /** Its clock pin between two pulses. */
  restingClock: number;
  /** 1 if its clock pin has an edge. */
  clocked: number;
  /** 1 if that is at the end of the clock's pulse. */
  clockedLate: number;
  /** 1 if an asynchronous set or clear acts at any time. */
  overridden: number;
  /** Absent unless it is a library's scan cell. */
  scanEnable?: number;
}

export interface ShiftClock {
  graph: Graph;
  /** The node of the circuit that each node copies, or -1. */
  origin: Readonly<Int32Array>;
  /** As in `Circuit.flipFlops`. */
  flops: ShiftedFlop[];
  /** The source of input i is `firstInput + i`. Those of the clocks that pulse are not read. */
  firstInput: number;
  sources: number;
  /** What each output shows before the pulse. */
  outputs: number[];
}

/** `clocks` has the inputs that pulse, by their place, each with the level that it rests at. */
export function unrollShiftClock(circuit: Circuit, clocks: ReadonlyMap<number, Level>): ShiftClock {
  const { flipFlops, inputs } = circuit;
  const firstInput = flipFlops.length;
  const sources = firstInput + inputs.length;
  const unroller = new Unroller(circuit, sources);
  const levelsWith = (pulse: Level): number[] =>
    inputs.map(({ supply }, input) => {
      if (supply !== undefined) return supply ? unroller.one : unroller.zero;
      const resting = clocks.get(input);
      if (resting === undefined) return firstInput + input;
      return resting === pulse ? unroller.zero : unroller.one;
    });

  unroller.start(levelsWith(0), [...flipFlops.keys()]);
  const before = unroller.snapshot;
  unroller.clockEdge(levelsWith(1));
  const during = unroller.snapshot;
  unroller.clockEdge(levelsWith(0));
  const after = unroller.snapshot;

  const rises = (clock: number | undefined, from: Snapshot, to: Snapshot): number =>
    clock === undefined ? unroller.zero : unroller.gate(Gate.and, [unroller.not(from[clock]), to[clock]]);
  const rows = flipFlops.map((flop) => {
    const late = rises(flop.clock, during, after);
    const overrides = flop.asynchronous.flatMap((pin) => [before[pin], during[pin], after[pin]]);
    return [
      unroller.held(flop),
      unroller.gate(Gate.or, [rises(flop.clock, before, during), late]),
      late,
      unroller.gate(Gate.or, overrides),
      flop.scanEnable === undefined ? unroller.zero : before[flop.scanEnable],
      flop.clock === undefined ? unroller.zero : before[flop.clock],
    ];
  });
  const rowEnds = rows.flat();
  const { graph, origin, ends } = unroller.finish([...rowEnds, ...circuit.outputs.map(({ node }) => before[node])]);
  const flops = flipFlops.map((flop, index): ShiftedFlop => {
    const { length } = rows[index];
    const [after, clocked, clockedLate, overridden, enable, restingClock] = ends.subarray(
      index * length,
      (index + 1) * length,
    );
    const scanEnable = flop.scanEnable === undefined ? undefined : enable;
    return { flop, before: index, after, restingClock, clocked, clockedLate, overridden, scanEnable };
  });
  return { graph, origin, flops, firstInput, sources, outputs: [...ends.subarray(rowEnds.length)] };
}
