/** All of a machine but its processor. Both engines drive it, so they share one timeline and one set of checks. */

import { isArm } from '../../src/chip/cpus.js';
import { PORT_BYTES, PortRegister } from '../../src/chip/scan-port.js';
import { CPU_MODELS } from '../cpu-models.js';
import { disassemble } from '../disassembler.js';
import { decimal, FirmwareFault, hex, MachineError } from '../faults.js';
import { LEAVES_THUMB } from '../isa/arm/branches.js';
import type { Machine, Run, Site } from '../machine.js';
import { contains, garbageAt, Mark, Memories } from './memories.js';
import { requireSet, ScanPort } from './scan-port.js';
import { StackGuard } from './stack-guard.js';
import { Tester } from './tester.js';

/** Thrown by the write to RESULT. */
class Finished {
  constructor(readonly value: number) {}
}

const SIZE_NAMES: Record<number, string> = { 1: 'byte', 2: 'halfword', 4: 'word' };
const SYSTEM_CONTROL = { address: 0xe0000000, size: 0x100000 };

export class Bus {
  /** The engine keeps these up to date for each call, and takes `cycle` back with the wait states and stalls added. */
  pc: number;
  cycle = 0;
  instructions = 0;
  cycleLimit: number;
  /** The unset bits of the latest load. */
  unset = 0;
  /** Loads from the ports and the ring so far; the cycle of the latest, and when it could first give another value. */
  volatileLoads = 0;
  polledAt = 0;
  pollChangesAt = 0;
  polledRegister = -1;

  readonly memories: Memories;
  readonly stack: StackGuard;
  private readonly ports: ScanPort[];
  private readonly tester?: Tester;
  private readonly allowsUnaligned: boolean;
  private retiredAt = 0;

  constructor(readonly machine: Machine) {
    this.pc = machine.rom.address;
    this.cycleLimit = machine.cycleLimit;
    this.allowsUnaligned = CPU_MODELS[machine.cpu].allowsUnaligned;
    this.memories = new Memories(machine);
    this.ports = machine.ports.map((config) => new ScanPort(config, this));
    this.tester = this.connectTester();
    const reserved = machine.data.map((range) => ({ ...range, name: 'data' }));
    if (this.tester) reserved.push({ ...this.tester.ring, name: 'the ring' });
    this.stack = new StackGuard(machine.ram, reserved);
  }

  /** A Cortex-M reads its vector table, and RISC-V starts at the first byte of ROM. */
  reset(): { pc: number; stackPointer?: number } {
    const { cpu, rom } = this.machine;
    if (!isArm(cpu)) return { pc: rom.address };
    const image = this.memories.rom;
    if (image.length < 8) throw new FirmwareFault('bad-access', `there is no vector table at ${hex(rom.address)}`);
    const table = new DataView(image.buffer, image.byteOffset);
    const [stackPointer, start] = [(table.getUint32(0, true) & ~3) >>> 0, table.getUint32(4, true)];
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
    const index = this.portAt(address, size, 'read');
    const port = this.ports[index];
    const offset = address - port.config.address;
    this.tester?.advanceTo(this.cycle);
    const value = offset === PortRegister.FEED ? (this.tester?.readFeed() ?? 0) : port.read(offset);
    this.notePoll(offset, port);
    this.report(index, offset, 'read', value);
    return value | 0;
  }

  store(address: number, size: number, value: number, unset: number, aligned: boolean): void {
    if (contains(this.machine.ram, address, size)) {
      this.storeRam(address, size, value, unset, aligned);
      return;
    }
    const index = this.portAt(address, size, 'write');
    const port = this.ports[index];
    const offset = address - port.config.address;
    port.awaitTurn(offset);
    this.tester?.advanceTo(this.cycle);
    if (this.cycle >= this.cycleLimit) this.checkCycleLimit();
    if (offset === PortRegister.RESULT) requireSet(unset, offset);
    else port.write(offset, value, unset);
    this.report(index, offset, 'write', value);
    if (offset === PortRegister.RESULT) throw new Finished(value >>> 0);
  }

  portWithDataAt(address: number): ScanPort | undefined {
    for (const port of this.ports) if (port.config.address + PortRegister.DATA === address) return port;
    return undefined;
  }

