/** The list of faults that are still simulated, and the count of their detections. */
import {
  addLanes,
  detecting,
  FLAGS,
  GATE,
  gates,
  HALF,
  IS_XOR,
  known,
  MASK,
  ONE,
  OUTPUT_PIN,
  ones,
  paths,
  regionOf,
  savedPins,
  siteLists,
  usedLanes,
  ZERO,
  zeros,
} from './memory';
import { events, propagate, schedule } from './propagate';

/** A fault's record starts with its site. */
const COUNT: i32 = 4;
const FIRST: i32 = 8;
/** The literal that must be 1 for a fault with one site to act. */
const CONDITION: i32 = 12;

function gateOf(site: i32): i32 {
  return site >> 4;
}

function pinOf(site: i32): i32 {
  return (site >> 1) & 7;
}

/** The literal that is 0 where the site has the opposite of its stuck value. */
function excitingLiteral(site: i32): i32 {
  const gate = gateOf(site);
  const read = load<i32>(gates + GATE * gate + 4 * pinOf(site)) & ~MASK;
  return select<i32>(2 * MASK * gate, read, pinOf(site) === OUTPUT_PIN) + MASK * (~site & 1);
}

/** The lanes in which a fault with one site inverts its region's stem. */
function reachingStem(fault: i32, half: i32): v128 {
  const site = load<i32>(fault);
  const pin = pinOf(site);
  const record = gates + GATE * gateOf(site);
  const excited = v128.and(zeros(excitingLiteral(site), half), ones(load<i32>(fault, CONDITION), half));
  const lanes = v128.and(excited, v128.load(paths + MASK * gateOf(site) + half));
  if (pin === OUTPUT_PIN) return lanes;
  const neighbour = load<i32>(record + 4 * (pin ^ 1));
  if (load<i32>(record, FLAGS) & IS_XOR) return v128.and(lanes, known(neighbour, half));
  const otherPair = v128.and(
    ones(load<i32>(record + 4 * (pin ^ 2)), half),
    ones(load<i32>(record + 4 * (pin ^ 3)), half),
  );
  return v128.and(v128.and(lanes, ones(neighbour, half)), otherPair);
}

/** `list` holds the addresses of `length` faults. */
export function askForLanes(list: i32, length: i32): void {
  for (let at = list; at < list + 4 * length; at += 4) {
    const fault = load<i32>(at);
    const site = load<i32>(fault);
    if (site >= 0)
      addLanes(
        regionOf(gates + GATE * gateOf(site)),
        inline.always(reachingStem(fault, 0)),
        inline.always(reachingStem(fault, HALF)),
      );
  }
}

/** Rewires the site's gate to constants. `original` is a copy of its pins from before any rewiring. */
function tie(site: i32, original: i32): void {
  const record = gates + GATE * gateOf(site);
  const constant = site & 1 ? ONE : ZERO;
  if (pinOf(site) === OUTPUT_PIN) {
    v128.store(record, i32x4.splat(load<i32>(record, FLAGS) & IS_XOR ? ZERO : ONE));
    store<i32>(record, constant);
  } else {
    store<i32>(record + 4 * pinOf(site), constant ^ (load<i32>(original + 4 * pinOf(site)) & MASK));
  }
}

/** The sites act on each other, so such a fault is simulated by itself. `list` holds their number, and then them. */
function detectAtSites(list: i32): void {
  const count = load<i32>(list);
  let low = i64x2.splat(0);
  let high = low;
  for (let at = 0; at < count; at++) {
    const site = load<i32>(list + 4 * at, 4);
    low = v128.or(low, zeros(excitingLiteral(site), 0));
    high = v128.or(high, zeros(excitingLiteral(site), HALF));
    v128.store(savedPins + 16 * at, v128.load(gates + GATE * gateOf(site)));
  }
  low = v128.and(low, v128.load(usedLanes));
  high = v128.and(high, v128.load(usedLanes, HALF));
  let waiting = 0;
  let lowest = i32.MAX_VALUE;
  let highest = 0;
  for (let at = 0; at < count && v128.any_true(v128.or(low, high)); at++) {
    const site = load<i32>(list + 4 * at, 4);
    tie(site, savedPins + 16 * at);
    waiting += schedule(gateOf(site));
    lowest = min(lowest, gateOf(site));
    highest = max(highest, gateOf(site));
  }
  propagate(lowest, highest, waiting, low, high, 0);
  for (let at = 0; at < count; at++) {
    v128.store(gates + GATE * gateOf(load<i32>(list + 4 * at, 4)), v128.load(savedPins + 16 * at));
  }
}

function addDetections(fault: i32, firstVector: i32): void {
  for (let at = 0; at < MASK; at += 8) {
    const lanes = load<u64>(detecting + at);
    const count = load<i32>(fault, COUNT);
    if (count === 0 && lanes !== 0) store<i32>(fault, firstVector + 8 * at + <i32>ctz(lanes), FIRST);
    store<i32>(fault, count + <i32>popcnt(lanes), COUNT);
  }
}

/** Goes through the list from place `from` on, for about `budget` events. Gives the next place. */
export function countDetections(list: i32, length: i32, from: i32, firstVector: i32, budget: i32): i32 {
  const start = events;
  let next = from;
  while (next < length && events - start < budget) {
    const fault = load<i32>(list + 4 * next++);
    const site = load<i32>(fault);
    if (site < 0) {
      detectAtSites(siteLists + 4 * ~site);
    } else {
      const region = regionOf(gates + GATE * gateOf(site));
      if (!v128.any_true(v128.or(v128.load(region), v128.load(region, HALF)))) continue;
      v128.store(detecting, v128.and(v128.load(region), inline.always(reachingStem(fault, 0))));
      v128.store(detecting, v128.and(v128.load(region, HALF), inline.always(reachingStem(fault, HALF))), HALF);
    }
    if (v128.any_true(v128.or(v128.load(detecting), v128.load(detecting, HALF)))) addDetections(fault, firstVector);
  }
  return next;
}

/** Takes the faults that have `enough` detections off the list, and gives its new length. */
export function dropDetected(list: i32, length: i32, enough: i32): i32 {
  let kept = 0;
  for (let at = 0; at < length; at++) {
    const fault = load<i32>(list + 4 * at);
    store<i32>(list + 4 * kept, fault);
    kept += <i32>(load<i32>(fault, COUNT) < enough);
  }
  return kept;
}
