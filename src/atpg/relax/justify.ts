/**
 * Don't-care identification for one fault: from a vector that detects it, the cheapest bits that still do.
 *
 * The values at an observed node are justified back to the cells, in the good circuit and the faulty one. A gate with
 * an input at its controlling value needs only one such input; any other gate needs them all.
 */
import { lowestOne } from '../../base/bits.js';
import { Gate } from '../../simulation/circuit.js';
import { differing, LANES } from '../../simulation/rails.js';
import { OUTPUT } from '../../simulation/stuck-at.js';
import type { FaultCone } from './fault-cone.js';

/** Bits that detect a fault whatever the other cells hold. */
export interface Test {
  /** 2 × cell + value. */
  bits: Int32Array;
  /** A node at which the fault shows. */
  observer: number;
}

/** What it costs to keep a bit, given as 2 × cell + value. */
export type BitPrice = (bit: number) => number;

const UNKNOWN = 2;
/** Sums over reconverging paths grow without bound. */
const MAX_COST = 1e30;
/** After this many choices the costs are worked out again, with the bits chosen by then for free. */
const REFRESHES = 2;

/** A signal is 2 × node in the good circuit, and 2 × node + 1 in the faulty one where the fault reaches the node. */
export class Justifier {
  private readonly values: Uint8Array;
  private readonly costs: Float32Array;
  /** For a gate that one input decides, the cheapest such input. Otherwise -1. */
  private readonly deciders: Int32Array;
  private readonly needed: Int32Array;
  private stamp = 0;

  constructor(private readonly cone: FaultCone) {
    const signals = 2 * (cone.graph.size + 2);
    this.values = new Uint8Array(signals);
    this.costs = new Float32Array(signals);
    this.deciders = new Int32Array(signals);
    this.needed = new Int32Array(signals);
    this.values[this.constant(1)] = 1;
  }

  /** `lane` must detect the fault in the cone's last simulation. */
  justify(lane: number, price: BitPrice): Test {
    const { cone, costs, needed } = this;
    const stamp = ++this.stamp;
    this.estimateCosts(lane, price);
    const shown = cone.observers.filter((node) => (differing(cone.good, cone.faulty, node) >>> lane) & 1);
    const costOf = (node: number): number => costs[2 * node] + costs[2 * node + 1];
    const observer = shown.reduce((best, node) => (costOf(node) < costOf(best) ? node : best));

    const bits: number[] = [];
    const pending = [2 * observer, 2 * observer + 1];
    if (cone.beforeLaunch >= 0) pending.push(2 * cone.beforeLaunch);
    const choices: number[] = [];
    let refreshes = 0;
    for (;;) {
      for (let signal = pending.pop(); signal !== undefined; signal = pending.pop()) {
        if (needed[signal] === stamp) continue;
        needed[signal] = stamp;
        const node = signal >> 1;
        if (node >= cone.graph.size || this.isStuck(signal)) continue;
        if (cone.graph.types[node] === Gate.source) bits.push(2 * node + this.values[signal]);
        else if (this.deciders[signal] < 0) this.pushInputs(signal, pending);
        else if (this.decidingInputs(signal).length === 1) pending.push(this.deciders[signal]);
        else choices.push(signal);
      }
      const choice = choices.pop();
      if (choice === undefined) return { bits: Int32Array.from(bits), observer };
      if (this.isDecided(choice)) continue;
      if (refreshes++ < REFRESHES) this.estimateCosts(lane, price);
      pending.push(this.deciders[choice]);
    }
  }

