/** Connects the instances of one library cell to the nets around them. */
import type { Cell, CellOutput } from '../../netlist/cell.js';
import type { Design, Instance, VerilogExpression } from '../../netlist/design.js';
import { supplyLevelOf } from '../../netlist/physical-cells.js';
import type { CircuitBuilder } from './builder.js';
import { CellGates } from './cells.js';
import type { ModuleScope } from './module-scope.js';
import { PinTable } from './pin-table.js';

/** What a cell does with one of its pins. */
interface PinUse {
  name: string;
  /** For errors. */
  label: string;
  /** The pins of a port of several bits. */
  bits?: string[];
  isSignal: boolean;
  /** For such a port, any of its outputs. */
  output?: CellOutput;
  /** The level that the library says it needs. */
  supply?: boolean;
  /** The level that its name suggests. */
  supplyByName?: boolean;
}

function useOf(cell: Cell, type: string, name: string): PinUse {
  const bits = cell.buses?.get(name);
  return {
    name,
    label: `pin ${name} of ${type}`,
    bits,
    isSignal: cell.pins.includes(name),
    output: cell.outputs.find(({ pin }) => (bits ? bits.includes(pin) : pin === name)),
    supply: cell.supplies?.find(({ pin }) => pin === name)?.level,
    supplyByName: supplyLevelOf(name),
  };
}

export class CellInstances {
  private readonly pins: PinTable;
  private readonly uses: PinUse[] = [];
  private readonly gates: CellGates;

  constructor(
    private readonly builder: CircuitBuilder,
    design: Design,
    private readonly cell: Cell,
  ) {
    this.pins = new PinTable(design, [...cell.pins, ...cell.ignored, ...(cell.buses?.keys() ?? [])], cell);
    this.gates = new CellGates(builder, cell);
  }

  add(scope: ModuleScope, instance: Instance): void {
    const { cell, uses } = this;
    const { type, connections } = instance;
    const pins = this.pins.pinsOf(instance);
    while (uses.length < this.pins.names.length) uses.push(useOf(cell, type, this.pins.names[uses.length]));
    for (let place = 0; place < pins.length; place++) {
      const { value } = connections[place];
      if (value) this.connect(scope, uses[pins[place]], value);
    }
    if (cell.notes) for (const note of cell.notes) this.builder.notes.add(note, type);
    this.gates.add(scope.prefix + instance.name, type);
  }

  private connect(scope: ModuleScope, use: PinUse, value: VerilogExpression): void {
    const { builder, gates } = this;
    const { name, label, bits, isSignal, output, supply, supplyByName } = use;
    if (bits) {
      scope.checkWidth(value, bits.length, label);
      const outside = output ? scope.targets(value) : scope.values(value, bits.length);
      for (const [place, bit] of bits.entries()) gates.connect(bit, [outside[place]]);
      return;
    }
    if (isSignal) scope.checkWidth(value, 1, label);
    if (!output) {
      const level = supply ?? (!isSignal && value.kind === 'wire' ? supplyByName : undefined);
      if (level !== undefined) builder.addSupply(scope.value(value), level);
    }
    if (output?.mayFloat && value.kind !== 'constant') gates.connect(name, scope.netsOf(value));
    else if (output && !output.mayFloat) gates.connect(name, scope.targets(value));
    else if (isSignal) gates.connect(name, [scope.value(value)]);
  }
}
