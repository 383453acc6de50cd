import { expect, it } from 'vitest';
import { FIRST_WORD, Kernel } from '../../src/gf2/kernel.js';

it('the kernel keeps its words, and works on them, when its memory outgrows the room that it had', () => {
  const kernel = new Kernel();
  kernel.words[FIRST_WORD] = 0xc0ffee;
  const far = 2 ** 23;
  kernel.reserve(far + 4096);
  expect(kernel.words[FIRST_WORD]).toBe(0xc0ffee);

  // Two unknowns, and the equations x0 = 1 and x0 = 0: the second depends on the first.
  const [basis, rows, pending, scratch] = [far, far + 4, far + 12, far + 16];
  kernel.words.set([0b101, 0, 0, 0, 0b001, 0, 0, 0], rows);
  expect(kernel.run.eliminate(4 * rows, 2, 16, 2, 4 * basis, 4 * pending, 4 * scratch)).toBe(1);
  expect(kernel.words[rows + 4]).toBe(0b100);
});
