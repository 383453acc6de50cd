/** The gates that one instance of a library cell adds. */
import type { Cell, CellOutput } from '../../netlist/cell.js';
import { type Logic, namesIn, UNKNOWN } from '../../netlist/logic.js';
import { Gate } from '../circuit.js';
import type { CircuitBuilder, Net } from './builder.js';

const sharedPins = new WeakMap<Cell, Set<string>>();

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
  const shared = new Set(names.filter((name, at) => name === names[at + 1]));
  sharedPins.set(cell, shared);
  return shared;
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

/** `connections` gives the nets on each pin that is connected. */
export function addCell(builder: CircuitBuilder, cell: Cell, path: string, connections: Map<string, Net[]>): void {
  const shared = sharedPins.get(cell) ?? findSharedPins(cell);
  const signals = new Map<string, Net>();

  const pinNet = (pin: string): Net => {
    const net = connections.get(pin)?.[0] ?? builder.net();
    builder.nameIfUnnamed(net, `${path}.${pin}`);
    connections.set(pin, [net]);
    return net;
  };
  const signal = (name: string): Net => {
    let net = signals.get(name);
    if (net !== undefined) return net;
    if (name === UNKNOWN) net = builder.gate(Gate.unknown);
    else if (!cell.pins.includes(name)) net = builder.unknown(path);
    else net = shared.has(name) ? builder.pin(pinNet(name)) : pinNet(name);
    signals.set(name, net);
    return net;
  };
  const build = (logic: Logic): Net =>
    typeof logic === 'string' ? signal(logic) : builder.gate(Gate[logic.type], logic.inputs.map(build));
  /** A net of its own, even where the function is a bare pin. */
  const buildApart = (logic: Logic): Net => (typeof logic === 'string' ? builder.pin(build(logic)) : build(logic));
  const buildIfAny = (logic?: Logic): Net | undefined => (logic === undefined ? undefined : buildApart(logic));

  // Any function may read a latch, so its nets come first.
  const latches = cell.latches ?? [];
  for (const { state, inverse } of latches) {
    signals.set(state, builder.net());
    if (inverse) signals.set(inverse, builder.net());
  }
  const stored = cell.flipFlops.map((flop) => {
    const state = builder.gate(Gate.source);
    const [clear, preset] = [buildIfAny(flop.clear), buildIfAny(flop.preset)];
    const value = override(builder, state, clear, preset, flop.whenBoth?.[0]);
    signals.set(flop.state, value);
    if (flop.inverse)
      signals.set(flop.inverse, override(builder, builder.not(state), preset, clear, flop.whenBoth?.[1]));
    return { state, value, clear, preset };
  });
  cell.flipFlops.forEach((flop, index) => {
    const { state, value, clear, preset } = stored[index];
    builder.flipFlops.push({
      name: cell.flipFlops.length > 1 ? `${path}.${flop.state}` : path,
      state,
      value,
      next: override(builder, buildApart(flop.next), clear, preset, flop.whenBoth?.[0]),
      clock: buildApart(flop.clock),
      asynchronous: [clear, preset].filter((net) => net !== undefined),
      scanEnable: flop.scanEnable === undefined ? undefined : build(flop.scanEnable),
      scanIn: flop.scanIn === undefined ? undefined : build(flop.scanIn),
    });
  });
  for (const latch of latches) {
    const state = builder.gate(Gate.source);
    const [enable, data] = [buildApart(latch.enable), buildApart(latch.data)];
    const [clear, preset] = [buildIfAny(latch.clear), buildIfAny(latch.preset)];
    const passed = builder.choose(enable, data, state);
    const value = override(builder, passed, clear, preset, latch.whenBoth?.[0]);
    builder.join(signal(latch.state), value);
    if (latch.inverse)
      builder.join(signal(latch.inverse), override(builder, builder.not(passed), preset, clear, latch.whenBoth?.[1]));
    const asynchronous = [clear, preset].filter((net) => net !== undefined);
    const name = latches.length > 1 ? `${path}.${latch.state}` : path;
    builder.latches.push({ name, state, enable, data, passed, value, asynchronous });
  }
  for (const { pin, level, when } of cell.pulls ?? []) {
    const data = builder.gate(level === undefined ? Gate.unknown : level ? Gate.one : Gate.zero);
    builder.shared.driveWhen(pinNet(pin), build(when), data, { weak: true });
  }
  const addOutput = (output: CellOutput): void => {
    const { pin, logic, threeState, unknownWhen, strengths, mayFloat } = output;
    for (const net of connections.get(pin) ?? []) {
      let data = logic === undefined ? builder.unknown(path) : buildApart(logic);
      if (unknownWhen !== undefined) {
        data = builder.gate(Gate.xor, [data, builder.gate(Gate.and, [build(unknownWhen), builder.gate(Gate.unknown)])]);
      }
      if (threeState === undefined && !strengths && !mayFloat) builder.join(net, data);
      else addSharedOutput(builder, net, data, threeState === undefined ? undefined : build(threeState), output);
    }
  };
  // An output that is left open gets a net only when another function reads it.
  const waiting = [...cell.outputs];
  for (let at = 0; at >= 0; ) {
    at = waiting.findIndex(({ pin }) => connections.has(pin));
    if (at >= 0) addOutput(waiting.splice(at, 1)[0]);
  }
}
