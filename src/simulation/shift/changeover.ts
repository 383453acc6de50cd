/**
 * The change from shifting to capturing, and back. A clock behind a plain gate or a multiplexer can rise just then,
 * and its flip-flop races with the scan enable.
 */

import { counted } from '../../base/numbers.js';
import { listNames } from '../../base/similar-names.js';
import type { ScanDesign } from '../../patterns/pattern-set.js';
import type { Circuit, FlipFlop } from '../circuit.js';
import type { Level } from '../implications.js';
import { Implications } from '../implications.js';
import { traceBack } from '../trace-back.js';
import type { Unroller } from '../unroll.js';
import type { CellWiring, CycleWiring } from '../wiring.js';
import { findLateLatches, latchedByShift } from './late-latches.js';
import { shiftConditions } from './shift-conditions.js';
import { type ShiftTrace, traceShift } from './trace-shift.js';

/** The scan cells whose clock pin may rest at another level in a capture, each with its level during the shift. */
function findUnsteadyClocks(
  circuit: Circuit,
  design: ScanDesign,
  cells: CellWiring[],
  cycles: CycleWiring[],
): Map<FlipFlop, Level> {
  const clocked = cells.flatMap((cell) => (cell.role === 'scan' && cell.flop.clock !== undefined ? cell.flop : []));
  if (clocked.length === 0) return new Map();
  const { clocks, levels } = shiftConditions(circuit, design);
  const varying = new Set(cells.flatMap((cell) => (cell.role === 'input' || cell.role === 'drive' ? cell.input : [])));
  const always = new Implications(circuit.graph);
  for (const [input, level] of [...clocks, ...levels]) {
    const isKept = !varying.has(input) && cycles.every((cycle) => cycle.levels.get(input) === String(level));
    if (isKept) always.assign(circuit.inputs[input].node, level);
  }
  const unsteady = new Set(clocked.filter(({ clock = 0 }) => always.levelOf(clock) === undefined));
  const traced = unsteady.size > 0 ? (traceShift(circuit, cells, design)?.cells ?? []) : [];
  return new Map(
    traced.flatMap(({ flop, restingClock }) =>
      unsteady.has(flop) && restingClock !== undefined ? [[flop, restingClock] as const] : [],
    ),
  );
}

export class Changeover {
  private readonly levelsInShift: Map<FlipFlop, Level>;
  /** The scan cells whose clock can rise with the inputs of a later capture cycle, and so race with those. */
  readonly gated: Set<FlipFlop>;
  /** Only where the shift leaves something in latches. */
  private readonly trace?: ShiftTrace;

  constructor(
    private readonly circuit: Circuit,
    design: ScanDesign,
    cells: CellWiring[],
    cycles: CycleWiring[],
  ) {
    this.levelsInShift = findUnsteadyClocks(circuit, design, cells, cycles);
    if (circuit.latches.length > 0 && findLateLatches(circuit, shiftConditions(circuit, design).clocks).length > 0) {
      this.trace = traceShift(circuit, cells, design);
    }
    const inputs = new Set(circuit.inputs.map(({ node }) => node));
    this.gated = new Set(
      [...this.levelsInShift.keys()].filter(({ clock = 0 }) => !inputs.has(traceBack(circuit.graph, clock).node)),
    );
  }

  /** Makes the first snapshot of a capture, from the inputs' `levels` and the `states` that the shift left. */
  enter(unroller: Unroller, levels: number[], states: number[]): void {
    const { unknown } = unroller;
    const racing = (flop: FlipFlop): boolean => this.levelsInShift.get(flop) === 0;
    const latched = this.trace && latchedByShift(unroller, this.trace, { levels, states, racing });
    const startWith = (whereClockMayRise: (clock: number, state: number) => number): void => {
      const entered = this.circuit.flipFlops.map((flop, index) =>
        racing(flop) ? whereClockMayRise(flop.clock as number, states[index]) : states[index],
      );
      unroller.start(levels, entered, latched);
    };
    // A trial shows which clocks rise, since they may depend on each other's flip-flops.
    if (this.levelsInShift.size > 0) startWith(() => unknown);
    startWith((clock, state) => unroller.choose(unroller.snapshot[clock], unknown, state));
  }

  /** What a flip-flop holds when the shift begins again after the present snapshot. */
  leave(unroller: Unroller, flop: FlipFlop): number {
    const held = unroller.held(flop);
    if (this.levelsInShift.get(flop) !== 1) return held;
    return unroller.choose(unroller.snapshot[flop.clock as number], held, unroller.unknown);
  }

  notes(): string[] {
    const names = [...this.levelsInShift.keys()].map(({ name }) => name);
    if (names.length === 0) return [];
    return [
      `the clock of ${counted(names.length, 'flip-flop')} (${listNames(names)}) can rise as a capture begins or ends; ` +
        'where it does, what they hold counts as unknown. A clock gate with a latch avoids that',
    ];
  }
}
