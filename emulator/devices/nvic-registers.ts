/** The registers through which firmware sees the NVIC, by their offsets in the system control space. */
import { Exception, type Nvic } from '../exceptions/nvic.js';

export interface ControlWord {
  name: string;
  read(): number;
  /** `lanes` has the bits of the bytes that are written, and `value` is 0 elsewhere. */
  write?(value: number, lanes: number): void;
  /** ARMv7-M lets firmware reach its bytes and halfwords. */
  hasBytes?: boolean;
}

const Icsr = { RETTOBASE: 1 << 11, ISRPENDING: 1 << 22 };
/** ICSR's bits that pend an exception. The bit below each, but NMI's, clears it. */
const PEND_BITS = [
  [Exception.NMI, 31],
  [Exception.PENDSV, 28],
  [Exception.SYSTICK, 26],
];
/** SHCSR's bits that show an exception as active, and those that enable the fault handlers. */
const ACTIVE_BITS = [
  [Exception.SVCALL, 7],
  [Exception.PENDSV, 10],
  [Exception.SYSTICK, 11],
];
const FAULT_ENABLES = 7 << 16;
const HAS_PRIORITY = { v6: [11, 14, 15], v7: [4, 5, 6, 11, 12, 14, 15] };

const bitsIn = (set: Set<number>, places: number[][]): number =>
  places.reduce((word, [number, bit]) => word | (Number(set.has(number)) << bit), 0);

/** A bit for each of 32 interrupts. */
function bitArray(nvic: Nvic, name: string, index: number, set: Set<number>, act?: (n: number) => void): ControlWord {
  const count = Math.max(0, Math.min(32, nvic.interrupts - 32 * index));
  const places = Array.from({ length: count }, (_, bit) => [Exception.FIRST_IRQ + 32 * index + bit, bit]);
  return {
    name: `NVIC_${name}${index}`,
    read: () => bitsIn(set, places),
    write(value) {
      for (const [number, bit] of places) if ((value >>> bit) & 1) act?.(number);
    },
  };
}

/** A byte for each of four exceptions. */
function priorities(nvic: Nvic, name: string, first: number, isV7: boolean): ControlWord {
  const exists = (number: number): boolean =>
    number < Exception.FIRST_IRQ
      ? HAS_PRIORITY[isV7 ? 'v7' : 'v6'].includes(number)
      : number < Exception.FIRST_IRQ + nvic.interrupts;
  const bytes = [0, 1, 2, 3].filter((byte) => exists(first + byte));
  return {
    name,
    hasBytes: true,
    read: () => bytes.reduce((word, byte) => word | (nvic.priorityOf(first + byte) << (8 * byte)), 0),
    write(value, lanes) {
      for (const byte of bytes) if ((lanes >>> (8 * byte)) & 1) nvic.setPriority(first + byte, value >>> (8 * byte));
    },
  };
}

function interruptControl(nvic: Nvic, isV7: boolean): ControlWord {
  return {
    name: 'ICSR',
    read() {
      const hasInterrupt = [...nvic.pending].some((number) => number >= Exception.FIRST_IRQ);
      const returnsToBase = isV7 && nvic.active.size <= 1;
      const flags = (hasInterrupt ? Icsr.ISRPENDING : 0) | (returnsToBase ? Icsr.RETTOBASE : 0);
      return bitsIn(nvic.pending, PEND_BITS) | flags | (nvic.firstPending() << 12) | nvic.current;
    },
    write(value) {
      for (const [number, bit] of PEND_BITS) {
        if ((value >>> bit) & 1) nvic.pend(number);
        else if (number !== Exception.NMI && (value >>> (bit - 1)) & 1) nvic.pending.delete(number);
      }
    },
  };
}

function handlerControl(nvic: Nvic, isV7: boolean): ControlWord {
  let enables = 0;
  return {
    name: 'SHCSR',
    read: () => (isV7 ? enables | bitsIn(nvic.active, ACTIVE_BITS) : 0),
    write(value) {
      enables = value & FAULT_ENABLES;
    },
  };
}

export function nvicRegisterAt(offset: number, nvic: Nvic, isV7: boolean): ControlWord | undefined {
  const { enabled, pending, active } = nvic;
  const index = (offset & 0x7f) >> 2;
  const array = index < (isV7 ? 16 : 1) ? offset & ~0x7f : undefined;
  if (array === 0x100) return bitArray(nvic, 'ISER', index, enabled, (number) => enabled.add(number));
  if (array === 0x180) return bitArray(nvic, 'ICER', index, enabled, (number) => enabled.delete(number));
  if (array === 0x200) return bitArray(nvic, 'ISPR', index, pending, (number) => nvic.pend(number));
  if (array === 0x280) return bitArray(nvic, 'ICPR', index, pending, (number) => pending.delete(number));
  if (array === 0x300 && isV7) return bitArray(nvic, 'IABR', index, active);
  if (offset >= 0x400 && offset < (isV7 ? 0x5f0 : 0x420)) {
    return priorities(nvic, `NVIC_IPR${(offset - 0x400) / 4}`, Exception.FIRST_IRQ + offset - 0x400, isV7);
  }
  if (offset >= 0xd18 && offset <= 0xd20) return priorities(nvic, `SHPR${(offset - 0xd14) / 4}`, offset - 0xd14, isV7);
  if (offset === 0xd04) return interruptControl(nvic, isV7);
  if (offset === 0xd24) return handlerControl(nvic, isV7);
  if (offset === 0x004 && isV7) return { name: 'ICTR', read: () => (nvic.interrupts - 1) >> 5 };
  if (offset !== 0xf00 || !isV7) return undefined;
  return {
    name: 'STIR',
    read: () => 0,
    write(value) {
      if ((value & 0x1ff) < nvic.interrupts) nvic.pend(Exception.FIRST_IRQ + (value & 0x1ff));
    },
  };
}
