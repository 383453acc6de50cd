import { expect, it } from 'vitest';
import { Random } from '../../src/base/random.js';
import { solvePrefix } from '../../src/gf2/batch.js';
import { MAX_FREE, solvePrefixByPeeling } from '../../src/gf2/sparse.js';

function solveBothWays(unknowns, equations, free) {
  const peeled = solvePrefixByPeeling({
    unknowns,
    equations: equations.length,
    mostTerms: equations.flatMap(({ terms }) => terms).length,
    templateTerms: 0,
    free,
    write(list) {
      for (const { terms, sum } of equations) {
        for (const term of terms) list.add(term);
        list.endEquation(sum);
      }
    },
  });
  const write = (rows, stride) =>
    equations.forEach(({ terms, sum }, row) => {
      for (const term of sum ? [...terms, unknowns] : terms) rows[row * stride + (term >>> 5)] ^= 1 << term;
    });
  return { peeled, eliminated: solvePrefix({ unknowns, equations: equations.length, write, free }) };
}

it.each([
  ['terms named twice', 40, (random) => Array.from({ length: 1 + random.below(24) }, () => random.below(40))],
  ['short and long equations', 700, (random) => Array.from({ length: 1 + random.below(90) }, () => random.below(700))],
  ['early contradictions', 200, (random) => Array.from({ length: random.below(200) && 5 }, () => random.below(200))],
  [
    'an unknown in every equation',
    256,
    (random) => [7, ...Array.from({ length: 1 + random.below(16) }, () => random.below(256))],
  ],
])('peeling gives what elimination gives, with %s', (_, unknowns, termsOf) => {
  const random = new Random(unknowns);
  let answered = 0;
  for (let round = 0; round < 40; round++) {
    const equations = Array.from({ length: unknowns - 40 + random.below(50) }, () => ({
      terms: termsOf(random),
      sum: random.below(2),
    }));
    const free = new Uint32Array(Math.ceil(unknowns / 32)).map(() => random.word());
    const { peeled, eliminated } = solveBothWays(unknowns, equations, free);
    if (peeled) expect(peeled).toEqual(eliminated);
    else expect(eliminated.solved).toBeLessThan(unknowns - MAX_FREE + 8);
    answered += Number(peeled !== undefined);
  }
  expect(answered).toBeGreaterThan(10);
});
