/** Finds the role of a library cell from what it does. */
import { type Cell, type CellFlipFlop, type CellLatch, type CellStorage, functionsOf } from '../../netlist/cell.js';
import { assignmentsOf, constant, evaluate, type Logic, not, or, rewrite, supportOf, X } from '../../netlist/logic.js';
import { supplyLevelOf } from '../../netlist/physical-cells.js';
import type { ActiveInput, AsynchronousInput, PartKind, ShiftDrive, StoredBit, Terminal } from './part.js';

type Levels = Map<string, boolean>;
type Traits = Omit<PartKind, 'inputs' | 'outputs'>;

/** In order of the area that they take. */
const DRIVES = [undefined, 'low', 'high', 'scanIn', 'inverseScanIn'] as const;
const MAX_DRIVEN_PINS = 6;

const given = (logic: Logic, levels: Levels): Logic =>
  rewrite(logic, (name) => (levels.has(name) ? constant(levels.get(name) as boolean) : undefined));

/** Whether the two are known and equal, whatever their inputs are. */
export function alwaysEqual(one: Logic, other: Logic): boolean {
  const agree = (high: Set<string>): boolean => {
    const [ours, theirs] = [one, other].map((logic) => evaluate(logic, (name) => (high.has(name) ? 1 : 0)));
    return ours === theirs && ours !== X;
  };
  return assignmentsOf(supportOf(one, other))?.every(agree) ?? false;
}

/** The name that the function follows, and the level of that name at which it is true. */
export function literalOf(logic: Logic | undefined): { name: string; level: boolean } | undefined {
  for (const name of supportOf(logic)) {
    if (alwaysEqual(logic as Logic, name)) return { name, level: true };
    if (alwaysEqual(logic as Logic, not(name))) return { name, level: false };
  }
  return undefined;
}

/** Levels of all the pins that the function reads, at which it is true. */
function levelsThatSatisfy(logic: Logic, pins: string[]): Levels | undefined {
  const read = supportOf(logic).filter((name) => pins.includes(name));
  return assignmentsOf(read)
    ?.map((high): Levels => new Map(read.map((name) => [name, high.has(name)])))
    .find((levels) => alwaysEqual(given(logic, levels), constant(true)));
}

class CellReader {
  readonly inputs: string[];
  private readonly storage: CellStorage[];
  /** The levels at which no set or clear acts. */
  private readonly idle?: Levels;

  constructor(private readonly cell: Cell) {
    const read = new Set(supportOf(...functionsOf(cell)));
    const isOpaque = cell.outputs.some(({ logic }) => logic === undefined);
    const driven = new Set([...cell.outputs, ...(cell.pulls ?? [])].map(({ pin }) => pin));
    this.inputs = cell.pins.filter(
      (pin) => !driven.has(pin) && (read.has(pin) || (isOpaque && supplyLevelOf(pin) === undefined)),
    );
    for (const { pin } of cell.pulls ?? []) {
      if (read.has(pin) && !cell.outputs.some((output) => output.pin === pin)) this.inputs.push(pin);
    }
    this.storage = [...cell.flipFlops, ...(cell.latches ?? [])];
    const overrides = this.storage.flatMap(({ clear, preset }) => [clear ?? [], preset ?? []].flat());
    this.idle = levelsThatSatisfy(not(or(...overrides)), this.inputs);
  }

  traits(): Traits {
    const { outputs, flipFlops, latches = [], pulls = [] } = this.cell;
    if (outputs.length === 0) return { role: pulls.some(({ level }) => level !== undefined) ? 'pull' : 'logic' };
    if (!this.hasKnownOutputs()) return { role: 'box' };
    const isSwitched = outputs.some(({ threeState }) => threeState !== undefined);
    if (this.storage.length === 0) return isSwitched ? this.triState() : this.combinational();
    if (isSwitched) return { role: 'box', flaw: 'its storage is behind a tri-state output' };
    if (!this.idle) return { role: 'box', flaw: 'no level of its pins holds its set and clear off' };
    if (flipFlops.length === 0) return this.clockGate(latches) ?? this.latch(latches);
    return latches.length === 0
      ? this.flipFlop(flipFlops)
      : { role: 'box', flaw: 'it has both flip-flops and latches' };
  }