  /** Before this cycle, a DATA write concerns nothing but its port. */
  quietUntil(): number {
    if (this.machine.onPortAccess) return 0;
    return Math.min(this.cycleLimit, this.tester?.nextArrival ?? Number.POSITIVE_INFINITY);
  }

  /** Whether a load gives just what the image or the firmware last put there. */
  holdsStill(address: number, size: number): boolean {
    const { rom, ram } = this.machine;
    const marks = this.memories.marks;
    if (!contains(ram, address, size)) return contains({ ...rom, size: this.memories.rom.length }, address, size);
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

  /** The fault of going to an address that `memories.fetch` has no instruction for. */
  fetchFault(address: number): FirmwareFault {
    const { rom, ram } = this.machine;
    const goes = `execution goes on at ${hex(address)}`;
    if (contains(ram, address))
      return new FirmwareFault('uninitialised-read', `${goes}, in RAM that was never written`);
    const where = contains(rom, address) ? 'past the end of the image' : 'where there is no memory';
    return new FirmwareFault('bad-access', `${goes}, ${where}`);
  }

  fetchWaitStates(address: number): number {
    const { rom, ram } = this.machine;
    return contains(ram, address) ? ram.waitStates : rom.waitStates;
  }

  siteOf(pc: number, cycle: number): Site {
    return { pc, cycle, ...disassemble(this.machine, this.memories.fetch, pc) };
  }

  /** Turns what ended the run into its outcome. Anything that is not the emulator's own is thrown on. */
  conclude(ending: unknown): Run {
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
      cycles: Math.max(this.cycle, ...this.ports.map((port) => port.idleAt)),
      peakStackBytes: this.stack.peakBytes,
      ramTouchedBytes: this.memories.touchedBytes,
    };
  }

  /** A word that the tester overwrote in the meantime went wrong first. */
  private faultAt(site: Site, { code, message }: FirmwareFault): Required<Pick<Run, 'fault'>> {
    try {
      this.tester?.advanceTo(this.cycle);
    } catch (earlier) {
      if (!(earlier instanceof FirmwareFault)) throw earlier;
      return { fault: { code: earlier.code, message: earlier.message, site } };
    }
    return { fault: { code, message, site } };
  }

  private connectTester(): Tester | undefined {
    const { tester: config, ram } = this.machine;
    if (!config) return undefined;
    const { ringAddress, ringWords } = config;
    if (!(ringWords >= 1) || ringAddress % 4 !== 0 || !contains(ram, ringAddress, 4 * ringWords)) {
      throw new MachineError(`the ring of ${ringWords} words at ${hex(ringAddress)} is not whole words of RAM`);
    }
    const start = ringAddress - ram.address;
    // A segment may cover the ring, and must not open it to direct access.
    for (const { address, bytes } of this.machine.segments) {
      const end = Math.min(address + bytes.length - ram.address, start + 4 * ringWords);
      for (let at = Math.max(address - ram.address, start); at < end; at++) this.memories.touchRam(at, false);
    }
    const storeWord = (address: number, word: number): void => {
      for (let byte = 0; byte < 4; byte++)
        this.memories.writeRam(address - ram.address + byte, word >>> (8 * byte), 0, false);
    };
    return new Tester(config, storeWord, () => this.ports.reduce((sum, port) => sum + port.captures, 0));
  }

  /** The tester, brought up to date, if the byte is in its ring. */
  private testerAt(address: number): Tester | undefined {
    if (!this.tester || !contains(this.tester.ring, address)) return undefined;
    this.tester.advanceTo(this.cycle);
    return this.tester;
  }

  private loadRam(address: number, size: number, aligned: boolean): number {
    const { memories } = this;
    this.access(address, size, aligned, this.machine.ram.waitStates, 'read');
    let value = 0;
    for (let byte = 0; byte < size; byte++) {
      const at = address + byte;
      const tester = this.testerAt(at);
      if (tester && (byte === 0 || at % 4 === 0)) {
        tester.noteRead(at, this.cycle);
        this.notePoll(-1);
      }
      const offset = at - this.machine.ram.address;
      memories.touchRam(offset, !tester);
      value |= memories.ram[offset] << (8 * byte);
      this.unset |= memories.unset[offset] << (8 * byte);
    }
    return value;
  }

