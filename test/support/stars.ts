/** Stars made up for tests of their code, and circuits that pseudo-random vectors do not cover. */
import { Random } from '../../src/base/random.js';
import { starCode } from '../../src/coding/stars/code.js';
import { layOut } from '../../src/soc/layout.js';

/** Tables of every length that the geometry allows, a whole vector among them, at every rate. */
export function madeUpStars(geometry, seed = 1) {
  const layout = layOut(geometry);
  const code = starCode(layout, new Uint32Array(layout.words));
  const random = new Random(seed);
  const lengths = [1, 2, 3, code.maxTableWords - 1, code.maxTableWords].filter((n) => n > 0 && n <= code.maxTableWords);
  const everyCell = Array.from(layout.positions, (_, cell) => 2 * cell + random.below(2));
  const tables = [...lengths.map((words) => code.solver(words).solve(random)), code.tableFor(everyCell, random)];
  return tables.map((table, at) => ({ table, vectors: 2 ** ((at + seed) % 4), rate: at % 4 }));
}

/** Each output compares `width` of the flip-flops with a constant. */
export function decoderBench({ decoders = 24, width = 20, flipFlops = 96, seed = 1 } = {}) {
  const random = new Random(seed);
  const lines = ['INPUT(i)'];
  for (let flop = 0; flop < flipFlops; flop++) {
    lines.push(`q${flop} = DFF(d${flop})`, `n${flop} = NOT(q${flop})`, `d${flop} = XOR(i, q${(flop + 1) % flipFlops})`);
  }
  for (let decoder = 0; decoder < decoders; decoder++) {
    const first = random.below(flipFlops);
    const reads = Array.from({ length: width }, (_, at) => `${'qn'[random.below(2)]}${(first + at) % flipFlops}`);
    lines.push(`OUTPUT(o${decoder})`, `o${decoder} = AND(${reads.join(', ')})`);
  }
  return lines.join('\n');
}
