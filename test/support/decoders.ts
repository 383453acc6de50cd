import { Random } from '../../src/base/random.js';

/** A `.bench` circuit of wide AND gates over its flip-flops, whose faults resist random vectors but are quick to test. */
export function decodersBench(flipFlops, width) {
  const random = new Random(flipFlops);
  const lines = ['INPUT(a)', 'OUTPUT(d0)'];
  for (let at = 0; at < flipFlops; at++) {
    const reads = new Set();
    while (reads.size < 3 + (at % width)) reads.add((at + 1 + random.below(flipFlops >> 1)) % flipFlops);
    const terms = [...reads].map((cell) => (random.below(2) ? `q${cell}` : `n${cell}`));
    lines.push(`q${at} = DFF(d${at})`, `n${at} = NOT(q${at})`, `m${at} = AND(${terms.join(', ')})`);
    lines.push(`d${at} = XOR(m${at}, ${at > 0 ? `n${at - 1}` : 'a'})`);
  }
  return lines.join('\n');
}
