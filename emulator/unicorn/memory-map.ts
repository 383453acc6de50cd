/** Unicorn's own copy of the address space. */
import type { AddressRange } from '../../src/chip/memory.js';
import type { Bus } from '../bus/bus.js';
import { contains } from '../bus/memories.js';
import type { Unicorn } from './library.js';

const PAGE_BYTES = 0x1000;
const LAST_EXECUTABLE_PAGE = 0x9ffff000;

/**
 * `clrex; msr epsr, r0; wfi`. Unicorn's interface cannot clear the exclusive monitor, and only an MSR makes Unicorn
 * notice that its privilege has changed.
 */
const CHANGE_OF_MODE = new Uint8Array(Uint16Array.of(0xf3bf, 0x8f2f, 0xf380, 0x8806, 0xbf30).buffer);

/** Whole pages, with neighbours joined. */
function pagesCovering(ranges: AddressRange[]): AddressRange[] {
  const pages: AddressRange[] = [];
  for (const { address, size } of ranges.filter((range) => range.size > 0).sort((a, b) => a.address - b.address)) {
    const start = address - (address % PAGE_BYTES);
    const end = PAGE_BYTES * Math.ceil((address + size) / PAGE_BYTES);
    const last = pages.at(-1);
    if (last && start <= last.address + last.size) last.size = Math.max(last.size, end - last.address);
    else pages.push({ address: start, size: end - start });
  }
  return pages;
}

/** Loads the image. Gives the address of `CHANGE_OF_MODE`, in a page that the machine does not use. */
export function mapMachine(unicorn: Unicorn, { memories, devices, machine }: Bus): number {
  const registers = devices.flatMap((device) => device.registers?.range ?? []);
  const pages = pagesCovering([...memories.roms, ...memories.rams, ...registers]);
  for (const { address, size } of pages) unicorn.map(address, size);
  for (const { address, bytes } of machine.segments) unicorn.writeMemory(address, bytes);
  let spare = LAST_EXECUTABLE_PAGE;
  while (pages.some((range) => contains(range, spare))) spare -= PAGE_BYTES;
  unicorn.map(spare, PAGE_BYTES);
  unicorn.writeMemory(spare, CHANGE_OF_MODE);
  return spare;
}
