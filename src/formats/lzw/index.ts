/**
 * LZW with X bits assigned while matching and entries of bounded length (Knieser, Wolff, Papachristou, Weyer and
 * McIntyre, 2003). `firmware/decoders/lzw.c` has the layout.
 */

import { indexBits } from '../../base/bits.js';
import { ScanpackError } from '../../base/errors.js';
import { cheapest } from '../../base/search.js';
import { EFFORT_SCALE, type EncodeJob, type Format } from '../../coding/format.js';
import { givenOrder } from '../../coding/orderings/ordering.js';
import { startFramedPayload, VectorSink } from '../../coding/payload/vector-sink.js';
import { type BitStream, joinVectors } from '../../coding/slices/slices.js';
import { type CubeSet, selectVectors } from '../../patterns/cube-set.js';
import { layOutTightly, toPortCubes } from '../../soc/layout.js';
import { compress, type LzwShape } from './compress.js';

const CHARACTER_BITS = { min: 1, max: 12 };
const CODE_BITS = { min: 2, max: 15 };
const USUAL_ENTRY_BITS = 512;
/** The most promising first, since the budget may end the search. */
const TRIED_CHARACTERS = [7, 4, 8, 6, 5, 3, 2, 9, 1, 10];
const TRIED_CODE_BITS = [10, 11, 9, 12, 8, 7, 6, 4];
/** Port bits to compress in the search, over all shapes. */
const SEARCH_BITS = 6e6;

/** Room for the entries that were made, and for spelling out the longest that is allowed. */
const workBytesFor = (entries: number, longest: number): number => 4 * (entries + Math.ceil(longest / 2));

function candidateShapes({ params, geometry, ramBudget }: EncodeJob): LzwShape[] {
  const chains = geometry.chainLengths.length;
  const usual =
    chains > 1 && chains <= CHARACTER_BITS.max ? [...new Set([chains, ...TRIED_CHARACTERS])] : TRIED_CHARACTERS;
  const entryBits = Number(params.entry ?? USUAL_ENTRY_BITS);
  // Spelling out an entry may take a quarter of the RAM.
  const mostCharacters = params.entry === undefined ? Math.max(2, Math.floor(ramBudget / 8)) : entryBits;
  const characters = params.character === undefined ? usual : [Number(params.character)];
  const codeWidths = params.code === undefined ? [...TRIED_CODE_BITS, CHARACTER_BITS.max + 1] : [Number(params.code)];
  const shapes = codeWidths.flatMap((codeBits) =>
    characters
      .filter((characterBits) => characterBits < codeBits && characterBits <= entryBits)
      .map((characterBits) => ({
        characterBits,
        codes: 2 ** codeBits,
        longest: Math.min(Math.floor(entryBits / characterBits), mostCharacters),
      })),
  );
  if (shapes.length > 0) return shapes;
  throw new ScanpackError('usage', 'lzw: character must be less than code, and no more than entry');
}

function chooseShape(job: EncodeJob, placed: CubeSet): LzwShape {
  const bytes = ({ characterBits, codes, longest }: LzwShape): number =>
    workBytesFor(codes - 2 ** characterBits, longest);
  const all = candidateShapes(job);
  const allowed = Math.max(job.ramBudget, Math.min(...all.map(bytes)));
  const budget = SEARCH_BITS * EFFORT_SCALE[job.effort];
  // A dictionary grows from the front, so a long set is judged by its front.
  const front = joinVectors(
    selectVectors(placed, givenOrder(Math.min(placed.vectors, Math.ceil(budget / placed.cells)))),
  );
  const trial = { ...front, bits: Math.min(front.bits, Math.ceil(budget / 8)) };
  const tried = all.filter((shape) => bytes(shape) <= allowed).slice(0, Math.floor(budget / trial.bits));
  return cheapest(tried, (shape) => totalBits(trial, shape));
}

function totalBits(stream: BitStream, shape: LzwShape): number {
  let total = 0;
  for (const [, bits] of compress(stream, shape)) total += bits;
  return total;
}

export const lzw: Format = {
  name: 'lzw',
  summary: 'codes for strings in a dictionary that the decoder builds as it goes',
  params: {
    character: { summary: 'bits in a character', ...CHARACTER_BITS },
    code: { summary: 'bits in the widest code, which bounds the dictionary', ...CODE_BITS },
    entry: { summary: 'the most bits in a dictionary entry', min: 1, max: 2048 },
  },
  variants: [{ code: 8, entry: 64 }],

  async encode(job) {
    const layout = layOutTightly(job.geometry);
    const placed = toPortCubes(layout, job.cubes);
    const stream = joinVectors(placed);
    const shape = chooseShape(job, placed);
    const { characterBits, codes, longest } = shape;
    const writer = startFramedPayload(layout, placed.vectors);
    writer.word(characterBits | (longest << 4) | (codes << 16));
    let count = 0;
    for (const [code, bits, end] of compress(stream, shape)) {
      writer.bits(code, bits);
      if (++count % 4096 === 0) await job.progress(Math.min(1, end / stream.bits));
    }
    return {
      payload: writer.finish(),
      workBytes: workBytesFor(Math.min(count, codes - 2 ** characterBits), longest),
      tableBytes: 0,
      params: { character: characterBits, code: indexBits(codes), entry: job.params.entry ?? longest * characterBits },
    };
  },

  decode(payload, port) {
    const sink = new VectorSink(payload, port);
    const header = payload.next();
    const [characterBits, longest, codes] = [header & 15, (header >>> 4) & 0xfff, header >>> 16];
    if (characterBits === 0) throw new ScanpackError('bad-input', 'the payload has characters of no bits');
    const entries = Array.from({ length: 2 ** characterBits }, (_, character) => [character]);
    let open: number[] | undefined;
    while (sink.vectorsLeft > 0) {
      const entry = entries[payload.bits(indexBits(entries.length))];
      if (!entry) throw new ScanpackError('bad-input', 'the payload holds a code that is not in its dictionary');
      open?.push(entry[0]);
      for (const character of entry) sink.put(character, characterBits);
      open = entries.length < codes && entry.length < longest ? [...entry] : undefined;
      if (open) entries.push(open);
    }
  },
};
