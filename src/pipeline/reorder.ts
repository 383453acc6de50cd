/** `--on-overflow reorder`: the one way back in the pipeline. It encodes and signs anew, before anything is linked. */

import type { Soc, TesterSettings } from '../soc/soc.js';
import { SPREADINGS } from '../stream/spread.js';
import type { EncodedCore } from './encode/encode-core.js';
import { encodeReordered } from './encode/encode-core.js';
import { keepsOrder, leadingVectors } from './generate/test-set.js';
import type { FittedStream } from './link/fit-ring.js';
import { trialsFor } from './link/fit-ring.js';
import { checkModes } from './plan/modes.js';
import { sign } from './sign/choose-compactor.js';

/** Of the orders with which the ring holds, the one with the fewest bits. */
export async function reorder(
  stream: FittedStream,
  soc: Soc,
  tester: TesterSettings,
): Promise<FittedStream | undefined> {
  checkModes({ reorder: true, fixedOrder: stream.cores.every(({ tests }) => keepsOrder(tests.core)) });
  const { wordsAtCapture } = await stream.trials.withoutWaiting();
  const wordsOf = wordsAtCapture.map((words, capture) => words - (wordsAtCapture[capture - 1] ?? 0));
  let best: FittedStream | undefined;
  for (const spread of SPREADINGS) {
    const reordered: EncodedCore[] = [];
    let first = 0;
    for (const encoded of stream.cores) {
      first += leadingVectors(encoded.tests);
      const places = spread(wordsOf.slice(first, first + encoded.vectors));
      reordered.push(keepsOrder(encoded.tests.core) ? encoded : await encodeReordered(encoded, places, soc));
      first += encoded.vectors;
    }
    const cores = await sign(reordered, soc);
    const trials = trialsFor(cores, soc, tester);
    if (best && trials.words >= best.trials.words) continue;
    if (!(await trials.overflowOf(stream.feed))) best = { ...stream, cores, trials };
  }
  return best;
}
