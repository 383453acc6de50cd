/** What a pass works out once for all faults: the good values, and the sensitized paths inside each region. */
import { andOnes, andZeros, xorOnes, xorZeros } from './gates';
import {
  FLAGS,
  GATE,
  gateCount,
  gates,
  HALF,
  IS_STEM,
  IS_XOR,
  known,
  MASK,
  ones,
  pathOf,
  paths,
  usedLanes,
  VALUES,
} from './memory';

/** Transposes four squares of 32 by 32 bits, whose rows are the 32-bit lanes of 32 gates' values. */
function transpose(first: i32): void {
  for (let width = 16, low = 0xffff; width > 0; width >>= 1, low ^= low << width) {
    const mask = i32x4.splat(low);
    for (let row = 0; row < 32; row = (row + width + 1) & ~width) {
      const upper = first + 2 * MASK * row;
      const lower = upper + 2 * MASK * width;
      const swapped = v128.and(v128.xor(i32x4.shr_u(v128.load(upper), width), v128.load(lower)), mask);
      v128.store(upper, v128.xor(v128.load(upper), i32x4.shl(swapped, width)));
      v128.store(lower, v128.xor(v128.load(lower), swapped));
    }
  }
}

/** `care` and `value` each hold 256 rows of `stride` words, as in a cube set. Cell c is gate 1 + c. */
export function loadVectors(care: i32, value: i32, stride: i32): void {
  for (let word = 0; word < stride; word++) {
    const first = VALUES + 2 * MASK * (1 + 32 * word);
    for (let lane = 0; lane < 8 * MASK; lane++) {
      const from = 4 * (lane * stride + word);
      const to = first + 2 * MASK * (lane & 31) + 4 * (lane >> 5);
      store<i32>(to, load<i32>(care + from) & ~load<i32>(value + from));
      store<i32>(to, load<i32>(care + from) & load<i32>(value + from), MASK);
    }
    for (let part = 0; part < 2 * MASK; part += HALF) transpose(first + part);
  }
}

export function simulateGood(): void {
  const end = gates + GATE * gateCount;
  for (let record = gates, value = VALUES; record < end; record += GATE, value += 2 * MASK) {
    const a = load<i32>(record, 0);
    const b = load<i32>(record, 4);
    if (load<i32>(record, FLAGS) & IS_XOR) {
      v128.store(value, xorZeros(a, b, 0));
      v128.store(value, xorZeros(a, b, HALF), HALF);
      v128.store(value, xorOnes(a, b, 0), MASK);
      v128.store(value, xorOnes(a, b, HALF), MASK + HALF);
    } else {
      const c = load<i32>(record, 8);
      const d = load<i32>(record, 12);
      v128.store(value, andZeros(a, b, c, d, 0));
      v128.store(value, andZeros(a, b, c, d, HALF), HALF);
      v128.store(value, andOnes(a, b, c, d, 0), MASK);
      v128.store(value, andOnes(a, b, c, d, HALF), MASK + HALF);
    }
  }
}

/** Writes the paths of the gates that a gate reads. A stem's is overwritten when its own turn comes. */
function traceHalf(record: i32, path: v128, half: i32): void {
  const a = load<i32>(record, 0);
  const b = load<i32>(record, 4);
  if (load<i32>(record, FLAGS) & IS_XOR) {
    v128.store(pathOf(a) + half, v128.and(path, known(b, half)));
    v128.store(pathOf(b) + half, v128.and(path, known(a, half)));
    return;
  }
  const c = load<i32>(record, 8);
  const d = load<i32>(record, 12);
  const firstPair = v128.and(path, v128.and(ones(a, half), ones(b, half)));
  const secondPair = v128.and(path, v128.and(ones(c, half), ones(d, half)));
  v128.store(pathOf(a) + half, v128.and(secondPair, ones(b, half)));
  v128.store(pathOf(b) + half, v128.and(secondPair, ones(a, half)));
  v128.store(pathOf(c) + half, v128.and(firstPair, ones(d, half)));
  v128.store(pathOf(d) + half, v128.and(firstPair, ones(c, half)));
}

export function tracePaths(): void {
  for (let gate = gateCount - 1; gate > 0; gate--) {
    const record = gates + GATE * gate;
    const path = paths + MASK * gate;
    const source = select<i32>(usedLanes, path, load<i32>(record, FLAGS) & IS_STEM);
    const low = v128.load(source);
    const high = v128.load(source, HALF);
    v128.store(path, low);
    v128.store(path, high, HALF);
    inline.always(traceHalf(record, low, 0));
    inline.always(traceHalf(record, high, HALF));
  }
}
