/** Walks a design's hierarchy, and lists its parts with the nets on their pins. */
import type { Cell } from '../../netlist/cell.js';
import {
  type Design,
  type Instance,
  type Module,
  type ModuleItem,
  type PortDirection,
  type VerilogExpression,
  widthOf,
} from '../../netlist/design.js';
import { wireReference } from '../../netlist/edit.js';
import { isPhysicalOnly, supplyLevelOf } from '../../netlist/physical-cells.js';
import { inVerilogTerms } from '../../netlist/verilog/write-verilog.js';
import { yosysCell } from '../../netlist/yosys-cells.js';
import { flatten } from '../../simulation/flatten/flatten.js';
import { bitName, bitsOf, wireBits } from './bits.js';
import { kindOfCell } from './cell-kinds.js';
import { directionsOfCell, kindOfAlways, kindOfBox, kindsOfAssignment, kindsOfPrimitive } from './item-kinds.js';
import { lowerModule } from './lowering.js';
import { type Net, ONE, OPEN, type Part, type PartKind, type Terminal, ZERO } from './part.js';
import { Scope } from './scope.js';
import { valueAt } from './terminals.js';

const MAX_DEPTH = 100;
const MAX_SIZE = 16_000_000;

export interface TopBit {
  name: string;
  direction: PortDirection;
  value: VerilogExpression;
}

export interface Elaborated {
  /** The top one first, and parents before their children. */
  scopes: Scope[];
  parts: Part[];
  netCount: number;
  pinCount: number;
  /** The bits of the top module's ports. A supply counts as an input. */
  ports: Map<Net, TopBit>;
  /** Nets that are declared `tri0` or `tri1`. */
  pulled: Set<Net>;
}

/** The nets of each wire in one scope: a wire without a range has just one. */
type Nets = Map<string, Net | Net[]>;

class Elaborator implements Elaborated {
  readonly scopes: Scope[] = [];
  readonly parts: Part[] = [];
  readonly ports = new Map<Net, TopBit>();
  readonly pulled = new Set<Net>();
  netCount = 2;
  pinCount = 0;
  private readonly lowered = new Map<Module, Module>();
  private readonly kinds = new Map<string, PartKind | undefined>();

  constructor(private readonly design: Design) {
    const { top, language } = design;
    const scope = new Scope(this.lower(language === 'bench' ? inVerilogTerms(top) : top));
    const nets: Nets = new Map();
    for (const { name, direction } of scope.original.ports) {
      const isSupply = direction === 'inout' && supplyLevelOf(name) !== undefined;
      for (const value of wireBits(scope.original, wireReference(name))) {
        this.ports.set(this.netOf(scope, nets, value), {
          name: bitName(value),
          direction: isSupply ? 'input' : direction,
          value,
        });
      }
    }
    this.addBody(scope, nets);
  }

  /** The simulator's reader has the words for each way in which a netlist can be wrong. */
  private refuse(offset: number | undefined, cause: string): never {
    flatten(this.design);
    throw this.design.source.error(offset, cause, 'unsupported');
  }

  private lower(module: Module): Module {
    const lowered = this.lowered.get(module) ?? lowerModule(module, (type) => this.kindOf(type)?.cell?.order);
    this.lowered.set(module, lowered);
    return lowered;
  }

  /** A module with a body goes before a cell of its name, and a cell before an empty module. */
  private kindOf(type: string): PartKind | undefined {
    if (!this.kinds.has(type)) {
      const { modules, library, blackBoxes } = this.design;
      const isCell = !blackBoxes?.has(type) && !modules.get(type)?.items.length;
      const cell: Cell | undefined = isCell ? (library.get(type)?.() ?? yosysCell(type)) : undefined;
      this.kinds.set(type, cell && kindOfCell(cell));
    }
    return this.kinds.get(type);
  }

  private netOf({ original }: Scope, nets: Nets, bit: VerilogExpression | undefined): Net {
    if (bit?.kind === 'constant') return bit.bits[0] === '0' ? ZERO : bit.bits[0] === '1' ? ONE : OPEN;
    if (bit?.kind !== 'wire') return OPEN;
    let known = nets.get(bit.name);
    if (known === undefined) {
      const { range, pull } = original.wires.get(bit.name) ?? {};
      known = range ? Array.from({ length: widthOf(range) }, () => this.netCount++) : this.netCount++;
      nets.set(bit.name, known);
      if (pull) for (const net of [known].flat()) this.pulled.add(net);
    }
    if (typeof known === 'number' && !bit.select) return known;
    const range = original.wires.get(bit.name)?.range;
    const place = range && bit.select ? (bit.select.left - range.right) * (range.left >= range.right ? 1 : -1) : -1;
    return (known as Net[])[place] ?? this.refuse(bit.offset, `${bitName(bit)} is no bit of a bus`);
  }

