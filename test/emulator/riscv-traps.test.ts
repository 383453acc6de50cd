import { beforeAll, expect, it } from 'vitest';
import { Unicorn } from '../../emulator/unicorn/library.js';
import { targetOf } from '../../emulator/unicorn/targets.js';
import { CLINT } from '../../src/chip/regions.js';
import { describeWith } from '../support/needs.js';
import { assemble, assembleAhead, runProgram } from './machines.js';
import { unicorn } from './needs.js';

/** Ibex's code starts at 0x80, and its vectors lie at a multiple of 256. All 12 lead to the handler. */
const trapping = (main, handler, mode = 0) => `.option norvc; .option norelax; j 91f
  .org 0x80; .rept 12; j 90f; .endr; .org 0x100; .rept 12; j 90f; .endr
  90: ${handler}
  91: li s2, 0; li t0, ${0x100 + mode}; csrw mtvec, t0\n${main}`;

const alarm = (ticks) => `li t0, ${CLINT.mtime}; lw t1, 0(t0); li t0, ${ticks}; add t1, t1, t0
  li t0, ${CLINT.mtimecmp}; sw t1, 0(t0); sw zero, 4(t0)\n`;
const TIMER_ON = 'li t0, 0x80; csrw mie, t0; csrsi mstatus, 8\n';
const SKIP = 'csrr t0, mepc; addi t0, t0, 4; csrw mepc, t0; mret';
const SILENCE = 'csrw mie, zero; mret';
const TO_USER = 'csrw mstatus, zero; auipc t0, 0; addi t0, t0, 16; csrw mepc, t0; mret\n';
const TAKE_TIMER = `${alarm(300)} ${TIMER_ON} wfi`;

/** The body, and RESULT or a part of the fault's message. */
const ON_ALL = {
  'ECALL gives its cause': [trapping('ecall', `csrr a0, mcause; ${SKIP}`), 11],
  'mepc is the address of the ECALL': [trapping('auipc a1, 0; ecall; sub a0, a0, a1', `csrr a0, mepc; ${SKIP}`), 4],
  'a trap saves MIE': [trapping('csrsi mstatus, 8; ecall', `csrr a0, mstatus; ${SKIP}`), 0x1880],
  'MRET restores it': [trapping('csrsi mstatus, 8; ecall; csrr a0, mstatus; andi a0, a0, 0xff', SKIP), 0x88],
  'the timer wakes WFI': [trapping(TAKE_TIMER, `csrr a0, mcause; ${SILENCE}`), 0x80000007],
  'it does so with interrupts off': [`${alarm(5000)} li t0, 0x80; csrw mie, t0; wfi; csrr a0, mip`, 0x80],
  'it ends a loop that waits on RAM': [
    trapping(
      `sw s2, 0(s1); li a1, 4; ${alarm(900)} ${TIMER_ON} 1: lw a0, 0(s1); bne a0, a1, 1b`,
      `addi s2, s2, 1; sw s2, 0(s1); ${alarm(900)} mret`,
    ),
    4,
  ],
  'the software interrupt goes first': [
    trapping(
      `${alarm(0)} li t0, ${CLINT.msip}; sw a0, 0(t0); li t0, 0x88; csrw mie, t0; csrsi mstatus, 8`,
      `csrr a0, mcause; ${SILENCE}`,
      1,
    ),
    0x80000003,
  ],
  'mtime can be set, and carries': [`li t0, ${CLINT.mtime}; li t1, -2; sw t1, 0(t0); nop; nop; lw a0, 4(t0)`, 1],
  'minstret can be set': ['csrwi mcountinhibit, 4; csrwi minstret, 9; nop; csrr a0, minstret', 9],
  'an undefined instruction is reported, though there is a handler': [trapping('.word 0', SKIP), 'undefined'],
  'a default handler names the trap': [trapping(TAKE_TIMER, 'j .'), 'while handling the timer interrupt'],
  'a timer that is not enabled wakes nothing': [`${alarm(50)} wfi`, 'nothing can wake it'],
};

const MIXED_SIZES = `${alarm(40)} ${TIMER_ON} li a1, 150; .option rvc
  1: addi a1, a1, -1; xori a2, a1, 99; sw a2, 0(s0); add a2, a2, a1; mul a3, a2, a2; xori a2, a1, 7; bnez a1, 1b; mv a0, s2`;

