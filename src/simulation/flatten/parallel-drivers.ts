/** Several plain gates on one net, as in a clock mesh. They must all give one signal. */
import { onLine } from '../../text/source.js';
import { Gate, type Graph } from '../circuit.js';
import type { CircuitBuilder, Net } from './builder.js';
import type { Driver, Drivers } from './drivers.js';
import { numberSignals } from './same-signal.js';

/** A gate on `net`. `offset` is where the two were joined. */
interface Rival {
  net: Net;
  driver: Driver;
  offset?: number;
}

export class ParallelDrivers {
  private readonly rivals: Rival[] = [];
  /** The gates of each such net, and the net that each has to itself. */
  private readonly groups: { rivals: Rival[]; outputs: Net[] }[] = [];

  constructor(
    private readonly builder: CircuitBuilder,
    private readonly drivers: Drivers,
  ) {}

  /** `net` has a gate already. */
  add(net: Net, driver: Driver): void {
    this.rivals.push({ net, driver, offset: this.builder.offset });
  }

  /** Each net has its gates' value where they agree, and is unknown where a fault makes them differ. */
  join(): void {
    const { builder } = this;
    const byNet = new Map<Net, Rival[]>();
    for (const rival of this.rivals) {
      const root = builder.root(rival.net);
      if (!byNet.has(root)) byNet.set(root, [{ net: root, driver: builder.release(root) }]);
      byNet.get(root)?.push(rival);
    }
    for (const [root, rivals] of byNet) {
      const outputs = rivals.map(({ driver }) => builder.netDrivenBy(driver));
      const doubt = builder.gate(Gate.and, [builder.gate(Gate.or, outputs), builder.gate(Gate.unknown)]);
      builder.join(root, builder.gate(Gate.or, [builder.gate(Gate.and, outputs), doubt]));
      this.groups.push({ rivals, outputs });
    }
  }

  /** Refuses a short circuit. */
  check(graph: Graph, node: (net: Net) => number): void {
    if (this.groups.length === 0) return;
    const signals = numberSignals(
      graph,
      this.groups.flatMap(({ outputs }) => outputs.map(node)),
    );
    for (const { rivals, outputs } of this.groups) {
      const odd = outputs.findIndex((net) => signals[node(net)] !== signals[node(outputs[0])]);
      if (odd >= 0) throw this.severalDrivers(rivals[0].driver, rivals[odd]);
    }
  }

  private severalDrivers(first: Driver, { net, driver, offset }: Rival): Error {
    const { builder, drivers } = this;
    const offsets = new Set([drivers.offsetOf(first), drivers.offsetOf(driver), offset]);
    const [last, other = last] = [...offsets].filter((found) => found !== undefined).sort((x, y) => y - x);
    const hint = other === undefined ? '' : `\n  another is ${onLine(builder.source, other, last)}`;
    return builder.source.error(last, `net ${builder.anyNameOf(net)} has several drivers${hint}`);
  }
}
