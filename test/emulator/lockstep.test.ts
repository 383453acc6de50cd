import { it } from 'vitest';
import { CPU_NAMES } from '../../src/chip/cpus.js';
import { describeWith } from '../support/needs.js';
import { expectEveryRowRan, runInLockstep } from './lockstep/compare-engines.js';
import { unicorn } from './needs.js';

describeWith([unicorn], 'in lockstep with Unicorn', () => {
  it.each(CPU_NAMES)('%s agrees on a random instruction from every row of its tables', async (cpu) => {
    expectEveryRowRan(cpu, await runInLockstep(cpu, [1]));
  });
});
