/** Remembers which instruction wrote each bit that a serializer took, for as long as a chain can hold that bit. */

/** DATA writes of one width, by column. The cycles count from a base that is given with them. */
export interface Writes {
  words: Int32Array;
  pcs: Int32Array;
  cycles: Int32Array;
}

const FIELDS = 3;

export class WriteLog {
  /** For each write: the count of bits up to and including it, its PC, and its cycle. */
  private entries = new Float64Array(4 * FIELDS);
  private used = 0;
  private bits = 0;

  /** `reach` is how many of the latest bits can be asked for. */
  constructor(private readonly reach: number) {}

  add(width: number, pc: number, cycle: number): void {
    if (this.used === this.entries.length) this.makeRoom(1);
    this.bits += width;
    this.entries[this.used++] = this.bits;
    this.entries[this.used++] = pc;
    this.entries[this.used++] = cycle;
  }

  addAll(width: number, { pcs, cycles }: Writes, count: number, cycleBase: number): void {
    if (this.used + FIELDS * count > this.entries.length) this.makeRoom(count);
    const { entries } = this;
    let { used, bits } = this;
    for (let index = 0; index < count; index++) {
      bits += width;
      entries[used++] = bits;
      entries[used++] = pcs[index] >>> 0;
      entries[used++] = cycleBase + cycles[index];
    }
    this.used = used;
    this.bits = bits;
  }

  writerOf(bit: number): { pc: number; cycle: number } {
    const at = this.entryOf(bit);
    return { pc: this.entries[at + 1], cycle: this.entries[at + 2] };
  }

  clear(): void {
    this.used = 0;
    this.bits = 0;
  }

  private entryOf(bit: number): number {
    let at = 0;
    while (at < this.used && this.entries[at] <= bit) at += FIELDS;
    return at;
  }

  private makeRoom(writes: number): void {
    const kept = this.entries.subarray(this.entryOf(this.bits - this.reach), this.used);
    const wanted = 2 * (kept.length + FIELDS * writes);
    if (wanted > this.entries.length) this.entries = new Float64Array(wanted);
    this.entries.set(kept);
    this.used = kept.length;
  }
}
