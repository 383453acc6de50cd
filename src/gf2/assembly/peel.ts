/**
 * Peeling, also known as structured Gaussian elimination or inactivation decoding: finds equations that each give one
 * unknown in terms of earlier ones and of a core of unknowns, which it keeps small.
 *
 * The terms of equation i are 16-bit numbers of unknowns, from the address `starts[i]` up to `starts[i + 1]`.
 */

/** Longer equations seldom come down to one open unknown, and take the most time to follow. */
const MAX_TERMS: i32 = 48;
/** An equation is taken with at most this many open unknowns, of which all but one join the core. */
const MAX_OPEN: i32 = 5;
/** An unknown lists the equations that name it. One that finds no room counts it as open for ever, and is not peeled. */
const USERS: i32 = 32;

/** The bytes that `peel` needs at `work`, which must start as 0s. */
export function peelBytes(count: i32, unknowns: i32): i32 {
  return 4 * (MAX_OPEN + 1) + 2 * count * (MAX_OPEN + 1) + unknowns * (2 * USERS + 2);
}

/** `tops` holds, for each number of open unknowns, the end of a stack of equations. */
function wait(tops: i32, open: i32, equation: i32): void {
  const top = load<i32>(tops + 4 * open);
  store<u16>(top, equation);
  store<i32>(tops + 4 * open, top + 2);
}

/**
 * Of the first `count` equations, always takes one with the fewest open unknowns. Lists at `peeled` two words for each:
 * the equation, and the unknown that it gives, which no earlier one names. Gives their number.
 */
export function peel(starts: i32, count: i32, unknowns: i32, peeled: i32, work: i32): i32 {
  const tops = work;
  const open = tops + 4 * (MAX_OPEN + 1);
  const users = open + 2 * count * (MAX_OPEN + 1);
  const userCounts = users + 2 * USERS * unknowns;
  const closed = userCounts + unknowns;
  for (let stack = 1; stack <= MAX_OPEN; stack++) store<i32>(tops + 4 * stack, open + 2 * count * stack);
  for (let equation = 0; equation < count; equation++) {
    const start = load<i32>(starts + 4 * equation);
    const end = load<i32>(starts + 4 * equation, 4);
    const terms = (end - start) >> 1;
    if (terms === 0 || terms > MAX_TERMS) continue;
    store<u16>(open + 2 * equation, terms);
    if (terms <= MAX_OPEN) inline.always(wait(tops, terms, equation));
    for (let term = start; term < end; term += 2) {
      const unknown = <i32>load<u16>(term);
      const listed = <i32>load<u8>(userCounts + unknown);
      store<u16>(users + 2 * (listed * unknowns + unknown), equation);
      store<u8>(userCounts + unknown, listed + <i32>(listed < USERS - 1));
    }
  }

  let found = 0;
  for (let fewest = 1; fewest <= MAX_OPEN; ) {
    const top = load<i32>(tops + 4 * fewest) - 2;
    if (top < open + 2 * count * fewest) {
      fewest++;
      continue;
    }
    store<i32>(tops + 4 * fewest, top);
    // An equation stays in the stacks that it has passed through, and has nothing open when it comes up again.
    const equation = <i32>load<u16>(top);
    const end = load<i32>(starts + 4 * equation, 4);
    for (let term = load<i32>(starts + 4 * equation); term < end && load<u16>(open + 2 * equation) > 0; term += 2) {
      const unknown = <i32>load<u16>(term);
      if (load<u8>(closed + unknown)) continue;
      store<u8>(closed + unknown, 1);
      if (load<u16>(open + 2 * equation) === 1) {
        store<i32>(peeled + 8 * found, equation);
        store<i32>(peeled + 8 * found++, unknown, 4);
      }
      let entry = users + 2 * unknown;
      for (let listed = <i32>load<u8>(userCounts + unknown); listed > 0; listed--, entry += 2 * unknowns) {
        const user = <i32>load<u16>(entry);
        const left = <i32>load<u16>(open + 2 * user) - 1;
        store<u16>(open + 2 * user, left);
        if (<u32>(left - 1) < <u32>MAX_OPEN) inline.always(wait(tops, left, user));
      }
      fewest = 1;
    }
  }
  return found;
}

/** Works out the peeled unknowns' words of `values`, which start as 0, from the core's. `sums` has a word an equation. */
export function solvePeeled(starts: i32, sums: i32, peeled: i32, count: i32, values: i32): void {
  for (let entry = peeled; entry < peeled + 8 * count; entry += 8) {
    const equation = load<i32>(entry);
    const end = load<i32>(starts + 4 * equation, 4);
    let sum = load<i32>(sums + 4 * equation);
    for (let term = load<i32>(starts + 4 * equation); term < end; term += 2) {
      sum ^= load<i32>(values + 4 * <i32>load<u16>(term));
    }
    store<i32>(values + 4 * load<i32>(entry, 4), sum);
  }
}
