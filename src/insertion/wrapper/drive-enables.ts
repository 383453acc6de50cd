/** Finds when a module drives one of its nets, through assignments and down the hierarchy. */
import type { Cell } from '../../netlist/cell.js';
import type {
  Connection,
  Design,
  Instance,
  Module,
  ModuleItem,
  Primitive,
  ProceduralStatement,
  VerilogExpression,
} from '../../netlist/design.js';
import { widthOf } from '../../netlist/design.js';
import { addPort, addWire, freshNames } from '../../netlist/edit.js';
import { type Logic, namesIn } from '../../netlist/logic.js';
import { isPhysicalOnly } from '../../netlist/physical-cells.js';
import { yosysCell } from '../../netlist/yosys-cells.js';

/** `unknown`: a black box, a resistor or an open drain is on the net. */
export type Enable = 'never' | 'always' | 'unknown' | VerilogExpression;

type Bit = number | undefined;

const literal = (bit: '0' | '1'): VerilogExpression => ({ kind: 'constant', bits: [bit], padding: '0', sized: true });
const not = (operand: VerilogExpression): VerilogExpression => ({ kind: 'unary', operator: '!', operand });
const asExpression = (enable: Exclude<Enable, 'unknown'>): VerilogExpression =>
  typeof enable === 'string' ? literal(enable === 'always' ? '1' : '0') : enable;

function anyOf(enables: Enable[]): Enable {
  if (enables.includes('always')) return 'always';
  if (enables.includes('unknown')) return 'unknown';
  const operands = enables.filter((enable) => typeof enable !== 'string');
  return operands.length > 1 ? { kind: 'chain', operator: '||', operands } : (operands[0] ?? 'never');
}

const OPERATORS = { and: '&&', nand: '&&', or: '||', nor: '||', xor: '^', xnor: '^' };

function logicAt(logic: Logic, pins: Map<string, VerilogExpression>): VerilogExpression {
  if (typeof logic === 'string') return pins.get(logic) as VerilogExpression;
  const operator = OPERATORS[logic.type];
  const operands = logic.inputs.map((input) => logicAt(input, pins));
  const value: VerilogExpression =
    operands.length > 1
      ? { kind: 'chain', operator, operands }
      : (operands[0] ?? literal(operator === '&&' ? '1' : '0'));
  return logic.type.includes('no') || logic.type === 'nand' ? not(value) : value;
}

function wiresIn(expression: VerilogExpression | undefined): string[] {
  if (expression?.kind === 'wire') return [expression.name];
  if (expression?.kind === 'choice') return [expression.whenTrue, expression.whenFalse].flatMap(wiresIn);
  return expression?.kind === 'concatenation' ? expression.parts.flatMap(wiresIn) : [];
}

const outputsOf = ({ type, terminals }: Primitive): VerilogExpression[] =>
  type === 'buf' || type === 'not' ? terminals.slice(0, -1) : [terminals[0]];

export class DriveEnables {
  private readonly cells = new Map<string, Cell | undefined>();
  private readonly scopes = new Map<Module, Scope>();

  constructor(readonly design: Design) {}

  in(module: Module): Scope {
    const scope = this.scopes.get(module) ?? new Scope(this, module);
    this.scopes.set(module, scope);
    return scope;
  }

  /** As simulation chooses: a module with a body, or else a cell. Neither for a black box. */
  definitionOf({ type }: Instance): { module?: Module; cell?: Cell } {
    const { modules, library, blackBoxes } = this.design;
    const module = modules.get(type);
    if (blackBoxes?.has(type)) return {};
    if (module && module.items.length > 0) return { module };
    if (!this.cells.has(type)) this.cells.set(type, library.get(type)?.() ?? yosysCell(type));
    return { cell: this.cells.get(type) };
  }
}

class Scope {
  /** The items that may drive each wire. */
  private readonly drivers = new Map<string, ModuleItem[]>();
  private readonly inputs: Set<string>;
  private readonly known = new Map<string, Enable>();
  private readonly exported = new Map<Enable, string>();
  private names?: (wanted: string) => string;

  constructor(
    private readonly enables: DriveEnables,
    private readonly module: Module,
  ) {
    this.inputs = new Set(module.ports.flatMap(({ name, direction }) => (direction === 'input' ? name : [])));
    // Only a port, or a wire that is assigned to another, is ever asked about. Most cells touch neither.
    const wanted = new Set(module.ports.flatMap(({ name, direction }) => (direction === 'input' ? [] : name)));
    for (const item of module.items)
      if (item.kind === 'assign') for (const wire of wiresIn(item.value)) wanted.add(wire);
    const isWanted = ({ value }: Connection): boolean =>
      value?.kind === 'wire' ? wanted.has(value.name) : value?.kind === 'concatenation';
    for (const item of module.items) {
      if (item.kind === 'instance' && !item.connections.some(isWanted)) continue;
      for (const wire of new Set(this.targetsOf(item).flatMap(wiresIn))) {
        const drivers = this.drivers.get(wire);
        if (drivers) drivers.push(item);
        else this.drivers.set(wire, [item]);
      }
    }
  }

  enableOf(wire: string, bit: Bit): Enable {
    const key = `${wire} ${bit}`;
    const known = this.known.get(key);
    if (known) return known;
    // What a loop of assignments finds when it comes round.
    this.known.set(key, 'never');
    const enable = anyOf([
      this.inputs.has(wire) ? 'always' : this.module.wires.get(wire)?.pull ? 'unknown' : 'never',
      ...(this.drivers.get(wire) ?? []).map((item) => this.enableBy(item, wire, bit)),
    ]);
    this.known.set(key, enable);
    return enable;
  }

