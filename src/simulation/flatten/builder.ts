/** Collects nets and their drivers in any order, and turns them into a `Circuit`. */
import type { SourceLocation } from '../../base/errors.js';
import { grouped } from '../../base/numbers.js';
import { supplyLevelOf } from '../../netlist/physical-cells.js';
import type { Locator } from '../../text/source.js';
import {
  type Circuit,
  type Cut,
  type FlipFlop,
  Gate,
  type GateType,
  type InputPort,
  type Latch,
  type PlacedCell,
  type TopPort,
} from '../circuit.js';
import type { Driver } from './drivers.js';
import { ModuleSpans } from './module-spans.js';
import { type Net, NetTable, UNDRIVEN } from './net-table.js';
import { graphOf, modulesOfNodes, nameNodes, numberNodes } from './nodes.js';
import { NetlistNotes } from './notes.js';
import { ParallelDrivers } from './parallel-drivers.js';
import { SharedNets } from './shared-nets.js';
import { sortNets } from './sort-nets.js';

/** A library cell counts about six. */
const MAX_PARTS = 12_000_000;

export type { Net };

export class CircuitBuilder extends NetTable {
  /** Where in the source the part now being added is written. */
  offset?: number;
  readonly flipFlops: FlipFlop[] = [];
  readonly latches: Latch[] = [];
  readonly contentions: TopPort[] = [];
  hasBlackBoxes = false;
  readonly shared = new SharedNets(this);
  readonly notes = new NetlistNotes();
  private readonly inputs: (TopPort & { net: Net })[] = [];
  private readonly outputs: TopPort[] = [];
  /** The nets on supply pins that need a 0, and those that need a 1. */
  private readonly supplies = [new Set<Net>(), new Set<Net>()];
  private readonly parallel = new ParallelDrivers(this, this.drivers);
  private readonly cuts: Cut[] = [];
  /** The sets and clears, which are active high. */
  private overrides = new Set<Net>();
  private readonly spans = new ModuleSpans();
  private parts = 0;

  /** `cells` gets the library cells, with nets on their pins until `finish` puts nodes there. */
  constructor(
    readonly source: Locator,
    readonly cells?: PlacedCell[],
  ) {
    super();
  }

  /** The gates that are added from now on are written in this module. */
  continueIn(module: string): void {
    this.spans.begin(module, this.drivers.count);
  }

  /** Counts work against the limit, so that a hierarchy that multiplies out is refused before it fills the memory. */
  spend(parts: number): void {
    this.parts += parts;
    this.checkRoomFor(0);
  }

  checkRoomFor(parts: number): void {
    if (this.parts + parts <= MAX_PARTS) return;
    const cause = `the netlist flattens to more than the limit of ${grouped(MAX_PARTS)} nets, gates and instances`;
    throw this.source.error(this.offset, cause, 'limit-exceeded');
  }

  /** Only named nets, and the pins that read them, can be faulty. */
  net(name?: string): Net {
    const net = this.netDrivenBy(UNDRIVEN);
    if (name !== undefined) this.setName(net, name);
    return net;
  }

  netDrivenBy(driver: Driver): Net {
    this.spend(1);
    return this.addNet(driver);
  }

  gate(type: GateType, inputs: readonly Net[] = []): Net {
    return this.netDrivenBy(this.drivers.add(type, inputs, this.offset));
  }

  not(input: Net): Net {
    return this.gate(Gate.nand, [input]);
  }

  /** One pin that several gates read, so that a fault on it reaches them all. */
  pin(input: Net): Net {
    return this.gate(Gate.and, [input]);
  }

  /** The third term keeps the output known when the select is unknown and the data agree. */
  choose(select: Net, whenOne: Net, whenZero: Net): Net {
    const [s, one, zero] = [this.pin(select), this.pin(whenOne), this.pin(whenZero)];
    const terms = [this.gate(Gate.and, [s, one]), this.gate(Gate.and, [this.not(s), zero])];
    return this.gate(Gate.or, [...terms, this.gate(Gate.and, [one, zero])]);
  }

  /** The output of a part that is not simulated. */
  unknown(part: string): Net {
    this.hasBlackBoxes = true;
    this.notes.add('black boxes, memories and cells without a function are simulated as unknown', part);
    return this.gate(Gate.unknown);
  }

  /** Makes two nets one. */
  join(a: Net, b: Net): void {
    const rival = this.merge(a, b);
    if (rival !== UNDRIVEN) this.parallel.add(a, rival);
  }

  addSupply(net: Net, level: boolean): void {
    this.supplies[Number(level)].add(net);
  }

  addInput(name: string, net: Net): void {
    this.join(net, this.gate(Gate.source));
    this.inputs.push({ name, node: net, net });
  }

  addOutput(name: string, net: Net): void {
    this.outputs.push({ name, node: this.pin(net) });
  }

