import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { getBit, wordsFor } from '../../src/base/bits.js';
import { Random } from '../../src/base/random.js';
import { solvePrefix, solveSparse } from '../../src/gf2/batch.js';
import { LinearSystem } from '../../src/gf2/linear-system.js';

/** Equations are BigInts here, with the right-hand side in bit `unknowns`, and share no code with the kernel. */
const toWords = (bits, count) =>
  Uint32Array.from({ length: count }, (_, i) => Number(BigInt.asUintN(32, bits >> BigInt(32 * i))));
const fromWords = (words) => words.reduceRight((bits, word) => (bits << 32n) | BigInt(word), 0n);
const parity = (bits) => bits.toString(2).replaceAll('0', '').length % 2;
const holds = (equation, solution, unknowns) =>
  parity(equation & (fromWords(solution) | (1n << BigInt(unknowns)))) === 0;

function plainSolver(unknowns) {
  const pivots = new Map();
  return (equation) => {
    let row = equation;
    while (pivots.has(row & -row)) row ^= pivots.get(row & -row);
    if (row === 1n << BigInt(unknowns)) return false;
    if (row !== 0n) pivots.set(row & -row, row);
    return true;
  };
}

/** A share `honest` of the equations hold for one hidden solution, so that many dependent ones are consistent. */
function randomEquations({ unknowns, count, terms, honest, seed }) {
  const random = new Random(seed);
  const hidden = fromWords(Array.from({ length: wordsFor(unknowns) }, () => random.word()));
  return Array.from({ length: count }, () => {
    let row = 0n;
    for (let term = random.below(terms + 1); term > 0; term--) row ^= 1n << BigInt(random.below(unknowns));
    const sum = random.fraction() < honest ? parity(row & hidden) : random.below(2);
    return row | (BigInt(sum) << BigInt(unknowns));
  });
}

const systems = fc.record({
  unknowns: fc.oneof(fc.constantFrom(1, 31, 32, 33, 127, 128, 129), fc.integer({ min: 1, max: 300 })),
  count: fc.integer({ min: 0, max: 350 }),
  terms: fc.constantFrom(2, 5, 60),
  honest: fc.constantFrom(0, 0.97, 1),
  seed: fc.nat(),
});

describe('a batch of equations', () => {
  it('is solved up to the first contradiction that plain elimination finds', () => {
    const property = fc.property(systems, (shape) => {
      const { unknowns } = shape;
      const equations = randomEquations(shape);
      const write = (rows, stride) => rows.set(equations.flatMap((equation) => [...toWords(equation, stride)]));
      const free = new Uint32Array(wordsFor(unknowns)).fill(shape.seed);
      const { solved, solution } = solvePrefix({ unknowns, equations: equations.length, write, free });
      const add = plainSolver(unknowns);
      const first = equations.findIndex((equation) => !add(equation));
      expect(solved).toBe(first < 0 ? equations.length : first);
      expect(equations.slice(0, solved).every((equation) => holds(equation, solution, unknowns))).toBe(true);
    });
    fc.assert(property, { seed: 1, numRuns: 150 });
  });

  it('takes sparse equations, in which a repeated unknown cancels and free ones keep their values', () => {
    expect(solveSparse(4, 2, [0, 1, 1, 2, 3, 3], [1, 0, 0], Uint32Array.of(0b1100))).toEqual(Uint32Array.of(0b1110));
    expect(solveSparse(3, 2, [0, 1, 1, 2, 0, 2], [1, 0, 0])).toBeUndefined();
  });

  it('refuses a system that the memory cannot hold', () => {
    expect(() => solvePrefix({ unknowns: 200_000, equations: 200_000, write() {} })).toThrow(/more than 2 GB/);
  });
});

describe('a system that grows', () => {
  it('accepts the equations that plain elimination accepts, and meets them', () => {
    const property = fc.property(systems, (shape) => {
      const system = new LinearSystem(shape.unknowns);
      const equations = randomEquations(shape);
      const accepted = equations.filter((equation) => system.add(toWords(equation, system.stride)));
      expect(accepted).toEqual(equations.filter(plainSolver(shape.unknowns)));
      const solution = system.solve();
      expect(accepted.every((equation) => holds(equation, solution, shape.unknowns))).toBe(true);
    });
    fc.assert(property, { seed: 2, numRuns: 100 });
  });

  it('forgets what is rolled back, and gives free unknowns the values asked for', () => {
    const system = new LinearSystem(3);
    system.add(Uint32Array.of(0b1011));
    const mark = system.rank;
    system.add(Uint32Array.of(0b0010));
    expect(system.add(Uint32Array.of(0b1010))).toBe(false);
    system.rollBack(mark);
    expect(system.add(Uint32Array.of(0b1010))).toBe(true);
    expect(system.solve(Uint32Array.of(0b111))).toEqual(Uint32Array.of(0b110));
  });

  it('keeps its equations while more systems come and go than 2 GB could hold', () => {
    const kept = new LinearSystem(40);
    for (let unknown = 0; unknown < 40; unknown++) {
      const mark = kept.rank;
      kept.add(toWords(1n << BigInt(unknown), 2));
      for (let other = 0; other < 120; other++) new LinearSystem(2048).add(Uint32Array.of(~0));
      kept.rollBack(mark);
      expect(kept.add(toWords((1n << BigInt(unknown)) | (BigInt(unknown % 2) << 40n), 2))).toBe(true);
    }
    const solution = kept.solve();
    for (let unknown = 0; unknown < 40; unknown++) expect(getBit(solution, unknown)).toBe(unknown % 2);
  });
});
