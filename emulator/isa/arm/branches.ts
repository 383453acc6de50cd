/** Branches, and the IT instruction. */
import { hex } from '../../faults.js';
import { type Failure, noEffect, type Operation, type Processor } from '../instruction.js';
import type { Value } from '../value.js';
import { anySpOrPc, CONDITION_NAMES, conditionHolds, LR, nameOf, PC, read, SP, unpredictableIf } from './registers.js';

export const LEAVES_THUMB: Failure = {
  code: 'illegal-instruction',
  describe: (target) => `the address ${hex(target)} has bit 0 clear and so asks for Arm state, which a Cortex-M lacks`,
};

/** In a handler, BX, POP or LDR to an address from here up returns from the exception. ROM may reach nearly this far. */
export const FIRST_EXC_RETURN = 0xffffffe0;

export const CANNOT_RETURN: Failure = {
  code: 'bad-access',
  describe: (target) =>
    `execution goes on at ${hex(target)}, where there is no memory; only BX, POP and LDR can end a handler`,
};

export function refuseExceptionReturn(cpu: Processor, target: Value): void {
  cpu.failIf(target.lessThan(FIRST_EXC_RETURN).xor(1), CANNOT_RETURN, target);
}

export function jumpInterworking(cpu: Processor, target: Value): void {
  cpu.failIf(target.and(1).isZero(), LEAVES_THUMB, target);
  cpu.jump(target.and(~1));
}

export function branch(target: number): Operation {
  return { text: `b ${hex(target, 1)}`, kind: 'jump', execute: (cpu) => cpu.jump(target) };
}

export function branchIf(condition: number, target: number): Operation {
  return {
    text: `b${CONDITION_NAMES[condition]} ${hex(target, 1)}`,
    kind: 'branch',
    execute: (cpu) => cpu.when(conditionHolds(cpu, condition), () => cpu.jump(target)),
  };
}

export function compareAndBranch(nonZero: number, n: number, target: number): Operation {
  return {
    text: `${nonZero ? 'cbnz' : 'cbz'} ${nameOf(n)}, ${hex(target, 1)}`,
    kind: 'branch',
    execute: (cpu) => cpu.when(cpu.get(n).isZero().xor(nonZero), () => cpu.jump(target)),
  };
}

export function call(target: number): Operation {
  return {
    text: `bl ${hex(target, 1)}`,
    kind: 'call',
    links: true,
    execute(cpu) {
      cpu.set(LR, cpu.next | 1);
      cpu.jump(target);
    },
  };
}

export function branchToRegister(links: boolean, m: number): Operation {
  return unpredictableIf(links && m === PC, {
    text: `${links ? 'blx' : 'bx'} ${nameOf(m)}`,
    kind: 'indirectJump',
    links,
    execute(cpu) {
      const target = read(cpu, m);
      if (links) {
        refuseExceptionReturn(cpu, target);
        cpu.set(LR, cpu.next | 1);
      }
      jumpInterworking(cpu, target);
    },
  });
}

export function tableBranch(halfwords: number, n: number, m: number): Operation {
  return unpredictableIf(n === SP || anySpOrPc(m), {
    text: halfwords ? `tbh [${nameOf(n)}, ${nameOf(m)}, lsl #1]` : `tbb [${nameOf(n)}, ${nameOf(m)}]`,
    kind: 'tableJump',
    execute(cpu) {
      const entry = cpu.load(read(cpu, n).add(cpu.get(m).shift('shiftLeft', halfwords)), halfwords ? 2 : 1);
      cpu.jump(read(cpu, PC).add(entry.shift('shiftLeft', 1)));
    },
  });
}

/** Above the mask's lowest 1, each bit is the last bit of a further instruction's condition. */
export function ifThen(condition: number, mask: number): Operation {
  let letters = '';
  for (let rest = mask; rest & 7; rest <<= 1) letters += ((rest >> 3) & 1) === (condition & 1) ? 't' : 'e';
  return unpredictableIf(condition === 15 || (condition === 14 && letters.includes('e')), {
    ...noEffect(`it${letters} ${CONDITION_NAMES[condition] ?? 'nv'}`),
    opensItBlock: (condition << 4) | mask,
  });
}
