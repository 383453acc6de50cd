/**
 * What it takes to detect a fault, as literals. Up to the end of its fanout-free region these are conditions on the
 * good circuit. From there on the faulty circuit is built as temporary gates, only as far as the values assigned so far
 * let the fault's effect through, together with a demand for a path of differences to an observed node.
 */

import type { GradedModel } from '../../faults/fault-grader.js';
import { LevelQueue } from '../../faults/level-queue.js';
import { findCopies, sitesOf } from '../../faults/node-groups.js';
import { type Fanout, findFanout, Gate } from '../../simulation/circuit.js';
import { nodeBeforeLaunch } from '../../simulation/fault-sites.js';
import { OUTPUT, type StuckAt } from '../../simulation/stuck-at.js';
import { FALSE, TRUE } from './and-network.js';
import type { Propagator } from './propagator.js';
import { RailBuilder, widestGate } from './rail-builder.js';

/** A cone that has found no observed node may grow to this many times its limit. */
const BLIND_FACTOR = 4;

export class Miter {
  /** True in every test of the fault in focus. */
  readonly conditions: number[] = [];
  /** Whether the latest `build` stopped at its limit, and so may have missed tests. */
  isPartial = false;
  private fault: StuckAt = { node: 0, pin: OUTPUT, value: 0 };
  /** The node that the conditions invert, or -1 for a fault that is in several copies. */
  private stem = -1;
  private sites: Readonly<Int32Array> = new Int32Array(0);
  private readonly fanout: Fanout;
  private readonly copies: Fanout;
  private readonly observed: Uint8Array;
  private readonly queue: LevelQueue;
  private readonly builder: RailBuilder;
  private readonly terms: Int32Array;
  /** The nodes that may differ, in order, with their rails and their paths to an observed node. */
  private readonly reached: number[] = [];
  private readonly stamps: Int32Array;
  private readonly faulty: Int32Array;
  private readonly paths: Int32Array;
  private stamp = 0;

  constructor(
    private readonly model: GradedModel,
    private readonly good: Int32Array,
    private readonly propagator: Propagator,
  ) {
    const { graph } = model;
    this.fanout = findFanout(graph);
    this.copies = findCopies(model);
    this.observed = new Uint8Array(graph.size);
    for (const ends of [model.captured, model.outputs]) for (const node of ends) this.observed[node] = 1;
    this.queue = new LevelQueue(graph);
    this.builder = new RailBuilder(propagator, widestGate(graph));
    this.terms = new Int32Array(graph.fanin.length + 1);
    this.stamps = new Int32Array(graph.size);
    this.faulty = new Int32Array(2 * graph.size);
    this.paths = new Int32Array(graph.size);
  }

  focus(fault: StuckAt): void {
    const { conditions, copies, good, observed } = this;
    const { start, nodes } = this.fanout;
    const { faninStart, fanin } = this.model.graph;
    this.fault = fault;
    this.stem = -1;
    conditions.length = 0;
    this.sites = sitesOf(this.model, copies, fault);
    if (this.sites.length !== 1) return;
    let node = this.sites[0];
    if (fault.isSlow) conditions.push(good[2 * nodeBeforeLaunch(this.model, fault) + fault.value]);
    const line = fault.pin === OUTPUT ? node : fanin[faninStart[node] + fault.pin];
    conditions.push(good[2 * line + 1 - fault.value]);
    if (fault.pin !== OUTPUT) this.sensitize(node, faninStart[node] + fault.pin);
    while (!observed[node] && start[node + 1] - start[node] === 1) {
      const reader = nodes[start[node]];
      this.sensitize(reader, fanin.indexOf(node, faninStart[reader]));
      node = reader;
    }
    this.stem = node;
  }

  /** The literal "the fault is detected", given that the conditions are assigned. `limit` counts nodes. */
  build(limit: number): number {
    const { queue, reached, observed, good, stem } = this;
    this.stamp++;
    reached.length = 0;
    const sites = stem < 0 ? this.sites : [stem];
    if (stem < 0) for (const site of sites) queue.push(site);
    else this.reach(stem, good[2 * stem + 1], good[2 * stem]);
    let room = stem >= 0 && observed[stem] ? 0 : BLIND_FACTOR * limit;
    while (queue.size > 0 && reached.length < room) {
      const node = queue.pop();
      if (this.evaluate(node) && observed[node]) room = this.differsAlready(node) ? 0 : limit;
    }
    this.isPartial = queue.size > 0 && room > 0;
    queue.clear();
    for (let at = reached.length - 1; at >= 0; at--) this.paths[reached[at]] = this.pathFrom(reached[at]);
    return this.anyPath(sites, 0, sites.length);
  }

