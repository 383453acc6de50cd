/** Event-driven simulation of one fault. The faulty values overwrite the good ones, which are then put back. */
import { andOnes, andZeros, xorOnes, xorZeros } from './gates';
import {
  addLanes,
  detecting,
  END_READER,
  FIRST_READER,
  FLAGS,
  GATE,
  gates,
  HALF,
  HANDED_ON,
  HANDED_TO,
  IS_OBSERVED,
  IS_XOR,
  MASK,
  paths,
  queue,
  queueIndex,
  readers,
  regionOf,
  undoLog,
  VALUES,
} from './memory';

const UNDO_ENTRY: i32 = 80;
const UNDO_ADDRESS: i32 = 64;

/** The gates evaluated so far. It wraps. */
export let events: i32 = 0;

/** Gives 1 unless the gate was waiting already. */
export function schedule(gate: i32): i32 {
  const word = queue + ((gate >> 6) << 3);
  const bits = load<u64>(word);
  store<u64>(word, bits | ((<u64>1) << gate));
  const index = queueIndex + ((gate >> 12) << 3);
  store<u64>(index, load<u64>(index) | ((<u64>1) << (gate >> 6)));
  return <i32>(~bits >> gate) & 1;
}

/** Gives how many were not waiting already. */
export function scheduleReaders(record: i32): i32 {
  let added = 0;
  const end = readers + 4 * load<i32>(record, END_READER);
  for (let at = readers + 4 * load<i32>(record, FIRST_READER); at < end; at += 4) added += schedule(load<i32>(at));
  return added;
}

/** For a gate without readers it is some other number, which as a horizon does no harm. */
export function lastReader(record: i32): i32 {
  return load<i32>(readers + 4 * load<i32>(record, END_READER) - 4);
}

/** Takes the lowest waiting gate. There is one, and it is not below `from`. */
function takeNext(from: i32): i32 {
  let group = from >> 12;
  let words = load<u64>(queueIndex + 8 * group);
  while (words === 0) words = load<u64>(queueIndex + 8 * ++group);
  const word = (group << 6) + <i32>ctz(words);
  const bits = load<u64>(queue + 8 * word);
  const rest = bits & (bits - 1);
  store<u64>(queue + 8 * word, rest);
  store<u64>(queueIndex + 8 * group, words & (words - <u64>(rest === 0)));
  return (word << 6) + <i32>ctz(bits);
}

function handOn(region: i32, gate: i32, invertedLow: v128, invertedHigh: v128): void {
  const later = regionOf(gates + GATE * gate);
  const low = v128.and(invertedLow, v128.load(paths + MASK * gate));
  const high = v128.and(invertedHigh, v128.load(paths + MASK * gate, HALF));
  v128.store(region, low, HANDED_ON);
  v128.store(region, high, HANDED_ON + HALF);
  store<i32>(region, later, HANDED_TO);
  addLanes(later, low, high);
}

/**
 * Evaluates the `waiting` gates, which lie between `from` and `to`, and all that they change in the given lanes. Leaves
 * the lanes in which an observed gate differs in `detecting`.
 *
 * For the stem of a `region`, rather than 0, it stops where the effect narrows to one gate, and hands those lanes on to
 * that gate's region.
 */
export function propagate(from: i32, to: i32, waiting: i32, lanesLow: v128, lanesHigh: v128, region: i32): void {
  // A lane that has shown the fault is followed no further.
  let openLow = lanesLow;
  let openHigh = lanesHigh;
  let undo = undoLog;
  let gate = from;
  // The last gate that reads an inverted one. Changes to and from X alone invert nothing, so they end there.
  let horizon = to;
  let evaluated = 0;
  for (let left = waiting; left > 0; ) {
    gate = takeNext(gate);
    left--;
    if (gate > horizon) continue;
    evaluated++;
    const record = gates + GATE * gate;
    const flags = load<i32>(record, FLAGS);
    const a = load<i32>(record, 0);
    const b = load<i32>(record, 4);
    let zerosLow: v128;
    let zerosHigh: v128;
    let onesLow: v128;
    let onesHigh: v128;
    if (flags & IS_XOR) {
      zerosLow = xorZeros(a, b, 0);
      zerosHigh = xorZeros(a, b, HALF);
      onesLow = xorOnes(a, b, 0);
      onesHigh = xorOnes(a, b, HALF);
    } else {
      const c = load<i32>(record, 8);
      const d = load<i32>(record, 12);
      zerosLow = andZeros(a, b, c, d, 0);
      zerosHigh = andZeros(a, b, c, d, HALF);
      onesLow = andOnes(a, b, c, d, 0);
      onesHigh = andOnes(a, b, c, d, HALF);
    }
    const value = VALUES + 2 * MASK * gate;
    const goodZerosLow = v128.load(value);
    const goodZerosHigh = v128.load(value, HALF);
    const goodOnesLow = v128.load(value, MASK);
    const goodOnesHigh = v128.load(value, MASK + HALF);
    const changedLow = v128.or(v128.xor(zerosLow, goodZerosLow), v128.xor(onesLow, goodOnesLow));
    const changedHigh = v128.or(v128.xor(zerosHigh, goodZerosHigh), v128.xor(onesHigh, goodOnesHigh));
    if (!v128.any_true(v128.or(v128.and(changedLow, openLow), v128.and(changedHigh, openHigh)))) continue;

    const invertedLow = v128.and(openLow, v128.or(v128.and(zerosLow, goodOnesLow), v128.and(onesLow, goodZerosLow)));
    const invertedHigh = v128.and(
      openHigh,
      v128.or(v128.and(zerosHigh, goodOnesHigh), v128.and(onesHigh, goodZerosHigh)),
    );
    if (left === 0 && region !== 0) {
      inline.always(handOn(region, gate, invertedLow, invertedHigh));
      break;
    }
    if (flags & IS_OBSERVED) {
      openLow = v128.xor(openLow, invertedLow);
      openHigh = v128.xor(openHigh, invertedHigh);
    }
    horizon = max(horizon, select<i32>(lastReader(record), 0, v128.any_true(v128.or(invertedLow, invertedHigh))));
    v128.store(undo, goodZerosLow);
    v128.store(undo, goodZerosHigh, HALF);
    v128.store(undo, goodOnesLow, MASK);
    v128.store(undo, goodOnesHigh, MASK + HALF);
    store<i32>(undo, value, UNDO_ADDRESS);
    undo += UNDO_ENTRY;
    v128.store(value, zerosLow);
    v128.store(value, zerosHigh, HALF);
    v128.store(value, onesLow, MASK);
    v128.store(value, onesHigh, MASK + HALF);
    left += inline.always(scheduleReaders(record));
  }
  v128.store(detecting, v128.andnot(lanesLow, openLow));
  v128.store(detecting, v128.andnot(lanesHigh, openHigh), HALF);
  events += evaluated;
  for (let entry = undoLog; entry < undo; entry += UNDO_ENTRY) {
    const value = load<i32>(entry, UNDO_ADDRESS);
    v128.store(value, v128.load(entry));
    v128.store(value, v128.load(entry, HALF), HALF);
    v128.store(value, v128.load(entry, MASK), MASK);
    v128.store(value, v128.load(entry, MASK + HALF), MASK + HALF);
  }
}
