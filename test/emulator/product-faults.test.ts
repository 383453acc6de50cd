/** What firmware that is not scanpack's runs into: stacks of its own making, odd addresses, and other extensions. */
import { execFileSync } from 'node:child_process';
import { beforeAll, describe, expect, it } from 'vitest';
import { describeWith } from '../support/needs.js';
import { decodeAt } from './encodings.js';
import { assembleAhead, RAM, runProgram } from './machines.js';
import { unicorn } from './needs.js';

const regions = [{ name: 'ccm', kind: 'ram', origin: 0x10000000, size: 256, waitStates: 2 }];
const task = { name: 'task', kind: 'object', address: RAM + 64, size: 128 };
const withTask = { symbols: [task], data: [{ address: RAM, size: 512 }] };
const ON_TASK_STACK = 'add r1, r6, #192; msr psp, r1; movs r1, #2; msr control, r1';

/** Stores at each offset, loads it back, and compares that with its bytes. */
const UNALIGNED = [
  ['sh', 'lhu', 2],
  ['sw', 'lw', 4],
]
  .flatMap(([store, load, bytes]) =>
    [1, 2, 3, 7, 31].map((offset) => {
      const value = (0x87654321 + offset) % 256 ** bytes;
      const last = value >>> (8 * bytes - 8);
      return `li a1, ${value}; ${store} a1, ${offset}(s1); ${load} a2, ${offset}(s1); bne a1, a2, .
        lbu a2, ${offset + bytes - 1}(s1); li a1, ${last}; bne a1, a2, .`;
    }),
  )
  .join('\n');

/** RESULT, or a part of the fault's message. */
const CASES = [
  ['ibex', 'li sp, 0x500; addi sp, sp, 400; addi sp, sp, -496; addi a0, sp, 8', 0x4a8],
  ['ibex', `li sp, 3; 1: addi sp, sp, -1; bnez sp, 1b; addi sp, s1, 64; sw a0, 12(sp); lw a0, 12(sp)`, 1],
  ['ibex', UNALIGNED, 1],
  ['ibex', 'li sp, 0x10000100; addi sp, sp, -256; sw a0, 0(sp); sw a0, 0(sp); lw a0, 0(sp)', 1, { regions }],
  ['ibex', 'li sp, 0x10000100; addi sp, sp, -272', 'outside the 256 bytes of RAM at 0x10000000', { regions }],
  ['ibex', 'li sp, 0x10000100; addi sp, sp, -16; sw a0, 0(sp)', 'the stack pointer is 0x100000f0, outside'],
  ['cortex-m3', 'push {r0}; ldr r1, =0x10000100; mov sp, r1; push {r0}; pop {r0}', 1, { regions }],
  ['cortex-m3', `${ON_TASK_STACK}; sub sp, #128`, 1, withTask],
  ['cortex-m3', `${ON_TASK_STACK}; sub sp, #132`, 'out of task', withTask],
];

describeWith(['llvm-mc', unicorn], 'stacks and addresses', () => {
  beforeAll(() => assembleAhead(CASES));

  it.each(CASES)('case %#, on %s', async (cpu, body, expected, changes) => {
    const [ours, theirs] = [await runProgram(cpu, body, changes), await runProgram(cpu, body, changes, 'unicorn')];
    if (typeof expected === 'string') {
      for (const { fault } of [ours, theirs]) expect(fault?.message).toContain(expected);
    } else {
      expect(ours.fault ?? ours.result.value).toBe(expected);
      expect(theirs).toEqual(ours);
    }
  });

  describe('an instruction that LLVM assembles for another extension', () => {
    const EXTENSIONS = {
      A: ['amoadd.w a0, a1, (a2)', 'lr.w a0, (a1)'],
      F: ['fadd.s ft0, ft1, ft2', 'flw ft0, 0(t0)', 'c.flw fa0, 0(a0)', 'fmadd.s ft0, ft1, ft2, ft3', 'frcsr a0'],
      D: ['fmul.d ft0, ft1, ft2', 'fsd ft0, 0(t0)', 'c.fld fa0, 0(a0)'],
      V: ['vadd.vv v1, v2, v3', 'vle32.v v1, (a0)'],
      Zba: ['sh2add a0, a1, a2'],
      Zbb: ['andn', 'min', 'ror']
        .map((name) => `${name} a0, a1, a2`)
        .concat('clz a0, a1', 'rev8 a0, a1', 'zext.h a0, a1'),
      Zbc: ['clmul a0, a1, a2'],
      Zbs: ['bset a0, a1, a2', 'bexti a0, a1, 3', 'binv a0, a1, a2'],
      S: ['sret'],
    };

    it('is refused with the name of that extension', () => {
      const options = ['--triple=riscv32', '--mattr=+a,+c,+f,+d,+v,+zba,+zbb,+zbc,+zbs', '--show-encoding'];
      const listing = execFileSync('llvm-mc', options, { input: Object.values(EXTENSIONS).flat().join('\n') });
      const named = [...listing.toString().matchAll(/encoding: \[(.*)\]/g)].map(([, bytes]) => {
        const halfwords = new Uint16Array(Uint8Array.from(bytes.split(','), Number).buffer);
        return decodeAt('ibex', halfwords, 0).refusal.match(/the (\w+) extension/)?.[1];
      });
      expect(named).toEqual(Object.entries(EXTENSIONS).flatMap(([name, lines]) => lines.map(() => name)));
    });
  });
});
