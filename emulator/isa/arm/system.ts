/** Special registers, hints and barriers, for a core that stays privileged, in Thread mode, and is never interrupted. */
import {
  type Failure,
  noEffect,
  type Operation,
  type Processor,
  refused,
  SLEEPS_FOR_EVER,
  WAIT_FOR_INTERRUPT,
} from '../instruction.js';
import type { Operand, Value } from '../value.js';
import { anySpOrPc, Flag, nameOf, SP, Special, setFlags, unpredictableIf } from './registers.js';

interface SpecialRegister {
  name: string;
  read(cpu: Processor): Operand;
  write(cpu: Processor, value: Value): void;
  movesStack?: boolean;
}

function statusRegister(name: string, hasSaturation: boolean): SpecialRegister {
  return {
    name,
    read(cpu) {
      const flags = [cpu.get(Flag.N).topBit(), cpu.get(Flag.Z).isZero(), cpu.get(Flag.C), cpu.get(Flag.V)];
      if (hasSaturation) flags.push(cpu.get(Flag.Q));
      return flags.map((flag, index) => flag.shift('shiftLeft', 31 - index)).reduce((all, flag) => all.or(flag));
    },
    write(cpu, value) {
      const [zero, carry, overflow, saturated] = [30, 29, 28, 27].map((bit) => value.field(bit, 1));
      setFlags(cpu, { result: value, zero: zero.xor(1), carry, overflow });
      cpu.set(Flag.Q, saturated);
    },
  };
}

function readsAsZero(name: string): SpecialRegister {
  return { name, read: () => 0, write: () => {} };
}

function plain(name: string, register: number, mask: number): SpecialRegister {
  return { name, read: (cpu) => cpu.get(register), write: (cpu, value) => cpu.set(register, value.and(mask)) };
}

/** `selector` is the value of CONTROL under which it is the one in use. */
function stackPointer(name: string, selector: number): SpecialRegister {
  const inUse = (cpu: Processor): Value => cpu.get(Special.CONTROL).equals(selector);
  return {
    name,
    movesStack: true,
    read: (cpu) => inUse(cpu).select(cpu.get(SP), cpu.get(Special.OTHER_SP)),
    write(cpu, value) {
      cpu.set(SP, inUse(cpu).select(value.and(~3), cpu.get(SP)));
      cpu.set(Special.OTHER_SP, inUse(cpu).select(cpu.get(Special.OTHER_SP), value.and(~3)));
    },
  };
}

const DROPS_PRIVILEGE: Failure = {
  code: 'illegal-instruction',
  describe: () => 'CONTROL.nPRIV is being set, and unprivileged execution is not modelled',
};

const CONTROL: SpecialRegister = {
  ...plain('control', Special.CONTROL, 2),
  movesStack: true,
  write(cpu, value) {
    cpu.failIf(value.and(1), DROPS_PRIVILEGE);
    const stays = value.and(2).equals(cpu.get(Special.CONTROL));
    const current = cpu.get(SP);
    const other = cpu.get(Special.OTHER_SP);
    cpu.set(SP, stays.select(current, other));
    cpu.set(Special.OTHER_SP, stays.select(other, current));
    cpu.set(Special.CONTROL, value.and(2));
  },
};

const BASEPRI_MAX: SpecialRegister = {
  ...plain('basepri_max', Special.BASEPRI, 0xff),
  write(cpu, value) {
    // Less one, the level 0 that masks nothing becomes the weakest of all.
    const level = value.and(0xff);
    const old = cpu.get(Special.BASEPRI);
    cpu.set(Special.BASEPRI, level.subtract(1).lessThan(old.subtract(1)).select(level, old));
  },
};

/** By their SYSm numbers. */
const SPECIAL_REGISTERS: Record<number, SpecialRegister | undefined> = {
  0: statusRegister('apsr', true),
  1: statusRegister('iapsr', true),
  2: statusRegister('eapsr', true),
  3: statusRegister('xpsr', true),
  5: readsAsZero('ipsr'),
  6: readsAsZero('epsr'),
  7: readsAsZero('iepsr'),
  8: stackPointer('msp', 0),
  9: stackPointer('psp', 2),
  16: plain('primask', Special.PRIMASK, 1),
  17: plain('basepri', Special.BASEPRI, 0xff),
  18: BASEPRI_MAX,
  19: plain('faultmask', Special.FAULTMASK, 1),
  20: CONTROL,
};

/** ARMv6-M has no Q flag, BASEPRI or FAULTMASK. */
function specialRegister(number: number, v7: boolean): SpecialRegister | undefined {
  const special = SPECIAL_REGISTERS[number];
  if (v7 || !special) return special;
  if (number <= 3) return statusRegister(special.name, false);
  return number >= 17 && number <= 19 ? undefined : special;
}

const NO_SUCH_REGISTER = 'the core has no such special register';

export function readSpecial(d: number, number: number, v7: boolean): Operation {
  const special = specialRegister(number, v7);
  const text = `mrs ${nameOf(d)}, ${SPECIAL_REGISTERS[number]?.name ?? number}`;
  if (!special) return refused(text, NO_SUCH_REGISTER);
  return unpredictableIf(anySpOrPc(d), {
    text,
    kind: 'specialRegister',
    execute: (cpu) => cpu.set(d, special.read(cpu)),
  });
}

export function writeSpecial(number: number, n: number, v7: boolean): Operation {
  const special = specialRegister(number, v7);
  const text = `msr ${SPECIAL_REGISTERS[number]?.name ?? number}, ${nameOf(n)}`;
  if (!special) return refused(text, NO_SUCH_REGISTER);
  return unpredictableIf(anySpOrPc(n), {
    text,
    kind: 'specialRegister',
    stackMove: special.movesStack ? 'place' : undefined,
    execute: (cpu) => special.write(cpu, cpu.get(n)),
  });
}

export function changeMasks(disables: number, masks: 'i' | 'f' | 'if'): Operation {
  return {
    text: `${disables ? 'cpsid' : 'cpsie'} ${masks}`,
    kind: 'interruptMask',
    execute(cpu) {
      if (masks !== 'f') cpu.set(Special.PRIMASK, disables);
      if (masks !== 'i') cpu.set(Special.FAULTMASK, disables);
    },
  };
}

const HINTS: Operation[] = [
  noEffect('nop'),
  { ...noEffect('yield'), hint: 'yield' },
  {
    text: 'wfe',
    kind: 'sleep',
    hint: 'wfe',
    execute(cpu) {
      cpu.failIf(cpu.get(Special.EVENT).isZero(), SLEEPS_FOR_EVER);
      cpu.set(Special.EVENT, 0);
    },
  },
  WAIT_FOR_INTERRUPT,
  { text: 'sev', kind: 'alu', hint: 'sev', execute: (cpu) => cpu.set(Special.EVENT, 1) },
];

/** Hints that are not allocated execute as NOP. */
export function hint(number: number): Operation {
  return HINTS[number] ?? noEffect(`hint #${number}`);
}

export function barrier(name: 'dmb' | 'dsb' | 'isb', option: number): Operation {
  return noEffect(`${name} ${option === 15 ? 'sy' : `#${option}`}`, name === 'isb' ? 'refetch' : 'barrier');
}

export const CLEAR_EXCLUSIVE: Operation = { text: 'clrex', kind: 'alu', execute: (cpu) => cpu.set(Special.MONITOR, 0) };
