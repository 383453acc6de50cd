import { it } from 'vitest';
import { BASE_CPUS } from '../../src/chip/cpus.js';
import { describeWith } from '../support/needs.js';
import { expectEveryRowRan, runInLockstep } from './lockstep/compare-engines.js';
import { unicorn } from './needs.js';

describeWith([unicorn], 'in lockstep with Unicorn', () => {
  it.each(BASE_CPUS)('%s agrees on a random instruction from every row of its tables', async (cpu) => {
    expectEveryRowRan(cpu, await runInLockstep(cpu, [1]));
  });
});
