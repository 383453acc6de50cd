/** Reads and changes what is connected to one pin of a part. */
import type {
  Always,
  Connection,
  Instance,
  Module,
  ModuleItem,
  Primitive,
  VerilogExpression,
  WireAssignment,
} from '../../netlist/design.js';
import {
  asynchronousBranches,
  type Branch,
  edgeTestedBy,
  openingBranch,
  replaceData,
  statementsIn,
} from './always-blocks.js';
import { bitName, bitsOf, joinBits, literal, mapLeaves, replaceBit } from './bits.js';
import type { Part, Pin, Terminal } from './part.js';

type Choice = Extract<VerilogExpression, { kind: 'choice' }>;

function connectionAt({ connections }: Instance, pin: string | number): Connection | undefined {
  return typeof pin === 'number' ? connections[pin] : connections.find((connection) => connection.pin === pin);
}

function bitAt(module: Module, wiring: VerilogExpression, bit: number, width?: number): VerilogExpression {
  const isOneBit =
    wiring.kind === 'wire' &&
    (wiring.select ? wiring.select.left === wiring.select.right : !module.wires.get(wiring.name)?.range);
  return isOneBit && bit === 0 ? wiring : bitsOf(module, wiring, width)[bit];
}

/** Undefined for an open pin. */
export function valueAt(module: Module, item: ModuleItem, terminal: Terminal): VerilogExpression | undefined {
  switch (terminal.at) {
    case 'connection': {
      const value = connectionAt(item as Instance, terminal.pin)?.value;
      return value && bitAt(module, value, terminal.bit, terminal.width);
    }
    case 'terminal':
      return bitAt(module, (item as Primitive).terminals[terminal.place], 0);
    case 'edge':
      return bitAt(module, (item as Always).edges[terminal.place].signal, 0);
    case 'target':
      return bitAt(module, (item as WireAssignment).target, terminal.bit);
    case 'condition': {
      const holder = item.kind === 'always' ? openingBranch(module, item) : (item as WireAssignment).value;
      return bitAt(module, (holder as Branch | Choice).condition, 0);
    }
    default:
      return terminal.wire;
  }
}

function withBit(
  module: Module,
  wiring: VerilogExpression,
  bit: number,
  value: VerilogExpression,
  width?: number,
): VerilogExpression {
  return joinBits(bitsOf(module, wiring, width).with(bit, value));
}

function connectInAlways(module: Module, block: Always, terminal: Terminal, value: VerilogExpression): void {
  if (terminal.at === 'edge') {
    const branch = asynchronousBranches(block).find((one) => edgeTestedBy(module, block, one) === terminal.place);
    if (branch) branch.condition = mapLeaves(branch.condition, (leaf) => (leaf.kind === 'wire' ? value : leaf));
    block.edges[terminal.place].signal = value;
  } else if (terminal.at === 'read') {
    replaceData(module, block, (data) => replaceBit(module, data, terminal.wire, value));
  } else if (terminal.at === 'register') {
    for (const part of [block.body, ...module.initial].flatMap(statementsIn)) {
      if (part.kind === 'assign') part.target = replaceBit(module, part.target, terminal.wire, value);
    }
  } else {
    (openingBranch(module, block) as Branch).condition = value;
  }
}

function connectInAssignment(
  module: Module,
  item: WireAssignment,
  terminal: Terminal,
  value: VerilogExpression,
  isTriState: boolean,
): void {
  if (terminal.at === 'target') {
    item.target = withBit(module, item.target, terminal.bit, value);
  } else if (terminal.at === 'read') {
    const replaced = replaceBit(module, item.value, terminal.wire, value);
    item.value = isTriState ? { ...(replaced as Choice), condition: (item.value as Choice).condition } : replaced;
  } else {
    item.value = { ...(item.value as Choice), condition: value };
  }
}

function connect({ scope, index, kind }: Part, terminal: Terminal, value: VerilogExpression): void {
  const item = scope.editItem(index);
  const { module } = scope;
  if (item.kind === 'always') connectInAlways(module, item, terminal, value);
  else if (item.kind === 'assign') connectInAssignment(module, item, terminal, value, kind.role === 'tri-state');
  else if (item.kind === 'primitive' && terminal.at === 'terminal') item.terminals[terminal.place] = value;
  else if (item.kind === 'instance' && terminal.at === 'connection') {
    const { pin, bit, width } = terminal;
    const connection = connectionAt(item, pin) ?? item.connections[item.connections.push({ pin: String(pin) }) - 1];
    connection.value =
      width === 1 ? value : withBit(module, connection.value ?? scope.addWire('open', width), bit, value, width);
  }
}

/** What an input is connected to, with the edits so far. */
export function readInput({ part, place }: Pin): VerilogExpression {
  const { module } = part.scope;
  return valueAt(module, module.items[part.index], part.kind.inputs[place]) ?? literal('z');
}

export function connectInput({ part, place }: Pin, value: VerilogExpression): void {
  const terminal = part.kind.inputs[place];
  connect(part, terminal, value);
  if (terminal.at === 'read' && value.kind === 'wire') terminal.wire = value;
}

/** An output that is open gets a wire. */
export function readOutput(pin: Pin): VerilogExpression {
  const { scope, index, kind } = pin.part;
  const value = valueAt(scope.module, scope.module.items[index], kind.outputs[pin.place]);
  if (value) return value;
  connectOutput(pin, scope.addWire('state'));
  return readOutput(pin);
}

export function connectOutput({ part, place }: Pin, value: VerilogExpression): void {
  connect(part, part.kind.outputs[place], value);
}

/** The name in the given netlist of the net on a pin. */
export function netNameAt({ scope, index }: Part, terminal: Terminal): string {
  const value = valueAt(scope.original, scope.original.items[index], terminal);
  return value?.kind === 'wire' ? scope.nameOf(bitName(value)) : 'a constant';
}

export const inputName = ({ part, place }: Pin): string => netNameAt(part, part.kind.inputs[place]);
export const outputName = ({ part, place }: Pin): string => netNameAt(part, part.kind.outputs[place]);

/** The instance's path, or else the first net that the part drives. */
export function partName(part: Part): string {
  const item = part.scope.original.items[part.index];
  return 'name' in item && item.name !== undefined ? part.scope.nameOf(item.name) : outputName({ part, place: 0 });
}
