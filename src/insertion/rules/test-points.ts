/** Added scan cells, which observe what a repair cuts off, and stand in for what is unknown. */
import type { VerilogExpression, WireReference } from '../../netlist/design.js';
import type { Connectivity } from '../editing/connectivity.js';
import type { GateBuilder } from '../editing/gate-builder.js';
import { type Net, netInto, OPEN, type Pin } from '../editing/part.js';
import type { Scope } from '../editing/scope.js';
import { inputName, readInput } from '../editing/terminals.js';
import type { TestSignals } from './test-signals.js';

/** An XOR takes a third of a scan cell's area. With more to a cell, little area is saved and faults start to cancel. */
const OBSERVED_PER_CELL = 4;

export interface TestPoint {
  scope: Scope;
  state: WireReference;
  /** What it captures. */
  data: VerilogExpression;
  controls?: string;
  observes: string[];
}

interface Observed {
  value: VerilogExpression;
  name: string;
  source: Net;
}

export class TestPoints {
  private readonly byScope = new Map<Scope, { controls: TestPoint[]; observed: Map<Net, Observed> }>();
  private lastAdded: Net = OPEN;

  constructor(
    private readonly nets: Connectivity,
    private readonly gates: GateBuilder,
    private readonly signals: TestSignals,
  ) {}

  /** Of what an input is connected to at this moment. */
  observe(pin: Pin): void {
    const net = netInto(pin);
    const value = readInput(pin);
    if (value.kind !== 'wire' || this.nets.levelOf(net) !== undefined) return;
    const { observed } = this.pointsIn(pin.part.scope);
    if (!observed.has(net)) observed.set(net, { value, name: inputName(pin), source: this.nets.sourceOf(net).net });
  }

  /** Of a signal that a repair has made. It has no net, so it gets a number below all of theirs. */
  observeAdded(scope: Scope, value: VerilogExpression, name: string): void {
    const source = --this.lastAdded;
    this.pointsIn(scope).observed.set(source, { value, name, source });
  }

  /** Drives `output` with `value`, and in test mode with a new scan cell. If `value` is known, that cell captures it. */
  control(scope: Scope, value: VerilogExpression, output: VerilogExpression, name: string, isKnown: boolean): void {
    const state = scope.addWire('point');
    this.gates.choose(scope, this.signals.testMode(scope), value, state, output);
    this.pointsIn(scope).controls.push({
      scope,
      state,
      data: isKnown ? value : state,
      controls: name,
      observes: isKnown ? [name] : [],
    });
  }

  /** Shares the observed nets out among the cells. Copies of one signal would cancel, so they go to different cells. */
  finish(): TestPoint[] {
    return [...this.byScope].flatMap(([scope, { controls, observed }]) => {
      const sorted = [...observed.values()].sort((one, other) => one.source - other.source);
      const copies = new Map<Net, number>();
      for (const { source } of sorted) copies.set(source, (copies.get(source) ?? 0) + 1);
      const needed = [...copies.values()].reduce(
        (most, count) => Math.max(most, count),
        Math.ceil(sorted.length / OBSERVED_PER_CELL),
      );
      const free = controls.filter(({ observes }) => observes.length === 0);
      const added = Array.from({ length: Math.max(0, needed - free.length) }, (): TestPoint => {
        const state = scope.addWire('point');
        return { scope, state, data: state, observes: [] };
      });
      const takers = [...free, ...added];
      for (const [at, { value, name }] of sorted.entries()) {
        const point = takers[at % takers.length];
        point.data =
          point.observes.length === 0 ? value : this.gates.combine('XOR', scope, point.data, value, 'observed');
        point.observes.push(name);
      }
      return [...controls, ...added];
    });
  }

  private pointsIn(scope: Scope): { controls: TestPoint[]; observed: Map<Net, Observed> } {
    const points = this.byScope.get(scope) ?? { controls: [], observed: new Map() };
    this.byScope.set(scope, points);
    return points;
  }
}
