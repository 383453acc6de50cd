/**
 * LZ77 on single bits with X-aware matches (after Wolff and Papachristou, 2002). A token is a literal or a copy from
 * a small window, and a copy ends by inverting the bit that stopped it. `firmware/decoders/lz77.c` has the layout.
 */

import { indexBits } from '../../base/bits.js';
import { ScanpackError } from '../../base/errors.js';
import { EFFORT_SCALE, type EncodeJob, type Format } from '../../coding/format.js';
import { similarOrder } from '../../coding/orderings/similar-order.js';
import { PayloadWriter } from '../../coding/payload/payload-writer.js';
import { joinVectors } from '../../coding/slices/slices.js';
import { selectVectors } from '../../patterns/cube-set.js';
import { layOut, toPortCubes } from '../../soc/layout.js';
import { loadNumberCode, readNumber, writeNumber } from './number-code.js';
import { searchParse } from './search.js';
import { LENGTH_CODES, LITERAL, LONGEST, lengthCodeOf, rememberedAfter, sourceOf } from './tokens.js';

const WINDOW = { min: 32, max: 1 << 19 };
const USUAL_WINDOW = 8192 - 32;
/** What the codes usually take of the RAM. */
const USUAL_CODE_BYTES = 320;
const SEARCH_STEPS = 40e6;
const PATIENCE = 6;
const ORDERING_STEPS = 2e6;

/** The ring is a power of two, and holds the word being written besides the window. */
const ringWordsFor = (window: number): number => 2 ** indexBits(Math.ceil(window / 32) + 1);

function chooseWindow({ params, ramBudget, cubes }: EncodeJob, vectorBits: number): number {
  if (params.window !== undefined) return Number(params.window);
  let ringWords = ringWordsFor(Math.min(Math.max(USUAL_WINDOW, vectorBits), (cubes.vectors * vectorBits) / 2));
  while (ringWords > 2 && 4 * ringWords + USUAL_CODE_BYTES > ramBudget) ringWords /= 2;
  return Math.min(32 * (ringWords - 1), WINDOW.max);
}

export const lz77: Format = {
  name: 'lz77',
  summary: 'copies from a small window of earlier bits: for very regular sets',
  params: { window: { summary: 'the furthest distance of a copy, in bits', ...WINDOW } },
  variants: [{ window: 1024 - 32 }, { window: 32768 - 32 }],

  async encode(job) {
    const { cubes, geometry, keepOrder, effort, progress } = job;
    const layout = layOut(geometry);
    const placed = toPortCubes(layout, cubes);
    const window = chooseWindow(job, layout.bits);
    const orders = keepOrder ? [undefined] : [undefined, similarOrder(placed, ORDERING_STEPS * EFFORT_SCALE[effort])];
    const streams = orders.map((order) => joinVectors(order ? selectVectors(placed, order) : placed));
    const steps = SEARCH_STEPS * EFFORT_SCALE[effort];
    const patience = PATIENCE * EFFORT_SCALE[effort];
    const found = await searchParse(streams, { vectorBits: layout.bits, window, steps, patience, progress });

    const writer = new PayloadWriter();
    const codes = [found.kindCode, ...found.lengthCodes];
    for (const number of [layout.words, cubes.vectors, ringWordsFor(window)]) writeNumber(writer, number);
    for (const code of codes) code.store(writer);
    const literalBit = found.history.literalBits(streams[found.stream].value);
    let position = 0;
    found.kinds.forEach((kind, token) => {
      const length = found.lengths[token];
      found.kindCode.write(writer, kind);
      found.lengthCodes[lengthCodeOf(kind)].write(writer, length);
      if (kind === LITERAL) for (let bit = 0; bit < length; bit++) writer.bits(literalBit(position + bit), 1);
      position += length;
    });
    const workWords = codes.reduce((sum, code) => sum + code.entries.length, ringWordsFor(window));
    const order = orders[found.stream];
    return { payload: writer.finish(), order, workBytes: 4 * workWords, tableBytes: 0, params: { window } };
  },

  decode(payload, port) {
    const [words, vectors, ringWords] = [readNumber(payload), readNumber(payload), readNumber(payload)];
    if (ringWords > ringWordsFor(WINDOW.max))
      throw new ScanpackError('bad-input', 'the payload asks for too large a window');
    const readKind = loadNumberCode(payload);
    const readLength = Array.from({ length: LENGTH_CODES }, () => loadNumberCode(payload));
    const ring = new Uint8Array(32 * ringWords);
    const total = 32 * words * vectors;
    let remembered = 64 * words;
    let word = 0;
    for (let position = 0; position < total; ) {
      const kind = readKind();
      const length = readLength[lengthCodeOf(kind)]();
      const source = sourceOf(kind, remembered);
      remembered = rememberedAfter(kind, remembered);
      for (let left = length; left > 0 && position < total; left--) {
        const invert = (source & 1) ^ Number(left === 1 && length < LONGEST);
        const bit = kind === LITERAL ? payload.bits(1) : ring[(position - (source >>> 1)) & (ring.length - 1)] ^ invert;
        ring[position++ & (ring.length - 1)] = bit;
        word = (word >>> 1) | (bit << 31);
        if (position % 32 === 0) port.write(word >>> 0);
        if (position % (32 * words) === 0) port.capture();
      }
    }
  },
};
