/**
 * Encodes planned clusters as two linear streams. The masks are solved first, so that patterns and vectors can be
 * constrained by the values that the masks' free bits turned out to have.
 */

import {
  type EncodedStream,
  encodeStream,
  type StreamOptions,
  splitSegments,
} from '../../coding/linear-stream/encode-stream.js';
import { portRows } from '../../coding/linear-stream/port-rows.js';
import { countOf, LinearStream } from '../../coding/linear-stream/segment.js';
import type { WordCubes } from '../../coding/linear-stream/solve.js';
import { PayloadReader } from '../../coding/payload/payload-reader.js';
import { PayloadWriter } from '../../coding/payload/payload-writer.js';
import type { CubeSet } from '../../patterns/cube-set.js';
import type { Layout } from '../../soc/layout.js';
import { bestLowBits, controlWord, ROOM_UNIT, shapeWord } from './control.js';
import type { Cluster } from './plan.js';

interface Plan {
  cubes: CubeSet;
  layout: Layout;
  clusters: Cluster[];
}

/** 1 where a care bit is against the pattern, 0 where three or more agree with it, and X elsewhere. */
function maskCube({ cubes, layout }: Plan, pattern: Uint32Array, group: number[]): WordCubes {
  const [once, twice, care, value] = [0, 1, 2, 3].map(() => new Uint32Array(layout.words));
  for (const row of portRows(layout, cubes, group)) {
    for (let word = 0; word < layout.words; word++) {
      value[word] |= row.care[word] & (row.value[word] ^ pattern[word]);
      care[word] |= value[word] | (twice[word] & row.care[word]);
      twice[word] |= once[word] & row.care[word];
      once[word] |= row.care[word];
    }
  }
  return { care, value };
}

function* maskRows(plan: Plan, lowBits: number): Generator<WordCubes> {
  for (const { pattern, groups } of plan.clusters) {
    for (const group of groups) {
      const { care, value } = controlWord({ newPattern: group === groups[0], vectors: group.length }, lowBits);
      yield { care: Uint32Array.of(care), value: Uint32Array.of(value) };
      yield maskCube(plan, pattern, group);
    }
  }
}

function* dataRows({ cubes, layout, clusters }: Plan, maskSegments: Uint32Array): Generator<WordCubes> {
  const maskStream = new LinearStream(new PayloadReader(maskSegments));
  for (const { pattern, groups } of clusters) {
    const masks = groups.map(() => new Uint32Array(1 + layout.words).map(() => maskStream.next()).subarray(1));
    const used = new Uint32Array(layout.words);
    for (const [number, group] of groups.entries()) {
      for (const { care } of portRows(layout, cubes, group)) {
        for (let word = 0; word < layout.words; word++) used[word] |= care[word] & ~masks[number][word];
      }
    }
    yield { care: used, value: pattern };
    for (const [number, group] of groups.entries()) {
      for (const { care, value } of portRows(layout, cubes, group)) {
        for (let word = 0; word < layout.words; word++) care[word] &= masks[number][word];
        yield { care, value };
      }
    }
  }
}

/** Gives a function that is told how many words the decoder takes next, and writes the segments that this starts. */
function segmentFeed({ segments }: EncodedStream, writer: PayloadWriter): (words: number) => void {
  const waiting = splitSegments(segments);
  let ready = 0;
  return (words) => {
    for (ready -= words; ready < 0; ) {
      const segment = waiting.next().value as Uint32Array;
      writer.words(segment);
      ready += countOf(segment[0]);
    }
  };
}

/** `tableWords` is the room that a streamed decoder needs for the tables of both streams. */
export async function encodeClusters(
  plan: Plan,
  options: StreamOptions,
): Promise<{ payload: Uint32Array; tableWords: number }> {
  const { cubes, layout, clusters } = plan;
  const sizes = clusters.flatMap(({ groups }) => groups.map((group) => group.length));
  const lowBits = bestLowBits(sizes);
  const masks = await encodeStream(
    { words: sizes.length * (1 + layout.words), rows: maskRows(plan, lowBits) },
    { ...options, progress: (done) => options.progress(done / 2) },
  );
  const data = await encodeStream(
    { words: (clusters.length + cubes.vectors) * layout.words, rows: dataRows(plan, masks.segments) },
    { ...options, progress: (done) => options.progress((1 + done) / 2) },
  );

  const maskRoom = ROOM_UNIT * Math.ceil(masks.tableWords / ROOM_UNIT);
  const writer = new PayloadWriter();
  writer.word(shapeWord({ words: layout.words, lowBits }, maskRoom));
  const [takeMasks, takeData] = [segmentFeed(masks, writer), segmentFeed(data, writer)];
  for (const { groups } of clusters) {
    for (const group of groups) {
      takeMasks(1 + layout.words);
      takeData((Number(group === groups[0]) + group.length) * layout.words);
    }
  }
  return { payload: writer.finish(), tableWords: maskRoom + data.tableWords };
}
