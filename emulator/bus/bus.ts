/** All of a machine but its processor. Both engines drive it, so they share one timeline and one set of checks. */

import { isArm, startAddress } from '../../src/chip/cpus.js';
import type { AddressRange } from '../../src/chip/memory.js';
import { CPU_MODELS } from '../cpu-models.js';
import { createDevices } from '../devices/registry.js';
import { disassemble } from '../disassembler.js';
import { decimal, Finished, FirmwareFault, hex } from '../faults.js';
import { LEAVES_THUMB } from '../isa/arm/branches.js';
import type { Machine, MachineRun } from '../machine.js';
import type { Site } from '../site.js';
import { type AccessDirection, refusedAccess, unalignedAccess } from './access-faults.js';
import { type Device, type DeviceHost, ownerOf, type Registers, type SharedRam } from './device.js';
import { EventQueue } from './event-queue.js';
import { contains, garbageAt, Mark, Memories } from './memories.js';
import { Polls } from './polls.js';
import { StackGuard } from './stack-guard.js';

export class Bus implements DeviceHost {
  /** The engine keeps these up to date for each call, and takes `cycle` back with the wait states and stalls added. */
  pc: number;
  cycle = 0;
  instructions = 0;
  cycleLimit: number;
  /** The unset bits of the latest load. */
  unset = 0;

  readonly memories: Memories;
  readonly stack: StackGuard;
  readonly events = new EventQueue();
  readonly polls = new Polls();
  readonly devices: readonly Device[];
  private readonly registers: Registers[];
  private readonly sharedRams: SharedRam[];
  private retiredAt = 0;

  constructor(readonly machine: Machine) {
    this.pc = machine.rom.address;
    this.cycleLimit = machine.cycleLimit;
    this.memories = new Memories(machine);
    this.devices = createDevices(machine, this);
    this.registers = this.devices.flatMap((device) => device.registers ?? []);
    this.sharedRams = this.devices.flatMap((device) => device.sharedRam ?? []);
    const reserved = machine.data.map((range) => ({ ...range, name: 'data' }));
    for (const { name, range } of this.sharedRams) {
      reserved.push({ ...range, name });
      this.closeToDirectAccess(range);
    }
    this.stack = new StackGuard(machine.ram, reserved);
  }

  /** A Cortex-M reads its vector table, and RISC-V starts at a fixed place in ROM. */
  reset(): { pc: number; stackPointer?: number } {
    const { cpu, rom } = this.machine;
    // Observers see these cycles as the first instruction's, so that theirs add up to the run's.
    this.cycle = CPU_MODELS[cpu].timing.reset ?? 0;
    this.pc = startAddress(cpu, rom.address);
    if (!isArm(cpu)) return { pc: this.pc };
    const image = this.memories.rom;
    if (!this.memories.loadedRom.holds(rom.address, 8))
      throw new FirmwareFault('bad-access', `there is no vector table at ${hex(rom.address)}`);
    const table = new DataView(image.buffer, image.byteOffset);
    const stackPointer = (table.getUint32(0, true) & ~3) >>> 0;
    const start = table.getUint32(4, true);
    this.pc = (start & ~1) >>> 0;
    if (!(start & 1)) throw new FirmwareFault(LEAVES_THUMB.code, `reset vector: ${LEAVES_THUMB.describe(start)}`);
    this.stack.move(stackPointer, 'place', this.pc);
    return { pc: this.pc, stackPointer };
  }

  load(address: number, size: number, aligned: boolean): number {
    const { rom, ram } = this.machine;
    this.unset = 0;
    if (contains(ram, address, size)) return this.loadRam(address, size, aligned);
    if (contains(rom, address, size)) return this.loadRom(address, size, aligned);
    const registers = this.registersAt(address, size, 'read');
    const offset = address - registers.range.address;
    this.cycle += registers.waitStates ?? 0;
    this.events.runUntil(this.cycle);
    const value = registers.read(offset);
    this.polls.noteRegister(registers, offset, this.cycle);
    return value | 0;
  }

  store(address: number, size: number, value: number, unset: number, aligned: boolean): void {
    if (contains(this.machine.ram, address, size)) {
      this.storeRam(address, size, value, unset, aligned);
      return;
    }
    const registers = this.registersAt(address, size, 'write');
    const offset = address - registers.range.address;
    this.cycle += registers.waitStates ?? 0;
    registers.awaitTurn?.(offset);
    this.events.runUntil(this.cycle);
    if (this.cycle >= this.cycleLimit) this.checkCycleLimit();
    registers.write(offset, value, unset);
  }

  writeSharedWord(address: number, word: number): void {
    this.memories.writeSharedWord(address - this.machine.ram.address, word);
  }

  /** Before this cycle, an access to a device concerns nothing but that device. */
  quietUntil(): number {
    return Math.min(this.cycleLimit, this.events.nextAt);
  }

  /** Whether a load gives just what the image or the firmware last put there. */
  holdsStill(address: number, size: number): boolean {
    const { ram } = this.machine;
    const marks = this.memories.marks;
    if (!contains(ram, address, size)) return this.memories.loadedRom.holds(address, size);
    return marks.subarray(address - ram.address, address - ram.address + size).every((mark) => mark & Mark.READABLE);
  }

  /** Tells the observer that the instruction at `pc` has ended. */
  retire(): void {
    this.machine.onInstruction?.(this.pc, this.retiredAt, this.cycle - this.retiredAt);
    this.retiredAt = this.cycle;
  }

