/**
 * Gaussian elimination over GF(2), in AssemblyScript. `npm run kernel` compiles it to ../kernel.wasm.
 *
 * The caller lays out the memory. Addresses and lengths are in bytes, and a row is a whole number of 16-byte vectors.
 * A basis is an array of one address for each column: that of the row whose lowest 1 is there, or 0.
 */

export { peel, peelBytes, solvePeeled } from './peel';
export { addTerms, rotateTerms } from './terms';

/** Columns eliminated in one pass over the rows: a word, looked up in four tables of 5 bits and two of 6. */
const PANEL: i32 = 32;
/** Rows are updated this many bytes at a time, so that the tables stay in the first-level cache. */
const STRIP: i32 = 64;

// The work space of `eliminate`, which ends at `ELIMINATION_WORDS` of ../kernel.ts.
/** A strip of each pivot row, and one of each isolated pivot. */
const REDUCED: i32 = 1024;
const ISOLATED: i32 = REDUCED + PANEL * STRIP;
/** The columns of the panel's pivots, in the order of their rows. */
const FOUND: i32 = ISOLATED + PANEL * STRIP;
/** For each column: its pivot's bits in the panel once reduced, and the columns whose pivots reduce it. */
const LEADING: i32 = FOUND + 4 * PANEL;
const REDUCERS: i32 = LEADING + 4 * PANEL;
/** 256 strips, aligned so that an entry's address is that of its table ORed with its offset. */
const TABLES: i32 = 8192;

function addRow(target: i32, source: i32, from: i32, to: i32): void {
  for (let at = from; at < to; at += 16) {
    v128.store(target + at, v128.xor(v128.load(target + at), v128.load(source + at)));
  }
}

/** Reduces a row by a basis. Gives the column of its lowest 1, which has no pivot, or -1 if the row vanishes. */
export function reduce(row: i32, rowBytes: i32, basis: i32): i32 {
  for (let at = 0; at < rowBytes; at += 8) {
    let bits = load<u64>(row + at);
    while (bits !== 0) {
      const column = 8 * at + <i32>ctz(bits);
      const pivot = load<i32>(basis + 4 * column);
      if (pivot === 0) return column;
      bits ^= load<u64>(pivot + at);
      addRow(row, pivot, at & ~15, rowBytes);
    }
  }
  return -1;
}

/** The sum of the row's terms when the columns take the values in `assignment`. */
function evaluate(row: i32, rowBytes: i32, assignment: i32): i32 {
  let sum = i64x2.splat(0);
  for (let at = 0; at < rowBytes; at += 16) {
    sum = v128.xor(sum, v128.and(v128.load(row + at), v128.load(assignment + at)));
  }
  return <i32>popcnt(i64x2.extract_lane(sum, 0) ^ i64x2.extract_lane(sum, 1)) & 1;
}

/** Changes `assignment` in pivot columns only, so that every row of the basis below address `end` sums to 0. */
export function substitute(basis: i32, unknowns: i32, rowBytes: i32, end: i32, assignment: i32): void {
  for (let column = unknowns - 1; column >= 0; column--) {
    const row = load<i32>(basis + 4 * column);
    if (row === 0 || row >= end) continue;
    const skipped = (<i32>(column >> 7)) << 4;
    const wrong = evaluate(row + skipped, rowBytes - skipped, assignment + skipped);
    const word = assignment + 4 * (column >> 5);
    store<i32>(word, load<i32>(word) ^ (wrong << column));
  }
}

/** Copies a row with each 32-bit word rotated left. */
export function rotateWords(target: i32, source: i32, rowBytes: i32, by: i32): void {
  for (let at = 0; at < rowBytes; at += 16) {
    const words = v128.load(source + at);
    v128.store(target + at, v128.or(i32x4.shl(words, by), i32x4.shr_u(words, 32 - by)));
  }
}

/**
 * Moves the earliest rows that are independent in the panel from the `pending` list to the basis, and notes which
 * earlier ones reduce each. Gives their columns, as a mask.
 */
function takePivots(pending: i32, count: i32, pivots: i32, word: i32, width: i32): u32 {
  const columns: u32 = <u32>-1 >>> (PANEL - width);
  let taken: u32 = 0;
  let found = 0;
  let next = 0;
  for (; next < count && found < width; next++) {
    const row = load<i32>(pending + 4 * next);
    let bits = load<u32>(row + word) & columns;
    let used: u32 = 0;
    while ((bits & -bits & taken) !== 0) {
      used |= bits & -bits;
      bits ^= load<u32>(4 * ctz(bits), LEADING);
    }
    if (bits === 0) {
      store<i32>(pending + 4 * (next - found), row);
      continue;
    }
    const column = ctz(bits);
    store<i32>(pivots + 4 * column, row);
    store<u32>(4 * column, bits, LEADING);
    store<u32>(4 * column, used, REDUCERS);
    store<u32>(4 * found++, column, FOUND);
    taken |= 1 << column;
  }
  memory.copy(pending + 4 * (next - found), pending + 4 * next, 4 * (count - next));
  return taken;
}

/** A whole strip: that at `source`, plus those of `strips` that `chosen` has a bit for. */
function sumStrips(target: i32, source: i32, strips: i32, chosen: u32): void {
  let a = v128.load(source, 0);
  let b = v128.load(source, 16);
  let c = v128.load(source, 32);
  let d = v128.load(source, 48);
  for (let left = chosen; left !== 0; left &= left - 1) {
    const term = strips + STRIP * ctz(left);
    a = v128.xor(a, v128.load(term, 0));
    b = v128.xor(b, v128.load(term, 16));
    c = v128.xor(c, v128.load(term, 32));
    d = v128.xor(d, v128.load(term, 48));
  }
  v128.store(target, a, 0);
  v128.store(target, b, 16);
  v128.store(target, c, 32);
  v128.store(target, d, 48);
}

