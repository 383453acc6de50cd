/** Special registers, hints, barriers and SVC. */
import { noEffect, type Operation, type RegisterFile, refused, WAIT_FOR_INTERRUPT } from '../instruction.js';
import { type Operand, Value } from '../value.js';
import { anySpOrPc, Flag, nameOf, SP, Special, setFlags, unpredictableIf } from './registers.js';

export const Control = { UNPRIVILEGED: 1, PROCESS_STACK: 2 };

interface SpecialRegister {
  name: string;
  read(cpu: RegisterFile): Operand;
  write(cpu: RegisterFile, value: Value): void;
  movesStack?: boolean;
  masksExceptions?: boolean;
}

const inThread = (cpu: RegisterFile): Value => cpu.get(Special.IPSR).isZero();
const isUnprivileged = (cpu: RegisterFile): Value => inThread(cpu).and(cpu.get(Special.CONTROL));

/** Unprivileged code reads 0, and its writes have no effect. */
const ifPrivileged = (cpu: RegisterFile, value: Operand, otherwise: Operand): Value =>
  isUnprivileged(cpu).select(otherwise, value);

export function readStatus(cpu: RegisterFile, hasSaturation: boolean): Value {
  const flags = [cpu.get(Flag.N).topBit(), cpu.get(Flag.Z).isZero(), cpu.get(Flag.C), cpu.get(Flag.V)];
  if (hasSaturation) flags.push(cpu.get(Flag.Q));
  return flags.map((flag, index) => flag.shift('shiftLeft', 31 - index)).reduce((all, flag) => all.or(flag));
}

export function writeStatus(cpu: RegisterFile, value: Value): void {
  const [zero, carry, overflow, saturated] = [30, 29, 28, 27].map((bit) => value.field(bit, 1));
  setFlags(cpu, { result: value, zero: zero.xor(1), carry, overflow });
  cpu.set(Flag.Q, saturated);
}

/** Bit 0 of its number adds the exception, and bit 2 leaves the flags out. EPSR reads as 0. */
function statusRegister(number: number, hasSaturation: boolean): SpecialRegister {
  const hasFlags = number < 4;
  return {
    name: ['apsr', 'iapsr', 'eapsr', 'xpsr', '', 'ipsr', 'epsr', 'iepsr'][number],
    read: (cpu) => Value.of(hasFlags ? readStatus(cpu, hasSaturation) : 0).or(number & 1 ? cpu.get(Special.IPSR) : 0),
    write: hasFlags ? writeStatus : () => {},
  };
}

function mask(name: string, register: number, bits: number): SpecialRegister {
  return {
    name,
    masksExceptions: true,
    read: (cpu) => ifPrivileged(cpu, cpu.get(register), 0),
    write: (cpu, value) => cpu.set(register, ifPrivileged(cpu, value.and(bits), cpu.get(register))),
  };
}

/** `selector` is the value of CONTROL.SPSEL under which it is the one in use. */
function stackPointer(name: string, selector: number): SpecialRegister {
  const inUse = (cpu: RegisterFile): Value => cpu.get(Special.CONTROL).and(Control.PROCESS_STACK).equals(selector);
  const read = (cpu: RegisterFile): Value => inUse(cpu).select(cpu.get(SP), cpu.get(Special.OTHER_SP));
  return {
    name,
    movesStack: true,
    read: (cpu) => ifPrivileged(cpu, read(cpu), 0),
    write(cpu, value) {
      const pointer = ifPrivileged(cpu, value.and(~3), read(cpu));
      cpu.set(SP, inUse(cpu).select(pointer, cpu.get(SP)));
      cpu.set(Special.OTHER_SP, inUse(cpu).select(cpu.get(Special.OTHER_SP), pointer));
    },
  };
}

