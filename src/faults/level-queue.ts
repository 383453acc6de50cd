/** The order of event-driven simulation: no node is evaluated before one that it reads. */
import type { Graph } from '../simulation/circuit.js';

/** Nodes waiting to be evaluated, handed out level by level. */
export class LevelQueue {
  size = 0;
  private level = 0;
  private readonly levels: Int32Array;
  private readonly heads: Int32Array;
  private readonly next: Int32Array;
  private readonly queued: Uint8Array;

  constructor({ size, faninStart, fanin }: Graph) {
    this.levels = new Int32Array(size);
    for (let node = 0; node < size; node++) {
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
        this.levels[node] = Math.max(this.levels[node], this.levels[fanin[edge]] + 1);
      }
    }
    this.heads = new Int32Array(size).fill(-1);
    this.next = new Int32Array(size);
    this.queued = new Uint8Array(size);
  }

  push(node: number): void {
    if (this.queued[node]) return;
    const level = this.levels[node];
    if (this.size === 0 || level < this.level) this.level = level;
    this.size++;
    this.queued[node] = 1;
    this.next[node] = this.heads[level];
    this.heads[level] = node;
  }

  clear(): void {
    while (this.size > 0) this.pop();
  }

  pop(): number {
    while (this.heads[this.level] < 0) this.level++;
    const node = this.heads[this.level];
    this.heads[this.level] = this.next[node];
    this.queued[node] = 0;
    this.size--;
    return node;
  }
}
