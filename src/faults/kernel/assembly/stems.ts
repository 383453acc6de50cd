/** Finds the lanes in which inverting each stem shows, among those that its region's faults ask for. */
import {
  addLanes,
  detecting,
  FLAGS,
  GATE,
  gates,
  HALF,
  HANDED_ON,
  HANDED_TO,
  IS_OBSERVED,
  MASK,
  REGION,
  regionCount,
  regions,
  STEM,
  VALUES,
} from './memory';
import { events, lastReader, propagate, scheduleReaders } from './propagate';

export function clearRegions(): void {
  for (let region = regions; region < regions + REGION * regionCount; region += REGION) {
    v128.store(region, i64x2.splat(0));
    v128.store(region, i64x2.splat(0), HALF);
    store<i32>(region, 0, HANDED_TO);
  }
}

/** The lanes must be known. */
function invert(gate: i32, low: v128, high: v128): void {
  for (let rail = VALUES + 2 * MASK * gate, end = rail + 2 * MASK; rail < end; rail += MASK) {
    v128.store(rail, v128.xor(v128.load(rail), low));
    v128.store(rail, v128.xor(v128.load(rail, HALF), high), HALF);
  }
}

/** Goes through the regions from number `from` on, for about `budget` events. Gives the number of the next. */
export function simulateStems(from: i32, budget: i32): i32 {
  const start = events;
  let next = from;
  while (next < regionCount && events - start < budget) {
    const region = regions + REGION * next++;
    const low = v128.load(region);
    const high = v128.load(region, HALF);
    if (!v128.any_true(v128.or(low, high))) continue;
    const stem = load<i32>(region, STEM);
    const record = gates + GATE * stem;
    if (load<i32>(record, FLAGS) & IS_OBSERVED) continue;
    invert(stem, low, high);
    propagate(stem, lastReader(record), scheduleReaders(record), low, high, region);
    invert(stem, low, high);
    v128.store(region, v128.load(detecting));
    v128.store(region, v128.load(detecting, HALF), HALF);
  }
  return next;
}

/** Adds to each region the lanes that it handed on and that showed there. */
export function collectHandedOn(): void {
  for (let region = regions + REGION * (regionCount - 1); region >= regions; region -= REGION) {
    const later = load<i32>(region, HANDED_TO);
    if (later === 0) continue;
    const low = v128.and(v128.load(region, HANDED_ON), v128.load(later));
    addLanes(region, low, v128.and(v128.load(region, HANDED_ON + HALF), v128.load(later, HALF)));
  }
}
