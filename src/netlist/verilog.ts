/** Flattens a structural Verilog design, from its top module down to primitives and library cells. */
import { ScanpackError } from '../base/errors.js';
import { counted } from '../base/numbers.js';
import { listNames, suggestNames } from '../base/similar-names.js';
import { type Circuit, Gate, type GateType } from '../simulation/circuit.js';
import { CircuitBuilder, type Net } from './builder.js';
import { addCell, type Cell, type CellLibrary } from './cell.js';
import type { Source } from './source.js';
import { parseVerilog } from './verilog-parser.js';
import { addRegisters } from './verilog-registers.js';
import { isFloating, Scope } from './verilog-scope.js';
import type { Assignment, Declaration, Expression, Instance, Module } from './verilog-syntax.js';
import { yosysCell } from './yosys-cells.js';

const MAX_DEPTH = 100;

const PRIMITIVES: Record<string, GateType> = { ...Gate, buf: Gate.and, not: Gate.nand };

function addAssignment(scope: Scope, { target, value }: Assignment): void {
  const { builder } = scope;
  const targets = scope.targets(target);
  if (isFloating(value)) return;
  if (value.kind === 'choice' && isFloating(value.whenTrue) !== isFloating(value.whenFalse)) {
    const condition = scope.truth(value.condition);
    const [enable, data] = isFloating(value.whenFalse)
      ? [condition, value.whenTrue]
      : [builder.not(condition), value.whenFalse];
    for (const [bit, net] of scope.values(data, targets.length).entries()) builder.driveWhen(targets[bit], enable, net);
    return;
  }
  for (const [bit, net] of scope.values(value, targets.length).entries()) builder.join(targets[bit], net);
}

function addPrimitive(scope: Scope, { type, connections, offset }: Instance): void {
  const { builder } = scope;
  const isTriState = type.includes('if');
  if (isTriState ? connections.length !== 3 : connections.length < 2) {
    throw builder.source.error(offset, `${type} takes an output and ${isTriState ? 'two inputs' : 'its inputs'}`);
  }
  const terminals = connections.map(({ pin, value, offset: at }) => {
    if (pin !== undefined || !value)
      throw builder.source.error(at, `${type} takes a net at each place, without pin names`);
    checkWidth(scope, value, 1, `a terminal of ${type}`);
    return value;
  });
  const outputCount = type === 'buf' || type === 'not' ? terminals.length - 1 : 1;
  const inputs = terminals.slice(outputCount).map((terminal) => scope.values(terminal, 1)[0]);
  for (const output of terminals.slice(0, outputCount).flatMap((terminal) => scope.targets(terminal))) {
    if (isTriState) {
      const data = type.startsWith('not') ? builder.not(inputs[0]) : inputs[0];
      builder.driveWhen(output, type.endsWith('0') ? builder.not(inputs[1]) : inputs[1], data);
    } else {
      builder.join(output, builder.gate(PRIMITIVES[type], inputs));
    }
  }
}

function checkWidth(scope: Scope, value: Expression, width: number, port: string): void {
  const given = scope.width(value);
  if (given === width || (value.kind === 'constant' && !value.sized)) return;
  throw scope.builder.source.error(value.offset, `${port} has ${counted(width, 'bit')}, and is connected to ${given}`);
}

class Flattener {
  private readonly cells = new Map<string, Cell | undefined>();
  private readonly open: string[] = [];

  constructor(
    private readonly builder: CircuitBuilder,
    private readonly modules: Map<string, Module>,
    private readonly library: CellLibrary,
  ) {}

  addTop(module: Module): void {
    const { builder } = this;
    const scope = new Scope(builder, module, '');
    for (const port of module.ports) {
      const { direction, offset } = module.declarations.get(port) as Declaration;
      builder.offset = offset;
      const names = scope.bitNames(port).reverse();
      for (const [bit, net] of scope.bus(port).toReversed().entries()) {
        if (direction === 'input') builder.addInput(names[bit], net);
        else if (direction === 'output') builder.addOutput(names[bit], net);
        else builder.addBidirectional(names[bit], net);
      }
    }
    this.addBody(scope, module);
  }

  private addBody(scope: Scope, module: Module): void {
    this.open.push(module.name);
    for (const item of module.items) {
      this.builder.offset = item.offset;
      this.builder.spend(1);
      if (item.kind === 'assign') addAssignment(scope, item);
      else if (item.kind === 'always') addRegisters(scope, item);
      else if (item.isPrimitive) addPrimitive(scope, item);
      else this.addInstance(scope, item);
    }
    this.open.pop();
  }

