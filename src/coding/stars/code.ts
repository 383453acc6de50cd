/** Stars on a layout of port words, as the search sees them. */
import type { CentreSolver, StarCode } from '../../atpg/stars/star-code.js';
import { getBit, lowestOne, lowMask, setBit } from '../../base/bits.js';
import { type Random, xorshift } from '../../base/random.js';
import { LinearSystem } from '../../gf2/linear-system.js';
import type { Layout } from '../../soc/layout.js';
import { expandCentre, expandStar, FLIP_PROBABILITIES } from './expand.js';
import { MAX_SPREAD, MAX_STARS, MAX_TABLE_WORDS, seedBits } from './payload.js';

const freeBits = (tableWords: number): number => 32 * (tableWords - 1) + seedBits(tableWords);

/** The unknowns are the bits of the table's later words, and then those of its seed. */
function tableOf(unknowns: Uint32Array, tableWords: number): Uint32Array {
  const table = new Uint32Array(tableWords);
  table[0] = unknowns[tableWords - 1] & lowMask(seedBits(tableWords));
  table.set(unknowns.subarray(0, tableWords - 1), 1);
  return table;
}

/** For each port bit, a row of `tableWords` words: the unknowns whose XOR it is. */
function findEquations(tableWords: number, words: number): Uint32Array {
  const rows = new Uint32Array(32 * words * tableWords);
  const centre = new Uint32Array(words);
  for (let unknown = 0; unknown < freeBits(tableWords); unknown++) {
    const unknowns = new Uint32Array(tableWords);
    setBit(unknowns, unknown);
    expandCentre(tableOf(unknowns, tableWords), words, centre);
    for (let word = 0; word < words; word++) {
      for (let left = centre[word] | 0; left !== 0; left &= left - 1) {
        setBit(rows, 32 * tableWords * (32 * word + lowestOne(left)) + unknown);
      }
    }
  }
  return rows;
}

/** A word for each of the centre's, so that any centre has one. */
function wholeTable({ words, positions }: Layout, bits: readonly number[], random: Random): Uint32Array {
  const centre = new Uint32Array(words).map(() => random.word());
  for (const bit of bits) {
    const position = positions[bit >> 1];
    centre[position >>> 5] ^= (getBit(centre, position) ^ (bit & 1)) << position;
  }
  return Uint32Array.from([0, ...centre.map((word, at) => word ^ xorshift(centre[at - 1] ?? 0))]);
}

/** By port word, the bits that hold no `frozen` cell. */
export function movableBits({ words, positions }: Layout, frozen: Readonly<Uint8Array>): Uint32Array {
  const held = new Uint32Array(words);
  for (const [cell, position] of positions.entries()) if (frozen[cell]) setBit(held, position);
  return held.map((word) => ~word);
}

export function starCode(layout: Layout, movable: Uint32Array): StarCode {
  const { words, positions } = layout;
  const maxTableWords = Math.min(MAX_TABLE_WORDS, words + 1);
  const equations = new Map<number, Uint32Array>();
  const solver = (tableWords: number): CentreSolver => {
    const rows = equations.get(tableWords) ?? findEquations(tableWords, words);
    equations.set(tableWords, rows);
    const system = new LinearSystem(freeBits(tableWords));
    return {
      require(bit) {
        const equation = rows.slice(tableWords * positions[bit >> 1], tableWords * (positions[bit >> 1] + 1));
        if (bit & 1) setBit(equation, system.unknowns);
        return system.add(equation);
      },
      get freeBits() {
        return system.unknowns - system.rank;
      },
      solve: (random) => tableOf(system.solve(new Uint32Array(tableWords).map(() => random.word())), tableWords),
    };
  };
  const tableFor = (bits: readonly number[], random: Random): Uint32Array => {
    for (let tableWords = 1; tableWords <= maxTableWords; tableWords++) {
      if (freeBits(tableWords) < bits.length) continue;
      const centre = solver(tableWords);
      if (bits.every((bit) => centre.require(bit))) return centre.solve(random);
    }
    return wholeTable(layout, bits, random);
  };
  return {
    columns: { count: layout.bits, positions },
    rates: FLIP_PROBABILITIES,
    maxTableWords,
    maxStars: MAX_STARS,
    maxSpread: MAX_SPREAD,
    freeBits,
    solver,
    tableFor,
    expand: (star, into) => expandStar(star, movable, into),
  };
}
