/** Circuits for the test generator, and what it makes of them. */
import { generateTests } from '../../src/atpg/generate/generate-tests.js';
import { collapseFaults } from '../../src/faults/collapse.js';
import { bindPatterns } from '../../src/simulation/scan-model.js';

/** With a column for each input but the clocks, and for each flip-flop. */
export function fullScan(circuit, clocks = 0) {
  const cells = circuit.inputs.length - clocks + circuit.flipFlops.length;
  return bindPatterns(circuit, { cubes: { cells }, design: {} }, undefined, { contentions: true });
}

export const generateFor = (model, options) => generateTests(model, collapseFaults(model.circuit), options);

/** Whether a × b differs from b × a. It never does, but a proof takes steps that grow exponentially with the width. */
export function commutedMultipliers(width) {
  const lines = [];
  const gate = (kind, ...reads) => `g${lines.push(`g${lines.length + 1} = ${kind}(${reads.join(', ')})`)}`;
  const multiply = (left, right) => {
    const columns = Array.from({ length: 2 * width }, () => []);
    for (let row = 0; row < width; row++) {
      for (let at = 0; at < width; at++) columns[row + at].push(gate('AND', `${left}${row}`, `${right}${at}`));
    }
    return columns.flatMap((column, weight) => {
      while (column.length > 1) {
        const [first, second, third] = column.splice(0, 3);
        const half = gate('XOR', first, second);
        const carry = gate('AND', first, second);
        column.unshift(third ? gate('XOR', half, third) : half);
        columns[weight + 1]?.push(third ? gate('OR', carry, gate('AND', half, third)) : carry);
      }
      return column;
    });
  };
  const [products, commuted] = [multiply('a', 'b'), multiply('b', 'a')];
  const differs = gate('OR', ...products.map((bit, weight) => gate('XOR', bit, commuted[weight])));
  const inputs = ['a', 'b'].flatMap((name) => Array.from({ length: width }, (_, bit) => `INPUT(${name}${bit})`));
  return { text: [...inputs, `OUTPUT(${differs})`, ...lines].join('\n'), differs };
}