  /** An input whose value reaches the net while nothing inside drives it, and an output. */
  addBidirectional(name: string, net: Net): void {
    const outside = this.gate(Gate.source);
    this.inputs.push({ name, node: outside, net });
    this.shared.openToOutside(net, outside);
    this.addOutput(name, net);
  }

  finish(name: string, location: SourceLocation): Circuit {
    this.shared.resolve();
    this.parallel.join();
    this.noteSwitchedSupplies();
    const order = this.sort();
    const nodes = numberNodes(this, order);
    const node = (net: Net): number => nodes[net];
    const optional = (net: Net | undefined): number | undefined => (net === undefined ? undefined : node(net));
    for (const pins of this.cells?.flatMap(({ inputs, outputs }) => [inputs, outputs]) ?? []) {
      for (const [pin, net] of pins) {
        if (node(net) < 0) pins.delete(pin);
        else pins.set(pin, node(net));
      }
    }
    const graph = graphOf(this, order, nodes);
    this.parallel.check(graph, node);
    const { netNames, byName } = nameNodes(this, nodes, graph.size);
    for (let at = 0; at < order.length; at++) {
      const undriven = this.driverOf(order[at]) === UNDRIVEN && netNames[at];
      if (undriven) this.notes.add('nets that nothing drives are simulated as unknown', undriven);
    }
    const circuit: Omit<Circuit, 'nets'> = {
      name,
      location,
      graph,
      inputs: this.markSupplies().map((port) => ({ ...port, node: node(port.node) })),
      outputs: this.outputs.map((port) => ({ ...port, node: node(port.node) })),
      flipFlops: this.flipFlops.map((flop) => ({
        name: flop.name,
        state: node(flop.state),
        value: node(flop.value),
        next: node(flop.next),
        clock: optional(flop.clock),
        asynchronous: flop.asynchronous.map(node),
        scanEnable: optional(flop.scanEnable),
        scanIn: optional(flop.scanIn),
      })),
      latches: this.latches.map((latch) => ({
        name: latch.name,
        state: node(latch.state),
        enable: node(latch.enable),
        data: node(latch.data),
        passed: node(latch.passed),
        value: node(latch.value),
        asynchronous: latch.asynchronous.map(node),
      })),
      cuts: this.cuts.map((cut) => ({ ...cut, source: node(cut.source), from: node(cut.from) })),
      contentions: this.contentions.map((bus) => ({ ...bus, node: node(bus.node) })),
      hasBlackBoxes: this.hasBlackBoxes,
      netNames,
      modules: { names: this.spans.names, ofNode: modulesOfNodes(this, order, this.spans) },
      notes: this.notes.lines(),
    };
    // A getter written here would keep the whole builder alive.
    return Object.defineProperty(circuit, 'nets', { get: byName, enumerable: true }) as Circuit;
  }

  /** Makes a root a source, and gives the new net that its gate drives. */
  cut(net: Net, loop?: Net[]): Net {
    const from = this.netDrivenBy(this.release(net));
    this.setDriver(net, this.drivers.add(Gate.source, [], this.offset));
    this.cuts.push({ source: net, from, isAsynchronous: this.overrides.has(net) });
    if (loop) {
      const name = loop.map((found) => this.nameOf(found)).findLast(Boolean) ?? 'a net inside a cell';
      this.notes.add('combinational loops are cut, so a value that depends on itself is unknown', name);
    }
    return from;
  }

  private sort(): Int32Array {
    const roots = (nets: readonly Net[]): Net[] => nets.map((net) => this.root(net));
    this.overrides = new Set([...this.flipFlops, ...this.latches].flatMap(({ asynchronous }) => roots(asynchronous)));
    const latchPins = this.latches.flatMap(({ enable, data }) => roots([enable, data]));
    return sortNets(this, [...this.overrides, ...latchPins]);
  }

  /** The inputs, with the level of those that feed supply pins. */
  private markSupplies(): InputPort[] {
    const [low, high] = this.supplies.map((nets) => new Set([...nets].map((net) => this.root(net))));
    return this.inputs.map(({ name, node, net }) => {
      const [isLow, isHigh] = [low.has(this.root(net)), high.has(this.root(net))];
      if (isLow === isHigh || supplyLevelOf(name) !== isHigh) return { name, node };
      this.notes.add('supply ports keep their level, whatever the patterns say', name);
      return { name, node, supply: isHigh ? 1 : 0 };
    });
  }

  /** A supply is taken to be up. That needs no saying if it is a port, is left open, or is tied to its level. */
  private noteSwitchedSupplies(): void {
    for (const [level, nets] of this.supplies.entries()) {
      for (const net of nets) {
        if (!this.hasDriver(net)) continue;
        const driver = this.driverOf(this.root(net));
        const type = this.drivers.typeOf(driver);
        const isTied = type === (level ? Gate.one : Gate.zero) && this.drivers.inputAt(driver, 0) === undefined;
        if (type === Gate.source || isTied) continue;
        this.notes.add(
          'supplies that are switched or wrongly tied are taken to be on',
          this.nameOf(net) || 'a constant',
        );
      }
    }
  }
}
