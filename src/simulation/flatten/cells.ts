/** The gates that one instance of a library cell adds. */
import type { Cell, CellFlipFlop, CellLatch, CellOutput, CellPull } from '../../netlist/cell.js';
import { type Logic, namesIn, UNKNOWN } from '../../netlist/logic.js';
import { Gate, type PlacedCell } from '../circuit.js';
import type { CircuitBuilder, Net } from './builder.js';

/** The pins that the cell's functions read more than once. */
function findSharedPins(cell: Cell): Set<string> {
  const functions = [
    ...cell.outputs.flatMap(({ logic, threeState, unknownWhen }) => [logic, threeState, unknownWhen]),
    ...(cell.pulls ?? []).map(({ when }) => when),
    ...cell.flipFlops.flatMap(({ scanEnable, scanIn }) =>
      [scanEnable, scanIn].filter((pin) => typeof pin !== 'string'),
    ),
    ...cell.flipFlops.flatMap(({ next, clock, clear, preset }) => [next, clock, clear, preset]),
    ...(cell.latches ?? []).flatMap(({ enable, data, clear, preset }) => [enable, data, clear, preset]),
  ];
  const names = functions.flatMap(namesIn).sort();
  return new Set(names.filter((name, at) => name === names[at + 1]));
}

/** `held`, overridden by an asynchronous `low` or `high`. */
function override(builder: CircuitBuilder, held: Net, low?: Net, high?: Net, whenBoth?: string): Net {
  const lowered = (net: Net): Net => (low === undefined ? net : builder.gate(Gate.and, [net, builder.not(low)]));
  const raised = (net: Net, by = high): Net => (by === undefined ? net : builder.gate(Gate.or, [net, by]));
  if (low === undefined || high === undefined || whenBoth === 'H') return raised(lowered(held));
  const lowWins = lowered(raised(held));
  return whenBoth === 'L' ? lowWins : raised(lowWins, builder.gate(Gate.and, [low, high, builder.gate(Gate.unknown)]));
}

/** An output that does not always drive both values strongly. */
function addSharedOutput(builder: CircuitBuilder, net: Net, data: Net, off: Net | undefined, output: CellOutput): void {
  const enable = off === undefined ? builder.gate(Gate.one) : builder.not(off);
  if (!output.strengths) {
    builder.shared.driveWhen(net, enable, data, output.mayFloat ? { doubtful: true } : undefined);
    return;
  }
  for (const [level, strength] of output.strengths.entries()) {
    if (strength === 'off') continue;
    const atLevel = builder.gate(Gate.and, [enable, level ? data : builder.not(data)]);
    builder.shared.driveWhen(net, atLevel, builder.gate(level ? Gate.one : Gate.zero), { weak: strength === 'weak' });
  }
}

/** A pin or a state, as the cell's functions name it. */
interface Signal {
  name: string;
  isPin: boolean;
  isShared: boolean;
  /** Of the instance in hand: the nets on the pin, and the net that functions read. */
  outside: Net[] | undefined;
  net: Net | undefined;
}

/** The nets of a flip-flop that any function may read. */
interface Stored {
  state: Net;
  value: Net;
  clear?: Net;
  preset?: Net;
}

/** Serves all instances of a cell in turn: `connect` their pins, and then `add` them. */
export class CellGates {
  private readonly shared: Set<string>;
  private readonly signals: Signal[] = [];
  private readonly byName = new Map<string, Signal>();
  private readonly outputs: { output: CellOutput; pin: Signal; isAdded: boolean }[];
  private path = '';

  constructor(
    private readonly builder: CircuitBuilder,
    private readonly cell: Cell,
  ) {
    this.shared = findSharedPins(cell);
    this.outputs = cell.outputs.map((output) => ({ output, pin: this.signal(output.pin), isAdded: false }));
  }

  connect(pin: string, nets: Net[]): void {
    this.signal(pin).outside = nets;
  }

  add(path: string, type: string): void {
    const { flipFlops, latches, pulls } = this.cell;
    this.path = path;
    if (flipFlops.length > 0 || latches?.length) this.addStorage(flipFlops, latches ?? []);
    if (pulls) for (const pull of pulls) this.addPull(pull);
    // An output that is left open gets a net only when another function reads it, so the search starts over.
    for (let at = 0; at < this.outputs.length; at++) {
      const waiting = this.outputs[at];
      if (waiting.isAdded || !waiting.pin.outside) continue;
      waiting.isAdded = true;
      for (const net of waiting.pin.outside) this.addOutput(waiting.output, net);
      at = -1;
    }
    this.builder.cells?.push(this.placed(type));
    for (const output of this.outputs) output.isAdded = false;
    for (const signal of this.signals) {
      signal.outside = undefined;
      signal.net = undefined;
    }
  }

  private placed(type: string): PlacedCell {
    const { builder, cell, path } = this;
    const [inputs, outputs] = [new Map<string, Net>(), new Map<string, Net>()];
    for (const { name, outside } of this.signals) {
      if (outside?.length) (this.outputs.some(({ pin }) => pin.name === name) ? outputs : inputs).set(name, outside[0]);
    }
    const last = (own: unknown[], all: unknown[]): number[] => own.map((_, at) => all.length - own.length + at);
    const [flipFlops, latches] = [last(cell.flipFlops, builder.flipFlops), last(cell.latches ?? [], builder.latches)];
    return { path, type, inputs, outputs, flipFlops, latches };
  }

