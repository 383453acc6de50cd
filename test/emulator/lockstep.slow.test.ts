import { it } from 'vitest';
import { BASE_CPUS } from '../../src/chip/cpus.js';
import { describeWith } from '../support/needs.js';
import { expectEveryRowRan, runInLockstep } from './lockstep/compare-engines.js';
import { unicorn } from './needs.js';

const PROGRAMS = Number(process.env.SCANPACK_LOCKSTEP_PROGRAMS ?? 12);
const SEEDS = Array.from({ length: PROGRAMS }, (_, index) => 2 + index);

describeWith([unicorn], 'in lockstep with Unicorn at length', () => {
  it.each(BASE_CPUS)('%s agrees on registers, flags, memory and cycles', { timeout: 0 }, async (cpu) => {
    expectEveryRowRan(cpu, await runInLockstep(cpu, SEEDS));
  });
});