  private active(name: string, level: boolean): ActiveInput {
    return { place: this.inputs.indexOf(name), level };
  }

  /** In terms of the states alone, while no set or clear acts. */
  private resting(logic: Logic): Logic {
    const inverses = new Map(this.storage.map(({ state, inverse }) => [inverse, not(state)]));
    return given(
      rewrite(logic, (name) => inverses.get(name)),
      this.idle ?? new Map(),
    );
  }

  private hasKnownOutputs(): boolean {
    const names = new Set([...this.inputs, ...this.storage.map(({ state }) => state)]);
    return this.cell.outputs.every(({ logic, unknownWhen, strengths, mayFloat, threeState }) => {
      if (logic === undefined || strengths || mayFloat) return false;
      if (unknownWhen !== undefined && !alwaysEqual(unknownWhen, constant(false))) return false;
      const shown = or(this.resting(logic), threeState ?? constant(false));
      const read = supportOf(shown);
      return read.every((name) => names.has(name)) && (!assignmentsOf(read) || alwaysEqual(shown, shown));
    });
  }

  private combinational(): Traits {
    const functions = this.cell.outputs.map(({ logic }) => logic as Logic);
    const followed = this.inputs.length === 1 && functions.length === 1 ? literalOf(functions[0]) : undefined;
    if (followed) return { role: followed.level ? 'buffer' : 'inverter' };
    if (this.inputs.length > 0) return { role: 'logic' };
    return { role: 'logic', levels: functions.map((logic) => alwaysEqual(logic, constant(true))) };
  }

  private triState(): Traits {
    const off = this.cell.outputs.length === 1 ? literalOf(this.cell.outputs[0].threeState) : undefined;
    return off ? { role: 'tri-state', enables: [this.active(off.name, !off.level)] } : { role: 'box' };
  }

  private asynchronous(): AsynchronousInput[] {
    return [...(this.idle ?? [])].map(([name, level], rank) => ({ ...this.active(name, !level), rank }));
  }

  /** Its output rests while its latch is open, and copies the clock when an enable is on. */
  private clockGate([latch, ...others]: CellLatch[]): Traits | undefined {
    const clock = literalOf(latch.enable);
    if (!clock || others.length > 0 || this.idle?.size || this.cell.outputs.length > 1) return undefined;
    const output = this.resting(this.cell.outputs[0].logic as Logic);
    if (!alwaysEqual(given(output, new Map([[clock.name, clock.level]])), constant(clock.level))) return undefined;
    const passed = rewrite(output, (name) => (name === latch.state ? latch.data : undefined));
    const enables = this.inputs
      .filter((name) => name !== clock.name)
      .flatMap((name) =>
        [true, false]
          .filter((level) => alwaysEqual(given(passed, new Map([[name, level]])), clock.name))
          .map((level) => this.active(name, level)),
      );
    return enables.length === 0
      ? undefined
      : { role: 'clock-gate', opening: [this.active(clock.name, clock.level)], enables };
  }

  private latch(latches: CellLatch[]): Traits {
    const open = levelsThatSatisfy(not(or(...latches.map(({ enable }) => not(this.resting(enable))))), this.inputs);
    const readsState = latches.some(({ data }) =>
      supportOf(given(this.resting(data), open ?? new Map())).some((name) => !this.inputs.includes(name)),
    );
    if (!open || readsState) return { role: 'box', flaw: 'no level of its pins makes it transparent' };
    const opening = [...open].map(([name, level]) => this.active(name, level));
    return { role: 'latch', opening, asynchronous: this.asynchronous() };
  }

