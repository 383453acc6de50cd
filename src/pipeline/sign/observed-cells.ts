/** The cells that each vector of a test must observe, where the compactor has selects. */
import type { GradedTest } from '../../atpg/top-up/graded-test.js';
import type { EncodedCore } from '../encode/encode-core.js';
import { leadingVectors, preludeVectors } from '../generate/test-set.js';
import type { NetlistSource } from '../load/responses.js';

/** By vector of one pass: what the test generator chose. */
function chosenCells({ tests: { observed }, order, vectors }: EncodedCore): number[][] | undefined {
  return observed && Array.from({ length: vectors }, (_, place) => observed[order?.[place] ?? place]);
}

/** By vector of the whole test. The generator chose none for those that go before the cubes. */
export function observedCells(encoded: EncodedCore): number[][] | undefined {
  const chosen = chosenCells(encoded);
  return chosen && [...Array.from({ length: leadingVectors(encoded.tests) }, () => []), ...chosen];
}

/** The same once a top-up is put in. The other vectors keep all that they saw without it. */
export function observedWithTopUp(
  { signed: { tests }, test }: { signed: EncodedCore; test: GradedTest },
  topUp: EncodedCore,
): number[][] | undefined {
  const chosen = chosenCells(topUp);
  if (!chosen) return undefined;
  const { cells, vectors } = test.vectors;
  const points = cells + (tests.core.responses as NetlistSource).model.outputs.length;
  const [windows, syndromes] = [new Int32Array(points), new Int32Array(points)];
  const seen = Array.from({ length: vectors }, (_, vector) => {
    test.view.describe(vector, windows, syndromes);
    return [...syndromes.subarray(0, cells).keys()].filter((cell) => syndromes[cell] !== 0);
  });
  const first = preludeVectors(tests);
  return [...seen.slice(0, first), ...chosen, ...seen.slice(first)];
}
