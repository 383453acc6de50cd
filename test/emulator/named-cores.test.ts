import { describe, expect, it } from 'vitest';
import { describeWith } from '../support/needs.js';
import { assembleAhead, runProgram } from './machines.js';
import { unicorn } from './needs.js';

const ILLEGAL = 'illegal-instruction';
/** MRET jumps over a word that would be refused. */
const returning = (status) =>
  `li t1, ${status}; csrw mstatus, t1; auipc t0, 0; addi t1, t0, 20; csrw mepc, t1; mret; .word 0`;

/** What each body leaves in a0, or the fault that it ends in. */
const CASES = [
  ...['csrw mie, zero', 'csrr a0, mcycle', 'csrr a0, mhartid', 'csrrc a0, cycle, zero', 'csrrsi a0, cycle, 0'].map(
    (body) => ['picorv32', body, ILLEGAL],
  ),
  ...['fence.i', 'wfi', 'mret', '.word 0x02b50533'].map((body) => ['picorv32', body, ILLEGAL]),
  ['picorv32', 'fence', 1],
  ['picorv32', 'rdtime a1; nop; rdcycle a0; sub a0, a0, a1', 7],
  ['picorv32', 'rdtimeh a0', 0],
  ['picorv32', 'sw a0, 1(s1)', 'unaligned-access'],
  ['rv32i', 'csrw mie, zero; fence.i', 1],
  ['rv32imc', 'sw a0, 1(s1)', 'unaligned-access'],

  ['ibex', 'li a1, 0x11223344; sw a1, 0(s1); sw a1, 4(s1); sh a0, 3(s1); lw a0, 2(s1)', 0x33000122],
  ['ibex', 'csrr a1, mcycle; sh a0, 1(s1); sw a0, 1(s1); csrr a0, mcycle; sub a0, a0, a1', 6],
  ['ibex', 'sw a0, 2(s0)', 'bad-access'],
  ['ibex', 'li a1, 1000; csrw mcycle, a1; nop; csrr a0, mcycle', 1002],
  ['ibex', 'li a1, -1; csrw mcycle, a1; nop; csrr a0, mcycleh', 1],
  ['ibex', 'csrwi mcountinhibit, 5; csrwi minstret, 9; nop; nop; csrr a0, minstret', 9],
  ['ibex', 'csrwi mcountinhibit, 1; csrwi mcycle, 9; nop; csrwi mcountinhibit, 0; csrr a0, mcycle', 10],
  ['ibex', 'csrr a0, mtvec', 1],
  ['ibex', 'li a1, 0x1234; csrw mtvec, a1; csrr a0, mtvec', 0x1201],
  ['ibex', 'csrw mhpmcounter3, a0; csrr a0, mhpmcounter3', 0],
  ['ibex', 'rdtime a0', ILLEGAL],
  ['ibex', `${returning(0x1880)}; csrr a0, mstatus`, 0x88],
  ['ibex', returning(0), 1],
  ['ibex', `${returning(0)}; csrr a0, mstatus`, ILLEGAL],
];

describeWith(['llvm-mc', unicorn], 'PicoRV32 and Ibex', () => {
  assembleAhead(CASES);
  describe.each(['builtin', 'unicorn'])('on the %s engine', (engine) => {
    it.each(CASES)('%s: %s', async (cpu, body, expected) => {
      const { result, fault } = await runProgram(cpu, body, {}, engine);
      expect(fault?.code ?? result.value).toBe(expected);
    });
  });
});
