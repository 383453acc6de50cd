/** Says why the bus cannot carry out an access or a fetch. */
import { CPU_MODELS } from '../cpu-models.js';
import { FirmwareFault, hex } from '../faults.js';
import type { Machine } from '../machine.js';
import type { Registers } from './device.js';
import { contains, type Memories } from './memories.js';

export type AccessDirection = 'read' | 'write';

const SIZE_NAMES: Record<number, string> = { 1: 'byte', 2: 'halfword', 4: 'word' };
const BIT_BANDS = [0x22000000, 0x42000000].map((address) => ({ address, size: 0x2000000 }));
/** The parts of a Cortex-M's address map that hold devices. Most RISC-V chips keep theirs there too. */
const isDeviceSpace = (address: number): boolean => address >>> 29 === 2 || address >= 0xa0000000;
/** An address this low is more likely an offset from a null pointer than a memory. */
const NULL_REACH = 0x1000;

function describeAccess(address: number, size: number, direction: AccessDirection): string {
  return `${SIZE_NAMES[size]} ${direction} at ${hex(address)}`;
}

export function unalignedAccess(address: number, size: number, direction: AccessDirection, more = ''): FirmwareFault {
  const access = describeAccess(address, size, direction);
  return new FirmwareFault('unaligned-access', `${access}, which is not a multiple of ${size}${more}`);
}

function regionToDeclare({ ports }: Machine, address: number): string {
  const isDevice = isDeviceSpace(address) || ports.some((port) => port.address >>> 24 === address >>> 24);
  const [kind, bytes] = isDevice ? ['registers', 0x400] : ['ram', 0x10000];
  const region = `{ name: NAME, kind: ${kind}, origin: ${hex(address - (address % bytes))}, size: ${bytes / 1024}K }`;
  const what = isDevice ? 'registers' : 'RAM, ROM or registers';
  return `if the chip has ${what} there, declare a region in the SoC file, such as\n    regions: [${region}]`;
}

function whyNothingAnswers(machine: Machine, memories: Memories, address: number, direction: AccessDirection): string {
  if (memories.romAt(address) && direction === 'write') return 'which is in ROM';
  if (memories.holds(address)) return 'which runs over the end of the memory';
  const nothing = 'where there is no memory';
  if (machine.cpu === 'cortex-m3' && BIT_BANDS.some((band) => contains(band, address))) {
    return `${nothing}\n  if it is meant as a bit-band alias, those are not modelled`;
  }
  const isJustPast = [machine.rom, machine.ram].some(({ address: start, size }) =>
    contains({ address: start, size: size + NULL_REACH }, address),
  );
  if (isJustPast) return `${nothing}\n  if the memory below is larger, give its size with --rom or --ram`;
  return address < NULL_REACH ? nothing : `${nothing}\n  ${regionToDeclare(machine, address)}`;
}

/** `registers` are those at the address, if there are any. */
export function refusedAccess(
  { machine, memories }: { machine: Machine; memories: Memories },
  address: number,
  size: number,
  direction: AccessDirection,
  registers?: Registers,
): FirmwareFault {
  if (address % size !== 0 && !CPU_MODELS[machine.cpu].unalignedParts) {
    return unalignedAccess(address, size, direction);
  }
  const reason = registers
    ? `but ${registers.name}'s registers take only aligned ${registers.takesBytes?.((address - registers.range.address) & ~3) ? 'accesses' : 'words'}`
    : whyNothingAnswers(machine, memories, address, direction);
  return new FirmwareFault('bad-access', `${describeAccess(address, size, direction)}, ${reason}`);
}

/** The fault of going to an address that `Memories.fetch` has no instruction for. */
export function refusedFetch({ segments }: Machine, memories: Memories, address: number): FirmwareFault {
  const goes = `execution goes on at ${hex(address)}`;
  if (memories.ramAt(address)) {
    return new FirmwareFault('uninitialised-read', `${goes}, in RAM that was never written`);
  }
  const rom = memories.romAt(address);
  const isGap = segments.some((segment) => rom && segment.address > address && contains(rom, segment.address));
  const inRom = isGap ? 'in a gap that the image does not load' : 'past the end of the image';
  const where = rom ? inRom : 'where there is no memory';
  return new FirmwareFault('bad-access', `${goes}, ${where}`);
}