const CASES = [
  ...Object.entries(ON_ALL).flatMap(([name, rest]) => ['rv32i', 'rv32imc', 'ibex'].map((cpu) => [name, cpu, ...rest])),
  ['ECALL from user mode has its own cause', 'ibex', trapping(`${TO_USER} ecall`, `csrr a0, mcause; ${SKIP}`), 8],
  [
    'user mode cannot mask the timer',
    'ibex',
    trapping(
      `${alarm(99)} li t0, 0x80; csrw mie, t0; ${TO_USER} 1: beqz s2, 1b`,
      `li s2, 1; csrr a0, mstatus; ${SILENCE}`,
    ),
    0,
  ],
  [
    'vectored mode has a vector for the timer',
    'rv32imc',
    `li t0, 0x7001; csrw mtvec, t0; ${alarm(9)} ${TIMER_ON} j .`,
    '0x0000701c',
  ],
  ['there is no trap handler', 'picorv32', 'ecall', 'halts'],
  ['nor a timer', 'picorv32', `li t0, ${CLINT.mtime}; lw a0, 0(t0)`, 'no memory'],
];

describeWith(['llvm-mc', unicorn], 'RISC-V traps', () => {
  beforeAll(() => assembleAhead(CASES.map(([, cpu, body]) => [cpu, body])));

  it.each(CASES)('%s (%s), in the same cycles on both engines', async (_, cpu, body, expected) => {
    const ours = await runProgram(cpu, body);
    const theirs = await runProgram(cpu, body, {}, 'unicorn');
    if (typeof expected === 'string') {
      for (const { fault } of [ours, theirs]) expect(fault?.message).toContain(expected);
    } else {
      expect(ours.fault ?? ours.result.value).toBe(expected);
      expect(theirs).toEqual(ours);
    }
  });

  it('are taken at the same instruction on both engines, among instructions that straddle words', async () => {
    const body = trapping(
      MIXED_SIZES,
      `csrr t0, mepc; slli t1, s2, 1; add s2, s2, t1; add s2, s2, t0; ${alarm(53)} mret`,
    );
    const changes = { rom: { address: 0, size: 0x1000, waitStates: 1 } };
    const ours = await runProgram('ibex', body, changes);
    expect(ours.result.value).toBeGreaterThan(0x1000);
    expect(await runProgram('ibex', body, changes, 'unicorn')).toEqual(ours);
  });

  it.each([0x1800, 0x1808, 0x1880])(
    "MRET from an mstatus of %i sets MIE and MPIE as Unicorn's does",
    async (status) => {
      const body = `li t0, ${status}; csrw mstatus, t0; auipc t0, 0; addi t0, t0, 20; csrw mepc, t0; mret; .word 0
      csrr a0, mstatus; andi a0, a0, 0x88`;
      const { model, registers } = targetOf('rv32i');
      const bare = new Unicorn(model);
      bare.map(0, 0x1000);
      bare.writeMemory(0, assemble('rv32i', body));
      let executed = 0;
      bare.onCode(() => executed++ > 20 && bare.stop());
      bare.run(0);
      const theirs = bare.readRegister(registers[10]);
      bare.close();
      expect([theirs & 0x80, (await runProgram('rv32i', body)).result.value]).toEqual([0x80, theirs]);
    },
  );

  it('take the timer from the SoC, or say what they assume', async () => {
    const timer = { mtime: 0x30000, mtimecmp: 0x30008, divider: 100 };
    const rom = { address: 0, size: 0x1000, waitStates: 0 };
    const body =
      'li t0, 0x30000; li t1, 50; sw t1, 8(t0); sw zero, 12(t0); li t1, 0x80; csrw mie, t1; wfi; lw a0, 0(t0)';
    expect(await runProgram('ibex', body, { timer, rom })).toMatchObject({
      result: { value: 50 },
      cycles: 5004,
      assumptions: [],
    });
    expect((await runProgram('ibex', alarm(1))).assumptions.join()).toMatch(/timer\.mtime.*timer\.divider/);
  });
});
