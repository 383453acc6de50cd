import { beforeAll, expect, it } from 'vitest';
import { runMachine } from '../../emulator/run-machine.js';
import { describeWith } from '../support/needs.js';
import { assemble, assembleAhead, machineFor, RAM, RAM_BYTES, runProgram } from './machines.js';
import { unicorn } from './needs.js';

const [M0, M3, I, IMC] = ['cortex-m0plus', 'cortex-m3', 'rv32i', 'rv32imc'];
const TOP = RAM + RAM_BYTES;
const data = [{ address: RAM, size: RAM_BYTES - 64 }];

/** The CPU, the code, and the fault's code, instruction and message. */
const ON_BOTH_ENGINES = [
  [M0, '.inst.w 0xeb010002', 'illegal-instruction', 'add r0, r1, r2', 'needs ARMv7-M'],
  [M0, '.inst.n 0xbf08', 'illegal-instruction', 'it eq', 'needs ARMv7-M'],
  [M0, '.inst.n 0xb100', 'illegal-instruction', 'cbz r0, 0x14', 'needs ARMv7-M'],
  [M0, '.inst.w 0xf3808811', 'illegal-instruction', 'msr basepri, r0', 'no such special register'],
  [M0, 'cpsid i; svc #3', 'illegal-instruction', 'svc #3', 'causes a HardFault'],
  [M0, 'bkpt #1', 'illegal-instruction', 'bkpt #1', 'no debugger'],
  [M0, 'udf #7', 'illegal-instruction', 'udf #7', 'undefined'],
  [M0, 'movs r1, #8; bx r1', 'illegal-instruction', 'bx r1', 'Arm state'],
  [M3, 'movs r1, #8; push {r1}; pop {pc}', 'illegal-instruction', 'pop {pc}', 'Arm state'],
  [M3, '.inst.w 0xfa81f082', 'illegal-instruction', '.inst 0xfa81f082', 'DSP'],
  [M3, '.inst.w 0xf8566b04', 'illegal-instruction', 'ldr r6, [r6], #4', 'unpredictable'],
  [I, '.word 0x02a50533', 'illegal-instruction', 'mul a0, a0, a0', 'M extension'],
  [I, '.half 0x0505, 1', 'illegal-instruction', 'addi a0, a0, 1', 'C extension'],
  [I, 'ecall', 'illegal-instruction', 'ecall', 'mtvec has not been set'],
  [IMC, 'c.ebreak', 'illegal-instruction', 'ebreak', 'no debugger'],
  [IMC, '.half 0', 'illegal-instruction', '.insn 0x0000', 'undefined'],
  [IMC, 'csrr a0, satp', 'illegal-instruction', 'csrrs a0, 0x180, zero', 'not modelled'],
  [IMC, 'csrw mhartid, a0', 'illegal-instruction', 'csrrw zero, mhartid, a0', 'only be read'],

  [M0, 'adds r6, #2; ldr r1, [r6]', 'unaligned-access', 'ldr r1, [r6]', 'word read at 0x20000002'],
  [M0, 'strh r0, [r6, r0]', 'unaligned-access', 'strh r0, [r6, r0]', 'halfword write at 0x20000001'],
  [M3, 'adds r6, #2; ldm r6!, {r1, r2}', 'unaligned-access', 'ldm r6!, {r1, r2}', '0x20000002'],
  [M3, 'adds r6, #1; strd r0, r0, [r6]', 'unaligned-access', 'strd r0, r0, [r6]', '0x20000001'],
  [M3, 'adds r6, #1; ldrexh r1, [r6]', 'unaligned-access', 'ldrexh r1, [r6]', '0x20000001'],
  [I, 'lh a1, 1(zero)', 'unaligned-access', 'lh a1, 1(zero)', '0x00000001'],
  [IMC, 'sw a0, 2(s1)', 'unaligned-access', 'sw a0, 2(s1)', '0x20000002'],
  [I, 'jr 6(zero)', 'unaligned-access', 'jalr zero, 6(zero)', 'jump to 0x00000006'],

  [M0, 'movs r1, #64; str r0, [r1]', 'bad-access', 'str r0, [r1]', 'in ROM'],
  [M0, 'subs r6, #4; ldr r0, [r6]', 'bad-access', 'ldr r0, [r6]', 'no memory'],
  [M3, 'ldr r0, [r6, #4094]', 'bad-access', 'ldr r0, [r6, #4094]', 'over the end'],
  [M3, 'ldr r1, =0xe000ec00; str r6, [r1]', 'bad-access', 'str r6, [r1]', 'no register at 0xe000ec00'],
  [M3, 'cmp r0, #1; itt eq; moveq r1, #0; streq r1, [r1]', 'bad-access', 'streq r1, [r1]', 'in ROM'],
  [M0, 'ldr r1, =0x30000001; blx r1', 'bad-access', 'blx r1', '0x30000000, where there is no memory'],
  [I, 'li a1, 0x800; jr a1', 'bad-access', 'jalr zero, 0(a1)', 'past the end of the image'],
  [I, 'li a1, 0x30000000; jr a1', 'bad-access', 'jalr zero, 0(a1)', 'no memory'],
  [I, 'sw a0, 0xe0(s0)', 'bad-access', 'sw a0, 224(s0)', 'no register to write at offset 0xe0'],
  [I, 'lw a0, 0xf0(s0)', 'bad-access', 'lw a0, 240(s0)', 'no register to read at offset 0xf0'],
  [I, 'lw a0, 0(s0)', 'bad-access', 'lw a0, 0(s0)', 'DATA register cannot be read'],
  [I, 'lw a0, 0x18(s0)', 'bad-access', 'lw a0, 24(s0)', 'RESULT register cannot be read'],
  [I, 'sw a0, 0xc(s0)', 'bad-access', 'sw a0, 12(s0)', 'STATUS register cannot be written'],
  [I, 'sw a0, 0x14(s0)', 'bad-access', 'sw a0, 20(s0)', 'FEED register cannot be written'],
  [I, 'sb a0, 0(s0)', 'bad-access', 'sb a0, 0(s0)', 'only aligned words'],
  [I, 'sw zero, 4(s0)', 'bad-access', 'sw zero, 4(s0)', 'not 0'],
  [I, 'li a0, 33; sw a0, 4(s0)', 'bad-access', 'sw a0, 4(s0)', 'not 33'],
  [I, 'jr s1', 'uninitialised-read', 'jalr zero, 0(s1)', 'RAM that was never written'],

  [M0, '1: push {r0, lr}; bl 1b', 'stack-overflow', 'push {r0, lr}', '0x1ffffff8, outside the 4,096 bytes'],
  [M0, 'sub sp, #68', 'stack-overflow', 'sub sp, #68', 'into data', { data }],
  [M3, 'push {r0}; mov r1, sp; subs r1, #200; mov sp, r1', 'stack-overflow', 'mov sp, r1', '204 bytes', { data }],
  [M3, 'pop {r1}', 'stack-overflow', 'pop {r1}', '0x20001004, outside'],
  [IMC, `li sp, ${TOP}; nop; 1: addi sp, sp, -16; j 1b`, 'stack-overflow', 'addi sp, sp, -16', '80 bytes', { data }],
  [
    I,
    `li sp, ${TOP + 0x400}; addi sp, sp, -16; sw a0, 12(sp)`,
    'stack-overflow',
    'sw a0, 12(sp)',
    'is 0x200013f0, outside',
  ],
  [
    I,
    `li sp, ${TOP}; nop; addi sp, sp, -16; mv sp, a0`,
    'stack-overflow',
    'addi sp, a0, 0',
    'is 0x00000001, outside',
    { data },
  ],

  [M0, 'b .', 'timeout', 'b 0x10', 'loop that nothing can end'],
  [I, 'bnez a0, .', 'timeout', 'bne a0, zero, 0xc', 'loop that nothing can end'],
  [M3, 'wfi', 'timeout', 'wfi', 'sleeps'],
  [M0, 'sev; wfe; wfe', 'timeout', 'wfe', 'sleeps'],
  [IMC, 'wfi', 'timeout', 'wfi', 'sleeps'],
];

