/** All of a machine but its processor. Both engines drive it, so they share one timeline and one set of checks. */

import { isArm } from '../../src/chip/cpus.js';
import { CPU_MODELS } from '../cpu-models.js';
import { createDevices } from '../devices/registry.js';
import { disassemble } from '../disassembler.js';
import { CortexMExceptions } from '../exceptions/cortex-m.js';
import { type Exceptions, requireKnown } from '../exceptions/exceptions.js';
import { RiscvTraps } from '../exceptions/riscv-traps.js';
import { decimal, Finished, FirmwareFault, hex } from '../faults.js';
import type { Count, RegisterFile } from '../isa/instruction.js';
import type { Machine, MachineRun } from '../machine.js';
import type { Site } from '../site.js';
import { type AccessDirection, refusedAccess, refusedFetch } from './access-faults.js';
import { type Device, type DeviceHost, ownerOf, type Registers } from './device.js';
import { EventQueue } from './event-queue.js';
import { Memories } from './memories.js';
import { MemoryAccess } from './memory-access.js';
import { Polls } from './polls.js';
import { StackGuard } from './stack-guard.js';
import { ENTRY_RETURN, type Start, startOf } from './start.js';

const RETURN_AS_RESULT = 'the function returned with RESULT unwritten, so the value that it returned counts as RESULT';

const lanesOf = (size: number): number => -1 >>> (32 - 8 * size);

export class Bus implements DeviceHost {
  /** The engine keeps these up to date for each call, and takes `cycle` back with the wait states and stalls added. */
  pc: number;
  cycle = 0;
  instructions = 0;
  cycleLimit: number;
  /** The unset bits of the latest load. */
  unset = 0;
  /** For an engine with its own copy of memory: told of each word that the entry to a handler stores. */
  onStacked?: (address: number, word: number) => void;

  readonly memories: Memories;
  readonly stack: StackGuard;
  readonly events = new EventQueue();
  readonly polls = new Polls();
  readonly exceptions: Exceptions;
  readonly devices: readonly Device[];
  private readonly registers: Registers[];
  private readonly access: MemoryAccess;
  private readonly assumptions = new Set<string>();
  private retiredAt = 0;

  constructor(readonly machine: Machine) {
    this.pc = machine.rom.address;
    this.cycleLimit = machine.cycleLimit;
    this.memories = new Memories(machine);
    const { exception } = CPU_MODELS[machine.cpu].timing;
    this.exceptions = isArm(machine.cpu) ? new CortexMExceptions(this, exception) : new RiscvTraps(this, exception);
    this.devices = createDevices(machine, this, this.exceptions.devices);
    this.registers = this.devices.flatMap((device) => device.registers ?? []);
    const sharedRams = this.devices.flatMap((device) => device.sharedRam ?? []);
    this.access = new MemoryAccess(this, sharedRams);
    const reserved = [...machine.data.map((range) => ({ name: 'data', range })), ...sharedRams];
    const ranges = reserved.map(({ name, range }) => ({ ...range, name }));
    this.stack = new StackGuard(this.memories.rams, ranges, machine.symbols);
  }

  reset(): Start {
    // Observers see these cycles as the first instruction's, so that theirs add up to the run's.
    this.cycle = CPU_MODELS[this.machine.cpu].timing.reset ?? 0;
    const start = startOf(this);
    const stackPointer = start.registers.get(CPU_MODELS[this.machine.cpu].stackPointer);
    this.pc = start.pc;
    if (stackPointer !== undefined) this.stack.move(stackPointer, 'place', this.pc);
    return start;
  }

  load(address: number, size: number, aligned: boolean): number {
    this.unset = 0;
    const ram = this.memories.ramAt(address, size);
    if (ram) return this.access.loadRam(ram, address, size, aligned);
    const rom = this.memories.romAt(address, size);
    if (rom) return this.access.loadRom(rom, address, size, aligned);
    const registers = this.registersAt(address, size, 'read');
    const offset = address - (address & 3) - registers.range.address;
    this.cycle += registers.waitStates ?? 0;
    this.events.runUntil(this.cycle);
    const word = registers.read(offset);
    this.polls.noteRegister(registers, offset, this.cycle);
    const shift = 8 * (address & 3);
    if (registers.unsetAt) this.unset = (registers.unsetAt(offset) >>> shift) & lanesOf(size);
    return (word >>> shift) & lanesOf(size);
  }