  /** The cheapest way to make the next state a copy of the scan-in. */
  private shiftDrives({ next, scanEnable, scanIn }: CellFlipFlop): Map<number, ShiftDrive> | undefined {
    const logic = this.resting(next);
    // All else is unknown, as the state is at the start of a simulation.
    const loads = (drives: Map<string, ShiftDrive>, bit: boolean): boolean => {
      const levels = { low: false, high: true, scanIn: bit, inverseScanIn: !bit };
      return (
        evaluate(logic, (name) => (!drives.has(name) ? X : levels[drives.get(name) as ShiftDrive] ? 1 : 0)) ===
        Number(bit)
      );
    };
    const pins = supportOf(logic).filter((name) => this.inputs.includes(name));
    let choices: Map<string, ShiftDrive>[] = [new Map()];
    for (const pin of pins.slice(0, MAX_DRIVEN_PINS)) {
      choices = choices.flatMap((drives) => DRIVES.map((drive) => (drive ? new Map(drives).set(pin, drive) : drives)));
    }
    const scanPins = supportOf(scanEnable, scanIn);
    const cost = (drives: Map<string, ShiftDrive>): number =>
      [...drives].reduce(
        (sum, [pin, drive]) => sum + (scanPins.includes(pin) ? 0.1 : 1) * Math.max(2, DRIVES.indexOf(drive)),
        0,
      );
    const best = choices
      .map((drives) => ({ drives, cost: cost(drives) }))
      .sort((one, other) => one.cost - other.cost)
      .find(({ drives }) => [false, true].every((bit) => loads(drives, bit)));
    return best && new Map([...best.drives].map(([pin, drive]) => [this.inputs.indexOf(pin), drive]));
  }

  private flipFlop(flipFlops: CellFlipFlop[]): Traits {
    const bits: StoredBit[] = [];
    const driven = new Map<number, ShiftDrive>();
    const shown = this.cell.outputs.map(({ logic }) => literalOf(this.resting(logic as Logic)));
    for (const flop of flipFlops) {
      const clock = literalOf(this.resting(flop.clock));
      if (!clock || !this.inputs.includes(clock.name)) return { role: 'box', flaw: 'its clock is not one pin' };
      const [output] = [true, false]
        .map((level) => shown.findIndex((one) => one?.name === flop.state && one.level === level))
        .filter((place) => place >= 0);
      if (output === undefined) return { role: 'box', flaw: 'no output shows its state' };
      const drives = this.shiftDrives(flop);
      const clashes = ([place, drive]: [number, ShiftDrive]): boolean =>
        driven.has(place) && (driven.get(place) !== drive || (drive !== 'low' && drive !== 'high'));
      if (!drives || [...drives].some(clashes))
        return { role: 'box', flaw: 'its pins cannot load it with a given bit' };
      for (const [place, drive] of drives) driven.set(place, drive);
      const suffix = flipFlops.length > 1 ? `.${flop.state}` : '';
      bits.push({
        suffix,
        clock: this.active(clock.name, clock.level),
        output,
        isOutputInverted: !shown[output]?.level,
        drives,
      });
    }
    return { role: 'flip-flop', bits, asynchronous: this.asynchronous() };
  }
}

export function kindOfCell(cell: Cell): PartKind {
  const reader = new CellReader(cell);
  const traits = reader.traits();
  const terminalOf = (name: string): Terminal => {
    const [bus, members] = [...(cell.buses ?? [])].find(([, pins]) => pins.includes(name)) ?? [name, [name]];
    return { at: 'connection', pin: bus, bit: members.indexOf(name), width: members.length };
  };
  const driven = traits.role === 'pull' ? (cell.pulls ?? []) : cell.outputs;
  return { ...traits, cell, inputs: reader.inputs.map(terminalOf), outputs: driven.map(({ pin }) => terminalOf(pin)) };
}
