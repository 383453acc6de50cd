import { describe, expect, it } from 'vitest';
import { collapseFaults } from '../../src/faults/collapse.js';
import { listErrors } from '../../src/faults/fault-errors.js';
import { faultAt } from '../../src/faults/fault-table.js';
import { bindPatterns } from '../../src/simulation/scan-model.js';
import { simulate } from '../../src/simulation/simulate.js';
import { randomCubes } from '../support/cubes.js';
import { circuitOf, designOf, randomBench, rowsOf } from '../support/netlists.js';

function responseBits(model, vectors, fault) {
  const { captured, outputs } = simulate(model, vectors, fault);
  const outputRows = rowsOf(outputs);
  return rowsOf(captured).flatMap((row, vector) => [...row, ...outputRows[vector]]);
}

function twoCycles({ states, inputs }) {
  const wrapper = [0, 1].flatMap((cycle) => inputs.map((name) => `input ${name} ${cycle}`));
  return designOf(states, wrapper, [{}, {}]);
}

describe('the errors of a fault', () => {
  it.each([
    [1, 1],
    [2, 1],
    [3, 2],
  ])('are the bits that simulating it alone inverts or makes unknown (seed %i, %i cycles)', async (seed, cycles) => {
    const bench = randomBench({ seed });
    const circuit = await circuitOf(bench.text);
    const cubes = randomCubes({ vectors: 40, cells: 5 + 5 * cycles, density: 0.85, seed });
    const model = bindPatterns(circuit, { cubes, design: cycles === 1 ? {} : twoCycles(bench) });
    const faults = collapseFaults(circuit);
    const rows = Int32Array.from(faults.status.keys());
    const good = responseBits(model, cubes);
    const expected = Array.from(rows, (row) => {
      const faulty = responseBits(model, cubes, faultAt(faults, row));
      const changed = [...good.keys()].filter((bit) => good[bit] !== 'X' && faulty[bit] !== good[bit]);
      return {
        wrong: changed.filter((bit) => faulty[bit] !== 'X'),
        unknown: changed.filter((bit) => faulty[bit] === 'X'),
      };
    });
    expect(expected.some(({ wrong, unknown }) => wrong.length > 0 && unknown.length > 0)).toBe(true);
    expect(await listErrors(model, faults, rows, cubes)).toEqual(expected);
  });
});
