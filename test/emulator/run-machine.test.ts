import { describe, expect, it } from 'vitest';
import { MachineError, runMachine, UnicornMissingError } from '../../emulator/run-machine.js';
import { loadLibrary } from '../../emulator/unicorn/library.js';
import { describeWith } from '../support/needs.js';
import { assemble, machineFor, PORT, program, RAM, RAM_BYTES, runProgram } from './machines.js';
import { unicorn } from './needs.js';

const TOP = RAM + RAM_BYTES;

for (const [engine, needs] of Object.entries({ builtin: [], unicorn: [unicorn] })) {
  describeWith(['llvm-mc', ...needs], `a run on the ${engine} engine`, () => {
    it.each([
      ['cortex-m0plus', 'push {r0-r2}; sub sp, #20; add sp, #20; pop {r0-r2}; push {r0}', 32, 12],
      ['cortex-m0plus', 'adds r6, #64; mov sp, r6; push {r0}', 4, 4],
      ['cortex-m3', 'push {r0}; adds r6, #64; msr psp, r6; movs r1, #2; msr control, r1; push {r0, r1}', 8, 12],
      ['rv32i', 'sb a0, 5(s1); sh a0, 4(s1)', 0, 2],
      ['rv32i', `li sp, ${TOP - 0x100}; addi sp, sp, -16`, 16, 0],
      ['rv32imc', `lui sp, ${TOP >> 12}; nop; addi sp, sp, -16; sw a0, 0(sp)`, 16, 4],
      ['rv32imc', `li sp, ${RAM + 0x100}; addi sp, sp, -48; addi sp, sp, 48`, 48, 0],
    ])(
      'on %s of `%s` has a peak stack of %i and touches %i bytes',
      async (cpu, body, peakStackBytes, ramTouchedBytes) => {
        expect(await runProgram(cpu, body, {}, engine)).toMatchObject({ result: {}, peakStackBytes, ramTouchedBytes });
      },
    );

    it('allows the upper part of a stack address to lie past a small RAM', async () => {
      const ram = { address: RAM, size: 0xc00, waitStates: 0 };
      const body = `lui sp, ${TOP >> 12}; nop; addi sp, sp, -0x400; addi sp, sp, -16`;
      expect(await runProgram('rv32i', body, { ram }, engine)).toMatchObject({ result: {}, peakStackBytes: 16 });
    });

    it('needs no RAM and no stack', async () => {
      const image = assemble('cortex-m3', `.word 0, 9; mov r1, #${PORT}; str r1, [r1, #0x18]`);
      const machine = machineFor('cortex-m3', image, { ram: { address: RAM, size: 0, waitStates: 0 } });
      expect(await runMachine(machine, engine)).toMatchObject({ result: { value: PORT }, instructions: 2, cycles: 3 });
    });

    it('works at the top of the address space, with large memories', async () => {
      const [rom, ram] = [0xe0000000, 0x80000000];
      const body = `li s0, ${PORT}; li sp, ${ram + 0x3fffff0}; 1: jal 2f; sw a0, 0x18(s0)
        2: addi sp, sp, -16; sw ra, 0(sp); lw a0, 0(sp); ret`;
      const machine = machineFor('rv32imc', undefined, {
        rom: { address: rom, size: 256 << 20, waitStates: 0 },
        ram: { address: ram, size: 64 << 20, waitStates: 0 },
        segments: [{ address: rom, bytes: assemble('rv32imc', body) }],
      });
      const { result } = await runMachine(machine, engine);
      expect([result.value, result.site.pc]).toEqual([rom + 12, rom + 12]);
    });

    it('executes code from RAM as it stands after each write', async () => {
      const install = (amount) => `ldr r1, =${0x47703000 + amount}; str r1, [r6]; isb; blx r5;`;
      const body = `adds r5, r6, #1; ${install(10)} blx r5; ${install(100)} ${install(10)}`;
      expect((await runProgram('cortex-m0plus', body, {}, engine)).result.value).toBe(131);
    });

    it('tells the observer of every instruction and cycle, and is no different for it', async () => {
      const steps = [];
      const body = 'movs r1, #2; 1: str r1, [r7]; subs r1, #1; ite ne; addne r0, #1; muleq r0, r0, r0; bne 1b';
      const run = await runProgram('cortex-m3', body, { onInstruction: (...step) => steps.push(step) }, engine);
      expect(run).toEqual(await runProgram('cortex-m3', body, {}, engine));
      expect(steps.map(([, , cycles]) => cycles)).toEqual([1, 1, 1, 1, 1, 2, 1, 1, 1, 1, 4, 24, 1, 1, 1, 1, 1, 2]);
      expect(steps.slice(1).map(([, cycle]) => cycle)).toEqual(
        steps.slice(0, -1).map(([, cycle, cycles]) => cycle + cycles),
      );
      expect([steps.length, run.result.value]).toEqual([run.instructions, 4]);
    });

    it('lets the event loop turn, and passes on what a callback throws', async () => {
      let interrupted = false;
      setTimeout(() => {
        interrupted = true;
      }, 20);
      const onCapture = () => {
        if (interrupted) throw new Error('interrupted');
      };
      const machine = machineFor('rv32i', program('rv32i', '1: sw a0, 8(s0); j 1b'), {
        port: { onCapture },
        cycleLimit: 1e15,
      });
      await expect(runMachine(machine, engine)).rejects.toThrow('interrupted');
    });
  });
}

describeWith(['llvm-mc'], 'the built-in engine', () => {
  it('sees a store to the very next instruction', async () => {
    const routine = assemble('rv32i', `sw a1, 4(s1); li a0, 2; ret`);
    const machine = machineFor('rv32i', program('rv32i', 'li a1, 0x00700513; jalr s1'));
    machine.segments.push({ address: RAM, bytes: routine });
    expect((await runMachine(machine)).result.value).toBe(7);
  });

  it('reports a loop at once if nothing that it reads can change', async () => {
    const { fault, instructions } = await runProgram('rv32i', 'sw a0, 0(s1); 1: lw a1, 0(s1); bnez a1, 1b');
    expect([fault.code, instructions < 20]).toEqual(['timeout', true]);
  });

  it('counts cycles and instructions in the RISC-V counters', async () => {
    const between = (counter) => `csrr a1, ${counter}; sw a0, 0(s0); sw a0, 0(s0); csrr a0, ${counter}; sub a0, a0, a1`;
    expect((await runProgram('rv32imc', between('mcycle'))).result.value).toBe(1 + 32 + 1 + 1);
    expect((await runProgram('rv32imc', between('instret'))).result.value).toBe(3);
  });
});

describe('setting up', () => {
  it('refuses a segment or a ring outside the memories, and more RAM than it can hold', async () => {
    const tester = { words: new Uint32Array(1), ringAddress: TOP, ringWords: 1, arrivalCycle: () => 0 };
    const segments = [{ address: TOP - 1, bytes: new Uint8Array(2) }];
    for (const changes of [{ tester }, { segments }, { ram: { address: 2 ** 31, size: 2 ** 31, waitStates: 0 } }]) {
      await expect(runMachine(machineFor('rv32i', new Uint8Array(4), changes))).rejects.toThrow(MachineError);
    }
  });

  it('says what to install when Unicorn cannot be loaded', () => {
    expect(() => loadLibrary('no-such-library.so')).toThrow(UnicornMissingError);
    expect(() => loadLibrary('no-such-library.so')).toThrow(/install it with/);
  });
});