  private addPart(scope: Scope, index: number, kind: PartKind, inputs: Net[], outputs: Net[]): void {
    this.parts.push({ scope, index, kind, inputs, outputs, firstPin: this.pinCount });
    this.pinCount += inputs.length;
  }

  private addBody(scope: Scope, nets: Nets): void {
    const module = scope.original;
    this.scopes.push(scope);
    for (let index = 0; index < module.items.length; index++) {
      const item = module.items[index];
      if (this.netCount + this.parts.length + this.scopes.length > MAX_SIZE)
        this.refuse(item.offset, 'the netlist is too large');
      const netAt = (terminal: Terminal): Net => this.netOf(scope, nets, valueAt(module, item, terminal));
      for (const kind of this.kindsOfItem(scope, nets, item, index)) {
        this.addPart(scope, index, kind, kind.inputs.map(netAt), kind.outputs.map(netAt));
      }
    }
  }

  private kindsOfItem(scope: Scope, nets: Nets, item: ModuleItem, index: number): PartKind[] {
    const module = scope.original;
    if (item.kind === 'primitive') return kindsOfPrimitive(item);
    if (item.kind === 'assign') return kindsOfAssignment(module, item);
    if (item.kind === 'always')
      return [kindOfAlways(module, item) ?? this.refuse(item.offset, 'this block has no one clock')];
    if (item.kind !== 'instance') return [];
    const kind = this.kindOf(item.type);
    if (kind?.cell) {
      this.checkPins(item, kind.cell);
      return [
        kind.role === 'box'
          ? { ...kindOfBox(module, item, directionsOfCell(kind.cell)), cell: kind.cell, flaw: kind.flaw }
          : kind,
      ];
    }
    const inner = this.design.modules.get(item.type);
    if (this.design.blackBoxes?.has(item.type) || inner?.items.length === 0) {
      const box = kindOfBox(module, item, (pin) => inner?.ports.find(({ name }) => name === pin)?.direction);
      return [{ ...box, isUndeclared: !inner }];
    }
    if (inner) this.addModule(new Scope(this.lower(inner), scope, index), nets, item);
    else if (!isPhysicalOnly(item)) this.refuse(item.offset, `unknown cell ${item.type}`);
    return [];
  }

  private checkPins({ type, connections }: Instance, cell: Cell): void {
    for (const { pin, offset } of connections) {
      const exists =
        pin !== undefined &&
        (cell.pins.includes(pin) ||
          cell.ignored.includes(pin) ||
          cell.buses?.has(pin) ||
          supplyLevelOf(pin) !== undefined);
      if (!exists) this.refuse(offset, `${type} has no such pin`);
    }
  }

  private addModule(scope: Scope, outerNets: Nets, { connections, offset }: Instance): void {
    const outer = scope.parent as Scope;
    const module = scope.original;
    if (scope.path.length > MAX_DEPTH) this.refuse(offset, 'modules are nested too deep');
    const nets: Nets = new Map();
    const directions = new Map(module.ports.map(({ name, direction }) => [name, direction]));
    for (const { pin, value, offset: at } of connections) {
      if (pin === undefined || !directions.has(pin)) this.refuse(at, `${module.name} has no such port`);
      if (!value) continue;
      const bits = wireBits(module, wireReference(pin));
      const outside = bitsOf(outer.original, value, bits.length).map((bit) => this.netOf(outer, outerNets, bit));
      if (directions.get(pin) === 'input') {
        for (const [bit, wire] of bits.entries()) {
          const terminal: Terminal = { at: 'connection', pin, bit, width: bits.length };
          this.addPart(
            outer,
            scope.index,
            { role: 'buffer', inputs: [terminal], outputs: [] },
            [outside[bit]],
            [this.netOf(scope, nets, wire)],
          );
        }
      } else {
        if (outside.some((net) => net <= ONE))
          this.refuse(at, `port ${pin} of ${module.name} must be connected to nets`);
        nets.set(pin, module.wires.get(pin)?.range ? outside : outside[0]);
        if (module.wires.get(pin)?.pull) for (const net of outside) this.pulled.add(net);
      }
    }
    this.addBody(scope, nets);
  }
}

export function elaborate(design: Design): Elaborated {
  const { scopes, parts, netCount, pinCount, ports, pulled } = new Elaborator(design);
  return { scopes, parts, netCount, pinCount, ports, pulled };
}
