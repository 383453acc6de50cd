/** Nets that may have several drivers, or none: assignments, tri-state buses, pulls and bidirectional ports. */
import { Gate } from '../circuit.js';
import type { CircuitBuilder, Net } from './builder.js';

export interface TriState {
  net: Net;
  enable: Net;
  data: Net;
  /** A resistor, which any other driver overrides. */
  weak?: boolean;
  /** It is not known to drive at all, so a net that has a plain driver does without it. */
  doubtful?: boolean;
  /** The pin of a black box that it stands for. */
  boxPin?: string;
  offset?: number;
}

/** An assignment, or what the world outside gives a bidirectional port. */
interface Link {
  net: Net;
  from: Net;
  offset?: number;
}

interface Bus {
  strong: TriState[];
  weak: TriState[];
  outside?: Net;
  offset?: number;
}

/**
 * Unknown while the drivers fight. While it floats it is `floating`, or else unknown too. Fights are recorded under
 * `name`, if there is one.
 */
function busValue(builder: CircuitBuilder, drivers: TriState[], floating: Net | undefined, name?: string): Net {
  const pins = drivers.map(({ enable, data }) => [builder.pin(enable), builder.pin(data)]);
  const high = pins.map(([enable, data]) => builder.gate(Gate.and, [enable, data]));
  const low = pins.map(([enable, data]) => builder.gate(Gate.and, [enable, builder.not(data)]));
  const one = builder.gate(Gate.or, high);
  const notZero = builder.gate(Gate.nor, low);
  const isCertain = (_: unknown, driver: number): boolean => !drivers[driver].doubtful;
  if (name !== undefined && drivers.filter(isCertain).length > 1) {
    const sides = drivers.every(isCertain)
      ? [one, builder.not(notZero)]
      : [high, low].map((side) => builder.gate(Gate.or, side.filter(isCertain)));
    builder.contentions.push({ name, node: builder.gate(Gate.and, sides) });
  }
  const unknown = builder.gate(Gate.unknown);
  const cases = [
    [one, notZero],
    [one, unknown],
    [notZero, floating ?? unknown],
  ].map((inputs) => builder.gate(Gate.and, inputs));
  return builder.gate(Gate.or, cases);
}

/** Collects such drivers, and once all are known turns them into ordinary gates. */
export class SharedNets {
  private readonly assignments: Link[] = [];
  private readonly ports: Link[] = [];
  private readonly triStates: TriState[] = [];

  constructor(private readonly builder: CircuitBuilder) {}

  /** One way only: `net` follows `from`, also when that floats, and `from` sees nothing of `net`. */
  assign(net: Net, from: Net): void {
    this.assignments.push({ net, from, offset: this.builder.offset });
  }

  driveWhen(net: Net, enable: Net, data: Net, kind?: Pick<TriState, 'weak' | 'doubtful' | 'boxPin'>): void {
    this.triStates.push({ net, enable, data, ...kind, offset: this.builder.offset });
  }

  pull(net: Net, level: boolean): void {
    const { builder } = this;
    this.driveWhen(net, builder.gate(Gate.one), builder.gate(level ? Gate.one : Gate.zero), { weak: true });
  }

  /** `from` reaches the net while nothing inside drives it but resistors. */
  openToOutside(net: Net, from: Net): void {
    this.ports.push({ net, from, offset: this.builder.offset });
  }

  resolve(): void {
    const { builder } = this;
    const floating = this.joinAssigned();
    const buses = new Map<Net, Bus>();
    const busAt = ({ net, offset }: Link | TriState): Bus => {
      const bus = buses.get(builder.root(net)) ?? { strong: [], weak: [], offset };
      buses.set(builder.root(net), bus);
      return bus;
    };
    for (const driver of this.triStates) {
      if ((driver.weak || driver.doubtful) && builder.hasDriver(driver.net)) continue;
      if (driver.boxPin) builder.notes.add('pins of black boxes that are taken as outputs', driver.boxPin);
      busAt(driver)[driver.weak ? 'weak' : 'strong'].push(driver);
    }
    for (const port of this.ports) busAt(port).outside = port.from;
    for (const link of floating) busAt(link);

    // Whether a bus is driven depends on the assignments to it, so these nets get their gates afterwards.
    const driven = new Map<Net, Net>();
    for (const link of floating) {
      const from = builder.root(link.from);
      if (!buses.has(from) && !builder.hasDriver(from)) continue;
      const enable = driven.get(from) ?? builder.net();
      driven.set(from, enable);
      busAt(link).strong.push({ net: link.net, enable, data: from, offset: link.offset });
    }
    for (const [from, enable] of driven) {
      const bus = buses.get(from);
      const always = !bus || bus.outside !== undefined || builder.hasDriver(from);
      const enables = always ? [] : [...bus.strong, ...bus.weak].map((driver) => driver.enable);
      builder.join(enable, builder.gate(always ? Gate.one : Gate.or, enables));
    }
    for (const [net, bus] of buses) this.addBus(net, bus);
  }

  /** Where no value can flow backwards, an assignment makes its two nets one. Gives the other assignments. */
  private joinAssigned(): Link[] {
    const { builder, assignments } = this;
    const drivers = new Uint8Array(builder.netCount);
    for (const links of [assignments, this.ports, this.triStates]) {
      for (const { net } of links) drivers[builder.root(net)] = drivers[builder.root(net)] === 0 ? 1 : 2;
    }
    const isSole = assignments.map(({ net }) => drivers[builder.root(net)] === 1 && !builder.hasDriver(net));
    const join = ({ net, from, offset }: Link): void => {
      builder.offset = offset;
      builder.join(net, from);
    };
    for (const [index, link] of assignments.entries()) {
      if (isSole[index]) join(link);
    }
    const shared = assignments.filter((_, index) => !isSole[index]);
    const assigned = new Map<Net, number>();
    for (const { net } of shared) assigned.set(builder.root(net), (assigned.get(builder.root(net)) ?? 0) + 1);
    // Beside another driver, an assignment is a buffer: its source must not get that driver too.
    const hasRival = new Set(
      shared.filter(({ net }) => builder.hasDriver(net) || assigned.get(builder.root(net)) !== 1),
    );
    const waitingFor = new Map<Net, Link[]>();
    const ready: Link[] = [];
    for (const link of shared) {
      const from = builder.root(link.from);
      if (builder.hasDriver(from)) ready.push(link);
      else if (waitingFor.has(from)) waitingFor.get(from)?.push(link);
      else waitingFor.set(from, [link]);
    }
    // The list grows while it is walked.
    for (const link of ready) {
      const target = builder.root(link.net);
      for (const next of waitingFor.get(target) ?? []) ready.push(next);
      waitingFor.delete(target);
      builder.offset = link.offset;
      join(hasRival.has(link) ? { ...link, from: builder.pin(link.from) } : link);
    }
    const joined = new Set(ready);
    return shared.filter((link) => !joined.has(link));
  }

  private addBus(net: Net, { strong, weak, outside, offset }: Bus): void {
    const { builder } = this;
    if (strong.length === 0 && builder.hasDriver(net)) return;
    builder.offset = strong[0]?.offset ?? offset;
    const floating = outside ?? (weak.length > 0 ? busValue(builder, weak, undefined) : undefined);
    const name = builder.nameOf(net) || builder.nameOf(strong[0]?.net ?? net);
    const value = strong.length > 0 ? busValue(builder, strong, floating, name) : floating;
    if (value !== undefined) builder.join(net, value);
  }
}
