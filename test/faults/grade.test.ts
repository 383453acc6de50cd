import { describe, expect, it } from 'vitest';
import { collapseFaults } from '../../src/faults/collapse.js';
import { countWithStatus, FaultStatus } from '../../src/faults/fault-table.js';
import { checkCoverage, grade } from '../../src/faults/grade.js';
import { cubesFromStrings } from '../../src/patterns/cube-set.js';
import { bindPatterns } from '../../src/simulation/scan-model.js';
import { circuitOf } from '../support/netlists.js';

async function andGate() {
  const circuit = await circuitOf('INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = AND(a, b)');
  return { model: bindPatterns(circuit, { cubes: { cells: 2 }, design: {} }), faults: collapseFaults(circuit) };
}

describe('grading', () => {
  it('adds to what a table has detected, and leaves that table as it was', async () => {
    const { model, faults } = await andGate();
    const first = await grade(model, faults, cubesFromStrings(['11']));
    const second = await grade(model, first, cubesFromStrings(['01']));
    expect([faults, first, second].map((table) => countWithStatus(table, FaultStatus.detected))).toEqual([0, 1, 3]);
  });

  it('names a lost fault even when more are gained', async () => {
    const { model, faults } = await andGate();
    const given = await grade(model, faults, cubesFromStrings(['11']));
    const applied = await grade(model, faults, cubesFromStrings(['01', '10']));
    expect(() => checkCoverage(model, given, applied)).toThrow(/miss 1 stuck-at fault .*\n {2}y\/0$/);
  });
});
