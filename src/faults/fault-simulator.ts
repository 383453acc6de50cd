/**
 * Parallel-pattern, single-fault simulation in three values. A fault counts as detected where an observed node is
 * known in both circuits and differs.
 *
 * Inside a fanout-free region a fault's path is traced on the good values alone. Only the stems are simulated, each at
 * most once for 32 vectors, and only until their effect narrows to one node whose fate is already known.
 */
import type { CubeSet } from '../patterns/cube-set.js';
import { type Fanout, findFanout, Gate, type Graph } from '../simulation/circuit.js';
import { nodeBeforeLaunch } from '../simulation/fault-sites.js';
import { createRails, differing, evaluate, loadLanes, type Rails, usedLanes } from '../simulation/rails.js';
import type { ScanModel } from '../simulation/scan-model.js';
import { evaluateStuck, OUTPUT, type StuckAt } from '../simulation/stuck-at.js';
import { type FaultTable, faultAt } from './fault-table.js';
import { LevelQueue } from './level-queue.js';
import { findCopies, sitesOf } from './node-groups.js';

export class FaultSimulator {
  readonly fanout: Fanout;
  /** 1 for the nodes that are captured or are outputs. */
  readonly observed: Uint8Array;
  private readonly graph: Graph;
  private readonly copies: Fanout;
  private readonly good: Rails;
  private readonly faulty: Rails;
  private readonly queue: LevelQueue;
  private readonly changed: Int32Array;
  /** The lanes in which inverting a stem shows, valid where `stamps` holds the present `block`. */
  private readonly observability: Int32Array;
  private readonly stamps: Int32Array;
  private block = 0;
  private lanes = 0;
  /** Where the last call of `traceToStem` ended. */
  private stem = 0;

  constructor(
    readonly model: ScanModel,
    readonly faults: FaultTable,
  ) {
    const { graph } = model;
    this.graph = graph;
    this.fanout = findFanout(graph);
    this.copies = findCopies(model);
    this.observed = new Uint8Array(graph.size);
    for (const node of [...model.captured, ...model.outputs]) this.observed[node] = 1;
    this.good = createRails(graph);
    this.faulty = createRails(graph);
    this.queue = new LevelQueue(graph);
    this.changed = new Int32Array(graph.size);
    this.observability = new Int32Array(graph.size);
    this.stamps = new Int32Array(graph.size);
  }

  /** The model's nodes that the fault is in. */
  sitesOf(fault: StuckAt): Readonly<Int32Array> {
    return sitesOf(this.model, this.copies, fault);
  }

  /** Simulates the good circuit on up to 32 vectors from `first` on. */
  load(vectors: CubeSet, first: number): void {
    if (vectors.cells !== this.model.cells.length) throw new Error('the vectors do not fit the model');
    loadLanes(this.good, vectors, first);
    for (let node = vectors.cells; node < this.graph.size; node++) evaluate(this.graph, this.good, node);
    this.faulty.set(this.good);
    this.lanes = usedLanes(vectors, first);
    this.block++;
  }

  /**
   * The loaded vectors that detect the fault in a row of the table, a bit for each. Asking for later nodes' faults
   * first is fastest.
   */
  detect(fault: number): number {
    const { faults, copies } = this;
    if (fault >= (faults.firstSlow ?? faults.size)) return this.detectSlow(faultAt(faults, fault));
    const origin = faults.nodes[fault];
    const sites = copies.start[origin + 1] - copies.start[origin];
    if (sites === 0) return 0;
    if (sites > 1) return this.detectInCopies(faultAt(faults, fault));
    return this.detectAt(copies.nodes[copies.start[origin]], faults.pins[fault], faults.values[fault], this.lanes);
  }

  private detectSlow(fault: StuckAt): number {
    const before = nodeBeforeLaunch(this.model, fault);
    if (before < 0) return 0;
    return this.detectAt(
      this.sitesOf(fault)[0],
      fault.pin,
      fault.value,
      this.good[2 * before + fault.value] & this.lanes,
    );
  }

  /** Those of the `stuck` lanes that detect a fault with one site. */
  private detectAt(node: number, pin: number, value: number, stuck: number): number {
    const edge = this.graph.faninStart[node] + pin;
    const line = pin === OUTPUT ? node : this.graph.fanin[edge];
    let lanes = this.good[2 * line + 1 - value] & stuck;
    if (lanes !== 0 && pin !== OUTPUT) lanes &= this.passes(node, edge);
    lanes = this.traceToStem(node, lanes);
    return lanes === 0 ? 0 : lanes & this.observabilityOf(this.stem);
  }

  /** The lanes in which the node's other pins let a change on `pinEdge` through. */
  private passes(node: number, pinEdge: number): number {
    const { types, faninStart, fanin } = this.graph;
    const { good } = this;
    const type = types[node];
    let lanes = -1;
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
      if (edge === pinEdge) continue;
      const rail = 2 * fanin[edge];
      lanes &= type < Gate.xor ? good[rail + 1 - (type >> 1)] : good[rail] | good[rail + 1];
    }
    return lanes;
  }

  /** Those of `inverted` in which a change of `from` reaches its stem. */
  private traceToStem(from: number, inverted: number): number {
    const { start, nodes } = this.fanout;
    const { faninStart, fanin } = this.graph;
    let node = from;
    let lanes = inverted;
    while (lanes !== 0 && !this.observed[node] && start[node + 1] - start[node] === 1) {
      const reader = nodes[start[node]];
      let edge = faninStart[reader];
      while (fanin[edge] !== node) edge++;
      lanes &= this.passes(reader, edge);
      node = reader;
    }
    this.stem = node;
    return lanes;
  }

  private observabilityOf(stem: number): number {
    if (this.observed[stem]) return -1;
    if (this.stamps[stem] !== this.block) {
      this.faulty[2 * stem] = this.good[2 * stem + 1];
      this.faulty[2 * stem + 1] = this.good[2 * stem];
      this.scheduleReaders(stem);
      this.observability[stem] = this.propagate();
      this.restore(stem);
      this.stamps[stem] = this.block;
    }
    return this.observability[stem];
  }

  private detectInCopies(fault: StuckAt): number {
    for (const site of this.sitesOf(fault)) this.queue.push(site);
    return this.propagate(fault) & this.lanes;
  }

  /** Empties the queue. Gives the lanes in which an observed node differs, and leaves `faulty` as it found it. */
  private propagate(fault?: StuckAt): number {
    const { graph, good, faulty, queue, changed } = this;
    const { origin } = this.model;
    let detected = 0;
    let changes = 0;
    while (queue.size > 0) {
      const node = queue.pop();
      if (fault && origin[node] === fault.node) evaluateStuck(graph, faulty, node, fault);
      else evaluate(graph, faulty, node);
      const rail = 2 * node;
      changed[changes++] = node;
      const changedLanes = (good[rail] ^ faulty[rail]) | (good[rail + 1] ^ faulty[rail + 1]);
      // Lanes that have shown the fault already need not be followed further.
      if ((changedLanes & this.lanes & ~detected) === 0) continue;
      if (this.observed[node]) detected |= differing(good, faulty, node);
      if (queue.size === 0 && this.stamps[node] === this.block && !fault) {
        detected |= differing(good, faulty, node) & this.observability[node];
      } else {
        this.scheduleReaders(node);
      }
    }
    while (changes > 0) this.restore(changed[--changes]);
    return detected;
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
