/** The roles of what a module writes out itself: primitives, assignments and `always` blocks, and its black boxes. */
import type { Cell } from '../../netlist/cell.js';
import type {
  Always,
  Instance,
  Module,
  PortDirection,
  Primitive,
  VerilogExpression,
  WireAssignment,
} from '../../netlist/design.js';
import { supplyLevelOf } from '../../netlist/physical-cells.js';
import { wiresRead } from '../../netlist/references.js';
import {
  assignedBits,
  asynchronousBranches,
  dataRead,
  distinctBits,
  edgeTestedBy,
  openingBranch,
} from './always-blocks.js';
import { bitsRead, hasUnknown, isWiring, leavesByBit, widthIn } from './bits.js';
import { isTriStateBit } from './lowering.js';
import type { PartKind, Role, Terminal } from './part.js';

/** The rank of an asynchronous load of data, which the test never fires. */
const LOAD_RANK = 2;

const primitiveKinds = new Map<string, PartKind[]>();

const terminalsFrom = (first: number, end: number): Terminal[] =>
  Array.from({ length: end - first }, (_, at) => ({ at: 'terminal', place: first + at }));

function describePrimitive(type: Primitive['type'], count: number): PartKind[] {
  if (type === 'buf' || type === 'not') {
    const inputs = terminalsFrom(count - 1, count);
    return terminalsFrom(0, count - 1).map((output) => ({
      role: type === 'buf' ? 'buffer' : 'inverter',
      inputs,
      outputs: [output],
    }));
  }
  const pins = { inputs: terminalsFrom(1, count), outputs: terminalsFrom(0, 1) };
  if (type.includes('if')) return [{ role: 'tri-state', ...pins, enables: [{ place: 1, level: type.endsWith('1') }] }];
  return [{ role: type.startsWith('pull') ? 'pull' : 'logic', ...pins }];
}

export function kindsOfPrimitive({ type, terminals }: Primitive): PartKind[] {
  const key = type + terminals.length;
  if (!primitiveKinds.has(key)) primitiveKinds.set(key, describePrimitive(type, terminals.length));
  return primitiveKinds.get(key) as PartKind[];
}

const readsOf = (leaves: VerilogExpression[]): Terminal[] =>
  distinctBits(leaves.filter((leaf) => leaf.kind === 'wire')).map((wire) => ({ at: 'read', wire }));

/** One for each bit that it drives. */
export function kindsOfAssignment(module: Module, item: WireAssignment): PartKind[] {
  const { target, value } = item;
  if (value.kind === 'choice' && isTriStateBit(module, item)) {
    const level = hasUnknown(value.whenFalse);
    const inputs: Terminal[] = [
      { at: 'condition' },
      ...readsOf(bitsRead(module, level ? value.whenTrue : value.whenFalse)),
    ];
    return [{ role: 'tri-state', inputs, outputs: [{ at: 'target', bit: 0 }], enables: [{ place: 0, level }] }];
  }
  const inverts =
    value.kind === 'unary' &&
    isWiring(value.operand) &&
    (value.operator === '~' || (value.operator === '!' && widthIn(module, value.operand) === 1));
  return leavesByBit(module, value, widthIn(module, target)).flatMap((leaves, bit): PartKind | [] => {
    const pins = { inputs: readsOf(leaves), outputs: [{ at: 'target', bit } as const] };
    const tied = isWiring(value) && leaves[0].kind === 'constant' ? leaves[0].bits[0] : undefined;
    if (tied === 'z') return [];
    if (leaves.some(hasUnknown)) return { role: 'box', ...pins };
    if (tied) return { role: 'logic', ...pins, levels: [tied === '1'] };
    const role: Role = pins.inputs.length !== 1 ? 'logic' : inverts ? 'inverter' : isWiring(value) ? 'buffer' : 'logic';
    return { role, ...pins };
  });
}

/** Undefined if no leading `if` tests some edge but the clock. */
export function kindOfAlways(module: Module, block: Always): PartKind | undefined {
  const outputs = assignedBits(module, block.body).map((wire): Terminal => ({ at: 'register', wire }));
  const data = dataRead(module, block);
  const reads = readsOf(data.flatMap((value) => bitsRead(module, value)));
  if (block.edges.length === 0) {
    const readsItself = assignedBits(module, block.body).some(({ name }) =>
      data.flatMap(wiresRead).some((wire) => wire.name === name),
    );
    if (!openingBranch(module, block))
      return { role: 'box', inputs: reads, outputs, flaw: 'no one condition opens it' };
    const inputs: Terminal[] = [{ at: 'condition' }, ...reads];
    if (readsItself || data.some(hasUnknown)) return { role: 'box', inputs, outputs, flaw: 'it reads itself, or an x' };
    return { role: 'latch', inputs, outputs, opening: [{ place: 0, level: true }] };
  }
  const inputs = [...block.edges.map((_, place): Terminal => ({ at: 'edge', place })), ...reads];
  const asynchronous = asynchronousBranches(block).map((branch, rank) => {
    const place = edgeTestedBy(module, block, branch);
    return { place, level: block.edges[place]?.rising, rank: wiresRead(branch.whenTrue).length > 0 ? LOAD_RANK : rank };
  });
  const clocks = block.edges.flatMap(({ rising }, place) =>
    asynchronous.some((one) => one.place === place) ? [] : { place, level: rising },
  );
  if (clocks.length !== 1) return undefined;
  const bits = outputs.map((_, output) => ({
    suffix: '',
    clock: clocks[0],
    output,
    isOutputInverted: false,
    drives: new Map(),
  }));
  return { role: 'flip-flop', inputs, outputs, bits, asynchronous };
}

/** Of a cell that counts as a box. An output that does not always drive strongly is as good as an inout. */
export function directionsOfCell(cell: Cell): (pin: string) => PortDirection {
  return (pin) => {
    const output = cell.outputs.find((found) => found.pin === pin || cell.buses?.get(pin)?.includes(found.pin));
    if (!output) return 'input';
    return output.mayFloat || output.strengths || output.threeState !== undefined ? 'inout' : 'output';
  };
}

/** A pin whose direction is not known is an inout. */
export function kindOfBox(
  module: Module,
  { connections }: Instance,
  directionOf: (pin: string) => PortDirection | undefined,
): PartKind {
  const kind = {
    role: 'box' as const,
    inputs: [] as Terminal[],
    outputs: [] as Terminal[],
    doubtful: new Set<number>(),
  };
  for (const [place, { pin, value }] of connections.entries()) {
    if (!value || supplyLevelOf(pin ?? (value.kind === 'wire' ? value.name : '')) !== undefined) continue;
    const direction = (pin === undefined ? undefined : directionOf(pin)) ?? 'inout';
    const width = widthIn(module, value);
    for (let bit = 0; bit < width; bit++) {
      if (direction === 'inout') kind.doubtful.add(kind.inputs.length);
      kind[direction === 'output' ? 'outputs' : 'inputs'].push({ at: 'connection', pin: pin ?? place, bit, width });
    }
  }
  return kind;
}
