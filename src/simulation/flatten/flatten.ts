/** Derives the flat graph from a design, from its top module down to primitives and library cells. */
import { counted } from '../../base/numbers.js';
import { listNames, suggestNames } from '../../base/similar-names.js';
import type { Cell } from '../../netlist/cell.js';
import {
  type Design,
  type Instance,
  type Module,
  type ModuleItem,
  type ModulePort,
  type VerilogExpression,
  widthOf,
} from '../../netlist/design.js';
import { isPhysicalOnly, supplyLevelOf } from '../../netlist/physical-cells.js';
import { yosysCell } from '../../netlist/yosys-cells.js';
import type { Circuit } from '../circuit.js';
import { addBoxPort, addUndeclaredBox } from './black-boxes.js';
import { CircuitBuilder, type Net } from './builder.js';
import { addCell } from './cells.js';
import { addAssignment, addPrimitive } from './gates.js';
import { ModuleScope } from './module-scope.js';
import { addClocklessFlipFlop, addRegisters } from './registers.js';

const MAX_DEPTH = 100;

class Flattener {
  readonly boxesUsed = new Set<string>();
  private readonly cells = new Map<string, Cell | undefined>();
  private readonly open: string[] = [];

  constructor(
    private readonly builder: CircuitBuilder,
    private readonly design: Design,
  ) {}

  addVerilogTop(module: Module): void {
    const scope = new ModuleScope(this.builder, module, '');
    for (const port of module.ports) this.addPort(scope, port);
    this.addBody(scope, module);
  }

  /** Nets are numbered as the file first names them. In `.bench` ports may stand among gates, and outputs come first. */
  addBenchTop(module: Module): void {
    const scope = new ModuleScope(this.builder, module, '');
    const { ports, items } = module;
    let portsDone = 0;
    const addPortsUpTo = (offset: number): void => {
      while (portsDone < ports.length && (ports[portsDone].offset ?? 0) <= offset)
        this.addPort(scope, ports[portsDone++]);
    };
    for (const item of items) {
      addPortsUpTo(item.offset ?? Number.POSITIVE_INFINITY);
      this.builder.offset = item.offset;
      if (item.kind === 'primitive') scope.targets(item.terminals[0]);
      this.addItem(scope, item);
    }
    addPortsUpTo(Number.POSITIVE_INFINITY);
  }

  private addPort(scope: ModuleScope, { name, direction, offset }: ModulePort): void {
    const { builder } = this;
    builder.offset = offset;
    const names = scope.bitNames(name).reverse();
    for (const [bit, net] of scope.bus(name).toReversed().entries()) {
      if (direction === 'input') builder.addInput(names[bit], net);
      else if (direction === 'output') builder.addOutput(names[bit], net);
      else builder.addBidirectional(names[bit], net);
    }
  }

  private addBody(scope: ModuleScope, module: Module): void {
    this.open.push(module.name);
    for (const item of module.items) {
      this.builder.offset = item.offset;
      this.builder.spend(1);
      this.addItem(scope, item);
    }
    this.open.pop();
  }

  private addItem(scope: ModuleScope, item: ModuleItem): void {
    if (item.kind === 'assign') addAssignment(scope, item);
    else if (item.kind === 'always') addRegisters(scope, item);
    else if (item.kind === 'flip-flop') addClocklessFlipFlop(scope, item);
    else if (item.kind === 'primitive') addPrimitive(scope, item);
    else this.addInstance(scope, item);
  }

  /** A module with a body goes before a cell of its name, and a cell before an empty module. */
  private addInstance(scope: ModuleScope, instance: Instance): void {
    const { type, offset } = instance;
    const { modules, library } = this.design;
    const module = modules.get(type);
    if (this.design.blackBoxes?.has(type)) {
      this.boxesUsed.add(type);
      if (module) this.addModule(scope, instance, { ...module, items: [] });
      else addUndeclaredBox(scope, instance);
      return;
    }
    const hasBody = module !== undefined && module.items.length > 0;
    if (!this.cells.has(type)) this.cells.set(type, (hasBody ? undefined : library.get(type)?.()) ?? yosysCell(type));
    const cell = this.cells.get(type);
    if (module && (hasBody || !cell)) {
      if (cell || library.has(type))
        this.builder.notes.add('modules that stand in for library cells of their name', type);
      this.addModule(scope, instance, module);
    } else if (cell) {
      this.addLibraryCell(scope, instance, cell);
    } else if (isPhysicalOnly(instance)) {
      this.builder.notes.add('cells without a model are left out, since no pin of theirs drives logic', type);
    } else {
      const similar = suggestNames(type, [...modules.keys(), ...library.keys()]);
      const remedy = `name its library with --cells or --liberty, or its netlist with --netlist, or give --black-box ${type}`;
      throw this.builder.source.error(offset, `unknown cell ${type}${similar}\n  ${remedy}`);
    }
  }