  /** Drops the bits that justification kept needlessly, the dearest first. Changes the cone's simulation. */
  prune({ bits, observer }: Test, price: BitPrice): Test {
    const { cone } = this;
    const kept = new Set(bits);
    let doubtful = [...bits].sort((a, b) => price(b) - price(a));
    while (doubtful.length > 0) {
      const trial = doubtful.slice(0, LANES);
      cone.clearCells();
      for (const bit of kept) cone.good[bit] = -1;
      for (const [lane, bit] of trial.entries()) cone.good[bit] = ~(1 << lane);
      cone.simulate();
      const spare = differing(cone.good, cone.faulty, observer) & (-1 >>> (LANES - trial.length));
      const dropped = spare === 0 ? -1 : lowestOne(spare);
      if (dropped >= 0) kept.delete(trial[dropped]);
      doubtful = doubtful.filter((_, lane) => lane >= LANES || (lane !== dropped && (spare >>> lane) & 1));
    }
    return { bits: Int32Array.from(kept), observer };
  }

  private constant(value: number): number {
    return 2 * (this.cone.graph.size + value);
  }

  private isStuck(signal: number): boolean {
    return (signal & 1) === 1 && this.cone.fault.pin === OUTPUT && this.cone.isSite(signal >> 1);
  }

  private input(signal: number, edge: number): number {
    const { cone } = this;
    const node = cone.graph.fanin[edge];
    if ((signal & 1) === 0) return 2 * node;
    if (cone.isSite(signal >> 1) && edge === cone.graph.faninStart[signal >> 1] + cone.fault.pin) {
      return this.constant(cone.fault.value);
    }
    return 2 * node + Number(cone.isReached(node));
  }

  private pushInputs(signal: number, pending: number[]): void {
    const { faninStart } = this.cone.graph;
    const node = signal >> 1;
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) pending.push(this.input(signal, edge));
  }

  private decidingInputs(signal: number): number[] {
    const inputs: number[] = [];
    this.pushInputs(signal, inputs);
    return inputs.filter((input) => this.values[input] === this.cone.graph.types[signal >> 1] >> 1);
  }

  private isDecided(signal: number): boolean {
    return this.decidingInputs(signal).some((input) => this.needed[input] === this.stamp);
  }

  /** Finds each signal's value in the lane, and estimates what justifying it would add. */
  private estimateCosts(lane: number, price: BitPrice): void {
    const { cone, values, costs, needed, stamp } = this;
    const { cells, gates, reachedGates, good, faulty } = cone;
    const valueIn = (rails: Int32Array, node: number): number => {
      if ((rails[2 * node + 1] >>> lane) & 1) return 1;
      return (rails[2 * node] >>> lane) & 1 ? 0 : UNKNOWN;
    };
    for (let at = 0; at < cells.length; at++) {
      const signal = 2 * cells.items[at];
      values[signal] = valueIn(good, cells.items[at]);
      costs[signal] = needed[signal] === stamp || values[signal] === UNKNOWN ? 0 : price(signal + values[signal]);
    }
    for (let at = 0; at < gates.length; at++) {
      this.estimateGateCost(2 * gates.items[at], valueIn(good, gates.items[at]));
    }
    for (let at = 0; at < reachedGates.length; at++) {
      const node = reachedGates.items[at];
      this.estimateGateCost(2 * node + 1, valueIn(faulty, node));
      if (this.isStuck(2 * node + 1)) costs[2 * node + 1] = 0;
    }
    cone.steps += gates.length + reachedGates.length;
  }

  private estimateGateCost(signal: number, value: number): void {
    const { values, costs } = this;
    const { types, faninStart } = this.cone.graph;
    const node = signal >> 1;
    const controlling = types[node] < Gate.xor ? types[node] >> 1 : -1;
    let sum = 0;
    let decider = -1;
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
      const input = this.input(signal, edge);
      sum += costs[input];
      if (values[input] === controlling && (decider < 0 || costs[input] < costs[decider])) decider = input;
    }
    values[signal] = value;
    this.deciders[signal] = decider;
    if (this.needed[signal] === this.stamp) costs[signal] = 0;
    else if (decider >= 0) costs[signal] = costs[decider];
    else costs[signal] = Math.min(sum, MAX_COST);
  }
}
