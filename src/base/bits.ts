/** Bit strings in 32-bit words: bit i is bit i mod 32 of word ⌊i / 32⌋. */

export function wordsFor(bits: number): number {
  return Math.ceil(bits / 32);
}

/** The low `width` bits set, for a width of 0 to 32. */
export function lowMask(width: number): number {
  return width === 0 ? 0 : 0xffffffff >>> (32 - width);
}

/** The bits needed to number `count` things: ⌈log2 count⌉. */
export function indexBits(count: number): number {
  return count <= 1 ? 0 : 32 - Math.clz32(count - 1);
}

export function popCount(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

export function countOnes(words: Uint32Array): number {
  let count = 0;
  for (let i = 0; i < words.length; i++) count += popCount(words[i]);
  return count;
}

/** The position of the lowest 1 of a word that is not 0. */
export function lowestOne(word: number): number {
  return 31 - Math.clz32(word & -word);
}

export function rotateRight(word: number, by: number): number {
  return ((word >>> by) | (word << -by)) >>> 0;
}

export function getBit(words: Uint32Array, index: number): number {
  return (words[index >>> 5] >>> index) & 1;
}

export function setBit(words: Uint32Array, index: number): void {
  words[index >>> 5] |= 1 << index;
}

/** Up to 32 bits, starting at bit `start`. */
export function getField(words: Uint32Array, start: number, width: number): number {
  const offset = start & 31;
  const low = words[start >>> 5] >>> offset;
  const high = offset + width > 32 ? words[(start >>> 5) + 1] << -offset : 0;
  return ((low | high) & lowMask(width)) >>> 0;
}

/** ORs the low `width` bits of `field` in, starting at bit `start`. */
export function orField(words: Uint32Array, start: number, width: number, field: number): void {
  const offset = start & 31;
  const bits = field & lowMask(width);
  words[start >>> 5] |= bits << offset;
  if (offset + width > 32) words[(start >>> 5) + 1] |= bits >>> -offset;
}

/** ORs `count` bits of `source` into `target`. */
export function orBits(target: Uint32Array, to: number, source: Uint32Array, from: number, count: number): void {
  for (let done = 0; done < count; done += 32) {
    const width = Math.min(32, count - done);
    orField(target, to + done, width, getField(source, from + done, width));
  }
}
