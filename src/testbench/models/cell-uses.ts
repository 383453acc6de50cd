/** How a design uses the cells and black boxes for which it has no module. */
import type { Cell } from '../../netlist/cell.js';
import {
  type Design,
  type Instance,
  type Module,
  type VerilogExpression,
  type WireReference,
  widthOf,
} from '../../netlist/design.js';
import { supplyLevelOf } from '../../netlist/physical-cells.js';
import { yosysCell } from '../../netlist/yosys-cells.js';

export interface CellUse {
  /** Absent for a black box, and for a fill, tap or antenna cell that no library has. */
  cell: Cell | undefined;
  /** By pin, in the order of connections by position. */
  widths: Map<string, number>;
  /** Of a black box: the pins whose nets nothing else drives. */
  driven: Set<string>;
}

function widthIn(module: Module, value: VerilogExpression): number {
  if (value.kind === 'wire') return widthOf(value.select ?? module.wires.get(value.name)?.range);
  if (value.kind === 'constant') return value.sized ? value.bits.length : 1;
  if (value.kind === 'concatenation')
    return value.copies * value.parts.reduce((sum, part) => sum + widthIn(module, part), 0);
  if (value.kind === 'unary') return value.operator === '~' ? widthIn(module, value.operand) : 1;
  if (value.kind === 'choice') return widthIn(module, value.whenTrue);
  return /^[&|^~]{1}$|^~\^$|^\^~$/.test(value.operator) ? widthIn(module, value.operands[0]) : 1;
}

/** `undefined` if the expression is more than wires. */
function wiresIn(value: VerilogExpression): WireReference[] | undefined {
  if (value.kind === 'wire') return [value];
  if (value.kind !== 'concatenation' || value.copies !== 1) return undefined;
  const parts = value.parts.map(wiresIn);
  return parts.includes(undefined) ? undefined : (parts.flat() as WireReference[]);
}

function bitsOf(module: Module, { name, select = module.wires.get(name)?.range }: WireReference): string[] {
  const low = select ? Math.min(select.left, select.right) : 0;
  return Array.from({ length: widthOf(select) }, (_, bit) => `${name} ${low + bit}`);
}

const pinAt = ({ connections }: Instance, place: number, cell?: Cell): string =>
  connections[place].pin ?? cell?.order?.[place] ?? `port_${place}`;

function drivenBits(design: Design, module: Module, uses: Map<string, CellUse>): Set<string> {
  const targets: VerilogExpression[] = module.ports.flatMap(({ name, direction }) =>
    direction === 'output' ? [] : { kind: 'wire', name },
  );
  const addStatement = (statement: Module['initial'][number] | undefined): void => {
    if (statement?.kind === 'assign') targets.push(statement.target);
    else if (statement?.kind === 'block') statement.statements.forEach(addStatement);
    else if (statement) [statement.whenTrue, statement.whenFalse].forEach(addStatement);
  };
  for (const item of module.items) {
    if (item.kind === 'assign') targets.push(item.target);
    else if (item.kind === 'always') addStatement(item.body);
    else if (item.kind === 'primitive') targets.push(item.terminals[0]);
    else if (item.kind === 'instance') {
      const cell = uses.get(item.type)?.cell;
      const ports = design.modules.get(item.type)?.ports ?? [];
      for (const [place, { value }] of item.connections.entries()) {
        const pin = pinAt(item, place, cell);
        const drives =
          ports.some(({ name, direction }) => name === pin && direction === 'output') ||
          cell?.outputs.some((output) => output.pin === pin || cell.buses?.get(pin)?.includes(output.pin));
        if (value && drives) targets.push(value);
      }
    }
  }
  return new Set(targets.flatMap((target) => wiresIn(target) ?? []).flatMap((wire) => bitsOf(module, wire)));
}

/** By type. A module that only declares the pins of a library cell counts as no module. */
export function findCellUses(design: Design): Map<string, CellUse> {
  const { modules, library, blackBoxes } = design;
  const uses = new Map<string, CellUse>();
  const boxes = new Map<Module, Instance[]>();
  for (const module of modules.values()) {
    for (const item of module.items) {
      if (item.kind !== 'instance') continue;
      const { type, connections } = item;
      const own = modules.get(type);
      const isBox = blackBoxes?.has(type);
      if (own && (own.items.length > 0 || isBox || !library.has(type))) continue;
      const use = uses.get(type) ?? {
        cell: isBox ? undefined : (library.get(type)?.() ?? yosysCell(type)),
        widths: new Map(),
        driven: new Set(),
      };
      uses.set(type, use);
      for (const [place, { value }] of connections.entries()) {
        const pin = pinAt(item, place, use.cell);
        use.widths.set(pin, Math.max(use.widths.get(pin) ?? 1, value ? widthIn(module, value) : 1));
      }
      if (isBox) boxes.set(module, [...(boxes.get(module) ?? []), item]);
    }
  }
  const inputs = new Set<string>();
  for (const [module, instances] of boxes) {
    const driven = drivenBits(design, module, uses);
    for (const instance of instances) {
      for (const [place, { value }] of instance.connections.entries()) {
        if (!value) continue;
        const pin = pinAt(instance, place);
        const isFree = wiresIn(value)?.every((wire) => bitsOf(module, wire).every((bit) => !driven.has(bit)));
        const key = `${instance.type} ${pin}`;
        if (!isFree || supplyLevelOf(pin) !== undefined) inputs.add(key);
        uses.get(instance.type)?.driven[inputs.has(key) ? 'delete' : 'add'](pin);
      }
    }
  }
  return uses;
}
