/** The terms of sparse equations: numbers of unknowns, 16 bits each. */

function rotateEight(target: i32, source: i32, by: v128): void {
  const terms = v128.load(source);
  v128.store(target, v128.bitselect(i16x8.add(terms, by), terms, i16x8.splat(31)));
}

/** Copies terms, in whole 32 bytes, with `by` added to their low five bits. */
export function rotateTerms(target: i32, source: i32, count: i32, by: i32): void {
  const step = i16x8.splat(<i16>by);
  for (let at = 0; at < 2 * count; at += 32) {
    inline.always(rotateEight(target + at, source + at, step));
    inline.always(rotateEight(target + at + 16, source + at + 16, step));
  }
}

/** Adds `count` rows, whose addresses are listed at `list`, to `row`. */
function addListed(row: i32, rowBytes: i32, list: i32, count: i32): void {
  const end = list + 4 * count;
  let at = 0;
  for (; at + 64 <= rowBytes; at += 64) {
    let a = v128.load(row + at, 0);
    let b = v128.load(row + at, 16);
    let c = v128.load(row + at, 32);
    let d = v128.load(row + at, 48);
    for (let entry = list; entry < end; entry += 4) {
      const term = load<i32>(entry) + at;
      a = v128.xor(a, v128.load(term, 0));
      b = v128.xor(b, v128.load(term, 16));
      c = v128.xor(c, v128.load(term, 32));
      d = v128.xor(d, v128.load(term, 48));
    }
    v128.store(row + at, a, 0);
    v128.store(row + at, b, 16);
    v128.store(row + at, c, 32);
    v128.store(row + at, d, 48);
  }
  for (; at < rowBytes; at += 16) {
    let sum = v128.load(row + at);
    for (let entry = list; entry < end; entry += 4) sum = v128.xor(sum, v128.load(load<i32>(entry) + at));
    v128.store(row + at, sum);
  }
}

/**
 * Adds `count` terms to a row. An unknown's word in `places` is its column, or else the
 * complement of the address of a row that stands for it. `lists` needs room for two words a term.
 */
export function addTerms(row: i32, rowBytes: i32, terms: i32, count: i32, places: i32, lists: i32): void {
  const columns = lists + 4 * count;
  let rowsEnd = lists;
  let columnsEnd = columns;
  // The two kinds are told apart without a branch, which would be mispredicted half the time.
  for (let term = terms; term < terms + 2 * count; term += 2) {
    const place = load<i32>(places + 4 * <i32>load<u16>(term));
    const isRow = (place >> 31) & 4;
    store<i32>(rowsEnd, ~place);
    store<i32>(columnsEnd, place);
    rowsEnd += isRow;
    columnsEnd += isRow ^ 4;
  }
  for (let entry = columns; entry < columnsEnd; entry += 4) {
    const column = load<i32>(entry);
    const word = row + 4 * (column >> 5);
    store<i32>(word, load<i32>(word) ^ (1 << column));
  }
  addListed(row, rowBytes, lists, (rowsEnd - lists) >> 2);
}
