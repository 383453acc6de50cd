/**
 * The kernel's memory, which the caller lays out. Addresses are in bytes. A mask has a bit for each of 256 vectors, in
 * two halves of 16 bytes. `../reduced-graph.ts` describes gates, literals, regions and sites.
 */

export const MASK: i32 = 32;
export const HALF: i32 = 16;

/** Two masks for each gate: the lanes in which it is 0, and those in which it is 1. A literal is an offset from here. */
export const VALUES: i32 = 1024;
export const ONE: i32 = 0;
export const ZERO: i32 = MASK;

/** A gate's record starts with the literals of its four pins. */
export const GATE: i32 = 32;
export const FLAGS: i32 = 16;
export const FIRST_READER: i32 = 20;
export const END_READER: i32 = 24;
export const REGION_OF: i32 = 28;

export const IS_XOR: i32 = 1;
export const IS_STEM: i32 = 2;
export const IS_OBSERVED: i32 = 4;

/** A region's record starts with the lanes in which its stem is to be inverted. Later it has those in which that shows. */
export const REGION: i32 = 80;
/** The lanes in which the stem's effect narrowed to one gate, and went on to the stem of that gate's region. */
export const HANDED_ON: i32 = 32;
export const HANDED_TO: i32 = 64;
export const STEM: i32 = 68;

export const OUTPUT_PIN: i32 = 4;

export let gateCount: i32 = 0;
export let regionCount: i32 = 0;
export let gates: i32 = 0;
export let readers: i32 = 0;
export let siteLists: i32 = 0;
export let regions: i32 = 0;
/** For each gate, the lanes in which inverting it inverts its region's stem. */
export let paths: i32 = 0;
/** A bit for each gate that waits to be evaluated, and a bit for each 64 of those in which any is set. */
export let queue: i32 = 0;
export let queueIndex: i32 = 0;
/** The good values that a fault has overwritten. */
export let undoLog: i32 = 0;
/** The pins that a fault with several sites has overwritten. */
export let savedPins: i32 = 0;
/** The lanes that hold a vector. */
export let usedLanes: i32 = 0;
/** The lanes that detect the fault in hand. */
export let detecting: i32 = 0;

/** `table` holds the variables above, in their order. */
export function configure(table: i32): void {
  gateCount = load<i32>(table, 0);
  regionCount = load<i32>(table, 4);
  gates = load<i32>(table, 8);
  readers = load<i32>(table, 12);
  siteLists = load<i32>(table, 16);
  regions = load<i32>(table, 20);
  paths = load<i32>(table, 24);
  queue = load<i32>(table, 28);
  queueIndex = load<i32>(table, 32);
  undoLog = load<i32>(table, 36);
  savedPins = load<i32>(table, 40);
  usedLanes = load<i32>(table, 44);
  detecting = load<i32>(table, 48);
}

export function zeros(literal: i32, half: i32): v128 {
  return half === 0 ? v128.load(literal, VALUES) : v128.load(literal, VALUES + HALF);
}

export function ones(literal: i32, half: i32): v128 {
  return zeros(literal ^ MASK, half);
}

export function known(literal: i32, half: i32): v128 {
  return v128.or(zeros(literal, half), ones(literal, half));
}

export function pathOf(literal: i32): i32 {
  return paths + ((literal >> 6) << 5);
}

export function regionOf(record: i32): i32 {
  return regions + REGION * load<i32>(record, REGION_OF);
}

export function addLanes(mask: i32, low: v128, high: v128): void {
  v128.store(mask, v128.or(v128.load(mask), low));
  v128.store(mask, v128.or(v128.load(mask, HALF), high), HALF);
}
