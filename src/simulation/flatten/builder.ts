/** Collects nets and their drivers in any order, and turns them into a `Circuit`. */
import type { SourceLocation } from '../../base/errors.js';
import { grouped } from '../../base/numbers.js';
import { listNames } from '../../base/similar-names.js';
import type { SourceText } from '../../text/source.js';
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
import { busValue, type TriState } from './tri-state.js';

const MAX_PARTS = 4_000_000;
const UNDRIVEN: Driver = -1;

export type Net = number;

export class CircuitBuilder {
  /** Where in the source the part now being added is written. */
  offset?: number;
  readonly flipFlops: FlipFlop[] = [];
  readonly gateLatches: GateLatch[] = [];
  private readonly inputs: TopPort[] = [];
  private readonly outputs: TopPort[] = [];
  private readonly bidirectional: (TopPort & { offset?: number })[] = [];
  private readonly triStates: TriState[] = [];
  private readonly unknownParts: string[] = [];
  private readonly names: (string | undefined)[] = [];
  private readonly drivers = new Drivers();
  private readonly driverOf: Driver[] = [];
  /** Joined nets form a tree, and its root holds their driver. */
  private readonly parents: Net[] = [];
  private parts = 0;

  constructor(readonly source: SourceText) {}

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
    if (this.unknownParts.at(-1) !== part) this.unknownParts.push(part);
    return this.gate(Gate.unknown);
  }

  /** Makes two nets one. */
  join(a: Net, b: Net): void {
    const older = Math.min(this.root(a), this.root(b));
    const newer = Math.max(this.root(a), this.root(b));
    if (older === newer) return;
    if (this.isDriven(newer)) {
      if (this.isDriven(older)) throw this.severalDrivers(older, newer);
      this.driverOf[older] = this.driverOf[newer];
      this.driverOf[newer] = UNDRIVEN;
    }
    this.parents[newer] = older;
  }

  driveWhen(net: Net, enable: Net, data: Net): void {
    this.triStates.push({ net, enable, data, offset: this.offset });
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
    this.inputs.push({ name, node: this.gate(Gate.source) });
    this.bidirectional.push({ name, node: net, offset: this.offset });
    this.addOutput(name, net);
  }

  finish(name: string, location: SourceLocation): Circuit {
    this.resolveBuses();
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
    const undriven = order.flatMap((root, at) => (this.isDriven(root) ? [] : (netNames[at] ?? [])));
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
      notes: [
        ...unknownsNote('latches and black boxes', this.unknownParts),
        ...unknownsNote('nets that nothing drives', undriven),
      ],
    };
  }

  private isDriven(root: Net): boolean {
    return this.driverOf[root] !== UNDRIVEN;
  }

  private root(net: Net): Net {
    let at = net;
    while (this.parents[at] !== at) {
      this.parents[at] = this.parents[this.parents[at]];
      at = this.parents[at];
    }
    return at;
  }

  private severalDrivers(root: Net, rival: Net): Error {
    const name = this.names.find((found, net) => found !== undefined && this.root(net) === root);
    const offsets = new Set([root, rival].map((net) => this.drivers.offsetOf(this.driverOf[net]))).add(this.offset);
    const [last, other = last] = [...offsets].filter((offset) => offset !== undefined).sort((x, y) => y - x);
    const { line } = this.source.locate(other);
    return this.source.error(last, `net ${name} has several drivers${line ? `\n  another is on line ${line}` : ''}`);
  }

  private resolveBuses(): void {
    const buses = new Map<Net, TriState[]>();
    for (const driver of this.triStates) {
      const root = this.root(driver.net);
      if (!buses.has(root)) buses.set(root, []);
      buses.get(root)?.push(driver);
    }
    const outside = new Map<Net, Net>();
    const inputs = new Map(this.inputs.map((port) => [port.name, port.node]));
    for (const { name, node, offset } of this.bidirectional) {
      const source = inputs.get(name) as Net;
      this.offset = offset;
      if (buses.has(this.root(node))) outside.set(this.root(node), source);
      else if (!this.isDriven(this.root(node))) this.join(node, source);
    }
    for (const [bus, drivers] of buses) {
      this.offset = drivers[0].offset;
      this.join(bus, busValue(this, drivers, outside.get(bus)));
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

function unknownsNote(kind: string, names: string[]): string[] {
  return names.length > 0 ? [`${kind} are simulated as unknown (${grouped(names.length)}): ${listNames(names)}`] : [];
}
