import { describe, expect, it } from 'vitest';
import { cubesFromStrings } from '../../src/patterns/cube-set.js';
import { Judge } from '../../src/verify/judge.js';

const cubes = cubesFromStrings(['1XX', 'X1X']);

function testsIn(captures) {
  const judge = new Judge({ cubes, order: 'given', port: { kind: 'slices', chainLengths: [3] } }, {});
  const site = { pc: 0, cycle: 0, instruction: 'str' };
  for (const cells of captures)
    judge.onCapture({ cells: Uint32Array.of(cells), loaded: Uint32Array.of(7), writerOf: () => site });
  return judge.countTests();
}

describe('firmware that runs its test again', () => {
  it('is told by captures that repeat', () => {
    expect(testsIn([1, 2, 1, 2, 1, 2])).toBe(3);
    expect(testsIn([1, 2, 4, 1, 2, 4])).toBe(2);
    expect(testsIn([1, 2, 4, 4])).toBe(1);
    expect(testsIn([1, 2, 1])).toBe(1);
  });

  it('must apply the care bits each time', () => {
    expect(() => testsIn([1, 2, 1, 4])).toThrow(/vector 1, chain 0, cell 1.*in run 2 of the test/s);
  });
});
