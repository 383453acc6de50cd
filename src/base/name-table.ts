/**
 * Numbers names in the order in which they are first met. With a million names it is several times quicker than a `Map`,
 * which visits other strings on each look-up and all of them when it grows.
 */

/** Differs between runs, so that no file can make its names collide. The numbers do not depend on it. */
const SEED = (Math.random() * 2 ** 32) | 0;
const FNV_PRIME = 0x01000193;
/** Odd, so that probing visits every slot, and above 10, so that it leaves a run of numbered names. */
const PROBE_STEP = 11;

/** Netlists count their names up. Those that differ only in the last character become neighbours in memory. */
function hashOf(name: string): number {
  let hash = SEED;
  for (let at = 0; at < name.length - 1; at++) hash = Math.imul(hash ^ name.charCodeAt(at), FNV_PRIME);
  return ((hash ^ (hash >>> 15)) + (name.charCodeAt(name.length - 1) | 0)) | 0;
}

export class NameTable {
  /** By number. */
  readonly names: string[] = [];
  /** Pairs of a hash and one more than a number. At most half are in use. */
  private slots: Int32Array;

  constructor(expectedNames = 0) {
    this.slots = new Int32Array(4 * 2 ** Math.ceil(Math.log2(expectedNames + 4)));
  }

  /** A new name gets the next number. */
  numberOf(name: string): number {
    const { slots, names } = this;
    const hash = hashOf(name);
    const mask = slots.length - 1;
    let slot = (hash << 1) & mask;
    for (; slots[slot + 1] !== 0; slot = (slot + 2 * PROBE_STEP) & mask) {
      if (slots[slot] === hash && names[slots[slot + 1] - 1] === name) return slots[slot + 1] - 1;
    }
    slots[slot] = hash;
    slots[slot + 1] = names.push(name);
    if (4 * names.length > slots.length) this.grow();
    return names.length - 1;
  }

  private grow(): void {
    const old = this.slots;
    const slots = new Int32Array(2 * old.length);
    const mask = slots.length - 1;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = (old[from] << 1) & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2 * PROBE_STEP) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
    this.slots = slots;
  }
}