/** `selector` is the new CONTROL.SPSEL, in its place. */
export function selectStack(cpu: RegisterFile, selector: Value): void {
  const control = cpu.get(Special.CONTROL);
  const stays = selector.equals(control.and(Control.PROCESS_STACK));
  const current = cpu.get(SP);
  const other = cpu.get(Special.OTHER_SP);
  cpu.set(SP, stays.select(current, other));
  cpu.set(Special.OTHER_SP, stays.select(other, current));
  cpu.set(Special.CONTROL, control.and(Control.UNPRIVILEGED).or(selector));
}

const CONTROL: SpecialRegister = {
  name: 'control',
  movesStack: true,
  masksExceptions: true,
  read: (cpu) => cpu.get(Special.CONTROL),
  write(cpu, value) {
    const control = ifPrivileged(cpu, value, cpu.get(Special.CONTROL));
    // A handler always runs on the main stack.
    const selector = inThread(cpu).select(control.and(Control.PROCESS_STACK), 0);
    selectStack(cpu, selector);
    cpu.set(Special.CONTROL, selector.or(control.and(Control.UNPRIVILEGED)));
  },
};

const BASEPRI = mask('basepri', Special.BASEPRI, 0xff);

const BASEPRI_MAX: SpecialRegister = {
  ...BASEPRI,
  name: 'basepri_max',
  write(cpu, value) {
    // Less one, the level 0 that masks nothing becomes the weakest of all.
    const level = value.and(0xff);
    const old = cpu.get(Special.BASEPRI);
    BASEPRI.write(cpu, level.subtract(1).lessThan(old.subtract(1)).select(level, old));
  },
};

/** By their SYSm numbers. */
const SPECIAL_REGISTERS: Record<number, SpecialRegister | undefined> = {
  ...Object.fromEntries([0, 1, 2, 3, 5, 6, 7].map((number) => [number, statusRegister(number, true)])),
  8: stackPointer('msp', 0),
  9: stackPointer('psp', Control.PROCESS_STACK),
  16: mask('primask', Special.PRIMASK, 1),
  17: BASEPRI,
  18: BASEPRI_MAX,
  19: mask('faultmask', Special.FAULTMASK, 1),
  20: CONTROL,
};

/** ARMv6-M has no Q flag, BASEPRI or FAULTMASK. */
function specialRegister(number: number, v7: boolean): SpecialRegister | undefined {
  const special = SPECIAL_REGISTERS[number];
  if (v7 || !special) return special;
  if (number <= 3) return statusRegister(number, false);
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
    signal: special.masksExceptions ? 'masks' : undefined,
    execute: (cpu) => special.write(cpu, cpu.get(n)),
  });
}

export function changeMasks(disables: number, masks: 'i' | 'f' | 'if'): Operation {
  return {
    text: `${disables ? 'cpsid' : 'cpsie'} ${masks}`,
    kind: 'interruptMask',
    signal: 'masks',
    execute(cpu) {
      if (masks !== 'f') cpu.set(Special.PRIMASK, ifPrivileged(cpu, disables, cpu.get(Special.PRIMASK)));
      if (masks !== 'i') cpu.set(Special.FAULTMASK, ifPrivileged(cpu, disables, cpu.get(Special.FAULTMASK)));
    },
  };
}

export function supervisorCall(number: number): Operation {
  return { ...noEffect(`svc #${number}`), signal: 'call', halts: true };
}

const HINTS: Operation[] = [
  noEffect('nop'),
  { ...noEffect('yield'), halts: true },
  { ...noEffect('wfe', 'sleep'), signal: 'wfe', halts: true },
  WAIT_FOR_INTERRUPT,
  { ...noEffect('sev'), signal: 'sev' },
];

/** Hints that are not allocated execute as NOP. */
export function hint(number: number): Operation {
  return HINTS[number] ?? noEffect(`hint #${number}`);
}

export function barrier(name: 'dmb' | 'dsb' | 'isb', option: number): Operation {
  return noEffect(`${name} ${option === 15 ? 'sy' : `#${option}`}`, name === 'isb' ? 'refetch' : 'barrier');
}

export const CLEAR_EXCLUSIVE: Operation = { text: 'clrex', kind: 'alu', execute: (cpu) => cpu.set(Special.MONITOR, 0) };
