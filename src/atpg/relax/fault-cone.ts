/** Simulates one fault on only the gates that can take part in detecting it. */
import type { Random } from '../../base/random.js';
import type { FaultSimulator } from '../../faults/fault-simulator.js';
import { faultAt } from '../../faults/fault-table.js';
import type { Graph } from '../../simulation/circuit.js';
import { evaluateFaulty, isSite, nodeBeforeLaunch } from '../../simulation/fault-sites.js';
import { createRails, differing, evaluate, type Rails } from '../../simulation/rails.js';
import type { StuckAt } from '../../simulation/stuck-at.js';

/** A list of nodes that is refilled in place. */
class NodeList {
  length = 0;
  readonly items: Int32Array;

  constructor(capacity: number) {
    this.items = new Int32Array(capacity);
  }

  push(node: number): void {
    this.items[this.length++] = node;
  }

  view(): Int32Array {
    return this.items.subarray(0, this.length);
  }
}

export class FaultCone {
  readonly graph: Graph;
  readonly good: Rails;
  /** Valid for the nodes that the fault reaches, and for those that they read. */
  readonly faulty: Rails;
  readonly cells: NodeList;
  /** Each after its inputs. */
  readonly gates: NodeList;
  /** Those of `gates` that the fault reaches. */
  readonly reachedGates: NodeList;
  observers: number[] = [];
  fault: StuckAt = { node: 0, pin: 0, value: 0 };
  /** For a transition fault, the node that has its line before the launch. Otherwise -1. */
  beforeLaunch = -1;
  /** Gates visited so far, by which searches keep to their budgets. */
  steps = 0;
  private stamp = 0;
  private readonly reached: Int32Array;
  private readonly included: Int32Array;
  private readonly stack: NodeList;
  private readonly nextEdge: Int32Array;

  constructor(readonly simulator: FaultSimulator) {
    const { graph } = simulator.model;
    this.graph = graph;
    this.good = createRails(graph);
    this.faulty = createRails(graph);
    this.cells = new NodeList(graph.size);
    this.gates = new NodeList(graph.size);
    this.reachedGates = new NodeList(graph.size);
    this.stack = new NodeList(graph.size);
    this.reached = new Int32Array(graph.size);
    this.included = new Int32Array(graph.size);
    this.nextEdge = new Int32Array(graph.size);
  }

  isReached(node: number): boolean {
    return this.reached[node] === this.stamp;
  }

  isSite(node: number): boolean {
    return isSite(this.simulator.model, this.fault, node);
  }

  /** With `narrowing`, the cone ends at the `kept` observed nodes and a few of the others. */
  focus(fault: number, narrowing?: { kept: number[]; others: number; random: Random }): void {
    this.fault = faultAt(this.simulator.faults, fault);
    this.stamp++;
    this.observers = this.markReached();
    if (narrowing && this.observers.length > narrowing.kept.length + narrowing.others) {
      const others = Array.from(
        { length: narrowing.others },
        () => this.observers[narrowing.random.below(this.observers.length)],
      );
      this.observers = [...new Set([...narrowing.kept, ...others])];
    }
    this.cells.length = 0;
    this.gates.length = 0;
    this.reachedGates.length = 0;
    this.beforeLaunch = this.fault.isSlow ? nodeBeforeLaunch(this.simulator.model, this.fault) : -1;
    if (this.beforeLaunch >= 0) this.includeSupport(this.beforeLaunch);
    for (const observer of this.observers) this.includeSupport(observer);
    this.steps += this.gates.length;
  }

  /** Makes the cone's cells unknown in every lane. */
  clearCells(): void {
    for (const cell of this.cells.view()) {
      this.good[2 * cell] = 0;
      this.good[2 * cell + 1] = 0;
    }
  }

  /** Takes the cells' values from `good`. Gives the lanes that detect the fault. */
  simulate(): number {
    const { graph, good, faulty, gates, reachedGates, fault, beforeLaunch } = this;
    const { faninStart, fanin } = graph;
    for (let at = 0; at < gates.length; at++) evaluate(graph, good, gates.items[at]);
    if (beforeLaunch >= 0) faulty.set(good.subarray(2 * beforeLaunch, 2 * beforeLaunch + 2), 2 * beforeLaunch);
    for (let at = 0; at < reachedGates.length; at++) {
      const node = reachedGates.items[at];
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
        const input = fanin[edge];
        if (this.isReached(input)) continue;
        faulty[2 * input] = good[2 * input];
        faulty[2 * input + 1] = good[2 * input + 1];
      }
      evaluateFaulty(this.simulator.model, faulty, node, fault);
    }
    this.steps += gates.length + reachedGates.length;
    return this.observers.reduce((lanes, observer) => lanes | differing(good, faulty, observer), 0);
  }

  private markReached(): number[] {
    const { stack, reached, stamp } = this;
    const { fanout, observed } = this.simulator;
    const observers: number[] = [];
    for (const site of this.simulator.sitesOf(this.fault)) {
      reached[site] = stamp;
      stack.push(site);
    }
    while (stack.length > 0) {
      const node = stack.items[--stack.length];
      this.steps++;
      if (observed[node]) observers.push(node);
      for (let at = fanout.start[node]; at < fanout.start[node + 1]; at++) {
        if (reached[fanout.nodes[at]] !== stamp) stack.push(fanout.nodes[at]);
        reached[fanout.nodes[at]] = stamp;
      }
    }
    return observers;
  }

  private includeSupport(observer: number): void {
    const { stack, included, nextEdge, stamp } = this;
    const { faninStart, fanin } = this.graph;
    const cellCount = this.simulator.model.cells.length;
    const enter = (node: number): void => {
      if (included[node] === stamp) return;
      included[node] = stamp;
      nextEdge[node] = faninStart[node];
      stack.push(node);
    };
    enter(observer);
    while (stack.length > 0) {
      const node = stack.items[stack.length - 1];
      if (nextEdge[node] < faninStart[node + 1]) {
        enter(fanin[nextEdge[node]++]);
        continue;
      }
      stack.length--;
      if (node < cellCount) this.cells.push(node);
      else this.gates.push(node);
      if (this.isReached(node)) this.reachedGates.push(node);
    }
  }
}