const UNSET = [
  [M0, 'ldr r1, [r6]; cmp r1, #5; beq 1f; nop; 1:', 'beq 0x18', 'the condition'],
  [M0, 'ldrb r1, [r6]; ldrb r1, [r6, r1]', 'ldrb r1, [r6, r1]', 'the address'],
  [M0, 'ldr r1, [r6]; push {r1}; pop {r2}; str r2, [r7]', 'str r2, [r7]', 'DATA (bits 0xffffffff)'],
  [M0, 'strb r0, [r6]; ldrh r1, [r6]; str r1, [r7]', 'str r1, [r7]', 'DATA (bits 0x0000ff00)'],
  [M0, 'ldr r1, [r6]; lsrs r1, #1; adcs r0, r0', 'str r0, [r7, #24]', 'RESULT (bits 0x00000001)'],
  [M0, 'str r3, [r7, #4]', 'str r3, [r7, #4]', 'WIDTH'],
  [M0, 'bvs 1f; nop; 1:', 'bvs 0x14', 'the condition'],
  [M0, 'bx lr', 'bx lr', 'the target'],
  [M0, 'ldr r1, =0x8000; ldr r0, [r1]', 'str r0, [r7, #24]', 'RESULT'],
  [M3, 'cmp r1, #0; it eq; moveq r0, #3', 'str r0, [r7, #24]', 'RESULT (bits 0x00000002)'],
  [M3, 'cmp r1, #0; it eq; streq r0, [r7]', 'streq r0, [r7]', 'the condition'],
  [M3, 'and r1, #15; cmp r1, #14; bhi 1f; nop; 1:', 'bhi 0x1a', 'the condition'],
  [M3, 'and r1, #15; cmp r1, #15; msr apsr_nzcvq, r2; bhi 1f; nop; 1:', 'bhi 0x1e', 'the condition'],
  [M3, 'and r1, #15; cmp r1, #15; it eq; cmpeq r0, #0; bhi 1f; nop; 1:', 'bhi 0x1e', 'the condition'],
  [I, 'addi sp, sp, -16; sw ra, 0(sp)', 'sw ra, 0(sp)', 'the address'],
  [IMC, 'lb a1, 0(s1); srai a1, a1, 20; bltu a1, a0, 1f; nop; 1:', 'bltu a1, a0, 0x16', 'the condition'],
];

