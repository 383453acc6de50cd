/** The project's own engine: it compiles firmware to WebAssembly as execution reaches it, and runs that. */

import { isArm } from '../../src/chip/cpus.js';
import { refusedFetch } from '../bus/access-faults.js';
import { Bus } from '../bus/bus.js';
import { contains, STATE_BYTES } from '../bus/memories.js';
import { CPU_MODELS } from '../cpu-models.js';
import type { Engine } from '../engine.js';
import { FirmwareFault } from '../faults.js';
import { Flag, PC } from '../isa/arm/registers.js';
import { type Failure, STACK_MOVES } from '../isa/instruction.js';
import type { Machine } from '../machine.js';
import { DataQueue } from './data-queue.js';
import { ELSEWHERE, regionAt } from './region.js';
import { linkRuntime, type Services } from './runtime.js';
import { SpinSkipper } from './spin-skipper.js';
import { bitsSlot, REGISTER_COUNT, Slot, unsetSlot } from './state.js';

interface Entry {
  block: number;
  run(block: number): number;
  /** The addresses of the region's blocks, from block 1 on. */
  addresses: number[];
  failures: Failure[];
}

/** Small enough for the counts within a slice to be 32-bit, and for Ctrl-C to feel immediate. */
const SLICE_CYCLES = 1 << 18;
const REGISTER_GARBAGE = 0x9e3779b9;

export class BuiltinEngine implements Engine {
  readonly bus: Bus;
  private readonly state: Int32Array;
  private readonly queue: DataQueue;
  private readonly imports: WebAssembly.Imports;
  private readonly romEntries = new Map<number, Entry>();
  private readonly ramEntries = new Map<number, Entry>();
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
    this.imports = linkRuntime(memories.storage, this.services());
    memories.onCodeWritten = () => {
      this.ramEntries.clear();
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
    const direct = memories.loadedRom.longestWords() ?? { address: rom.address, size: 0 };
    this.write(Slot.romAddress, direct.address);
    this.write(Slot.romWordBytes, direct.size);
    this.write(Slot.romWaitStates, rom.waitStates);
    this.write(Slot.romStart, memories.rom.byteOffset + direct.address - rom.address);

    for (let register = 0; register < REGISTER_COUNT; register++) {
      const isBit = isArm(cpu) && register >= Flag.C && register <= Flag.Q;
      const allBits = isBit ? 1 : -1;
      const unset = CPU_MODELS[cpu].zeroAtReset.includes(register) ? 0 : allBits;
      this.setRegister(register, Math.imul(register + 1, REGISTER_GARBAGE) & unset & ~3, unset);
    }
    for (const [register, value] of CPU_MODELS[cpu].setAtReset?.(rom.address) ?? [])
      this.setRegister(register, value, 0);
    const { pc, stackPointer } = this.bus.reset();
    this.pc = pc;
    this.write(Slot.source, pc);
    if (stackPointer === undefined) return;
    this.setRegister(CPU_MODELS[cpu].stackPointer, stackPointer, 0);
    this.showStack();
  }

  runSlice(): void {
    const { bus } = this;
    bus.pc = this.pc;
    bus.checkCycleLimit();
    this.cycleBase = bus.cycle;
    this.instructionBase = bus.instructions;
    this.write(Slot.cycles, 0);
    this.write(Slot.instructions, 0);
    this.write(Slot.deadline, Math.ceil(Math.min(SLICE_CYCLES, bus.cycleLimit - bus.cycle)));
    do {
      const { run, block, addresses, failures } = this.romEntries.get(this.pc) ?? this.entryAt(this.pc);
      this.failures = failures;
      const next = run(block);
      this.pc = next === ELSEWHERE ? this.read(Slot.target) >>> 0 : addresses[next - 1];
    } while (this.read(Slot.cycles) < this.read(Slot.deadline));
    this.enter(this.pc, 0, 0);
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
    this.write(unsetSlot(register), unset);
  }

  private showStack(): void {
    const { lowest, top } = this.bus.stack;
    this.write(Slot.stackLowest, lowest);
    this.write(Slot.stackSpan, top - lowest + 1);
  }

  private entryAt(pc: number): Entry {
    const { bus, machine } = this;
    const mutable = contains(machine.ram, pc);
    const entries = mutable ? this.ramEntries : this.romEntries;
    const known = entries.get(pc);
    if (known) return known;

    const memory = mutable ? machine.ram : machine.rom;
    const fetch = (at: number): number | undefined => (contains(memory, at) ? bus.memories.fetch(at) : undefined);
    const { module, blocks, failures } = regionAt(pc, fetch, machine.cpu, {
      core: CPU_MODELS[machine.cpu],
      tracksUnset: machine.trackUninitialised !== false,
      observed: machine.onInstruction !== undefined,
      waitStates: memory.waitStates,
      mutable,
    });
    if (blocks.size === 0) {
      this.enter(this.read(Slot.source), 0, 0);
      throw refusedFetch(machine, pc);
    }
    const run = new WebAssembly.Instance(module, this.imports).exports.run as Entry['run'];
    const addresses = [...blocks.keys()];
    for (const [address, block] of blocks) {
      if (!entries.has(address)) entries.set(address, { block, run, addresses, failures });
    }
    return entries.get(pc) as Entry;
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
        return value;
      },
      store: (pc, cycles, instructions, address, aligned, value, unset, size) => {
        const enteredAt = this.enter(pc, cycles, instructions);
        bus.store(address >>> 0, size, value, unset, aligned === 1);
        this.leave(enteredAt);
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
      count: (pc, cycles, instructions, wantsInstructions, wantsHighHalf) => {
        this.enter(pc, cycles, instructions);
        const count = wantsInstructions ? bus.instructions : bus.cycle;
        return (wantsHighHalf ? count / 2 ** 32 : count) | 0;
      },
      retire: (pc, cycles, instructions) => {
        this.enter(pc, cycles, instructions);
        bus.retire();
      },
    };
  }
}