  store(address: number, size: number, value: number, unset: number, aligned: boolean): void {
    const ram = this.memories.ramAt(address, size);
    if (ram) {
      this.access.storeRam(ram, address, size, value, unset, aligned);
      return;
    }
    const registers = this.registersAt(address, size, 'write');
    const offset = address - (address & 3) - registers.range.address;
    this.cycle += registers.waitStates ?? 0;
    registers.awaitTurn?.(offset);
    this.events.runUntil(this.cycle);
    if (this.cycle >= this.cycleLimit) this.checkCycleLimit();
    const shift = 8 * (address & 3);
    const lanes = lanesOf(size) << shift;
    registers.write(offset, (value << shift) & lanes, (unset << shift) & lanes, lanes);
  }

  count(name: Count, half: 'low' | 'high'): number {
    if (name === 'time' || name === 'pending') return this.exceptions.sample?.(name, half) ?? 0;
    const count = name === 'cycles' ? this.cycle : this.instructions;
    return (half === 'high' ? count / 2 ** 32 : count) | 0;
  }

  /** Whether the exception logic comes before the instruction there. A jump to no code is a fault first. */
  needsAttention(address: number): boolean {
    const { exceptions } = this;
    if (exceptions.isReturn(address)) return true;
    return this.cycle >= exceptions.dueAt && this.memories.fetch(address) !== undefined;
  }

  /** How the run ends when execution reaches an address that has no instruction. */
  endAtNoCode(address: number, core: RegisterFile): Finished | FirmwareFault {
    const { machine } = this;
    if (!machine.entry || address !== ENTRY_RETURN) return refusedFetch(machine, this.memories, address);
    const what = 'RESULT is unwritten, and the value that the function returns in its place';
    return new Finished(requireKnown(core.get(CPU_MODELS[machine.cpu].argument), what), true);
  }

  assume(note: string): void {
    this.assumptions.add(note);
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
    return this.access.holdsStill(address, size);
  }

  /** Tells the observer that the instruction at `pc` has ended. */
  retire(): void {
    this.machine.onInstruction?.(this.pc, this.retiredAt, this.cycle - this.retiredAt);
    this.retiredAt = this.cycle;
  }

  checkCycleLimit(): void {
    while (this.cycle >= this.cycleLimit) {
      const further = this.machine.extendCycleLimit?.() ?? 0;
      if (!(further > 0)) throw this.timeout();
      this.cycleLimit += further;
    }
  }

  fetchWaitStates(address: number): number {
    return (this.memories.romAt(address) ?? this.memories.ramAt(address))?.waitStates ?? 0;
  }

  siteOf(pc: number, cycle: number): Site {
    return { pc, cycle, ...disassemble(this.machine, this.memories.fetch, pc) };
  }

  /** Turns what ended the run into its outcome. Anything that is not the emulator's own is thrown on. */
  conclude(ending: unknown): MachineRun {
    if (!(ending instanceof Finished || ending instanceof FirmwareFault)) throw ending;
    const site = this.siteOf(this.pc, this.cycle);
    const outcome = ending instanceof Finished ? { result: { value: ending.value, site } } : this.faultAt(site, ending);
    if (ending instanceof Finished && ending.byReturn) this.assume(RETURN_AS_RESULT);
    else if (ending instanceof Finished) {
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
      assumptions: [...this.assumptions],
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
    const { handling } = this.exceptions;
    if (!handling) return { fault: { code, message, site } };
    const { symbol } = this.siteOf(handling.takenAt, this.cycle);
    const taken = `${handling.name}, which was taken at ${hex(handling.takenAt)}${symbol ? ` (${symbol})` : ''}`;
    return { fault: { code, message: `${message}\n  while handling ${taken}`, site } };
  }

  /** A loop that an interrupt might end, or that does more than wait, is not known as a hang before the limit. */
  private timeout(): FirmwareFault {
    const waits = this.registers.flatMap((registers) => registers.longestWait?.() ?? []);
    const [wait] = waits.sort((a, b) => b.reads - a.reads);
    const cause = wait ? `: the firmware waits on ${wait.description}` : '';
    return new FirmwareFault('timeout', `no RESULT within ${decimal(this.cycleLimit)} cycles${cause}`);
  }

  /** The registers that take an access which is to neither memory. */
  private registersAt(address: number, size: number, direction: AccessDirection): Registers {
    const registers = ownerOf(address, this.registers);
    if (registers && size === 4 && (address & 3) === 0) return registers;
    if (address % size === 0 && registers?.takesBytes?.(address - (address & 3) - registers.range.address))
      return registers;
    throw (!registers && this.stack.strayAccess(address)) || refusedAccess(this, address, size, direction, registers);
  }
}