  /** A module with a body goes before a cell of its name, and a cell before an empty module. */
  private addInstance(scope: Scope, instance: Instance): void {
    const { type, offset } = instance;
    const module = this.modules.get(type);
    if (!this.cells.has(type)) this.cells.set(type, this.library.get(type)?.() ?? yosysCell(type));
    const cell = this.cells.get(type);
    if (module && (module.items.length > 0 || !cell)) {
      this.addModule(scope, instance, module);
    } else if (cell) {
      this.addLibraryCell(scope, instance, cell, module?.ports);
    } else {
      const similar = suggestNames(type, [...this.modules.keys(), ...this.library.keys()]);
      const remedy = '\n  name its library with --liberty, or declare it as an empty module to make it a black box';
      throw this.builder.source.error(offset, `unknown cell ${type}${similar || remedy}`);
    }
  }

  /** `order` is the order of the pins, where the netlist gives one. */
  private connectionsByPin({ type, connections }: Instance, pins: string[], order?: string[]): Map<string, Expression> {
    const { source } = this.builder;
    const byPin = new Map<string, Expression>();
    connections.forEach(({ pin: named, value, offset }, place) => {
      if (named === undefined && !order) {
        throw source.error(offset, `a library gives no order of pins, so connect those of ${type} by name`);
      }
      const pin = named ?? order?.[place];
      if (pin === undefined) throw source.error(offset, `${type} has only ${counted(place, 'port')}`);
      if (!pins.includes(pin)) throw source.error(offset, `${type} has no pin ${pin}\n  it has ${listNames(pins, 12)}`);
      if (byPin.has(pin)) throw source.error(offset, `pin ${pin} is connected twice`);
      if (value) byPin.set(pin, value);
    });
    return byPin;
  }

  private addLibraryCell(scope: Scope, instance: Instance, cell: Cell, order?: string[]): void {
    const nets = new Map<string, Net[]>();
    for (const [pin, value] of this.connectionsByPin(instance, [...cell.pins, ...cell.ignored], order)) {
      const isSignal = cell.pins.includes(pin);
      if (isSignal) checkWidth(scope, value, 1, `pin ${pin} of ${instance.type}`);
      if (cell.outputs.some((output) => output.pin === pin)) nets.set(pin, scope.targets(value));
      else if (isSignal) nets.set(pin, scope.values(value, 1));
    }
    addCell(this.builder, cell, scope.prefix + instance.name, nets);
  }

  private addModule(outer: Scope, instance: Instance, module: Module): void {
    const { builder } = this;
    if (this.open.includes(module.name))
      throw builder.source.error(instance.offset, `module ${module.name} contains itself`);
    if (this.open.length >= MAX_DEPTH) {
      throw builder.source.error(instance.offset, `modules are nested more than ${MAX_DEPTH} deep`, 'limit-exceeded');
    }
    const path = outer.prefix + instance.name;
    const inner = new Scope(builder, module, `${path}.`);
    for (const [port, value] of this.connectionsByPin(instance, module.ports, module.ports)) {
      const direction = module.declarations.get(port)?.direction;
      const width = inner.width({ kind: 'net', name: port, offset: value.offset });
      checkWidth(outer, value, width, `port ${port} of ${module.name}`);
      const outside = direction === 'input' ? outer.values(value, width) : outer.targets(value);
      for (const [bit, net] of inner.bus(port).entries()) {
        builder.join(outside[bit], net);
        if (module.items.length === 0 && direction === 'output') builder.join(net, builder.unknown(path));
        if (module.items.length === 0 && direction === 'inout') {
          builder.driveWhen(net, builder.unknown(path), builder.unknown(path));
        }
      }
    }
    this.addBody(inner, module);
  }
}

function findTop(source: Source, modules: Map<string, Module>, name: string | undefined): Module {
  const location = { file: source.file };
  if (name !== undefined) {
    const named = modules.get(name);
    if (named) return named;
    throw new ScanpackError('usage', `there is no module ${name}${suggestNames(name, modules.keys())}`, location);
  }
  const all = [...modules.values()];
  const used = new Set(
    all.flatMap(({ items }) => items.flatMap((item) => (item.kind === 'instance' ? item.type : []))),
  );
  const unused = all.filter((module) => !used.has(module.name) && module.items.length > 0);
  if (unused.length <= 1) return unused[0] ?? all[0];
  const names = listNames(unused.map((module) => module.name));
  throw new ScanpackError('usage', `several modules could be the top one: ${names}\n  choose one with --top`, location);
}

export function readVerilog(source: Source, library: CellLibrary, top: string | undefined): Circuit {
  const modules = parseVerilog(source);
  const module = findTop(source, modules, top);
  const builder = new CircuitBuilder(source);
  new Flattener(builder, modules, library).addTop(module);
  return builder.finish(module.name, source.locate(module.offset));
}
