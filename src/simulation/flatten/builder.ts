/** Collects nets and their drivers in any order, and turns them into a `Circuit`. */
import type { SourceLocation } from '../../base/errors.js';
import { grouped } from '../../base/numbers.js';
import { supplyLevelOf } from '../../netlist/physical-cells.js';
import { type Locator, onLine } from '../../text/source.js';
import {
  type Circuit,
  type Cut,
  type FlipFlop,
  Gate,
  type GateType,
  type Graph,
  type InputPort,
  type Latch,
  packGraph,
  type TopPort,
} from '../circuit.js';
import { type Driver, Drivers } from './drivers.js';
import { ModuleSpans } from './module-spans.js';
import { NetlistNotes } from './notes.js';
import { numberSignals } from './same-signal.js';
import { SharedNets } from './shared-nets.js';
import { sortNets } from './sort-nets.js';

const MAX_PARTS = 4_000_000;
const UNDRIVEN: Driver = -1;

export type Net = number;

/** A gate on a net that has one already. `offset` is where the two were joined. */
interface Rival {
  net: Net;
  driver: Driver;
  offset?: number;
}

/** The gates that drive one net, each on a net of its own, and the error if they turn out to differ. */
interface ParallelDrivers {
  nets: Net[];
  refusal: (rival: number) => Error;
}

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
  private readonly rivals: Rival[] = [];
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
      if (this.isDriven(older)) this.rivals.push({ net: a, driver: this.driverOf[newer], offset: this.offset });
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
    const parallel = this.joinRivals();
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
    checkParallelDrivers(graph, parallel, node);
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

  /** Makes a root a source, and gives the new net that its gate drives. */
  cut(net: Net, loop?: Net[]): Net {
    const from = this.net();
    this.driverOf[from] = this.driverOf[net];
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

  /** A net with several gates has their value where they agree, and is unknown where a fault makes them differ. */
  private joinRivals(): ParallelDrivers[] {
    const byNet = new Map<Net, Rival[]>();
    for (const rival of this.rivals) {
      const root = this.root(rival.net);
      if (!byNet.has(root)) byNet.set(root, [{ net: root, driver: this.driverOf[root] }]);
      byNet.get(root)?.push(rival);
    }
    return [...byNet].map(([root, rivals]) => {
      const refusal = (rival: number): Error => this.severalDrivers(rivals[0].driver, rivals[rival]);
      const nets = rivals.map(({ driver }) => {
        const net = this.net();
        this.driverOf[net] = driver;
        return net;
      });
      this.driverOf[root] = UNDRIVEN;
      const doubt = this.gate(Gate.and, [this.gate(Gate.or, nets), this.gate(Gate.unknown)]);
      this.join(root, this.gate(Gate.or, [this.gate(Gate.and, nets), doubt]));
      return { nets, refusal };
    });
  }

  private severalDrivers(first: Driver, { net, driver, offset }: Rival): Error {
    const root = this.root(net);
    const name = this.names[net] ?? this.names.find((found, at) => found !== undefined && this.root(at) === root);
    const offsets = new Set([this.drivers.offsetOf(first), this.drivers.offsetOf(driver), offset]);
    const [last, other = last] = [...offsets].filter((found) => found !== undefined).sort((x, y) => y - x);
    const hint = other === undefined ? '' : `\n  another is ${onLine(this.source, other, last)}`;
    return this.source.error(last, `net ${name} has several drivers${hint}`);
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

function checkParallelDrivers(graph: Graph, parallel: ParallelDrivers[], node: (net: Net) => number): void {
  if (parallel.length === 0) return;
  const signals = numberSignals(
    graph,
    parallel.flatMap(({ nets }) => nets.map(node)),
  );
  for (const { nets, refusal } of parallel) {
    const rival = nets.findIndex((net) => signals[node(net)] !== signals[node(nets[0])]);
    if (rival >= 0) throw refusal(rival);
  }
}
