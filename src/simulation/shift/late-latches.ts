/** Latches that are open during a clock's pulse. Between pulses they hold what the last one let in. */
import type { Circuit, FlipFlop, Latch } from '../circuit.js';
import type { Level } from '../implications.js';
import { EITHER_WAY, FALLS, findMoves, RISES } from '../moves.js';
import type { Unroller } from '../unroll.js';
import type { ShiftTrace } from './trace-shift.js';

/** Each clock takes up to seven copies of the circuit. Past this, the latches start unknown. */
const MAX_NODES_TIMES_CLOCKS = 1_000_000;

/** Clocks by their place, each with the level that it rests at, if that is known. */
type Clocks = ReadonlyMap<number, Level | undefined>;

function movesAtPulseEnd(circuit: Circuit, clocks: Clocks): Uint8Array {
  const moveOf = (resting: Level | undefined): number => (resting === undefined ? EITHER_WAY : resting ? RISES : FALLS);
  return findMoves(
    circuit,
    circuit.inputs.map((_, input) => (clocks.has(input) ? moveOf(clocks.get(input)) : 0)),
  );
}

/** Those that the end of a pulse can close. */
export function findLateLatches(circuit: Circuit, clocks: Clocks): Latch[] {
  if (circuit.latches.length === 0) return [];
  const moves = movesAtPulseEnd(circuit, clocks);
  return circuit.latches.filter(({ enable }) => moves[enable] & FALLS);
}

/** What each flip-flop holds during the last pulse. A late one still has the bit that its follower takes. */
function statesInLastPulse(unroller: Unroller, { cells }: ShiftTrace, states: number[]): number[] {
  const during = cells.map(({ isLate }, index) => (isLate ? unroller.unknown : states[index]));
  for (const [taker, { source }] of cells.entries()) {
    if (source?.kind !== 'flop' || !cells[source.index].isLate || states[taker] === unroller.unknown) continue;
    during[source.index] = source.inverted ? unroller.not(states[taker]) : states[taker];
  }
  return during;
}

/**
 * What the last shift clock leaves in the late latches, once the inputs have changed to the capture's `levels`.
 * `states` are what it leaves in the flip-flops, of which the `racing` can change with the inputs.
 *
 * A port may shift its chains at different times, so each clock is taken alone, with all that the others clock unknown.
 */
export function latchedByShift(
  unroller: Unroller,
  trace: ShiftTrace,
  capture: { levels: number[]; states: number[]; racing: (flop: FlipFlop) => boolean },
): Map<Latch, number> {
  const { circuit, restingLevels } = trace;
  const { zero, one, unknown } = unroller;
  const latched = new Map<Latch, number>();
  if (!trace.isStitched || circuit.graph.size * restingLevels.size > MAX_NODES_TIMES_CLOCKS) return latched;
  const held = new Map(trace.held.map(({ input, level }) => [input, level]));
  const inLastPulse = statesInLastPulse(unroller, trace, capture.states);
  for (const [clock, resting] of restingLevels) {
    const alone = new Map([[clock, resting]]);
    const latches = findLateLatches(circuit, alone);
    if (latches.length === 0) continue;
    const moves = movesAtPulseEnd(circuit, alone);
    const ofThisClock = (states: number[]): number[] =>
      circuit.flipFlops.map((flop, index) =>
        flop.clock !== undefined && moves[flop.clock] & EITHER_WAY ? states[index] : unknown,
      );
    const levelsWith = (level: number): number[] =>
      circuit.inputs.map(
        ({ supply }, input) => [zero, one][input === clock ? level : (supply ?? held.get(input) ?? 2)] ?? unknown,
      );
    const present = (): Map<Latch, number> => new Map(latches.map((latch) => [latch, unroller.snapshot[latch.value]]));

    unroller.start(levelsWith(1 - resting), ofThisClock(inLastPulse));
    unroller.clockEdge(levelsWith(resting));
    const changing = levelsWith(resting).map((level, input) => unroller.between(level, capture.levels[input]));
    const steady = circuit.flipFlops.map((flop, index) => (capture.racing(flop) ? unknown : capture.states[index]));
    unroller.start(changing, ofThisClock(steady), present());
    for (const [latch, value] of present()) latched.set(latch, value);
  }
  return latched;
}
