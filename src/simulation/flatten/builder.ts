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
  packGraph,
  type TopPort,
} from '../circuit.js';
import { type Driver, Drivers } from './drivers.js';
import { ModuleSpans } from './module-spans.js';
import { NetlistNotes } from './notes.js';
import { ParallelDrivers } from './parallel-drivers.js';
import { SharedNets } from './shared-nets.js';
import { sortNets } from './sort-nets.js';

const MAX_PARTS = 4_000_000;
const UNDRIVEN: Driver = -1;

export type Net = number;

export class CircuitBuilder {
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
  private readonly names: (string | undefined)[] = [];
  private readonly drivers = new Drivers();
  private readonly driverOf: Driver[] = [];
  /** Joined nets form a tree, and its root holds their driver. */
  private readonly parents: Net[] = [];
  private readonly parallel = new ParallelDrivers(this, this.drivers);
  private readonly cuts: Cut[] = [];
  /** The sets and clears, which are active high. */
  private overrides = new Set<Net>();
  private readonly spans = new ModuleSpans();
  private parts = 0;

  constructor(readonly source: Locator) {}

  get netCount(): number {
    return this.parents.length;
  }

  /** The gates that are added from now on are written in this module. */
  continueIn(module: string): void {
    this.spans.begin(module, this.drivers.count);
  }

  /** Counts work against the limit, so that a hierarchy that multiplies out is refused before it fills the memory. */
  spend(parts: number): void {
    this.parts += parts;
    if (this.parts <= MAX_PARTS) return;
    const cause = `the netlist flattens to more than the limit of ${grouped(MAX_PARTS)} nets, gates and instances`;
    throw this.source.error(this.offset, cause, 'limit-exceeded');
  }

  /** Only named nets, and the pins that read them, can be faulty. */
  net(name?: string): Net {
    this.spend(1);
    this.names.push(name);
    this.driverOf.push(UNDRIVEN);
    return this.parents.push(this.parents.length) - 1;
  }

  nameOf(net: Net): string {
    return this.names[net] ?? '';
  }

  nameIfUnnamed(net: Net, name: string): void {
    this.names[net] ??= name;
  }

  gate(type: GateType, inputs: Net[] = []): Net {
    const net = this.net();
    this.driverOf[net] = this.drivers.add(type, inputs, this.offset);
    return net;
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
    const older = Math.min(this.root(a), this.root(b));
    const newer = Math.max(this.root(a), this.root(b));
    if (older === newer) return;
    if (this.isDriven(newer)) {
      if (this.isDriven(older)) this.parallel.add(a, this.driverOf[newer]);
      else this.driverOf[older] = this.driverOf[newer];
      this.driverOf[newer] = UNDRIVEN;
    }
    this.parents[newer] = older;
  }

  hasDriver(net: Net): boolean {
    return this.isDriven(this.root(net));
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
    const nodeOfRoot = new Int32Array(this.parents.length).fill(-1);
    for (const [node, root] of order.entries()) nodeOfRoot[root] = node;
    const node = (net: Net): number => nodeOfRoot[this.root(net)];
    const optional = (net: Net | undefined): number | undefined => (net === undefined ? undefined : node(net));
    const graph = packGraph(
      order.map((root) => (this.isDriven(root) ? this.drivers.typeOf(this.driverOf[root]) : Gate.unknown)),
      (at) => (this.isDriven(order[at]) ? this.drivers.inputsOf(this.driverOf[order[at]]).map(node) : []),
    );
    this.parallel.check(graph, node);
    const netNames = new Array<string | undefined>(order.length);
    const nets = new Map<string, number>();
    this.names.forEach((netName, net) => {
      if (netName === undefined || node(net) < 0) return;
      netNames[node(net)] ??= netName;
      nets.set(netName, node(net));
    });
    for (const [at, root] of order.entries()) {
      const undriven = this.isDriven(root) ? undefined : netNames[at];
      if (undriven) this.notes.add('nets that nothing drives are simulated as unknown', undriven);
    }
    return {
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
      modules: {
        names: this.spans.names,
        ofNode: Int32Array.from(order, (root) => this.spans.moduleOf(this.driverOf[root])),
      },
      nets,
      notes: this.notes.lines(),
    };
  }

  private isDriven(root: Net): boolean {
    return this.driverOf[root] !== UNDRIVEN;
  }

  /** The net that stands for all those joined to this one. */
  root(net: Net): Net {
    let at = net;
    while (this.parents[at] !== at) {
      this.parents[at] = this.parents[this.parents[at]];
      at = this.parents[at];
    }
    return at;
  }

  /** Of a root. */
  inputAt(net: Net, place: number): Net | undefined {
    return this.isDriven(net) ? this.drivers.inputAt(this.driverOf[net], place) : undefined;
  }

  /** Takes a root's gate away from it. */
  release(net: Net): Driver {
    const driver = this.driverOf[net];
    this.driverOf[net] = UNDRIVEN;
    return driver;
  }

  netDrivenBy(driver: Driver): Net {
    const net = this.net();
    this.driverOf[net] = driver;
    return net;
  }

  /** Its own name, or that of a net joined to it. */
  anyNameOf(net: Net): string | undefined {
    const root = this.root(net);
    return this.names[net] ?? this.names.find((found, at) => found !== undefined && this.root(at) === root);
  }

  /** Makes a root a source, and gives the new net that its gate drives. */
  cut(net: Net, loop?: Net[]): Net {
    const from = this.netDrivenBy(this.release(net));
    this.driverOf[net] = this.drivers.add(Gate.source, [], this.offset);
    this.cuts.push({ source: net, from, isAsynchronous: this.overrides.has(net) });
    if (loop) {
      const name = loop.map((found) => this.names[found]).findLast(Boolean) ?? 'a net inside a cell';
      this.notes.add('combinational loops are cut, so a value that depends on itself is unknown', name);
    }
    return from;
  }

  private sort(): Net[] {
    const roots = (nets: readonly Net[]): Net[] => nets.map((net) => this.root(net));
    this.overrides = new Set([...this.flipFlops, ...this.latches].flatMap(({ asynchronous }) => roots(asynchronous)));
    const latchPins = this.latches.flatMap(({ enable, data }) => roots([enable, data]));
    return sortNets(this, new Set([...this.overrides, ...latchPins]));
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
        const driver = this.driverOf[this.root(net)];
        const type = this.drivers.typeOf(driver);
        const isTied = type === (level ? Gate.one : Gate.zero) && this.drivers.inputAt(driver, 0) === undefined;
        if (type === Gate.source || isTied) continue;
        this.notes.add(
          'supplies that are switched or wrongly tied are taken to be on',
          this.names[net] ?? 'a constant',
        );
      }
    }
  }
}
