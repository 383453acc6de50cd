/**
 * The second engine. Unicorn executes the instructions and holds its own copy of memory; hooks put each instruction
 * and access on the bus, so the devices and the cycle counts are those of the built-in engine. Our decoder
 * only times instructions and refuses those that the core lacks, but for system instructions that are one core's own.
 * Unset memory holds garbage but is not tracked.
 */

import { isArm } from '../../src/chip/cpus.js';
import type { AddressRange } from '../../src/chip/memory.js';
import { refusedFetch } from '../bus/access-faults.js';
import { Bus } from '../bus/bus.js';
import { CPU_MODELS, type CpuModel, MISALIGNED_TARGET } from '../cpu-models.js';
import type { Engine } from '../engine.js';
import { endlessLoop, FirmwareFault } from '../faults.js';
import { LEAVES_THUMB } from '../isa/arm/branches.js';
import { WordExpression } from '../isa/expression.js';
import { alwaysJumps, type Failure, type Instruction, SLEEPS_FOR_EVER } from '../isa/instruction.js';
import type { Machine } from '../machine.js';
import { baseCycles, fetchCycles, jumpCycles, SKIPPED_CYCLES, straddleCycles } from '../timing.js';
import { Unicorn } from './library.js';
import { SystemProcessor } from './system-processor.js';
import { targetOf, type UnicornModel } from './targets.js';

const PAGE_BYTES = 0x1000;
const SLICE_INSTRUCTIONS = 50_000;
const FLAG_BITS = 0xf8000000;
const THUMB_BIT = 1 << 5;

const faultOf = ({ code, describe }: Failure, detail = 0): FirmwareFault => new FirmwareFault(code, describe(detail));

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

export class UnicornEngine implements Engine {
  readonly bus: Bus;
  private readonly core: CpuModel;
  private readonly target: UnicornModel;
  private readonly unicorn: Unicorn;
  private readonly system: SystemProcessor;
  private readonly decoded = new Map<number, Instruction>();
  /** The instruction at `bus.pc`, from its hook until the next one shows where it led. */
  private running?: Instruction;
  private accesses = 0;
  private wasUnaligned = false;
  private hasJumped = false;
  private itState = 0;
  private eventPending = false;
  private resumeAt = 0;
  private sliceEnd = 0;
  private pausing = false;
  /** Nothing can be thrown through Unicorn, so it is kept until Unicorn has stopped. */
  private ending?: { thrown: unknown };

  constructor(private readonly machine: Machine) {
    this.core = CPU_MODELS[machine.cpu];
    this.target = targetOf(machine.cpu);
    this.bus = new Bus({ ...machine, trackUninitialised: false });
    this.bus.memories.onCodeWritten = () => this.decoded.clear();
    this.unicorn = new Unicorn(this.target.model);
    const control = this.core.setAtReset?.(machine.rom.address);
    this.system = new SystemProcessor(this.unicorn, this.bus, this.target.registers, control);
  }

  reset(): void {
    const { unicorn, machine } = this;
    const registers = this.bus.devices.flatMap((device) => device.registers?.range ?? []);
    const pages = pagesCovering([machine.rom, machine.ram, ...registers]);
    for (const { address, size } of pages) unicorn.map(address, size);
    for (const { address, bytes } of machine.segments) unicorn.writeMemory(address, bytes);
    unicorn.onCode((address) => {
      this.guarded(() => this.reach(address));
      if (this.ending || this.pausing) unicorn.stop();
    });
    unicorn.onAccess((writes, address, size, value) => this.guarded(() => this.access(writes, address, size, value)));
    const { pc, stackPointer } = this.bus.reset();
    this.resumeAt = pc;
    if (stackPointer !== undefined) unicorn.writeRegister(this.target.registers[this.core.stackPointer], stackPointer);
  }

  runSlice(): void {
    this.sliceEnd = this.bus.instructions + SLICE_INSTRUCTIONS;
    this.pausing = false;
    const complaint = this.unicorn.run(this.resumeAt + Number(isArm(this.machine.cpu)));
    if (this.ending) throw this.ending.thrown;
    if (!this.pausing) this.explainStop(complaint);
    else if (this.running?.coreSpecific) this.executeInstead(this.running);
  }

  registers(): number[] {
    const values = this.target.registers.map((register) => this.unicorn.readRegister(register));
    return isArm(this.machine.cpu) ? values.with(-1, (values[values.length - 1] & FLAG_BITS) >>> 0) : values;
  }

  close(): void {
    this.unicorn.close();
  }

  private guarded(work: () => void): void {
    if (this.ending || this.pausing) return;
    try {
      work();
    } catch (thrown) {
      this.ending = { thrown };
    }
  }

  /** Unicorn stops of its own accord after some hints, and where it cannot fetch or execute. */
  private explainStop(complaint: string | undefined): void {
    const { running, bus } = this;
    if (running?.hint && running.itState === 0) {
      this.resumeAt = bus.pc + running.size;
      return;
    }
    const pc = this.unicorn.readRegister(this.target.pc);
    if (!running || pc !== bus.pc) this.reach(pc);
    throw new FirmwareFault('illegal-instruction', `Unicorn cannot execute the instruction: ${complaint}`);
  }