  private storeRam(address: number, size: number, value: number, unset: number, aligned: boolean): void {
    const { ram } = this.machine;
    this.access(address, size, aligned, ram.waitStates, 'write');
    for (let byte = 0; byte < size; byte++) {
      const tester = this.testerAt(address + byte);
      tester?.noteWrite(address + byte, this.cycle);
      this.memories.writeRam(address + byte - ram.address, value >>> (8 * byte), unset >>> (8 * byte), !tester);
    }
  }

  /** What ROM holds past the image is as unknown as RAM at reset. */
  private loadRom(address: number, size: number, aligned: boolean): number {
    const { rom } = this.machine;
    this.access(address, size, aligned, rom.waitStates, 'read');
    let value = 0;
    for (let byte = 0; byte < size; byte++) {
      const offset = address + byte - rom.address;
      const loaded = offset < this.memories.rom.length;
      value |= (loaded ? this.memories.rom[offset] : garbageAt(address + byte)) << (8 * byte);
      if (!loaded) this.unset |= 0xff << (8 * byte);
    }
    return value;
  }

  /** A Cortex-M3 splits an unaligned access into two aligned ones, or three for a word at an odd address. */
  private access(address: number, size: number, aligned: boolean, waitStates: number, direction: string): void {
    this.cycle += waitStates;
    if (address % size === 0) return;
    if (aligned || !this.allowsUnaligned) throw unaligned(address, size, direction);
    this.cycle += (size === 4 && address % 2 === 1 ? 2 : 1) * (1 + waitStates);
  }

  /** The index of the port that takes an access which is to neither memory. */
  private portAt(address: number, size: number, direction: 'read' | 'write'): number {
    let index = this.ports.length - 1;
    while (index >= 0 && (address - this.ports[index].config.address) >>> 0 >= PORT_BYTES) index--;
    if (index >= 0 && size === 4 && (address & 3) === 0) return index;
    throw this.refusal(address, size, direction, index >= 0);
  }

  private refusal(address: number, size: number, direction: 'read' | 'write', isInPort: boolean): FirmwareFault {
    if (address % size !== 0 && !this.allowsUnaligned) return unaligned(address, size, direction);
    const reason = isInPort ? "but the port's registers take only aligned words" : this.whyNot(address, direction);
    return new FirmwareFault('bad-access', `${describeAccess(address, size, direction)}, ${reason}`);
  }

  private whyNot(address: number, direction: 'read' | 'write'): string {
    const { cpu, rom, ram } = this.machine;
    if (contains(rom, address) && direction === 'write') return 'which is in ROM';
    if (contains(rom, address) || contains(ram, address)) return 'which runs over the end of the memory';
    if (isArm(cpu) && contains(SYSTEM_CONTROL, address)) return "but the core's own peripherals are not modelled";
    return 'where there is no memory';
  }

  private notePoll(offset: number, port?: ScanPort): void {
    this.volatileLoads++;
    this.polledAt = this.cycle;
    this.polledRegister = offset;
    if (offset === PortRegister.FEED) this.pollChangesAt = this.tester?.nextArrival ?? Number.POSITIVE_INFINITY;
    else this.pollChangesAt = port && offset === PortRegister.STATUS ? port.statusChangesAt() : this.cycle;
  }

  private report(port: number, offset: number, direction: 'read' | 'write', value: number): void {
    const { cycle, pc } = this;
    this.machine.onPortAccess?.({
      cycle,
      pc,
      port,
      offset,
      direction,
      value: value >>> 0,
      idleAt: this.ports[port].idleAt,
    });
  }
}

function describeAccess(address: number, size: number, direction: string): string {
  return `${SIZE_NAMES[size]} ${direction} at ${hex(address)}`;
}

function unaligned(address: number, size: number, direction: string): FirmwareFault {
  return new FirmwareFault(
    'unaligned-access',
    `${describeAccess(address, size, direction)}, which is not a multiple of ${size}`,
  );
}
