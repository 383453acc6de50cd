/** Loads and stores to ROM and RAM: their wait states and alignment, and the devices that share RAM. */
import type { AddressRange } from '../../src/chip/memory.js';
import { CPU_MODELS } from '../cpu-models.js';
import { type AccessDirection, unalignedAccess } from './access-faults.js';
import type { Bus } from './bus.js';
import { ownerOf, type SharedRam } from './device.js';
import { type Bank, garbageAt, Mark } from './memories.js';

export class MemoryAccess {
  constructor(
    private readonly bus: Bus,
    private readonly sharedRams: SharedRam[],
  ) {
    for (const { range } of sharedRams) this.closeToDirectAccess(range);
  }

  holdsStill(address: number, size: number): boolean {
    const { memories } = this.bus;
    const ram = memories.ramAt(address, size);
    if (!ram) return memories.loadedRom.holds(address, size);
    const start = ram.offset + address - ram.address;
    return memories.marks.subarray(start, start + size).every((mark) => mark & Mark.READABLE);
  }

  /** A segment may cover shared RAM, and must not leave it open to accesses that the device would not hear of. */
  private closeToDirectAccess(shared: AddressRange): void {
    const { ram, segments } = this.bus.machine;
    for (const { address, bytes } of segments) {
      const start = Math.max(address, shared.address);
      const end = Math.min(address + bytes.length, shared.address + shared.size);
      for (let at = start; at < end; at++) this.bus.memories.touchRam(at - ram.address, false);
    }
  }

  /** The shared RAM that the byte is in, if any, brought up to date. */
  private sharedRamAt(address: number): SharedRam | undefined {
    const shared = ownerOf(address, this.sharedRams);
    if (shared) this.bus.events.runUntil(this.bus.cycle);
    return shared;
  }

  loadRam(ram: Bank, address: number, size: number, aligned: boolean): number {
    const { memories } = this.bus;
    this.access(address, size, aligned, ram.waitStates, 'read');
    const start = ram.offset + address - ram.address;
    let value = 0;
    let unset = 0;
    let isShared = false;
    for (let byte = 0; byte < size; byte++) {
      if (byte === 0 || ((address + byte) & 3) === 0) isShared = this.announceRead(address + byte);
      memories.touchRam(start + byte, !isShared);
      value |= memories.ram[start + byte] << (8 * byte);
      unset |= memories.unset[start + byte] << (8 * byte);
    }
    this.bus.unset = unset;
    return value;
  }

  /** Whether the byte is in shared RAM, whose device has then been told. */
  private announceRead(address: number): boolean {
    const shared = this.sharedRamAt(address);
    if (!shared) return false;
    shared.noteRead(address);
    this.bus.polls.noteSharedRam(this.bus.cycle);
    return true;
  }

  storeRam(ram: Bank, address: number, size: number, value: number, unset: number, aligned: boolean): void {
    this.access(address, size, aligned, ram.waitStates, 'write');
    for (let byte = 0; byte < size; byte++) {
      const shared = this.sharedRamAt(address + byte);
      shared?.noteWrite(address + byte);
      this.bus.memories.writeRam(
        ram.offset + address + byte - ram.address,
        value >>> (8 * byte),
        unset >>> (8 * byte),
        !shared,
      );
    }
  }

  loadRom(rom: Bank, address: number, size: number, aligned: boolean): number {
    this.access(address, size, aligned, rom.waitStates, 'read');
    const { loadedRom } = this.bus.memories;
    const isWhole = loadedRom.holds(address, size);
    let value = 0;
    for (let byte = 0; byte < size; byte++) {
      const offset = rom.offset + address + byte - rom.address;
      const loaded = isWhole || loadedRom.holds(address + byte);
      value |= (loaded ? this.bus.memories.rom[offset] : garbageAt(address + byte)) << (8 * byte);
      if (!loaded) this.bus.unset |= 0xff << (8 * byte);
    }
    return value;
  }

  private access(
    address: number,
    size: number,
    aligned: boolean,
    waitStates: number,
    direction: AccessDirection,
  ): void {
    this.bus.cycle += waitStates;
    if (address % size === 0) return;
    const { unalignedParts } = CPU_MODELS[this.bus.machine.cpu];
    if (aligned || !unalignedParts) throw unalignedAccess(address, size, direction);
    if (this.bus.exceptions.trapsUnaligned)
      throw unalignedAccess(address, size, direction, ', with UNALIGN_TRP set in CCR');
    this.bus.cycle += (unalignedParts(address, size) - 1) * (1 + waitStates);
  }
}
