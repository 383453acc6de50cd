/** The project's own engine: it compiles firmware to WebAssembly as execution reaches it, and runs that. */

import { isArm } from '../../src/chip/cpus.js';
import { Bus } from '../bus/bus.js';
import { NEVER } from '../bus/event-queue.js';
import { STATE_BYTES } from '../bus/memories.js';
import { CPU_MODELS } from '../cpu-models.js';
import type { Engine } from '../engine.js';
import { bitsOf, unsetOf } from '../exceptions/exceptions.js';
import { FirmwareFault } from '../faults.js';
import { Flag, PC } from '../isa/arm/registers.js';
import { COUNTS, type Failure, type RegisterFile, SIGNALS, STACK_MOVES } from '../isa/instruction.js';
import { Value } from '../isa/value.js';
import type { Machine } from '../machine.js';
import { straddleCycles } from '../timing.js';
import { CodeCache } from './code-cache.js';
import { DataQueue } from './data-queue.js';
import { linkRuntime, type Services } from './runtime.js';
import { SpinSkipper } from './spin-skipper.js';
import { bitsSlot, ELSEWHERE, REGISTER_COUNT, Slot, unsetSlot } from './state.js';

/** Small enough for the counts within a slice to be 32-bit, and for Ctrl-C to feel immediate. */
const SLICE_CYCLES = 1 << 18;
const REGISTER_GARBAGE = 0x9e3779b9;

export class BuiltinEngine implements Engine {
  readonly bus: Bus;
  private readonly state: Int32Array;
  private readonly queue: DataQueue;
  /** The second can be interrupted after any instruction, and is slower. */
  private readonly caches: [plain: CodeCache, interruptible: CodeCache];
  private readonly pauses = new Set<number>();
  private isInterruptible = false;
  private readonly core: RegisterFile = {
    get: (register) => Value.known(this.read(bitsSlot(register)), this.read(unsetSlot(register))),
    set: (register, value) => this.setRegister(register, bitsOf(Value.of(value)), unsetOf(Value.of(value))),
  };
  private failures: Failure[] = [];
  private pc = 0;
  /** What the state's counts are relative to. Stalls and skipped passes are added here. */
  private cycleBase = 0;
  private instructionBase = 0;

  constructor(private readonly machine: Machine) {
    this.bus = new Bus(machine);
    const { memories } = this.bus;
    this.state = new Int32Array(memories.storage.buffer, 0, STATE_BYTES / 4);
    this.queue = new DataQueue(this.state, this.bus);
    const imports = linkRuntime(memories.storage, this.services());
    const cache = (interruptible: boolean): CodeCache =>
      new CodeCache(machine, memories, imports, this.pauses, interruptible);
    this.caches = [cache(false), cache(true)];
    memories.onCodeWritten = () => {
      for (const { inRam } of this.caches) inRam.clear();
      this.write(Slot.deadline, 0);
    };
  }

  reset(): void {
    const { cpu, rom, ram } = this.machine;
    const { memories } = this.bus;
    this.write(Slot.ramAddress, ram.address);
    this.write(Slot.ramSize, ram.size);
    this.write(Slot.ramWaitStates, ram.waitStates);
    this.write(Slot.unsetStart, memories.unsetStart);
    this.write(Slot.marksStart, memories.marksStart);
    const direct = memories.loadedRom.longestWords(memories.roms);
    this.write(Slot.romAddress, direct.address);
    this.write(Slot.romWordBytes, direct.size);
    this.write(Slot.romWaitStates, direct.rom.waitStates);
    this.write(Slot.romStart, memories.rom.byteOffset + direct.rom.offset + direct.address - direct.rom.address);

    for (let register = 0; register < REGISTER_COUNT; register++) {
      const isBit = isArm(cpu) && register >= Flag.C && register <= Flag.Q;
      const allBits = isBit ? 1 : -1;
      const unset = CPU_MODELS[cpu].zeroAtReset.includes(register) ? 0 : allBits;
      this.setRegister(register, Math.imul(register + 1, REGISTER_GARBAGE) & unset & ~3, unset);
    }
    for (const [register, value] of CPU_MODELS[cpu].setAtReset?.(rom.address) ?? [])
      this.setRegister(register, value, 0);
    const { pc, registers } = this.bus.reset();
    this.pc = pc;
    this.write(Slot.source, pc);
    for (const [register, value] of registers) this.setRegister(register, value, 0);
    if (registers.has(CPU_MODELS[cpu].stackPointer)) this.showStack();
  }

  runSlice(): void {
    const { bus } = this;
    bus.pc = this.pc;
    bus.checkCycleLimit();
    const { dueAt } = bus.exceptions;
    this.isInterruptible = dueAt !== NEVER;
    const cache = this.caches[Number(this.isInterruptible)];
    this.cycleBase = bus.cycle;
    this.instructionBase = bus.instructions;
    this.write(Slot.cycles, 0);
    this.write(Slot.instructions, 0);
    this.write(Slot.paused, 0);
    this.write(
      Slot.deadline,
      Math.max(0, Math.ceil(Math.min(SLICE_CYCLES, bus.cycleLimit - bus.cycle, dueAt - bus.cycle))),
    );
    do {
      const entry = cache.inRom.get(this.pc) ?? cache.entryAt(this.pc);
      if (!entry) {
        if (bus.exceptions.isReturn(this.pc)) break;
        this.enter(this.read(Slot.source), 0, 0);
        throw bus.endAtNoCode(this.pc, this.core);
      }
      this.failures = entry.failures;
      const next = entry.run(entry.block);
      this.pc = next === ELSEWHERE ? this.read(Slot.target) >>> 0 : entry.addresses[next - 1];
    } while (this.read(Slot.cycles) < this.read(Slot.deadline));
    this.enter(this.read(Slot.source), 0, 0);
    this.attend();
  }

