/** Derives the flat graph from a design, from its top module down to primitives and library cells. */
import { suggestNames } from '../../base/similar-names.js';
import {
  type Design,
  type Instance,
  type Module,
  type ModuleItem,
  type ModulePort,
  widthOf,
} from '../../netlist/design.js';
import { forEachItem, itemsOf } from '../../netlist/module-tables.js';
import { isPhysicalOnly } from '../../netlist/physical-cells.js';
import { yosysCell } from '../../netlist/yosys-cells.js';
import type { Circuit, PlacedCell } from '../circuit.js';
import { addBoxPort, addUndeclaredBox } from './black-boxes.js';
import { CircuitBuilder } from './builder.js';
import { CellInstances } from './cell-instances.js';
import { addAssignment, addPrimitive } from './gates.js';
import { ModuleScope } from './module-scope.js';
import { type ModuleWires, wiresOf } from './module-wires.js';
import { PinTable } from './pin-table.js';
import { addClocklessFlipFlop, addRegisters } from './registers.js';

const MAX_DEPTH = 100;

/** Worked out once for all instances of a module. */
interface ModuleInterface {
  wires: ModuleWires;
  pins: PinTable;
  /** By the number of the pin. */
  ports: ModulePort[];
}

class Flattener {
  readonly boxesUsed = new Set<string>();
  private readonly cells = new Map<string, CellInstances | undefined>();
  private readonly interfaces = new Map<string, ModuleInterface>();
  private readonly itemCounts = new Map<Module, number>();
  private readonly open: string[] = [];

  constructor(
    private readonly builder: CircuitBuilder,
    private readonly design: Design,
  ) {}

  addVerilogTop(module: Module): void {
    const scope = new ModuleScope(this.builder, wiresOf(module), '');
    for (const port of module.ports) this.addPort(scope, port);
    this.addBody(scope, module);
  }

  /** Nets are numbered as the file first names them. In `.bench` ports may stand among gates, and outputs come first. */
  addBenchTop(module: Module): void {
    const scope = new ModuleScope(this.builder, wiresOf(module), '');
    const { ports } = module;
    let portsDone = 0;
    const addPortsUpTo = (offset: number): void => {
      while (portsDone < ports.length && (ports[portsDone].offset ?? 0) <= offset)
        this.addPort(scope, ports[portsDone++]);
    };
    forEachItem(module, (item) => {
      addPortsUpTo(item.offset ?? Number.POSITIVE_INFINITY);
      this.builder.offset = item.offset;
      if (item.kind === 'primitive') scope.targets(item.terminals[0]);
      this.addItem(scope, item);
    });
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
    forEachItem(module, (item) => {
      this.builder.offset = item.offset;
      this.builder.spend(1);
      this.addItem(scope, item);
    });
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
    const hasBody = module !== undefined && itemsOf(module).length > 0;
    const cell = this.cells.get(type) ?? this.findCell(type, hasBody);
    if (module && (hasBody || !cell)) {
      if (cell || library.has(type))
        this.builder.notes.add('modules that stand in for library cells of their name', type);
      this.addModule(scope, instance, module);
    } else if (cell) {
      cell.add(scope, instance);
    } else if (isPhysicalOnly(instance)) {
      this.builder.notes.add('cells without a model are left out, since no pin of theirs drives logic', type);
    } else {
      const similar = suggestNames(type, [...modules.keys(), ...library.keys()]);
      const remedy = `name its library with --cells or --liberty, or its netlist with --netlist, or give --black-box ${type}`;
      throw this.builder.source.error(offset, `unknown cell ${type}${similar}\n  ${remedy}`);
    }
  }

  private findCell(type: string, hasBody: boolean): CellInstances | undefined {
    const { cells, design } = this;
    if (cells.has(type)) return cells.get(type);
    const cell = (hasBody ? undefined : design.library.get(type)?.()) ?? yosysCell(type);
    cells.set(type, cell && new CellInstances(this.builder, design, cell));
    return cells.get(type);
  }

  private interfaceOf(module: Module): ModuleInterface {
    const known = this.interfaces.get(module.name);
    if (known) return known;
    const ports = new Map(module.ports.map((port) => [port.name, port]));
    const pins = new PinTable(this.design, [...ports.keys()]);
    const found = { wires: wiresOf(module), pins, ports: [...ports.values()] };
    this.interfaces.set(module.name, found);
    return found;
  }

  /** With those of the modules below it. What is nested too deep, or in itself, is refused when it is reached. */
  private countItems(module: Module, depth: number): number {
    const known = this.itemCounts.get(module);
    if (known !== undefined || depth > MAX_DEPTH) return known ?? 0;
    this.itemCounts.set(module, 0);
    const { modules, blackBoxes } = this.design;
    let count = itemsOf(module).length;
    forEachItem(module, (item) => {
      const inner = item.kind === 'instance' && !blackBoxes?.has(item.type) && modules.get(item.type);
      if (inner) count += this.countItems(inner, depth + 1);
    });
    this.itemCounts.set(module, count);
    return count;
  }

  private addModule(outer: ModuleScope, instance: Instance, module: Module): void {
    const { builder } = this;
    if (this.open.includes(module.name))
      throw builder.source.error(instance.offset, `module ${module.name} contains itself`);
    if (this.open.length >= MAX_DEPTH) {
      throw builder.source.error(instance.offset, `modules are nested more than ${MAX_DEPTH} deep`, 'limit-exceeded');
    }
    builder.checkRoomFor(this.countItems(module, this.open.length));
    const path = outer.prefix + instance.name;
    const { wires, pins, ports } = this.interfaceOf(module);
    const inner = new ModuleScope(builder, wires, `${path}.`);
    for (const [place, pin] of pins.pinsOf(instance).entries()) {
      const { value } = instance.connections[place];
      if (!value) continue;
      const { name: port, direction } = ports[pin];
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
        if (itemsOf(module).length === 0) addBoxPort(builder, path, direction, net);
      }
    }
    builder.continueIn(module.name);
    this.addBody(inner, module);
    builder.continueIn(this.open.at(-1) ?? this.design.top.name);
  }
}

/** Adds the instances of library cells to `cells`. */
export function flatten(design: Design, cells?: PlacedCell[]): Circuit {
  const { source, top } = design;
  const builder = new CircuitBuilder(source, cells);
  builder.continueIn(top.name);
  const flattener = new Flattener(builder, design);
  if (design.language === 'bench') flattener.addBenchTop(top);
  else flattener.addVerilogTop(top);
  for (const name of design.blackBoxes ?? []) {
    if (!flattener.boxesUsed.has(name)) builder.notes.add('black boxes that the netlist does not use', name);
  }
  return builder.finish(top.name, source.locate(top.offset));
}