  private reach(address: number): void {
    const { bus } = this;
    if (this.running) this.finish(this.running, address);
    if (this.itState === 0 && bus.instructions >= this.sliceEnd) {
      this.resumeAt = address;
      this.pausing = true;
      return;
    }
    const instruction = this.instructionAt(address);
    bus.pc = address;
    bus.checkCycleLimit();
    this.begin(instruction);
    if (instruction.coreSpecific) this.pausing = true;
  }

  /** Unicorn has stopped short of the instruction. */
  private executeInstead(instruction: Instruction): void {
    this.resumeAt = this.system.execute(instruction);
    this.finish(instruction, this.resumeAt);
  }

  private begin(instruction: Instruction): void {
    const { bus } = this;
    const { timing } = this.core;
    const { refusal, kind, timedBy, hint } = instruction;
    if (refusal) throw new FirmwareFault('illegal-instruction', refusal);
    bus.cycle += fetchCycles(bus.pc, instruction, bus.fetchWaitStates(bus.pc)) + baseCycles(timing, instruction);
    if (this.hasJumped) bus.cycle += straddleCycles(timing, bus.memories.fetch, bus.pc, bus.fetchWaitStates(bus.pc));
    this.hasJumped = false;
    const further = timing.byOperand?.[kind];
    if (further && timedBy) {
      const operand = 'register' in timedBy ? this.readRegister(timedBy.register) : timedBy.constant;
      bus.cycle += further(WordExpression.of(operand)).constant as number;
    }
    if (hint === 'wfi' || (hint === 'wfe' && !this.eventPending)) throw faultOf(SLEEPS_FOR_EVER);
    if (hint === 'sev' || hint === 'wfe') this.eventPending = hint === 'sev';
    this.running = instruction;
    this.accesses = 0;
    this.wasUnaligned = false;
  }

  /** Closes the account of an instruction, and of any that Unicorn passed over on its way to `arrival`. */
  private finish(instruction: Instruction, arrival: number): void {
    const { bus, core } = this;
    const { kind, stackMove } = instruction;
    let next = bus.pc + instruction.size;
    this.running = undefined;
    if (stackMove) bus.stack.move(this.readRegister(core.stackPointer), stackMove, bus.pc);
    // An exclusive store that fails still takes its cycle.
    if (kind === 'transfer' && this.accesses === 0) bus.cycle++;
    if (alwaysJumps(kind) || (kind === 'branch' && arrival !== next)) {
      if (kind !== 'branch' && this.hasLeftThumb()) throw faultOf(LEAVES_THUMB, arrival);
      if (arrival % core.alignment !== 0) throw faultOf(MISALIGNED_TARGET, arrival);
      bus.cycle += jumpCycles(core.timing, instruction, bus.fetchWaitStates(bus.pc));
      if (arrival === bus.pc && (kind === 'jump' || kind === 'branch')) throw endlessLoop();
      next = arrival;
      this.hasJumped = true;
    }
    this.retire(instruction);
    while (next !== arrival && this.itState !== 0) {
      const skipped = this.instructionAt(next);
      bus.pc = next;
      bus.cycle += fetchCycles(next, skipped, bus.fetchWaitStates(next)) + SKIPPED_CYCLES;
      this.retire(skipped);
      next += skipped.size;
    }
  }

  private hasLeftThumb(): boolean {
    const { status } = this.target;
    return status !== undefined && (this.unicorn.readRegister(status) & THUMB_BIT) === 0;
  }

  private retire(instruction: Instruction): void {
    this.itState = instruction.itState;
    this.bus.retire();
    this.bus.instructions++;
  }

  /** What the bus gives for a register, shared RAM or untouched RAM is put where Unicorn is about to read it. */
  private access(writes: boolean, address: number, size: number, value: number): void {
    const { bus, running } = this;
    // Unicorn carries out an exclusive store as a compare and swap, whose load the hardware does not make.
    if (!writes && running?.storesExclusively) return;
    // It also reports the parts of an unaligned access that crosses a page, after the whole.
    if (this.wasUnaligned) return;
    this.wasUnaligned = address % size !== 0;
    const aligned = running?.aligned === true;
    // The stack pointer moves only after a push or pop, and an overflow is to be reported before its access.
    if (running?.stackMove === 'adjust') bus.stack.move(writes ? address : address + size, 'adjust', bus.pc);
    if (writes) {
      bus.store(address, size, value, 0, aligned);
    } else {
      const isCurrent = bus.holdsStill(address, size);
      const loaded = bus.load(address, size, aligned);
      if (!isCurrent) this.unicorn.writeMemory(address, new Uint8Array(Int32Array.of(loaded).buffer, 0, size));
    }
    bus.cycle++;
    this.accesses++;
  }

  private instructionAt(address: number): Instruction {
    const key = address + this.itState * 2 ** 32;
    const instruction = this.decoded.get(key) ?? this.core.decode(this.bus.memories.fetch, address, this.itState);
    if (!instruction) throw refusedFetch(this.machine, address);
    this.decoded.set(key, instruction);
    return instruction;
  }

  private readRegister(register: number): number {
    return this.unicorn.readRegister(this.target.registers[register]);
  }
}
