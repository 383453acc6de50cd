/** The instructions that enter and leave a trap handler, or wait for one, on a core with only machine mode. */
import { noEffect, type Operation, WAIT_FOR_INTERRUPT } from '../instruction.js';
import { Status, Stored } from './stored.js';

export const ECALL: Operation = { ...noEffect('ecall'), signal: 'call', coreSpecific: true };

export const WFI: Operation = { ...WAIT_FOR_INTERRUPT, coreSpecific: true };

export const MRET: Operation = {
  text: 'mret',
  kind: 'trapReturn',
  signal: 'trapReturn',
  coreSpecific: true,
  execute(cpu) {
    const wasEnabled = cpu.get(Stored.MSTATUS).and(Status.MPIE);
    cpu.set(Stored.MSTATUS, wasEnabled.select(Status.MIE, 0).or(Status.MPIE | Status.MPP));
    cpu.jump(cpu.get(Stored.MEPC));
  },
};
