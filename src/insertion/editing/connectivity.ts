/** Who drives and who reads each net of the given design. Edits do not show in it. */
import type { Elaborated, TopBit } from './elaborate.js';
import { type Net, ONE, type Part, type PartKind, type Pin, ZERO } from './part.js';
import { inputName, outputName } from './terminals.js';

/** For each net, the pins on it: their parts and places, from `start[net]` up to `start[net + 1]`. */
class PinIndex {
  private readonly start: Int32Array;
  private readonly owners: Int32Array;
  private readonly places: Int32Array;

  constructor(
    private readonly parts: Part[],
    netCount: number,
    side: 'inputs' | 'outputs',
  ) {
    const start = new Int32Array(netCount + 1);
    for (const part of parts) {
      for (const net of part[side]) if (net > ONE) start[net + 1]++;
    }
    for (let net = 0; net < netCount; net++) start[net + 1] += start[net];
    const free = start.slice();
    this.start = start;
    this.owners = new Int32Array(start[netCount]);
    this.places = new Int32Array(start[netCount]);
    for (let owner = 0; owner < parts.length; owner++) {
      const nets = parts[owner][side];
      for (let place = 0; place < nets.length; place++) {
        if (nets[place] <= ONE) continue;
        this.owners[free[nets[place]]] = owner;
        this.places[free[nets[place]]++] = place;
      }
    }
  }

  count(net: Net): number {
    return net > ONE ? this.start[net + 1] - this.start[net] : 0;
  }

  part(net: Net, at: number): Part {
    return this.parts[this.owners[this.start[net] + at]];
  }

  pins(net: Net): Pin[] {
    const pins: Pin[] = [];
    for (let at = 0; at < this.count(net); at++)
      pins.push({ part: this.part(net, at), place: this.places[this.start[net] + at] });
    return pins;
  }
}

export class Connectivity {
  readonly parts: Part[];
  readonly netCount: number;
  readonly ports: Map<Net, TopBit>;
  readonly pulled: Set<Net>;
  readonly drivers: PinIndex;
  readonly readers: PinIndex;
  /** 1 for the nets that an output, storage or a macro depends on. */
  private readonly live: Uint8Array;
  private readonly sources = new Map<Net, { net: Net; inverted: boolean }>();
  private readonly twins = new Map<PartKind, Map<string, Net>>();

  constructor({ parts, netCount, ports, pulled }: Elaborated) {
    this.parts = parts;
    this.netCount = netCount;
    this.ports = ports;
    this.pulled = pulled;
    this.drivers = new PinIndex(parts, netCount, 'outputs');
    this.readers = new PinIndex(parts, netCount, 'inputs');
    this.live = new Uint8Array(netCount);
    this.markLive();
  }

  isLive(net: Net): boolean {
    return this.live[net] === 1;
  }

  /** Whether anything depends on what the part reads. */
  matters({ kind, outputs }: Part): boolean {
    return kind.role === 'flip-flop' || kind.doubtful !== undefined || outputs.some((net) => this.isLive(net));
  }

  /** The one part that drives the net, if nothing else can. */
  soleDriver(net: Net): Part | undefined {
    return this.drivers.count(net) === 1 && (this.ports.get(net)?.direction ?? 'output') === 'output'
      ? this.drivers.part(net, 0)
      : undefined;
  }

  /** The net that this one follows through buffers and inverters. */
  sourceOf(net: Net): { net: Net; inverted: boolean } {
    const path: [Net, boolean][] = [];
    let at = net;
    while (!this.sources.has(at)) {
      // Also ends a ring of buffers.
      this.sources.set(at, { net: at, inverted: false });
      const driver = this.soleDriver(at);
      if (driver?.kind.role !== 'buffer' && driver?.kind.role !== 'inverter') break;
      path.push([at, driver.kind.role === 'inverter']);
      at = driver.inputs[0];
    }
    let source = this.sources.get(at) as { net: Net; inverted: boolean };
    for (const [follower, inverts] of path.reverse()) {
      if (inverts) source = { net: source.net, inverted: !source.inverted };
      this.sources.set(follower, source);
    }
    return source;
  }

  /** One net for all that equal gates make from the same signals. Synthesis copies the gate before each reset pin. */
  twinOf(net: Net): Net {
    const driver = this.soleDriver(net);
    if (driver?.kind.role !== 'logic' || driver.outputs.length > 1 || driver.inputs.length === 0) return net;
    const key = JSON.stringify(driver.inputs.map((input) => this.sourceOf(input)));
    const twins = this.twins.get(driver.kind) ?? new Map<string, Net>();
    this.twins.set(driver.kind, twins.set(key, twins.get(key) ?? net));
    return twins.get(key) as Net;
  }

  /** Of a net that is tied. */
  levelOf(net: Net): boolean | undefined {
    const source = this.sourceOf(net);
    const driver = this.soleDriver(source.net);
    const level =
      source.net === ZERO || source.net === ONE
        ? source.net === ONE
        : driver?.kind.levels?.[driver.outputs.indexOf(source.net)];
    return level === undefined ? undefined : level !== source.inverted;
  }

  nameOf(net: Net): string {
    const driver = this.drivers.pins(net).find(({ part }) => part.kind.outputs.length > 0);
    const [reader] = this.readers.pins(net);
    return this.ports.get(net)?.name ?? (driver ? outputName(driver) : reader ? inputName(reader) : 'a constant');
  }

  private markLive(): void {
    const { live, drivers } = this;
    const waiting: Net[] = [];
    const mark = (net: Net): void => {
      if (net <= ONE || live[net]) return;
      live[net] = 1;
      waiting.push(net);
    };
    for (const [net, { direction }] of this.ports) if (direction !== 'input') mark(net);
    for (const { kind, inputs } of this.parts) {
      if (kind.role === 'flip-flop' || kind.doubtful) inputs.forEach(mark);
    }
    for (let net = waiting.pop(); net !== undefined; net = waiting.pop()) {
      for (let at = 0; at < drivers.count(net); at++) {
        const { kind, inputs } = drivers.part(net, at);
        if (kind.role !== 'flip-flop' && !kind.doubtful) inputs.forEach(mark);
      }
    }
  }
}
