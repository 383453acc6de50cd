/** A growing column of 32-bit integers. It lies outside the heap, so the garbage collector never walks it. */
export class IntList {
  /** Valid up to `length`, and replaced when the list grows. */
  items: Int32Array;
  length = 0;

  constructor(capacity = 16) {
    this.items = new Int32Array(capacity);
  }

  /** Gives the place of the value. */
  push(value: number): number {
    if (this.length === this.items.length) this.grow();
    this.items[this.length] = value;
    return this.length++;
  }

  /** Shares the list's memory. */
  view(): Int32Array {
    return this.items.subarray(0, this.length);
  }

  private grow(): void {
    const larger = new Int32Array(2 * this.length + 16);
    larger.set(this.items);
    this.items = larger;
  }
}