const HARMLESS = [
  [M0, 'saves and restores unset registers', 'push {r1-r5, lr}; pop {r1-r5}; add sp, #4'],
  [
    M0,
    'clears registers against themselves',
    'eors r1, r1; subs r2, r2, r2; sbcs r3, r3; adds r0, r1; adds r0, r2; adds r0, r3',
  ],
  [M0, 'leaves bits above WIDTH unset', 'movs r1, #8; str r1, [r7, #4]; strb r0, [r6]; ldr r1, [r6]; str r1, [r7]'],
  [M0, 'captures with an unset register', 'str r3, [r7, #8]'],
  [M3, 'compares where the unset bits cannot matter', 'and r1, #15; cmp r1, #15; bhi .; bgt .; cmp r1, #16; beq .'],
  [M3, 'moves conditionally into a register that it never uses', 'cmp r1, #0; it eq; moveq r2, #1'],
  [M3, 'accesses memory unaligned', 'str r0, [r6, #1]; ldr r0, [r6, #1]'],
  [M3, 'starts as vendors do', 'cpsid if; msr basepri, r0; dsb; isb; yield; cpsie i; mrs r0, faultmask'],
  [
    IMC,
    'starts as vendors do',
    'csrw mie, zero; csrci mstatus, 8; csrw mtvec, s1; csrr a1, mhartid; add a0, a0, a1; fence; fence.i',
  ],
];

