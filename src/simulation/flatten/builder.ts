/** Collects nets and their drivers in any order, and turns them into a `Circuit`. */
import type { SourceLocation } from '../../base/errors.js';
import { grouped } from '../../base/numbers.js';
import { listNames } from '../../base/similar-names.js';
import type { Source } from '../../text/source.js';
import {
  type Circuit,
  type FlipFlop,
  Gate,
  type GateLatch,
  type GateType,
  packGraph,
  type TopPort,
} from '../circuit.js';

const MAX_PARTS = 4_000_000;

export type Net = number;

interface Driver {
  type: GateType;
  inputs: Net[];
  offset?: number;
}

interface TriState {
  net: Net;
  enable: Net;
  data: Net;
  offset?: number;
}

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
  private readonly drivers: (Driver | undefined)[] = [];
  /** Joined nets form a tree, and its root holds their driver. */
  private readonly parents: Net[] = [];
  private parts = 0;

  constructor(readonly source: Source) {}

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
    this.drivers.push(undefined);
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
    this.drivers[net] = { type, inputs, offset: this.offset };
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
    const [older, newer] = [this.root(a), this.root(b)].sort((x, y) => x - y);
    if (older === newer) return;
    const [first, second] = [this.drivers[older], this.drivers[newer]];
    if (first && second) throw this.severalDrivers(older, first, second);
    this.parents[newer] = older;
    this.drivers[older] ??= second;
    this.drivers[newer] = undefined;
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
      order.map((root) => this.drivers[root]?.type ?? Gate.unknown),
      (at) => this.drivers[order[at]]?.inputs.map(node) ?? [],
    );
    const netNames = new Array<string | undefined>(order.length);
    const nets = new Map<string, number>();
    this.names.forEach((netName, net) => {
      if (netName === undefined || node(net) < 0) return;
      netNames[node(net)] ??= netName;
      nets.set(netName, node(net));
    });
    const undriven = order.flatMap((root, at) => (this.drivers[root] ? [] : (netNames[at] ?? [])));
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

  private root(net: Net): Net {
    let at = net;
    while (this.parents[at] !== at) {
      this.parents[at] = this.parents[this.parents[at]];
      at = this.parents[at];
    }
    return at;
  }

  private severalDrivers(root: Net, a: Driver, b: Driver): Error {
    const name = this.names.find((found, net) => found !== undefined && this.root(net) === root);
    const offsets = [...new Set([a.offset, b.offset, this.offset])];
    const [last, other = last] = offsets.filter((offset) => offset !== undefined).sort((x, y) => y - x);
    const { line } = this.source.locate(other);
    return this.source.error(last, `net ${name} has several drivers${line ? `\n  another is on line ${line}` : ''}`);
  }

  /** A bus is unknown while its drivers fight, and while it floats unless it is a port. */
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
      else if (!this.drivers[this.root(node)]) this.join(node, source);
    }
    for (const [bus, drivers] of buses) {
      this.offset = drivers[0].offset;
      const pins = drivers.map(({ enable, data }) => [this.pin(enable), this.pin(data)]);
      const high = pins.map(([enable, data]) => this.gate(Gate.and, [enable, data]));
      const low = pins.map(([enable, data]) => this.gate(Gate.and, [enable, this.not(data)]));
      const [one, notZero, unknown] = [this.gate(Gate.or, high), this.gate(Gate.nor, low), this.gate(Gate.unknown)];
      const cases = [
        [one, notZero],
        [one, unknown],
        [notZero, outside.get(bus) ?? unknown],
      ].map((inputsOfCase) => this.gate(Gate.and, inputsOfCase));
      this.join(bus, this.gate(Gate.or, cases));
    }
  }

  /** The driven nets and those that they read, each after its inputs. Depth first, on a stack of its own. */
  private sortNets(): Net[] {
    const order: Net[] = [];
    const visited = new Uint8Array(this.parents.length);
    const open = new Uint8Array(this.parents.length);
    const inputsDone = new Int32Array(this.parents.length);
    for (let start = 0; start < this.parents.length; start++) {
      if (visited[start] || !this.drivers[start]) continue;
      const path = [start];
      while (path.length > 0) {
        const net = path[path.length - 1];
        visited[net] = open[net] = 1;
        const input = this.drivers[net]?.inputs[inputsDone[net]++];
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
    const offset = this.drivers[nets[nets.length - 1]]?.offset;
    return this.source.error(offset, `combinational loop through ${listNames(names, 8)}`);
  }
}

function unknownsNote(kind: string, names: string[]): string[] {
  return names.length > 0 ? [`${kind} are simulated as unknown (${grouped(names.length)}): ${listNames(names)}`] : [];
}
