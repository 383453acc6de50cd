/** Gates for a function that is given as a table, which are never known where the table is not. */
import { and, type Logic, not, or, type Trit, UNKNOWN, X } from '../logic.js';

/** The Verilog standard has every simulator take this many. The work grows threefold with each. */
export const MAX_TABLE_INPUTS = 10;

/** In one cell. */
export const MAX_STATES = 64;

export type Table = (values: Trit[]) => Trit;

/** As a case, X is an unknown input. As a cube, it is an input that does not matter. */
type Cube = Trit[];

const covers = (cube: Cube, values: Cube): boolean => cube.every((value, at) => value === X || value === values[at]);
const meets = (cube: Cube, values: Cube): boolean => cube.every((value, at) => (value ^ values[at]) !== 1);

/** Every case, numbered in base 3, with the value that the table gives for it and for all that it could stand for. */
function tabulate(width: number, table: Table): { cases: Cube[]; results: Trit[] } {
  let cases: Cube[] = [[]];
  for (let at = 0; at < width; at++) cases = ([0, 1, X] as Trit[]).flatMap((last) => cases.map((c) => [...c, last]));
  const results: Trit[] = [];
  for (const [index, values] of cases.entries()) {
    const halves = values.flatMap((value, at) =>
      value === X ? [results[index - 3 ** at], results[index - 2 * 3 ** at]] : [],
    );
    if (halves.length === 0) results.push(table(values));
    else
      results.push(
        halves.every((half) => half === halves[0] && half !== X) && table(values) === halves[0] ? halves[0] : X,
      );
  }
  return { cases, results };
}

/** Prime cubes for the cases that give `level`, none of them needless. Libraries write their functions so too. */
function coverOf(cases: Cube[], results: Trit[], level: Trit): Cube[] {
  const isPrime = (cube: Cube, index: number): boolean =>
    results[index] === level &&
    cube.every((value, at) => value === X || results[index + (X - value) * 3 ** at] !== level);
  const freedom = (cube: Cube): number => cube.filter((value) => value === X).length;
  const primes = cases.filter(isPrime).sort((one, other) => freedom(one) - freedom(other));
  const minterms = cases.filter((values, index) => results[index] === level && !values.includes(X));
  const counts = minterms.map((minterm) => primes.filter((prime) => covers(prime, minterm)).length);
  return primes.filter((prime) => {
    const own = [...minterms.keys()].filter((at) => covers(prime, minterms[at]));
    if (own.some((at) => counts[at] === 1)) return true;
    for (const at of own) counts[at]--;
    return false;
  });
}

export function logicOfTable(inputs: Logic[], table: Table): Logic {
  const { cases, results } = tabulate(inputs.length, table);
  const [zeros, ones] = [coverOf(cases, results, 0), coverOf(cases, results, 1)];
  const product = (cube: Cube): Logic =>
    and(...cube.flatMap((value, at) => (value === X ? [] : value ? inputs[at] : not(inputs[at]))));
  const [isZero, isOne] = [zeros, ones].map((cover) => or(...cover.map(product)));
  // A sum of products is 0 once the known inputs rule out each product, which may be sooner than the table is.
  const isFaithful = (cover: Cube[], otherwise: Trit): boolean =>
    cases.every((values, index) => results[index] === otherwise || cover.some((cube) => meets(cube, values)));
  if (isFaithful(ones, 0)) return isOne;
  if (isFaithful(zeros, 1)) return not(isZero);
  const hasGaps = cases.some((values, index) => results[index] === X && !values.includes(X));
  return or(isOne, and(not(isZero), hasGaps ? UNKNOWN : not(isOne)));
}