function expectFault({ fault }, code, instruction, message) {
  expect({ code: fault?.code, instruction: fault?.site.instruction }).toEqual({ code, instruction });
  expect(fault.message).toContain(message);
}

for (const [engine, needs] of Object.entries({ builtin: [], unicorn: [unicorn] })) {
  describeWith(['llvm-mc', ...needs], `faults on the ${engine} engine`, () => {
    beforeAll(() => assembleAhead([...ON_BOTH_ENGINES, ...HARMLESS.map(([cpu, , body]) => [cpu, body])]));

    it.each(ON_BOTH_ENGINES)('%s: `%s` is %s', async (cpu, body, code, instruction, message, changes) => {
      expectFault(await runProgram(cpu, body, changes, engine), code, instruction, message);
    });

    it.each(HARMLESS)('there is none when %s %s', async (cpu, _, body) => {
      expect(await runProgram(cpu, body, {}, engine)).toMatchObject({ result: { value: 1 } });
    });

    it('a reset vector without its Thumb bit, or no vector table at all, is one', async () => {
      const codeOf = async (image) => (await runMachine(machineFor(M0, image), engine)).fault.code;
      expect(await codeOf(assemble(M0, '.word 0, 8; nop'))).toBe('illegal-instruction');
      expect(await codeOf(assemble(M0, '.word 0, 0x7001; nop'))).toBe('bad-access');
      expect(await codeOf(assemble(M0, '.word 0, 9; nop'))).toBe('bad-access');
      expect(await codeOf(new Uint8Array(0))).toBe('bad-access');
    });

    it('a hang runs to the cycle limit, which the caller may extend', async () => {
      const grants = [0, 3000, 2000];
      const changes = { cycleLimit: 1000, extendCycleLimit: () => grants.pop() };
      const { fault, cycles } = await runProgram(M0, '1: adds r0, #1; b 1b', changes, engine);
      expect(fault).toMatchObject({ code: 'timeout', message: 'no RESULT within 6,000 cycles' });
      expect(cycles - 6000).toBeOneOf([0, 1, 2]);
    });

    it('the site has the PC, the symbol and the cycle', async () => {
      const symbols = [{ name: 'reset', kind: 'function', address: 8, size: 40 }];
      const { fault } = await runProgram(M0, 'nop; udf #0', { symbols }, engine);
      expect(fault.site).toEqual({ pc: 0x12, cycle: 5, instruction: 'udf #0', symbol: 'reset+0xa' });
    });
  });
}

describeWith(['llvm-mc'], 'what was never written', () => {
  beforeAll(() => assembleAhead(UNSET));

  it.each(UNSET)('%s: `%s` is an uninitialised-read', async (cpu, body, instruction, message) => {
    expectFault(await runProgram(cpu, body), 'uninitialised-read', instruction, message);
  });

  it('is garbage, the same in every run, when tracking is off', async () => {
    const wordAt = async (offset) =>
      (await runProgram(I, `lw a0, ${offset}(s1)`, { trackUninitialised: false })).result.value;
    const words = [await wordAt(0), await wordAt(4), await wordAt(0)];
    expect(new Set([0, ...words]).size).toBe(3);
    expect(words[2]).toBe(words[0]);
  });

  it('does not include segments in RAM, but does what the machine before wrote', async () => {
    const machine = machineFor(I, assemble(I, `li s1, ${RAM}; lw a0, 0(s1); slli s0, s1, 1; sw a0, 0x18(s0)`));
    const segments = [...machine.segments, { address: RAM, bytes: Uint8Array.of(5, 0, 0, 0) }];
    expect((await runMachine({ ...machine, segments })).result.value).toBe(5);
    expect((await runMachine(machine)).fault.code).toBe('uninitialised-read');
  });
});