/** Reduces a strip of each pivot row by earlier rows only. */
function reducePivots(pivots: i32, taken: u32, start: i32, bytes: i32): void {
  for (let i = 0; i < <i32>popcnt(taken); i++) {
    const column = load<i32>(4 * i, FOUND);
    const strip = load<i32>(pivots + 4 * column) + start;
    const reduced = REDUCED + STRIP * column;
    inline.always(sumStrips(reduced, strip, REDUCED, load<u32>(4 * column, REDUCERS)));
    for (let at = 0; at < bytes; at += 16) v128.store(strip + at, v128.load(reduced + at));
  }
}

/** For each column of the panel, the sum of pivot rows that clears it and leaves the other pivot columns alone. */
function isolatePivots(taken: u32): void {
  for (let column = PANEL - 1; column >= 0; column--) {
    const target = ISOLATED + STRIP * column;
    const later = load<u32>(4 * column, LEADING) & taken & ~(1 << column);
    if ((taken >>> column) & 1) inline.always(sumStrips(target, REDUCED + STRIP * column, ISOLATED, later));
    else memory.fill(target, 0, STRIP);
  }
}

/** Every sum of the isolated pivots of `bits` columns from `column` on. Entry 0 is never written, and so stays 0. */
function tabulate(firstEntry: i32, column: i32, bits: i32): void {
  const table = TABLES + STRIP * firstEntry;
  for (let bit = 0; bit < bits; bit++) {
    const term = ISOLATED + STRIP * (column + bit);
    const a = v128.load(term, 0);
    const b = v128.load(term, 16);
    const c = v128.load(term, 32);
    const d = v128.load(term, 48);
    const half = STRIP << bit;
    for (let entry = table; entry < table + half; entry += STRIP) {
      v128.store(entry + half, v128.xor(a, v128.load(entry, 0)), 0);
      v128.store(entry + half, v128.xor(b, v128.load(entry, 16)), 16);
      v128.store(entry + half, v128.xor(c, v128.load(entry, 32)), 32);
      v128.store(entry + half, v128.xor(d, v128.load(entry, 48)), 48);
    }
  }
}

function tabulatePanel(): void {
  tabulate(0, 0, 5);
  tabulate(32, 5, 5);
  tabulate(64, 10, 5);
  tabulate(96, 15, 5);
  tabulate(128, 20, 6);
  tabulate(192, 26, 6);
}

function addSums(target: i32, a: i32, b: i32, c: i32, d: i32, e: i32, f: i32, at: i32): void {
  const low = v128.xor(v128.xor(v128.load(a + at), v128.load(b + at)), v128.load(c + at));
  const high = v128.xor(v128.xor(v128.load(d + at), v128.load(e + at)), v128.load(f + at));
  v128.store(target + at, v128.xor(v128.xor(low, high), v128.load(target + at)));
}

/** Adds to a strip of each pending row the pivots that clear its panel. */
function clearStrip(pending: i32, count: i32, word: i32, start: i32, bytes: i32): void {
  for (let entry = pending; entry < pending + 4 * count; entry += 4) {
    const row = load<i32>(entry);
    const bits = load<u32>(row + word);
    if (bits === 0) continue;
    const target = row + start;
    const a = TABLES | ((bits << 6) & (31 * STRIP));
    const b = (TABLES + 32 * STRIP) | ((bits << 1) & (31 * STRIP));
    const c = (TABLES + 64 * STRIP) | ((bits >> 4) & (31 * STRIP));
    const d = (TABLES + 96 * STRIP) | ((bits >> 9) & (31 * STRIP));
    const e = (TABLES + 128 * STRIP) | ((bits >> 14) & (63 * STRIP));
    const f = (TABLES + 192 * STRIP) | ((bits >> 20) & (63 * STRIP));
    inline.always(addSums(target, a, b, c, d, e, f, 0));
    if (bytes > 16) inline.always(addSums(target, a, b, c, d, e, f, 16));
    if (bytes > 32) inline.always(addSums(target, a, b, c, d, e, f, 32));
    if (bytes > 48) inline.always(addSums(target, a, b, c, d, e, f, 48));
  }
}

/**
 * The Method of Four Russians, with every pivot taken from the earliest row that can give it. A row only ever has
 * earlier rows added to it, so any prefix of the result has the solutions of that prefix of the input.
 *
 * Fills `basis`, which must start as 0s. Lists at `pending`, in order, the rows in which no unknown is left, and
 * gives their number. It reads up to 48 bytes past the last row.
 */
export function eliminate(rows: i32, count: i32, rowBytes: i32, unknowns: i32, basis: i32, pending: i32): i32 {
  for (let i = 0; i < count; i++) store<i32>(pending + 4 * i, rows + i * rowBytes);
  let left = count;
  for (let column = 0; column < unknowns && left > 0; column += PANEL) {
    const word = column >> 3;
    const pivots = basis + 4 * column;
    const taken = takePivots(pending, left, pivots, word, min(PANEL, unknowns - column));
    left -= popcnt(taken);
    // The panel's own strip comes last, as the others are looked up by its bits.
    for (let end = rowBytes; end > word && taken !== 0; end -= STRIP) {
      const start = max(end - STRIP, word & ~15);
      reducePivots(pivots, taken, start, end - start);
      isolatePivots(taken);
      tabulatePanel();
      clearStrip(pending, left, word, start, end - start);
    }
  }
  return left;
}