  private signal(name: string): Signal {
    const known = this.byName.get(name);
    if (known) return known;
    const isPin = this.cell.pins.includes(name);
    const signal = { name, isPin, isShared: this.shared.has(name), outside: undefined, net: undefined };
    this.byName.set(name, signal);
    this.signals.push(signal);
    return signal;
  }

  private pinNet(pin: Signal): Net {
    const { builder } = this;
    pin.outside ??= [builder.net()];
    const net = pin.outside[0];
    if (!builder.isNamed(net)) builder.setName(net, `${this.path}.${pin.name}`);
    return net;
  }

  private read(name: string): Net {
    const { builder } = this;
    const signal = this.signal(name);
    if (signal.net !== undefined) return signal.net;
    if (signal.isPin) signal.net = signal.isShared ? builder.pin(this.pinNet(signal)) : this.pinNet(signal);
    else signal.net = name === UNKNOWN ? builder.gate(Gate.unknown) : builder.unknown(this.path);
    return signal.net;
  }

  private build(logic: Logic): Net {
    if (typeof logic === 'string') return this.read(logic);
    const inputs = logic.inputs.map((input) => this.build(input));
    return this.builder.gate(Gate[logic.type], inputs);
  }

  /** A net of its own, even where the function is a bare pin. */
  private buildApart(logic: Logic): Net {
    return typeof logic === 'string' ? this.builder.pin(this.read(logic)) : this.build(logic);
  }

  private buildIfAny(logic: Logic | undefined): Net | undefined {
    return logic === undefined ? undefined : this.buildApart(logic);
  }

  private addStorage(flipFlops: CellFlipFlop[], latches: CellLatch[]): void {
    const { builder, path } = this;
    // Any function may read a latch, so its nets come first.
    for (const { state, inverse } of latches) {
      this.signal(state).net = builder.net();
      if (inverse) this.signal(inverse).net = builder.net();
    }
    const stored = flipFlops.map((flop) => this.addState(flop));
    flipFlops.forEach((flop, index) => {
      this.addFlipFlop(flop, stored[index], flipFlops.length > 1 ? `${path}.${flop.state}` : path);
    });
    for (const latch of latches) this.addLatch(latch, latches.length > 1 ? `${path}.${latch.state}` : path);
  }

  private addState(flop: CellFlipFlop): Stored {
    const { builder } = this;
    const state = builder.gate(Gate.source);
    const clear = this.buildIfAny(flop.clear);
    const preset = this.buildIfAny(flop.preset);
    const value = override(builder, state, clear, preset, flop.whenBoth?.[0]);
    this.signal(flop.state).net = value;
    if (flop.inverse)
      this.signal(flop.inverse).net = override(builder, builder.not(state), preset, clear, flop.whenBoth?.[1]);
    return { state, value, clear, preset };
  }

  private addFlipFlop(flop: CellFlipFlop, { state, value, clear, preset }: Stored, name: string): void {
    this.builder.flipFlops.push({
      name,
      state,
      value,
      next: override(this.builder, this.buildApart(flop.next), clear, preset, flop.whenBoth?.[0]),
      clock: this.buildApart(flop.clock),
      asynchronous: [clear, preset].filter((net) => net !== undefined),
      scanEnable: flop.scanEnable === undefined ? undefined : this.build(flop.scanEnable),
      scanIn: flop.scanIn === undefined ? undefined : this.build(flop.scanIn),
    });
  }

  private addLatch(latch: CellLatch, name: string): void {
    const { builder } = this;
    const state = builder.gate(Gate.source);
    const [enable, data] = [this.buildApart(latch.enable), this.buildApart(latch.data)];
    const [clear, preset] = [this.buildIfAny(latch.clear), this.buildIfAny(latch.preset)];
    const passed = builder.choose(enable, data, state);
    const value = override(builder, passed, clear, preset, latch.whenBoth?.[0]);
    builder.join(this.read(latch.state), value);
    if (latch.inverse)
      builder.join(
        this.read(latch.inverse),
        override(builder, builder.not(passed), preset, clear, latch.whenBoth?.[1]),
      );
    const asynchronous = [clear, preset].filter((net) => net !== undefined);
    builder.latches.push({ name, state, enable, data, passed, value, asynchronous });
  }

  private addPull({ pin, level, when }: CellPull): void {
    const { builder } = this;
    const data = builder.gate(level === undefined ? Gate.unknown : level ? Gate.one : Gate.zero);
    builder.shared.driveWhen(this.pinNet(this.signal(pin)), this.build(when), data, { weak: true });
  }

  private addOutput(output: CellOutput, net: Net): void {
    const { builder } = this;
    const { logic, threeState, unknownWhen, strengths, mayFloat } = output;
    let data = logic === undefined ? builder.unknown(this.path) : this.buildApart(logic);
    if (unknownWhen !== undefined) {
      const doubt = builder.gate(Gate.and, [this.build(unknownWhen), builder.gate(Gate.unknown)]);
      data = builder.gate(Gate.xor, [data, doubt]);
    }
    if (threeState === undefined && !strengths && !mayFloat) builder.join(net, data);
    else addSharedOutput(builder, net, data, threeState === undefined ? undefined : this.build(threeState), output);
  }
}