  registers(): number[] {
    const bits = (register: number): number => this.read(bitsSlot(register)) >>> 0;
    if (!isArm(this.machine.cpu)) return Array.from({ length: 32 }, (_, register) => bits(register));
    const flags = [bits(Flag.N) >>> 31, Number(bits(Flag.Z) === 0), bits(Flag.C), bits(Flag.V), bits(Flag.Q)];
    const status = flags.reduce((all, flag, index) => all + flag * 2 ** (31 - index), 0);
    return [...Array.from({ length: PC }, (_, register) => bits(register)), status];
  }

  private read(slot: number): number {
    return this.state[slot >> 2];
  }

  private write(slot: number, value: number): void {
    this.state[slot >> 2] = value;
  }

  private setRegister(register: number, bits: number, unset: number): void {
    this.write(bitsSlot(register), bits);
    this.write(unsetSlot(register), this.machine.trackUninitialised === false ? 0 : unset);
  }

  private showStack(): void {
    const { lowest, top } = this.bus.stack;
    this.write(Slot.stackLowest, lowest);
    this.write(Slot.stackSpan, top - lowest + 1);
  }

  private attend(): void {
    const { bus, pc } = this;
    const isPaused = this.read(Slot.paused) === 1;
    if (isPaused) this.pauses.add(pc);
    if (bus.needsAttention(pc)) {
      this.pc = bus.exceptions.attend(pc, this.core);
      if (isArm(this.machine.cpu)) this.showStack();
    } else if (isPaused) {
      // The block that goes on from here takes it that a jump led to it.
      bus.cycle -= straddleCycles(CPU_MODELS[this.machine.cpu].timing, bus.memories.fetch, pc, bus.fetchWaitStates(pc));
    }
  }

  /** After anything that can change when an exception is due. */
  private heedExceptions(): void {
    const { dueAt } = this.bus.exceptions;
    if (dueAt === NEVER) return;
    const deadline = this.isInterruptible ? Math.min(this.read(Slot.deadline), dueAt - this.cycleBase) : 0;
    this.write(Slot.deadline, Math.max(0, deadline));
  }

  /** Lets compiled code reach the further RAM that the address is in, if it is in one. */
  private showOtherRam(address: number): void {
    const { memories } = this.bus;
    const ram = memories.rams.length > 1 && memories.ramAt(address);
    if (!ram || ram === memories.rams[0]) return;
    this.write(Slot.otherAddress, ram.address);
    this.write(Slot.otherSize, ram.size);
    this.write(Slot.otherWaitStates, ram.waitStates);
    this.write(Slot.otherOffset, ram.offset);
  }

  /** Brings the bus to a position within the running block, and gives its cycle. */
  private enter(pc: number, cycles: number, instructions: number): number {
    const { bus } = this;
    this.queue.close();
    bus.pc = pc >>> 0;
    bus.instructions = this.instructionBase + this.read(Slot.instructions) + instructions;
    bus.cycle = this.cycleBase + this.read(Slot.cycles) + cycles;
    return bus.cycle;
  }

  /** Takes over the cycles that the bus has added since `enter`. */
  private leave(enteredAt: number): void {
    const added = this.bus.cycle - enteredAt;
    if (added === 0) return;
    this.cycleBase += added;
    this.write(Slot.deadline, Math.max(0, this.read(Slot.deadline) - added));
  }

  private services(): Services {
    const { bus, machine } = this;
    const spins = new SpinSkipper(bus, !machine.onInstruction && !machine.onPortAccess);
    return {
      load: (pc, cycles, instructions, address, aligned, size) => {
        const enteredAt = this.enter(pc, cycles, instructions);
        const value = bus.load(address >>> 0, size, aligned === 1);
        this.write(Slot.loadedUnset, bus.unset);
        this.leave(enteredAt);
        this.showOtherRam(address >>> 0);
        return value;
      },
      store: (pc, cycles, instructions, address, aligned, value, unset, size) => {
        const enteredAt = this.enter(pc, cycles, instructions);
        bus.store(address >>> 0, size, value, unset, aligned === 1);
        this.leave(enteredAt);
        this.heedExceptions();
        this.showOtherRam(address >>> 0);
        this.queue.openAfterStore(address >>> 0, this.cycleBase);
      },
      fail: (pc, cycles, instructions, failure, detail) => {
        this.enter(pc, cycles, instructions);
        const { code, describe } = this.failures[failure];
        throw new FirmwareFault(code, describe(detail >>> 0));
      },
      moveStack: (pc, cycles, instructions, pointer, kind) => {
        this.enter(pc, cycles, instructions);
        bus.stack.move(pointer >>> 0, STACK_MOVES[kind], bus.pc);
        this.showStack();
      },
      spin: (pc, cycles, instructions, length) => {
        const enteredAt = this.enter(pc, cycles, instructions);
        const executed = bus.instructions;
        spins.passEnded(length);
        this.instructionBase += bus.instructions - executed;
        this.leave(enteredAt);
      },
      count: (pc, cycles, instructions, count, wantsHighHalf) => {
        this.enter(pc, cycles, instructions);
        return bus.count(COUNTS[count], wantsHighHalf ? 'high' : 'low');
      },
      signal: (pc, cycles, instructions, signal) => {
        const enteredAt = this.enter(pc, cycles, instructions);
        bus.exceptions.signal(SIGNALS[signal], this.core);
        this.leave(enteredAt);
        this.heedExceptions();
      },
      retire: (pc, cycles, instructions) => {
        this.enter(pc, cycles, instructions);
        bus.retire();
      },
    };
  }
}