  /** An XOR's other pins must be known too, and they are once the stem is. */
  private sensitize(node: number, pinEdge: number): void {
    const { types, faninStart, fanin } = this.model.graph;
    if (types[node] >= Gate.xor) return;
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
      if (edge !== pinEdge) this.conditions.push(this.good[2 * fanin[edge] + 1 - (types[node] >> 1)]);
    }
  }

  private reach(node: number, zero: number, one: number): void {
    const { start, nodes } = this.fanout;
    this.stamps[node] = this.stamp;
    this.faulty[2 * node] = zero;
    this.faulty[2 * node + 1] = one;
    this.reached.push(node);
    for (let at = start[node]; at < start[node + 1]; at++) this.queue.push(nodes[at]);
    this.propagator.network.steps += 2 * (start[node + 1] - start[node]);
  }

  /** Whether the node may differ. */
  private evaluate(node: number): boolean {
    const { good, faulty, stamps, stamp, builder, propagator, fault } = this;
    const { graph, origin } = this.model;
    const { pins } = builder;
    const isSite = this.stem < 0 && origin[node] === fault.node;
    const type = graph.types[node];
    const first = graph.faninStart[node];
    const count = graph.faninStart[node + 1] - first;
    if (isSite && fault.pin === OUTPUT) {
      builder.one = fault.value ? TRUE : FALSE;
      builder.zero = builder.one ^ 1;
    } else {
      for (let pin = 0; pin < count; pin++) {
        const input = graph.fanin[first + pin];
        const rails = stamps[input] === stamp ? faulty : good;
        pins[2 * pin] = rails[2 * input];
        pins[2 * pin + 1] = rails[2 * input + 1];
        if (isSite && pin === fault.pin) {
          pins[2 * pin + fault.value] = TRUE;
          pins[2 * pin + 1 - fault.value] = FALSE;
        } else if (rails === good && type < Gate.xor && propagator.look(pins[2 * pin + (type >> 1)]) === 1) {
          return false;
        }
      }
      builder.gate(type, count);
    }
    const { zero, one } = builder;
    if (zero === good[2 * node] && one === good[2 * node + 1]) return false;
    if (this.areTrue(zero, good[2 * node]) || this.areTrue(one, good[2 * node + 1])) return false;
    this.reach(node, zero, one);
    return true;
  }

  private areTrue(first: number, second: number): boolean {
    return this.propagator.look(first) === 1 && this.propagator.look(second) === 1;
  }

  private differsAlready(node: number): boolean {
    const { good, faulty } = this;
    return this.areTrue(good[2 * node], faulty[2 * node + 1]) || this.areTrue(good[2 * node + 1], faulty[2 * node]);
  }

  private differs(node: number): number {
    const { good, faulty, builder, propagator } = this;
    const rises = (): number => builder.and(good[2 * node], faulty[2 * node + 1]);
    const falls = (): number => builder.and(good[2 * node + 1], faulty[2 * node]);
    if (propagator.look(good[2 * node]) === 0 || propagator.look(faulty[2 * node + 1]) === 0) return falls();
    if (propagator.look(good[2 * node + 1]) === 0 || propagator.look(faulty[2 * node]) === 0) return rises();
    return builder.or(rises(), falls());
  }

  /** A path asks for a difference only where it forks and where it ends. The rest follows by implication. */
  private pathFrom(node: number): number {
    if (this.observed[node]) return this.differs(node);
    const { start, nodes } = this.fanout;
    const gates = this.propagator.network.size;
    const onward = this.anyPath(nodes, start[node], start[node + 1]);
    return this.propagator.network.size > gates ? this.builder.and(onward, this.differs(node)) : onward;
  }

  private anyPath(nodes: ArrayLike<number>, from: number, to: number): number {
    const { terms, stamps, stamp, paths } = this;
    let count = 0;
    for (let at = from; at < to; at++) if (stamps[nodes[at]] === stamp) terms[count++] = paths[nodes[at]] ^ 1;
    return this.builder.andOf(terms, count) ^ 1;
  }
}
