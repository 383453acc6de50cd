import { expect, it } from 'vitest';
import { Random } from '../../src/base/random.js';
import { describeWith } from '../support/needs.js';
import { RAM, runProgram } from './machines.js';

/** Three vectors of 700 writes, which is more than the queue holds, with two widths and uneven gaps. */
const VECTORS = `
  movs r4, #3
  1: movs r2, #175; lsls r1, r4, #3; adds r1, #5; str r1, [r7, #4]
  2: str r0, [r7]; adds r0, r0, r2; str r0, [r7]; rors r0, r2; mvns r0, r0; str r0, [r7]; subs r2, #1; bne 2b
  movs r2, #175; movs r1, #32; str r1, [r7, #4]
  3: adds r0, r0, r2; str r0, [r7]; subs r2, #1; bne 3b
  ldr r1, [r7, #12]; eors r0, r1; str r0, [r7, #8]; subs r4, #1; bne 1b`;

/** A traced port takes every write at once. */
async function bothWays(body, port, changes) {
  const outcomes = [];
  for (const onPortAccess of [undefined, () => {}]) {
    const seen = [];
    const cellCount = port.chainLengths.reduce((sum, length) => sum + length);
    const onCapture = ({ cells, loaded, writerOf }) =>
      seen.push([...cells, ...loaded], [0, cellCount >> 1, cellCount - 1].map(writerOf));
    const responses = { shift: (word, width) => seen.push(word, width), capture() {}, read() {}, write: () => false };
    const machine = { port: { ...port, onCapture, responses }, onPortAccess, ...changes };
    outcomes.push({
      run: await runProgram('cortex-m0plus', body, machine),
      seen: seen.map((it) => JSON.stringify(it)).join(),
    });
  }
  expect(outcomes[0]).toEqual(outcomes[1]);
  return outcomes[0].run;
}

describeWith(['llvm-mc'], 'queued DATA writes', () => {
  it('give the same cells, writers, responses and cycles as writes taken one by one', async () => {
    const random = new Random(5);
    for (const count of [1, 1, 1, 2, 3, 13, 32, 48]) {
      for (const shiftDivider of [1, 3, 1 << 16]) {
        const chainLengths = Array.from({ length: count }, () => 1 + random.below(Math.ceil(20000 / count)));
        expect(
          (await bothWays(VECTORS, { chainLengths, shiftDivider, waitStates: random.below(4) }, { cycleLimit: 1e11 }))
            .result,
        ).toBeDefined();
      }
    }
  });

  it('meet the cycle limit at the same instruction', async () => {
    for (let cycleLimit = 1000; cycleLimit < 1040; cycleLimit++) {
      expect((await bothWays(VECTORS, { chainLengths: [64] }, { cycleLimit })).fault.code).toBe('timeout');
    }
  });

  it('meet an overflow of the ring at the same instruction', async () => {
    const tester = { words: new Uint32Array(9), ringAddress: RAM, ringWords: 2, arrivalCycle: (word) => 500 * word };
    expect((await bothWays(VECTORS, { chainLengths: [64] }, { tester })).fault.code).toBe('ring-overflow');
  });

  it('refuse an unset bit within WIDTH, and only there', async () => {
    const body = (shift) => `movs r1, #8; str r1, [r7, #4]; str r0, [r7]; lsls r5, #${shift}; str r5, [r7]`;
    expect((await bothWays(body(7), { chainLengths: [8] })).fault.code).toBe('uninitialised-read');
    expect((await bothWays(body(8), { chainLengths: [8] })).result.value).toBe(1);
  });
});
