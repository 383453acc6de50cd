/** Takes an unroller through the capture cycles of a vector. */
import { type Circuit, type FlipFlop, Gate } from './circuit.js';
import type { LateCaptures } from './late-captures.js';
import { cellFinder, type LaunchSource } from './launch-wiring.js';
import type { Changeover } from './shift/changeover.js';
import type { Snapshot, Unroller } from './unroll.js';
import type { CellWiring, CycleWiring } from './wiring.js';

/** The nodes that give one cycle's inputs. */
export interface Stimulus {
  /** 1 if the vector has the cycle. */
  present: number;
  /** 1 if the clock that a netlist without clocks implies ticks in it. */
  ticks: number;
  idle: number[];
  pulsed: number[];
}

/** The snapshots before, during and after each cycle's pulse. */
export interface CycleSnapshots {
  present: number;
  before: Snapshot;
  during: Snapshot;
  after: Snapshot;
}

export function stimuliOf(
  unroller: Unroller,
  { inputs }: Circuit,
  cells: CellWiring[],
  cycles: CycleWiring[],
): Stimulus[] {
  const { zero, one, unknown } = unroller;
  const levels = { 0: zero, 1: one, Z: unknown };
  const cellOf = cellFinder(cells, cycles);
  return cycles.map((constants, cycle) => {
    const chooser = cells.findIndex((cell) => cell.role === 'cycle' && cell.cycle === cycle);
    const present = chooser < 0 ? one : chooser;
    const idle = inputs.map(({ supply }, input) => {
      if (supply !== undefined) return levels[supply];
      const level = cellOf('input', input, cycle) ?? levels[constants.levels.get(input) ?? 'Z'];
      return unroller.choose(cellOf('drive', input, cycle) ?? one, level, unknown);
    });
    const pulsed = idle.map((level, input) => {
      const isChosen = cellOf('clock', input, cycle) ?? (constants.pulses.has(input) ? one : zero);
      const pulses = unroller.choose(present, isChosen, zero);
      if (pulses === zero) return level;
      return pulses === one ? unroller.not(level) : unroller.gate(Gate.xor, [level, pulses]);
    });
    return { present, ticks: present, idle, pulsed };
  });
}

/**
 * Moves each vector's cycles to the end, behind cycles without a pulse. The response stays the same, and the last two
 * cycles are the launch and the capture of every vector, however many it has.
 */
export function endTogether(unroller: Unroller, stimuli: Stimulus[]): Stimulus[] {
  const { zero, one } = unroller;
  let slots = stimuli;
  for (const [cycle, { present }] of stimuli.entries()) {
    if (cycle === 0 || present === one) continue;
    const waiting = { ticks: zero, idle: slots[0].idle, pulsed: slots[0].idle };
    slots = slots.map((own, slot) => {
      if (slot > cycle) return own;
      const earlier = slot > 0 ? slots[slot - 1] : waiting;
      const pick = (mine: number, other: number): number => unroller.choose(present, mine, other);
      const idle = own.idle.map((level, input) => pick(level, earlier.idle[input]));
      const pulsed = idle.map((level, input) =>
        own.pulsed[input] === own.idle[input] && earlier.pulsed[input] === earlier.idle[input]
          ? level
          : pick(own.pulsed[input], earlier.pulsed[input]),
      );
      return { present: one, ticks: pick(slot === cycle ? one : own.ticks, earlier.ticks), idle, pulsed };
    });
  }
  return slots;
}

function takeLaunchCells(unroller: Unroller, launched: ReadonlyMap<FlipFlop, LaunchSource>, active: number): void {
  const states = [...launched].map(([flop, { column = unroller.unknown, inverted }]) => {
    const bit = inverted ? unroller.not(column) : column;
    return [flop, unroller.choose(active, bit, unroller.held(flop))] as const;
  });
  if (states.length > 0) unroller.overwrite(states);
}

/** With `launched`, the last cycle but one is a launch. */
export function runCycles(
  unroller: Unroller,
  stimuli: Stimulus[],
  states: number[],
  changeover: Changeover,
  launched?: ReadonlyMap<FlipFlop, LaunchSource>,
  late?: LateCaptures,
): CycleSnapshots[] {
  let levels: number[] | undefined;
  let previous: CycleSnapshots | undefined;
  return stimuli.map(({ present, ticks, idle, pulsed }, cycle) => {
    // A vector that lacks the cycle leaves the inputs as they were.
    const earlier = levels ?? idle.map(() => unroller.unknown);
    const now = idle.map((level, input) => unroller.choose(present, level, earlier[input]));
    if (levels) unroller.change(now, changeover.gated);
    else changeover.enter(unroller, now, states);
    levels = now;
    const before = unroller.snapshot;
    const isLaunch = launched !== undefined && cycle === stimuli.length - 2;
    if (isLaunch) unroller.shareOnly(before);
    unroller.nextTimeFrame();
    unroller.doubts = late?.doubtsAt(cycle, before, previous);
    unroller.tick(ticks);
    let during = before;
    if (pulsed.some((level, input) => level !== idle[input])) {
      unroller.clockEdge(
        now.map((level, input) =>
          pulsed[input] === idle[input] ? level : unroller.choose(present, pulsed[input], level),
        ),
      );
      during = unroller.snapshot;
      unroller.clockEdge(now);
    }
    unroller.doubts = undefined;
    if (isLaunch) takeLaunchCells(unroller, launched, ticks);
    if (cycle < stimuli.length - 1) {
      previous = { present, before, during, after: unroller.snapshot };
      return previous;
    }
    // The unroller stays here, and need not make this snapshot unless something is measured in it.
    return {
      present,
      before,
      during,
      get after(): Snapshot {
        return unroller.snapshot;
      },
    };
  });
}