  /** A library need not list a cell's supply pins, so on a `cell` all pass that are named like one. */
  private connectionsByPin(
    { type, connections }: Instance,
    pins: string[],
    cell?: Cell,
  ): Map<string, VerilogExpression> {
    const { source, modules } = this.design;
    const byPin = new Map<string, VerilogExpression>();
    const open: string[] = [];
    connections.forEach(({ pin: named, value, offset }, place) => {
      const pin = named ?? (modules.has(type) ? undefined : cell?.order?.[place]);
      if (pin === undefined) {
        if (modules.has(type) || cell?.order) throw source.error(offset, `${type} has only ${counted(place, 'port')}`);
        throw source.error(offset, `Liberty gives no order of pins, so connect those of ${type} by name`);
      }
      if (!pins.includes(pin) && !(cell && supplyLevelOf(pin) !== undefined))
        throw source.error(offset, `${type} has no pin ${pin}\n  it has ${listNames(pins, 12)}`);
      if (byPin.has(pin) || open.includes(pin)) throw source.error(offset, `pin ${pin} is connected twice`);
      if (value) byPin.set(pin, value);
      else open.push(pin);
    });
    return byPin;
  }

  private addLibraryCell(scope: ModuleScope, instance: Instance, cell: Cell): void {
    const nets = new Map<string, Net[]>();
    for (const [pin, value] of this.connectionsByPin(
      instance,
      [...cell.pins, ...cell.ignored, ...(cell.buses?.keys() ?? [])],
      cell,
    )) {
      const bits = cell.buses?.get(pin);
      if (bits) {
        scope.checkWidth(value, bits.length, `pin ${pin} of ${instance.type}`);
        const isDriven = cell.outputs.some((found) => bits.includes(found.pin));
        const outside = isDriven ? scope.targets(value) : scope.values(value, bits.length);
        for (const [place, bit] of bits.entries()) nets.set(bit, [outside[place]]);
        continue;
      }
      const isSignal = cell.pins.includes(pin);
      if (isSignal) scope.checkWidth(value, 1, `pin ${pin} of ${instance.type}`);
      const output = cell.outputs.find((found) => found.pin === pin);
      const supply = cell.supplies?.find((found) => found.pin === pin)?.level;
      if (supply !== undefined && !output) this.builder.addSupply(scope.value(value), supply);
      else if (!isSignal && !output && value.kind === 'wire') this.addSupplyByName(scope, pin, value);
      if (output?.mayFloat && value.kind !== 'constant') nets.set(pin, scope.netsOf(value));
      else if (output && !output.mayFloat) nets.set(pin, scope.targets(value));
      else if (isSignal) nets.set(pin, [scope.value(value)]);
    }
    for (const note of cell.notes ?? []) this.builder.notes.add(note, instance.type);
    addCell(this.builder, cell, scope.prefix + instance.name, nets);
  }

  private addSupplyByName(scope: ModuleScope, pin: string, value: VerilogExpression): void {
    const level = supplyLevelOf(pin);
    if (level !== undefined) this.builder.addSupply(scope.value(value), level);
  }

  private addModule(outer: ModuleScope, instance: Instance, module: Module): void {
    const { builder } = this;
    if (this.open.includes(module.name))
      throw builder.source.error(instance.offset, `module ${module.name} contains itself`);
    if (this.open.length >= MAX_DEPTH) {
      throw builder.source.error(instance.offset, `modules are nested more than ${MAX_DEPTH} deep`, 'limit-exceeded');
    }
    const path = outer.prefix + instance.name;
    const inner = new ModuleScope(builder, module, `${path}.`);
    const directions = new Map(module.ports.map(({ name, direction }) => [name, direction]));
    for (const [port, value] of this.connectionsByPin(instance, [...directions.keys()])) {
      const direction = directions.get(port);
      const width = widthOf(module.wires.get(port)?.range);
      outer.checkWidth(value, width, `port ${port} of ${module.name}`);
      const outside =
        direction === 'input'
          ? outer.values(value, width)
          : direction === 'inout'
            ? outer.netsOf(value)
            : outer.targets(value);
      for (const [bit, net] of inner.bus(port).entries()) {
        builder.join(outside[bit], net);
        if (module.items.length === 0 && direction) addBoxPort(builder, path, direction, net);
      }
    }
    builder.continueIn(module.name);
    this.addBody(inner, module);
    builder.continueIn(this.open.at(-1) ?? this.design.top.name);
  }
}

export function flatten(design: Design): Circuit {
  const { source, top } = design;
  const builder = new CircuitBuilder(source);
  builder.continueIn(top.name);
  const flattener = new Flattener(builder, design);
  if (design.language === 'bench') flattener.addBenchTop(top);
  else flattener.addVerilogTop(top);
  for (const name of design.blackBoxes ?? []) {
    if (!flattener.boxesUsed.has(name)) builder.notes.add('black boxes that the netlist does not use', name);
  }
  return builder.finish(top.name, source.locate(top.offset));
}
