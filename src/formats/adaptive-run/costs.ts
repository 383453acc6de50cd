/** The costs of a payload's bits, for relaxation. */
import type { ChainGeometry } from '../../chip/scan-port.js';
import type { Encoding } from '../../coding/format.js';
import { runCosts } from '../../coding/payload/bit-costs.js';
import { PayloadReader } from '../../coding/payload/payload-reader.js';
import { fdrBits, readFdr } from '../../coding/runs/fdr-code.js';
import { mirroredCells } from './direction.js';
import { decodeRuns, RunWriter } from './payload.js';

type Encoded = Encoding & { geometry: ChainGeometry };

function readLength(payload: PayloadReader): number {
  payload.bits(1);
  return readFdr(payload);
}

const forwardCosts = (encoded: Encoded): Float32Array =>
  runCosts(encoded, 2, readLength, (length) => 1 + fdrBits(length));

/** A payload for two-way chains is rated without its groups, and the costs of its backward vectors are mirrored. */
export function bitCosts(encoded: Encoded): Float32Array {
  const [shape, marked, vectors] = encoded.payload;
  if (marked !== 0) return forwardCosts(encoded);
  const [width, words] = [(shape & 31) + 1, shape >>> 5];
  const plain = new RunWriter({ width, words, bits: width * words }, vectors);
  const backward: number[] = [];
  let [turn, isBackward] = [0, false];
  const port = {
    setWidth() {},
    write() {},
    setDirection(value: boolean) {
      isBackward = value;
    },
    capture() {
      if (isBackward) backward.push(encoded.order?.[turn] ?? turn);
      turn++;
    },
  };
  decodeRuns(new PayloadReader(encoded.payload), port, (run) => plain.add(run));
  const costs = forwardCosts({ ...encoded, payload: plain.finish() });
  const opposite = mirroredCells(encoded.geometry.chainLengths);
  for (const cube of backward) {
    const row = costs.subarray(cube * opposite.length, (cube + 1) * opposite.length);
    row.set(Float32Array.from(opposite, (cell) => row[cell]));
  }
  return costs;
}
