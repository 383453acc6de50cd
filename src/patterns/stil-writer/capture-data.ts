/** Turns the cells of the wrapper chain and the expected outputs back into a character for each pin and cycle. */
import type { CubeSet } from '../cube-set.js';
import type { CycleConstants, PatternSet, Signal, WrapperCell } from '../pattern-set.js';
import { characterFor, driveFor, type Expect } from './characters.js';
import type { Pinout } from './pinout.js';

/** Where a pin's data is: cells of the cubes by role, and cells of the expected outputs. */
interface PinCells extends Partial<Record<WrapperCell['role'] | 'early' | 'late', number>> {
  name: string;
  direction: Signal['direction'];
  level: '0' | '1' | 'Z' | 'N';
  alwaysPulses: boolean;
}

export interface CaptureCycle {
  constants: CycleConstants;
  pins: PinCells[];
  /** The cell that tells whether a vector has this cycle. */
  presence?: number;
}

const UNKNOWN = 2;

function cellAt(cubes: CubeSet | undefined, vector: number, cell: number | undefined): number {
  if (!cubes || cell === undefined) return UNKNOWN;
  const word = vector * cubes.stride + (cell >>> 5);
  return (cubes.care[word] >>> cell) & 1 ? (cubes.value[word] >>> cell) & 1 : UNKNOWN;
}

export function planCaptures({ cubes, design, expected }: PatternSet, pinout: Pinout): CaptureCycle[] {
  const cycles: (CaptureCycle & { byName: Map<string, PinCells> })[] = [];
  const cycleAt = (index: number): (typeof cycles)[number] => {
    while (cycles.length <= index) {
      cycles.push({
        constants: pinout.captures[cycles.length] ?? { levels: [], pulses: [] },
        pins: [],
        byName: new Map(),
      });
    }
    return cycles[index];
  };
  const pinAt = (index: number, name: string): PinCells => {
    const { byName, pins } = cycleAt(index);
    const known = byName.get(name);
    if (known) return known;
    const pin: PinCells = { name, direction: pinout.directions.get(name) ?? 'in', level: 'N', alwaysPulses: false };
    byName.set(name, pin);
    pins.push(pin);
    return pin;
  };
  if (pinout.captures.length > 0) cycleAt(pinout.captures.length - 1);
  const wrapper = design.wrapper ?? [];
  wrapper.forEach(({ signal, role, cycle }, place) => {
    const cell = cubes.cells - wrapper.length + place;
    if (role === 'cycle') cycleAt(cycle).presence = cell;
    else pinAt(cycle, signal)[role] = cell;
  });
  for (const [index, { constants }] of cycles.entries()) {
    if (!constants.keeps || index === 0) continue;
    const stated = new Set(constants.levels.map(({ signal }) => signal));
    for (const earlier of cycles[index - 1].pins) {
      for (const role of ['input', 'drive', 'clock'] as const) {
        const isStated = role === 'clock' ? constants.pulses.includes(earlier.name) : stated.has(earlier.name);
        if (earlier[role] !== undefined && !isStated) pinAt(index, earlier.name)[role] ??= earlier[role];
      }
    }
  }
  expected?.outputCells.forEach(({ signal, cycle, afterPulse }, cell) => {
    pinAt(cycle, signal)[afterPulse ? 'late' : 'early'] = cell;
  });
  for (const { constants, byName } of cycles) {
    for (const { signal, level } of constants.levels) Object.assign(byName.get(signal) ?? {}, { level });
    for (const signal of constants.pulses) Object.assign(byName.get(signal) ?? {}, { alwaysPulses: true });
  }
  return cycles;
}

export function hasCycle(cubes: CubeSet, vector: number, cycle: CaptureCycle): boolean {
  return cellAt(cubes, vector, cycle.presence) !== 0;
}

export function captureCharacters({ cubes, expected }: PatternSet, vector: number, cycle: CaptureCycle): string {
  let characters = '';
  for (const pin of cycle.pins) {
    const given = pin.input === undefined ? pin.level : (['0', '1', 'N'] as const)[cellAt(cubes, vector, pin.input)];
    const level = cellAt(cubes, vector, pin.drive) === 0 ? 'Z' : given;
    const drive = driveFor(level, pin.alwaysPulses || cellAt(cubes, vector, pin.clock) === 1);
    const early = cellAt(expected?.outputs, vector, pin.early);
    const expect = (early === UNKNOWN ? 'lhX'[cellAt(expected?.outputs, vector, pin.late)] : 'LH'[early]) as Expect;
    characters += characterFor(pin.direction, drive, expect);
  }
  return characters;
}
