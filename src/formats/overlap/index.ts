/**
 * Overlapped vectors (Rooban and Manimegalai). A vector is cut into scan lines, each a shift register in RAM, and is
 * ordered and filled so that every line needs few new bits. `firmware/decoders/overlap.c` gives the layout.
 */

import { getField, orField } from '../../base/bits.js';
import { ScanpackError } from '../../base/errors.js';
import { cheapest } from '../../base/search.js';
import type { ChainGeometry } from '../../chip/scan-port.js';
import { chosenFill, FILL_PARAM } from '../../coding/fill.js';
import { EFFORT_SCALE, type Format } from '../../coding/format.js';
import { nearestNeighbourOrder } from '../../coding/orderings/ordering.js';
import { PayloadWriter } from '../../coding/payload/payload-writer.js';
import { bestShiftCode, readShift, shiftCodeBits, writeShifts } from '../../coding/shifting/shift-code.js';
import { ShiftStream } from '../../coding/shifting/shift-stream.js';
import { type CubeSet, selectVectors } from '../../patterns/cube-set.js';
import { layOut, toPortCubes } from '../../soc/layout.js';
import { QuietStream } from './quiet-stream.js';

const MAX_LINES = 4096;
const SAMPLE_BITS = 200_000;
const NEIGHBOURS = 8;
/** The cells of all the candidates that an ordering looks at. */
const ORDERING_BITS = 20_000_000;
const TRIAL_SHARE = 0.05;
/** Cells of each chain in the shortest line that is searched under a limit. The seam to the next line costs one. */
const QUIET_LINE_CELLS = 32;

interface Switching {
  /** The share of a vector's bits that may differ from the one before in their chain. */
  share: number;
  /** How far apart those two are among the port bits. */
  spacing: number;
}

function switchingOf(percent: number, { kind, chainLengths }: ChainGeometry): Switching {
  return { share: percent / 100, spacing: kind === 'slices' ? chainLengths.length : 1 };
}

function startLine(bits: number, isFirst: boolean, limit: Switching | undefined): ShiftStream {
  if (!limit) return new ShiftStream(bits);
  // Lines shift separately, so every chain may toggle where a line meets the one before.
  return new QuietStream(bits, limit.spacing, Math.floor(limit.share * bits) - (isFirst ? 0 : limit.spacing));
}

interface Overlapped {
  streams: ShiftStream[];
  order: Uint32Array;
}

function overlapVectors(vectors: CubeSet, lineWords: number, orderingBits: number, limit?: Switching): Overlapped {
  const { stride } = vectors;
  const streams: ShiftStream[] = [];
  for (let word = 0; word < stride; word += lineWords) {
    streams.push(startLine(32 * Math.min(lineWords, stride - word), word === 0, limit));
  }
  const costs = {
    costOf(vector: number, limit: number): number {
      let cost = 0;
      for (let line = 0; line < streams.length && cost < limit; line++) {
        const shift = streams[line].leastShift(vectors, vector * stride + line * lineWords, limit - cost);
        cost += shift + shiftCodeBits(shift, 0);
      }
      return cost;
    },
    append(vector: number): void {
      for (let line = 0; line < streams.length; line++)
        streams[line].append(vectors, vector * stride + line * lineWords);
    },
  };
  return { streams, order: nearestNeighbourOrder(vectors.vectors, costs, orderingBits / vectors.cells) };
}

/** Runs of vectors from all over the set. Lone vectors would hide how neighbours overlap. */
function sampleNeighbours(vectors: CubeSet, bits: number): CubeSet {
  const wanted = NEIGHBOURS * Math.ceil(bits / (NEIGHBOURS * vectors.cells));
  if (wanted >= vectors.vectors) return vectors;
  const pick = (_: unknown, i: number): number =>
    Math.floor(((i - (i % NEIGHBOURS)) * vectors.vectors) / wanted) + (i % NEIGHBOURS);
  return selectVectors(vectors, Array.from({ length: wanted }, pick));
}

/** The whole vector, then shorter and shorter lines. */
function lineLengths(words: number, limit?: Switching): number[] {
  const lengths = new Set<number>();
  for (let lines = 1; lines <= MAX_LINES; lines *= 2) lengths.add(Math.ceil(words / lines));
  return [...lengths].filter((length) => !limit || length === words || 32 * length >= QUIET_LINE_CELLS * limit.spacing);
}

function shiftIn(line: Uint32Array, shift: number, newBits: (count: number) => number): void {
  const longer = new Uint32Array(2 * line.length + 1);
  longer.set(line);
  for (let done = 0; done < shift; done += 32) {
    orField(longer, 32 * line.length + done, 32, newBits(Math.min(32, shift - done)));
  }
  for (let word = 0; word < line.length; word++) line[word] = getField(longer, shift + 32 * word, 32);
}

export const overlap: Format = {
  name: 'overlap',
  summary: 'each vector is the one before, shifted by a few new bits in each scan line',
  params: {
    lines: { summary: 'the most scan lines that a vector is cut into', min: 1, max: MAX_LINES },
    switching: { summary: 'the most bits of a vector that toggle their chain, in percent', min: 0, max: 100 },
    fill: FILL_PARAM,
  },
  variants: [{ fill: 'min-transition' }, { switching: 15 }],

  async encode({ cubes, geometry, params, keepOrder, effort, progress }) {
    const limit = params.switching === undefined ? undefined : switchingOf(Number(params.switching), geometry);
    const fill = chosenFill(limit ? { fill: 'min-transition', ...params } : params);
    if (limit && fill !== 'min-transition') {
      throw new ScanpackError(
        'usage',
        `overlap: switching chooses the X bits itself, so it does not go with fill=${fill}`,
      );
    }
    const layout = layOut(geometry);
    const vectors = toPortCubes(layout, cubes);
    const orderingBits = keepOrder ? 0 : ORDERING_BITS * EFFORT_SCALE[effort];
    const sample = sampleNeighbours(vectors, SAMPLE_BITS * EFFORT_SCALE[effort]);
    const lengths = params.lines ? [Math.ceil(layout.words / Number(params.lines))] : lineLengths(layout.words, limit);
    const lineWords = cheapest(lengths, (length) => {
      const { countBits, dataBits } = bestShiftCode(
        overlapVectors(sample, length, TRIAL_SHARE * orderingBits, limit).streams,
      );
      return countBits + dataBits;
    });
    await progress(0.4);

    const { streams, order } = overlapVectors(vectors, lineWords, orderingBits, limit);
    await progress(0.9);
    const code = bestShiftCode(streams);
    const writer = new PayloadWriter();
    writer.words([layout.words, cubes.vectors, (lineWords << 5) | code.order]);
    writeShifts(writer, streams, code.order, fill);
    const lines = params.lines ?? streams.length;
    return {
      payload: writer.finish(),
      order,
      workBytes: 4 * layout.words,
      tableBytes: 0,
      params: { ...params, lines, fill },
    };
  },

  decode(payload, port) {
    const [words, vectors, shape] = payload.table(3);
    const lineWords = shape >>> 5;
    if (lineWords === 0 || words === 0 || words > payload.wordsLeft) {
      throw new ScanpackError('bad-input', 'the payload has no valid overlap header');
    }
    const held = new Uint32Array(words);
    for (let vector = 0; vector < vectors; vector++) {
      for (let word = 0; word < words; word += lineWords) {
        const line = held.subarray(word, word + lineWords);
        shiftIn(line, readShift(payload, shape & 31, 32 * line.length), (count) => payload.bits(count));
      }
      for (const word of held) port.write(word);
      port.capture();
    }
  },
};