  /** Gives the name of an output that shows `enable`. */
  exportEnable(enable: VerilogExpression): string {
    const known = this.exported.get(enable);
    if (known) return known;
    const target = addPort(this.module, 'output', this.freshName('drives_pin'));
    this.module.items.push({ kind: 'assign', target, value: enable });
    this.exported.set(enable, target.name);
    return target.name;
  }

  private freshName(wanted: string): string {
    this.names ??= freshNames(this.module);
    return this.names(wanted);
  }

  private targetsOf(item: ModuleItem): (VerilogExpression | undefined)[] {
    if (item.kind === 'assign') return [item.target];
    if (item.kind === 'primitive') return outputsOf(item);
    if (item.kind === 'flip-flop') return [item.output];
    if (item.kind === 'always') return registersOf(item.body);
    return this.outputPins(item).map(({ value }) => value);
  }

  private outputPins(instance: Instance): { pin: string; value?: VerilogExpression }[] {
    const { module, cell } = this.enables.definitionOf(instance);
    const declared = module ?? (cell ? undefined : this.enables.design.modules.get(instance.type));
    if (!declared && !cell && isPhysicalOnly(instance)) return [];
    const drives = (pin: string): boolean => {
      if (cell)
        return cell.outputs.some((output) => output.pin === pin) || !!cell.pulls?.some((pull) => pull.pin === pin);
      return !declared?.ports.some(({ name, direction }) => name === pin && direction === 'input');
    };
    return instance.connections
      .map(({ pin, value }, place) => ({ pin: pin ?? cell?.order?.[place] ?? '', value }))
      .filter(({ pin }) => drives(pin));
  }

  /** From the least significant. A bit that is no net's has a `value` instead. */
  private bitsOf(expression: VerilogExpression | undefined): { wire?: string; bit?: Bit; value?: string }[] {
    if (expression?.kind === 'constant') return expression.bits.map((value) => ({ value }));
    if (expression?.kind === 'concatenation') {
      const once = expression.parts.toReversed().flatMap((part) => this.bitsOf(part));
      return Array.from({ length: expression.copies }, () => once).flat();
    }
    if (expression?.kind !== 'wire') return [{}];
    const range = expression.select ?? this.module.wires.get(expression.name)?.range;
    const step = range && range.left < range.right ? -1 : 1;
    return Array.from({ length: widthOf(range) }, (_, at) => ({
      wire: expression.name,
      bit: range && range.right + at * step,
    }));
  }

  private placeIn(expression: VerilogExpression | undefined, wire: string, bit: Bit): number {
    return this.bitsOf(expression).findIndex((found) => found.wire === wire && found.bit === bit);
  }

  private enableOfValue(value: VerilogExpression, place: number): Enable {
    if (value.kind === 'choice') {
      const [one, zero] = [value.whenTrue, value.whenFalse].map((side) => this.enableOfValue(side, place));
      if (one === 'unknown' || zero === 'unknown') return 'unknown';
      return one === zero ? one : { ...value, whenTrue: asExpression(one), whenFalse: asExpression(zero) };
    }
    if (value.kind === 'concatenation' && value.parts.some(({ kind }) => kind === 'choice')) return 'unknown';
    const source = this.bitsOf(value)[place] ?? { value: value.kind === 'constant' ? value.padding : '0' };
    if (source.wire !== undefined) return this.enableOf(source.wire, source.bit);
    return source.value === 'z' ? 'never' : 'always';
  }

  private enableBy(item: ModuleItem, wire: string, bit: Bit): Enable {
    if (item.kind === 'instance') {
      return anyOf(
        this.outputPins(item).map(({ pin, value }) => {
          const place = this.placeIn(value, wire, bit);
          return place < 0 ? 'never' : this.enableByPin(item, pin, place);
        }),
      );
    }
    const place = Math.max(...this.targetsOf(item).map((target) => this.placeIn(target, wire, bit)));
    if (place < 0) return 'never';
    if (item.kind === 'assign') return this.enableOfValue(item.value, place);
    if (item.kind !== 'primitive') return 'always';
    if (item.type.startsWith('pull')) return 'unknown';
    return item.type.endsWith('if1')
      ? item.terminals[2]
      : item.type.endsWith('if0')
        ? not(item.terminals[2])
        : 'always';
  }

  private enableByPin(instance: Instance, pin: string, place: number): Enable {
    const { module, cell } = this.enables.definitionOf(instance);
    if (module) {
      const inner = this.enables.in(module);
      const enable = inner.enableOf(pin, inner.bitsOf({ kind: 'wire', name: pin })[place]?.bit);
      if (typeof enable === 'string') return enable;
      const port = inner.exportEnable(enable);
      const connected = instance.connections.find((connection) => connection.pin === port)?.value;
      if (connected) return connected;
      const value = addWire(this.module, this.freshName(port));
      instance.connections.push({ pin: port, value });
      return value;
    }
    const output = cell?.outputs.find((found) => found.pin === pin);
    if (!output || output.mayFloat || output.strengths || cell?.pulls?.some((pull) => pull.pin === pin))
      return 'unknown';
    if (output.threeState === undefined) return 'always';
    const pins = new Map(
      instance.connections.flatMap(({ pin: name, value }, at) =>
        value ? [[name ?? cell?.order?.[at] ?? '', value]] : [],
      ),
    );
    return namesIn(output.threeState).every((name) => pins.has(name))
      ? not(logicAt(output.threeState, pins))
      : 'unknown';
  }
}

function registersOf(statement: ProceduralStatement | undefined): VerilogExpression[] {
  if (statement?.kind === 'assign') return [statement.target];
  if (statement?.kind === 'block') return statement.statements.flatMap(registersOf);
  return statement ? [statement.whenTrue, statement.whenFalse].flatMap(registersOf) : [];
}
