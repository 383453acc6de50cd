/** Collects nets and their drivers in any order, and turns them into a `Circuit`. */
import type { SourceLocation } from '../../base/errors.js';
import { grouped } from '../../base/numbers.js';
import { listNames } from '../../base/similar-names.js';
import { type Locator, onLine } from '../../text/source.js';
import {
  type Circuit,
  type FlipFlop,
  Gate,
  type GateLatch,
  type GateType,
  packGraph,
  type TopPort,
} from '../circuit.js';
import { type Driver, Drivers } from './drivers.js';
import { NetlistNotes } from './notes.js';
import { SharedNets } from './shared-nets.js';

const MAX_PARTS = 4_000_000;
const UNDRIVEN: Driver = -1;

export type Net = number;

export class CircuitBuilder {
  /** Where in the source the part now being added is written. */
  offset?: number;
  readonly flipFlops: FlipFlop[] = [];
  readonly gateLatches: GateLatch[] = [];
  readonly shared = new SharedNets(this);
  readonly notes = new NetlistNotes();
  private readonly inputs: TopPort[] = [];
  private readonly outputs: TopPort[] = [];
  /** The nets on supply pins that need a 0, and those that need a 1. */
  private readonly supplies = [new Set<Net>(), new Set<Net>()];
  private readonly names: (string | undefined)[] = [];
  private readonly drivers = new Drivers();
  private readonly driverOf: Driver[] = [];
  /** Joined nets form a tree, and its root holds their driver. */
  private readonly parents: Net[] = [];
  private parts = 0;

  constructor(readonly source: Locator) {}

  get netCount(): number {
    return this.parents.length;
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
    this.notes.add('latches and black boxes are simulated as unknown', part);
    return this.gate(Gate.unknown);
  }

  /** Makes two nets one. */
  join(a: Net, b: Net): void {
    const older = Math.min(this.root(a), this.root(b));
    const newer = Math.max(this.root(a), this.root(b));
    if (older === newer) return;
    if (this.isDriven(newer)) {
      if (this.isDriven(older)) throw this.severalDrivers(a, b);
      this.driverOf[older] = this.driverOf[newer];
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
    this.inputs.push({ name, node: net });
  }

  addOutput(name: string, net: Net): void {
    this.outputs.push({ name, node: this.pin(net) });
  }

  /** An input whose value reaches the net while nothing inside drives it, and an output. */
  addBidirectional(name: string, net: Net): void {
    const outside = this.gate(Gate.source);
    this.inputs.push({ name, node: outside });
    this.shared.openToOutside(net, outside);
    this.addOutput(name, net);
  }

  finish(name: string, location: SourceLocation): Circuit {
    this.shared.resolve();
    this.noteSwitchedSupplies();
    const order = this.sortNets();
    const nodeOfRoot = new Int32Array(this.parents.length).fill(-1);
    for (const [node, root] of order.entries()) nodeOfRoot[root] = node;
    const node = (net: Net): number => nodeOfRoot[this.root(net)];
    const optional = (net: Net | undefined): number | undefined => (net === undefined ? undefined : node(net));
    const graph = packGraph(
      order.map((root) => (this.isDriven(root) ? this.drivers.typeOf(this.driverOf[root]) : Gate.unknown)),
      (at) => (this.isDriven(order[at]) ? this.drivers.inputsOf(this.driverOf[order[at]]).map(node) : []),
    );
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
      inputs: this.inputs.map((port) => ({ ...port, node: node(port.node) })),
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
      gateLatches: this.gateLatches.map(({ state, value }) => ({ state: node(state), value: node(value) })),
      netNames,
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

  private severalDrivers(net: Net, rival: Net): Error {
    const roots = [this.root(net), this.root(rival)];
    const name =
      this.names[net] ?? this.names.find((found, at) => found !== undefined && roots.includes(this.root(at)));
    const offsets = new Set(roots.map((root) => this.drivers.offsetOf(this.driverOf[root]))).add(this.offset);
    const [last, other = last] = [...offsets].filter((offset) => offset !== undefined).sort((x, y) => y - x);
    const hint = other === undefined ? '' : `\n  another is ${onLine(this.source, other, last)}`;
    return this.source.error(last, `net ${name} has several drivers${hint}`);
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

  /** The driven nets and those that they read, each after its inputs. Depth first, on a stack of its own. */
  private sortNets(): Net[] {
    const order: Net[] = [];
    const visited = new Uint8Array(this.parents.length);
    const open = new Uint8Array(this.parents.length);
    const inputsDone = new Int32Array(this.parents.length);
    for (let start = 0; start < this.parents.length; start++) {
      if (visited[start] || !this.isDriven(start)) continue;
      const path = [start];
      while (path.length > 0) {
        const net = path[path.length - 1];
        visited[net] = open[net] = 1;
        const input = this.isDriven(net) ? this.drivers.inputAt(this.driverOf[net], inputsDone[net]++) : undefined;
        if (input === undefined) {
          open[net] = 0;
          order.push(path.pop() as Net);
          continue;
        }
        const root = this.root(input);
        if (open[root]) throw this.loop(path.slice(path.indexOf(root)).reverse());
        if (!visited[root]) path.push(root);
      }
    }
    return order;
  }

  private loop(nets: Net[]): Error {
    const names = nets.flatMap((net) => this.names[net] ?? []);
    const offset = this.drivers.offsetOf(this.driverOf[nets[nets.length - 1]]);
    return this.source.error(offset, `combinational loop through ${listNames(names, 8)}`);
  }
}
