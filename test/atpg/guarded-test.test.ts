import { describe, expect, it } from 'vitest';
import { fillAtRandom } from '../../src/atpg/random-fill.js';
import { guardedTest, markExposed } from '../../src/atpg/top-up/guarded-test.js';
import { Random } from '../../src/base/random.js';
import { collapseFaults } from '../../src/faults/collapse.js';
import { responsePoints } from '../../src/faults/error-simulator.js';
import { listErrors } from '../../src/faults/fault-errors.js';
import { parseFault } from '../../src/faults/fault-names.js';
import { faultAt } from '../../src/faults/fault-table.js';
import { countCareBits, cubesFromStrings, selectVectors } from '../../src/patterns/cube-set.js';
import { readNetlist } from '../../src/simulation/read-netlist.js';
import { bindPatterns } from '../../src/simulation/scan-model.js';
import { simulate } from '../../src/simulation/simulate.js';
import { circuitOf, designOf, rowsOf } from '../support/netlists.js';
import { coreWithMemory } from '../support/unknown-responses.js';

describe('a guarded test', () => {
  it('shows its fault and holds the unknowns back under any fill, with fewer bits than its vector', async () => {
    const circuit = await readNetlist(coreWithMemory({ seed: 4, memoryBits: 2, isGated: true }).netlist);
    const vector = cubesFromStrings(['0110100101101100']);
    const model = bindPatterns(circuit, { cubes: vector, design: {} });
    const [faults, nodes, exposed] = [collapseFaults(circuit), responsePoints(model), markExposed(model.graph)];
    const errors = await listErrors(model, faults, Int32Array.from(faults.status.keys()), vector);
    const random = new Random(1);
    const careBits = [];
    for (const [row, { wrong }] of errors.entries()) {
      if (wrong.length === 0) continue;
      const [fault, point] = [faultAt(faults, row), wrong.at(-1)];
      const guarded = [...nodes].filter((node) => exposed[node]);
      const cube = guardedTest(model, exposed, vector, fault, nodes[point], guarded);
      const fills = fillAtRandom(selectVectors(cube, Array(8).fill(0)), () => random.word());
      const [filled] = await listErrors(model, faults, Int32Array.of(row), fills);
      expect(filled.wrong.filter((bit) => bit % nodes.length === point)).toHaveLength(8);
      expect(rowsOf(simulate(model, fills).outputs).join('')).not.toContain('X');
      careBits.push(countCareBits(cube));
    }
    expect(careBits.length).toBeGreaterThan(20);
    expect(Math.max(...careBits)).toBeLessThan(16);
  });

  it('keeps the cells that choose the clocks, though its fault does not need them', async () => {
    const circuit = await circuitOf(`module top(input clk, input a, input b, output y);
      reg q; always @(posedge clk) q <= b; not (y, a); endmodule`);
    const vector = cubesFromStrings(['0101']);
    const design = designOf(['q'], ['input a', 'input b', 'clock clk'], [{}]);
    const model = bindPatterns(circuit, { cubes: vector, design });
    const fault = parseFault(model, 'y/1');
    expect(rowsOf(guardedTest(model, markExposed(model.graph), vector, fault, model.outputs[0], []))).toEqual(['X1X1']);
  });
});