  checkCycleLimit(): void {
    while (this.cycle >= this.cycleLimit) {
      const further = this.machine.extendCycleLimit?.() ?? 0;
      if (!(further > 0)) throw new FirmwareFault('timeout', `no RESULT within ${decimal(this.cycleLimit)} cycles`);
      this.cycleLimit += further;
    }
  }

  fetchWaitStates(address: number): number {
    const { rom, ram } = this.machine;
    return contains(ram, address) ? ram.waitStates : rom.waitStates;
  }

  siteOf(pc: number, cycle: number): Site {
    return { pc, cycle, ...disassemble(this.machine, this.memories.fetch, pc) };
  }

  /** Turns what ended the run into its outcome. Anything that is not the emulator's own is thrown on. */
  conclude(ending: unknown): MachineRun {
    if (!(ending instanceof Finished || ending instanceof FirmwareFault)) throw ending;
    const site = this.siteOf(this.pc, this.cycle);
    const outcome = ending instanceof Finished ? { result: { value: ending.value, site } } : this.faultAt(site, ending);
    if ('result' in outcome) {
      this.cycle++;
      this.instructions++;
      this.retire();
    }
    return {
      ...outcome,
      instructions: this.instructions,
      cycles: Math.max(this.cycle, ...this.devices.map((device) => device.idleAt ?? 0)),
      peakStackBytes: this.stack.peakBytes,
      ramTouchedBytes: this.memories.touchedBytes,
    };
  }

  /** The fault of an event that was already due, such as an overflow of the ring, came first. */
  private faultAt(site: Site, { code, message }: FirmwareFault): Required<Pick<MachineRun, 'fault'>> {
    try {
      this.events.runUntil(this.cycle);
    } catch (earlier) {
      if (!(earlier instanceof FirmwareFault)) throw earlier;
      return { fault: { code: earlier.code, message: earlier.message, site } };
    }
    return { fault: { code, message, site } };
  }

  /** A segment may cover shared RAM, and must not leave it open to accesses that the device would not hear of. */
  private closeToDirectAccess(shared: AddressRange): void {
    const { ram, segments } = this.machine;
    for (const { address, bytes } of segments) {
      const start = Math.max(address, shared.address);
      const end = Math.min(address + bytes.length, shared.address + shared.size);
      for (let at = start; at < end; at++) this.memories.touchRam(at - ram.address, false);
    }
  }

  /** The shared RAM that the byte is in, if any, brought up to date. */
  private sharedRamAt(address: number): SharedRam | undefined {
    const shared = ownerOf(address, this.sharedRams);
    if (shared) this.events.runUntil(this.cycle);
    return shared;
  }

  private loadRam(address: number, size: number, aligned: boolean): number {
    const { memories } = this;
    this.access(address, size, aligned, this.machine.ram.waitStates, 'read');
    const start = address - this.machine.ram.address;
    let value = 0;
    let unset = 0;
    let isShared = false;
    for (let byte = 0; byte < size; byte++) {
      if (byte === 0 || ((address + byte) & 3) === 0) isShared = this.announceRead(address + byte);
      memories.touchRam(start + byte, !isShared);
      value |= memories.ram[start + byte] << (8 * byte);
      unset |= memories.unset[start + byte] << (8 * byte);
    }
    this.unset = unset;
    return value;
  }

  /** Whether the byte is in shared RAM, whose device has then been told. */
  private announceRead(address: number): boolean {
    const shared = this.sharedRamAt(address);
    if (!shared) return false;
    shared.noteRead(address);
    this.polls.noteSharedRam(this.cycle);
    return true;
  }

  private storeRam(address: number, size: number, value: number, unset: number, aligned: boolean): void {
    const { ram } = this.machine;
    this.access(address, size, aligned, ram.waitStates, 'write');
    for (let byte = 0; byte < size; byte++) {
      const shared = this.sharedRamAt(address + byte);
      shared?.noteWrite(address + byte);
      this.memories.writeRam(address + byte - ram.address, value >>> (8 * byte), unset >>> (8 * byte), !shared);
    }
  }

  private loadRom(address: number, size: number, aligned: boolean): number {
    const { rom } = this.machine;
    this.access(address, size, aligned, rom.waitStates, 'read');
    const { loadedRom } = this.memories;
    const isWhole = loadedRom.holds(address, size);
    let value = 0;
    for (let byte = 0; byte < size; byte++) {
      const offset = address + byte - rom.address;
      const loaded = isWhole || loadedRom.holds(address + byte);
      value |= (loaded ? this.memories.rom[offset] : garbageAt(address + byte)) << (8 * byte);
      if (!loaded) this.unset |= 0xff << (8 * byte);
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
    this.cycle += waitStates;
    if (address % size === 0) return;
    const { unalignedParts } = CPU_MODELS[this.machine.cpu];
    if (aligned || !unalignedParts) throw unalignedAccess(address, size, direction);
    this.cycle += (unalignedParts(address, size) - 1) * (1 + waitStates);
  }

  /** The registers that take an access which is to neither memory. */
  private registersAt(address: number, size: number, direction: AccessDirection): Registers {
    const registers = ownerOf(address, this.registers);
    if (registers && size === 4 && (address & 3) === 0) return registers;
    throw refusedAccess(this.machine, address, size, direction, registers);
  }
}
