/** Says why the bus cannot carry out an access or a fetch. */
import { isArm } from '../../src/chip/cpus.js';
import { CPU_MODELS } from '../cpu-models.js';
import { FirmwareFault, hex } from '../faults.js';
import type { Machine } from '../machine.js';
import type { Registers } from './device.js';
import { contains } from './memories.js';

export type AccessDirection = 'read' | 'write';

const SIZE_NAMES: Record<number, string> = { 1: 'byte', 2: 'halfword', 4: 'word' };
const SYSTEM_CONTROL = { address: 0xe0000000, size: 0x100000 };

function describeAccess(address: number, size: number, direction: AccessDirection): string {
  return `${SIZE_NAMES[size]} ${direction} at ${hex(address)}`;
}

export function unalignedAccess(address: number, size: number, direction: AccessDirection): FirmwareFault {
  const access = describeAccess(address, size, direction);
  return new FirmwareFault('unaligned-access', `${access}, which is not a multiple of ${size}`);
}

function whyNothingAnswers({ cpu, rom, ram }: Machine, address: number, direction: AccessDirection): string {
  if (contains(rom, address) && direction === 'write') return 'which is in ROM';
  if (contains(rom, address) || contains(ram, address)) return 'which runs over the end of the memory';
  if (isArm(cpu) && contains(SYSTEM_CONTROL, address)) return "but the core's own peripherals are not modelled";
  return 'where there is no memory';
}

/** `registers` are those at the address, if there are any. */
export function refusedAccess(
  machine: Machine,
  address: number,
  size: number,
  direction: AccessDirection,
  registers?: Registers,
): FirmwareFault {
  if (address % size !== 0 && !CPU_MODELS[machine.cpu].unalignedParts) {
    return unalignedAccess(address, size, direction);
  }
  const reason = registers
    ? `but ${registers.name}'s registers take only aligned words`
    : whyNothingAnswers(machine, address, direction);
  return new FirmwareFault('bad-access', `${describeAccess(address, size, direction)}, ${reason}`);
}

/** The fault of going to an address that `Memories.fetch` has no instruction for. */
export function refusedFetch({ rom, ram, segments }: Machine, address: number): FirmwareFault {
  const goes = `execution goes on at ${hex(address)}`;
  if (contains(ram, address)) {
    return new FirmwareFault('uninitialised-read', `${goes}, in RAM that was never written`);
  }
  const isGap = segments.some((segment) => segment.address > address && contains(rom, segment.address));
  const inRom = isGap ? 'in a gap that the image does not load' : 'past the end of the image';
  const where = contains(rom, address) ? inRom : 'where there is no memory';
  return new FirmwareFault('bad-access', `${goes}, ${where}`);
}
