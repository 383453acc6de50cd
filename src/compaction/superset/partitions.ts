/** Cuts every response at the same places, so that a cell's X has the same effect on the MISR in every vector. */
import { firstAbove } from '../../base/sorted.js';
import { MAX_UNKNOWNS, type UnknownStream } from '../canceling/planner.js';

export interface ResponseStream extends UnknownStream {
  /** The DATA writes before each capture, and lastly all of them. */
  captures: number[];
}

/** One partition of one response: a window of the MISR. It is empty if the response has no write there. */
export interface Segment {
  writes: number;
  start: number;
  end: number;
  /** Each X by its distance from `end`, which is all that its column depends on. */
  unknowns: number[];
}

const positionAfter = ({ writeEnds }: UnknownStream, writes: number): number => writeEnds[writes - 1] ?? 0;

/** In the order of time. `cuts` count bits from the capture, and each takes effect at the end of the write that reaches it. */
export function cutResponses(stream: ResponseStream, cuts: readonly number[]): Segment[] {
  const { captures, writeEnds, unknowns } = stream;
  const segments: Segment[] = [];
  let next = 0;
  for (let vector = 0; vector + 1 < captures.length; vector++) {
    let from = captures[vector];
    const origin = positionAfter(stream, from);
    for (const cut of [...cuts, Number.POSITIVE_INFINITY]) {
      const to = Math.min(captures[vector + 1], firstAbove(writeEnds, origin + cut - 1) + 1);
      const [start, end] = [positionAfter(stream, from), positionAfter(stream, to)];
      const distances: number[] = [];
      while (unknowns[next] < end) distances.push(end - unknowns[next++]);
      segments.push({ writes: to - from, start, end, unknowns: distances });
      from = to;
    }
  }
  return segments;
}

/** The ends of the DATA writes of a response with a middling number of them, counted from its capture. */
function usualWriteEnds(stream: ResponseStream): number[] {
  const { captures, writeEnds } = stream;
  const counts = captures.slice(1).map((writes, vector) => writes - captures[vector]);
  const first = captures[counts.indexOf(counts.toSorted((a, b) => a - b)[counts.length >>> 1])];
  const ends = writeEnds.slice(first, captures[firstAbove(captures, first)]);
  return [...new Set(ends.map((end) => end - positionAfter(stream, first)))].filter((end) => end > 0);
}

/** By write of the usual response: the vector of each X in it. */
function unknownsByWrite(stream: ResponseStream, ends: readonly number[]): number[][] {
  const origins = stream.captures.slice(0, -1).map((writes) => positionAfter(stream, writes));
  const byWrite = ends.map((): number[] => []);
  for (const position of stream.unknowns) {
    const vector = firstAbove(origins, position) - 1;
    byWrite[Math.min(ends.length - 1, firstAbove(ends, position - origins[vector]))].push(vector);
  }
  return byWrite;
}

/** About `parts` partitions with equally many X bits, and more where a response would overfill the MISR. */
function cutsInto(parts: number, ends: readonly number[], byWrite: readonly number[][], vectors: number): number[] {
  const share = byWrite.reduce((sum, { length }) => sum + length, 0) / parts;
  const cuts: number[] = [];
  const held = new Int32Array(vectors);
  let [before, due, isFull] = [0, share, false];
  byWrite.forEach((unknowns, write) => {
    const add = (): boolean => unknowns.reduce((full, vector) => ++held[vector] > MAX_UNKNOWNS || full, false);
    const middle = before + unknowns.length / 2;
    isFull = add() || isFull;
    if (write > 0 && (isFull || middle > due)) {
      cuts.push(ends[write - 1]);
      held.fill(0);
      isFull = add();
      while (share > 0 && due < middle) due += share;
    }
    before += unknowns.length;
  });
  return cuts;
}

/** Ways to cut the responses, from the coarsest to the finest. */
export function* partitionings(stream: ResponseStream): Generator<number[]> {
  const ends = usualWriteEnds(stream);
  const byWrite = unknownsByWrite(stream, ends);
  for (let parts = 1, before = -1; parts <= ends.length; parts = Math.ceil(1.2 * parts)) {
    const cuts = cutsInto(parts, ends, byWrite, stream.captures.length - 1);
    if (cuts.length > before) yield cuts;
    before = Math.max(before, cuts.length);
  }
}
