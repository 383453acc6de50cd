/**
 * Every response bit that a fault changes, 32 vectors at a time. `FaultSimulator` stops at the first, which is faster,
 * but a compactor combines the bits, and errors can then cancel.
 *
 * A fault is simulated until its effect narrows to one stem. What follows from there is shared by all faults behind it.
 */
import type { CubeSet } from '../patterns/cube-set.js';
import { type Fanout, findFanout } from '../simulation/circuit.js';
import { evaluateFaulty } from '../simulation/fault-sites.js';
import { createRails, differing, evaluate, loadLanes, type Rails, usedLanes } from '../simulation/rails.js';
import type { ScanModel } from '../simulation/scan-model.js';
import type { StuckAt } from '../simulation/stuck-at.js';
import { LevelQueue } from './level-queue.js';
import { findCopies, groupByNode, sitesOf } from './node-groups.js';

/** A stem's effects are forgotten early once they take this many numbers together. */
const MAX_REMEMBERED = 2 ** 24;

/**
 * Is told of a point at which the good response is known, with the lanes in which the fault inverts it and those in
 * which it makes it unknown. It may be told of a point twice, for different lanes.
 */
export type OnError = (point: number, wrong: number, unknown: number) => void;

/** The node behind each *point* of a response: the cube's cells, and then the outputs. */
export function responsePoints({ captured, outputs }: ScanModel): Int32Array {
  return Int32Array.from([...captured, ...outputs]);
}

export class ErrorSimulator {
  private readonly fanout: Fanout;
  private readonly copies: Fanout;
  private readonly points: Fanout;
  private readonly good: Rails;
  private readonly faulty: Rails;
  private readonly queue: LevelQueue;
  private readonly changed: Int32Array;
  /** At 2 × stem for an inverted stem, and one further for an unknown one: `OnError`'s arguments, call after call. */
  private readonly effects = new Map<number, number[]>();
  private remembered = 0;
  private lanes = 0;

  constructor(private readonly model: ScanModel) {
    const { graph } = model;
    this.fanout = findFanout(graph);
    this.copies = findCopies(model);
    this.points = groupByNode(responsePoints(model), graph.size);
    this.good = createRails(graph);
    this.faulty = createRails(graph);
    this.queue = new LevelQueue(graph);
    this.changed = new Int32Array(graph.size);
  }

  /** Simulates the good circuit on up to 32 vectors from `first` on. */
  load(vectors: CubeSet, first: number): void {
    const { graph } = this.model;
    loadLanes(this.good, vectors, first);
    for (let node = vectors.cells; node < graph.size; node++) evaluate(graph, this.good, node);
    this.faulty.set(this.good);
    this.lanes = usedLanes(vectors, first);
    this.forget();
  }

  errorsOf(fault: StuckAt, onError: OnError): void {
    for (const site of sitesOf(this.model, this.copies, fault)) this.queue.push(site);
    this.propagate(onError, fault);
  }

  /** Empties the queue, and leaves `faulty` as it found it. */
  private propagate(onError: OnError, fault?: StuckAt): void {
    const { good, faulty, queue, changed, fanout } = this;
    const { graph, origin } = this.model;
    let changes = 0;
    let stem = -1;
    let wrong = 0;
    let unknown = 0;
    while (queue.size > 0) {
      const node = queue.pop();
      if (fault && origin[node] === fault.node) evaluateFaulty(this.model, faulty, node, fault);
      else evaluate(graph, faulty, node);
      changed[changes++] = node;
      const rail = 2 * node;
      if ((((good[rail] ^ faulty[rail]) | (good[rail + 1] ^ faulty[rail + 1])) & this.lanes) === 0) continue;
      wrong = differing(good, faulty, node) & this.lanes;
      unknown = (good[rail] | good[rail + 1]) & ~(faulty[rail] | faulty[rail + 1]) & this.lanes;
      if ((wrong | unknown) !== 0) {
        for (let at = this.points.start[node]; at < this.points.start[node + 1]; at++) {
          onError(this.points.nodes[at], wrong, unknown);
        }
      }
      if (fault && queue.size === 0 && fanout.start[node + 1] - fanout.start[node] > 1) stem = node;
      else this.scheduleReaders(node);
    }
    while (changes > 0) this.restore(changed[--changes]);
    // A stem that is known only with the fault changes no response that is known without it.
    if (stem >= 0 && wrong !== 0) this.report(this.effectOf(stem, 'inverted'), wrong, onError);
    if (stem >= 0 && unknown !== 0) this.report(this.effectOf(stem, 'unknown'), unknown, onError);
  }

  private report(effect: number[], lanes: number, onError: OnError): void {
    for (let at = 0; at < effect.length; at += 3) {
      const wrong = effect[at + 1] & lanes;
      const unknown = effect[at + 2] & lanes;
      if ((wrong | unknown) !== 0) onError(effect[at], wrong, unknown);
    }
  }

  private effectOf(stem: number, change: 'inverted' | 'unknown'): number[] {
    const key = 2 * stem + Number(change === 'unknown');
    const known = this.effects.get(key);
    if (known) return known;
    const effect: number[] = [];
    this.faulty[2 * stem] = change === 'inverted' ? this.good[2 * stem + 1] : 0;
    this.faulty[2 * stem + 1] = change === 'inverted' ? this.good[2 * stem] : 0;
    this.scheduleReaders(stem);
    this.propagate((point, wrong, unknown) => effect.push(point, wrong, unknown));
    this.restore(stem);
    if (this.remembered > MAX_REMEMBERED) this.forget();
    this.remembered += effect.length;
    this.effects.set(key, effect);
    return effect;
  }

  private forget(): void {
    this.effects.clear();
    this.remembered = 0;
  }

  private scheduleReaders(node: number): void {
    const { start, nodes } = this.fanout;
    for (let at = start[node]; at < start[node + 1]; at++) this.queue.push(nodes[at]);
  }

  private restore(node: number): void {
    this.faulty[2 * node] = this.good[2 * node];
    this.faulty[2 * node + 1] = this.good[2 * node + 1];
  }
}
