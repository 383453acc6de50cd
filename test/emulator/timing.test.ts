import { expect, it } from 'vitest';
import { createDisassembler, runMachine } from '../../emulator/run-machine.js';
import { describeWith } from '../support/needs.js';
import { machineFor, program, RAM, RAM_BYTES } from './machines.js';
import { runOnRp2040 } from './rp2040.js';

async function stepsOf(cpu, body, changes) {
  const steps = [];
  const machine = machineFor(cpu, program(cpu, body), changes);
  const disassemble = createDisassembler(machine);
  const onInstruction = (pc, _, cycles) => steps.push({ pc, cycles, text: disassemble(pc).instruction });
  expect((await runMachine({ ...machine, onInstruction })).fault).toBeUndefined();
  return steps;
}

/** Each statement that runs is followed by `=` and its cycles in the manual. The last two of rv32imc straddle words. */
const FROM_THE_MANUALS = {
  'cortex-m3': `add r1, r0, r0, lsl #3 =1; mul r1, r0, r0 =1; mla r1, r0, r0, r0 =2; umull r1, r2, r0, r0 =5
    smlal r1, r2, r0, r0 =7; udiv r1, r0, r0 =12; strd r0, r0, [r6] =3; ldr r1, [r6] =2; ldrh r1, [r6, #1] =3
    ldr r1, [r6, #2] =3; ldr r1, [r6, #1] =4; cbz r0, 1f =1; cbnz r0, 1f =4; nop; 1: bl 2f =4; 2: cpsid i =2; isb =4; dmb =1
    cmp r0, #1 =1; it ne =1; udivne r1, r0, r0 =1; tbb [pc, r0] =6; .byte 0, 1; adr r1, 3f + 1 =1; push {r0, r1} =3
    pop {r0, pc} =6; 3:`,
  rv32i: `add a1, a0, a0 =3; slli a1, a0, 0 =4; slli a1, a0, 5 =6; li a2, 31 =3; sra a1, a0, a2 =14; sw a0, 0(s1) =5
    lw a1, 0(s1) =5; beqz a0, 1f =3; bnez a0, 1f =5; nop; 1: jal 2f =3; 2: jr 4(ra) =6`,
  rv32imc: `add a1, a0, a0 =1; sra a1, a0, a0 =1; sw a0, 0(s1) =2; lw a1, 0(s1) =2; mul a1, a0, a0 =3; mulhu a1, a0, a0 =4
    div a1, a0, a0 =38; remu a1, a0, zero =2; beqz a0, 1f =1; bnez a0, 1f =3; nop; 1: jal 2f =2; 2: jalr 4(ra) =3; fence.i =3`,
};

const EVERY_V6_KIND = `
  movs r1, #4; adds r2, r1, r0; subs r2, #1; muls r2, r1; lsls r2, r1; rors r2, r1; adcs r2, r0; rev r2, r2; sxtb r2, r2
  mov r8, r2; add r8, r0; cmp r8, r1; adr r3, 5f; ldr r3, 5f; sub sp, #8; str r1, [sp]; ldr r3, [sp]; add sp, #8
  str r0, [r6]; strh r0, [r6, r1]; strb r0, [r6, #6]; ldr r2, [r6]; ldrsh r2, [r6, r1]; ldrb r2, [r6, #6]
  stm r6!, {r0-r2}; subs r6, #12; ldm r6!, {r0-r2}; push {r0, r1}; pop {r0, r1}
  cmp r0, #1; bne 1f; beq 1f; nop; 1: b 2f; nop; 2: bl 3f; adr r3, 4f; adds r3, #1; blx r3
  cpsid i; mrs r3, primask; msr primask, r3; dmb; dsb; isb; sev; yield; adr r3, 6f; mov pc, r3
  3: push {r4, lr}; pop {r4, pc}
  .balign 4; 4: bx lr
  .balign 4; 5: .word 7
  6:`;

/** Our cycles less those of rp2040js, where the two differ. */
const DIFFERENCES = {
  // The manual gives 1 + N and 3 + N, where LR and PC are among the N registers. rp2040js does not count them.
  'push {r4, lr}': 1,
  'pop {r4, pc}': 1,
  // rp2040js has the RP2040's peripheral bridge at the port's address, which adds three cycles to the manual's two.
  'str r0, [r7, #24]': -3,
};

describeWith(['llvm-mc'], 'cycle counts', () => {
  it.each(Object.keys(FROM_THE_MANUALS))('are those of the manual on %s', async (cpu) => {
    const expected = [...FROM_THE_MANUALS[cpu].matchAll(/=(\d+)/g)].map(([, cycles]) => Number(cycles));
    const steps = await stepsOf(cpu, FROM_THE_MANUALS[cpu].replaceAll(/=\d+/g, ''));
    expect(steps.slice(cpu === 'cortex-m3' ? 4 : 3, -1).map(({ cycles }) => cycles)).toEqual(expected);
  });

  it('are those of rp2040js on cortex-m0plus, but for differences that the manual explains', async () => {
    const ours = await stepsOf('cortex-m0plus', EVERY_V6_KIND);
    const theirs = [];
    runOnRp2040(program('cortex-m0plus', EVERY_V6_KIND), (pc, cycles) => theirs.push({ pc, cycles }));
    expect(ours.map(({ pc }) => pc)).toEqual(theirs.map(({ pc }) => pc));
    const differences = ours.map(({ text, cycles }, index) => [text, cycles - theirs[index].cycles]);
    expect(Object.fromEntries(differences.filter(([, difference]) => difference !== 0))).toEqual(DIFFERENCES);
  });

  it('include a second fetch on Ibex where a jump, and only a jump, leads to an instruction in two words', async () => {
    const body = '.balign 4; li a1, 2; 1: xori a2, a1, 1; addi a1, a1, -1; bnez a1, 1b';
    const steps = await stepsOf('rv32imc', body);
    expect(steps.filter(({ text }) => text.startsWith('xori')).map(({ cycles }) => cycles)).toEqual([1, 2]);
  });

  it('include wait states for each word of code, each jump and each access', async () => {
    const steps = await stepsOf('cortex-m0plus', 'nop; nop; str r0, [r6]; ldr r1, [r6]; b 1f; 1:', {
      rom: { address: 0, size: 0x100, waitStates: 10 },
      ram: { address: RAM, size: RAM_BYTES, waitStates: 100 },
    });
    expect(steps.slice(4, -1).map(({ cycles }) => cycles)).toEqual([11, 1, 112, 102, 22]);
  });
});
