/** The table that tells the decoder the class of each port bit, as runs of one class. */
import { indexBits, wordsFor } from '../../base/bits.js';
import { cheapest, range } from '../../base/search.js';
import { PayloadWriter } from '../../coding/payload/payload-writer.js';
import type { Layout } from '../../soc/layout.js';

export interface ClassMap {
  /** For each class, in the order that the port meets them, the first of its places. */
  firstPlaces: number[];
  /** 0 when every class is one run, as after stitching. */
  numberBits: number;
  lengthBits: number;
  table: Uint32Array;
}

interface Run {
  /** Classes are numbered as they first appear. */
  number: number;
  length: number;
}

/** The places along the chains, in the order that the port shifts them. */
export function placesByPortBit({ positions }: Layout): Int32Array {
  return positions.map((_, place) => place).sort((a, b) => positions[a] - positions[b]);
}

/** Padding joins the run before it, or the first. */
function findRuns(layout: Layout, classAt: Int32Array): { runs: Run[]; firstPlaces: number[] } {
  const numbers = new Int32Array(classAt.length).fill(-1);
  const firstPlaces: number[] = [];
  const runs: Run[] = [];
  let start = 0;
  for (const place of placesByPortBit(layout)) {
    if (numbers[classAt[place]] < 0) numbers[classAt[place]] = firstPlaces.push(place) - 1;
    const number = numbers[classAt[place]];
    const last = runs.at(-1);
    if (last?.number === number) continue;
    if (last) {
      last.length = layout.positions[place] - start;
      start = layout.positions[place];
    }
    runs.push({ number, length: layout.bits - start });
  }
  return { runs, firstPlaces };
}

export function mapClasses(layout: Layout, classAt: Int32Array): ClassMap {
  const { runs, firstPlaces } = findRuns(layout, classAt);
  const classes = firstPlaces.length;
  const longest = indexBits(runs.reduce((most, run) => Math.max(most, run.length), 1));
  // Without class numbers a run cannot be continued, so its length must fit one field.
  const numberBits = runs.length === classes ? 0 : indexBits(classes);
  const lengthBits = cheapest(range(numberBits === 0 ? longest : 0, longest), (bits) => {
    const entries = runs.reduce((sum, run) => sum + Math.ceil(run.length / 2 ** bits), 0);
    return entries * (1 + bits) + (entries - classes) * numberBits;
  });

  const writer = new PayloadWriter();
  let met = 0;
  for (const { number, length } of runs) {
    for (let left = length; left > 0; left -= 2 ** lengthBits) {
      if (number === met) {
        met++;
        writer.bits(0, Math.sign(numberBits));
      } else {
        writer.bits((number << 1) | 1, 1 + numberBits);
      }
      writer.bits(Math.min(left, 2 ** lengthBits) - 1, lengthBits);
    }
  }
  return { firstPlaces, numberBits, lengthBits, table: writer.finish() };
}

/** The decoder keeps a vector's class values only if the map comes back to them. */
export function valueBytes({ firstPlaces, numberBits }: ClassMap): number {
  return numberBits === 0 ? 0 : 4 * wordsFor(firstPlaces.length);
}
