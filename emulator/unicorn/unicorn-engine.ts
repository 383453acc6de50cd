/**
 * The second engine. Unicorn executes the instructions and holds its own copy of memory; hooks put each instruction
 * and access on the bus, so the devices and the cycle counts are those of the built-in engine. Our decoder
 * only times instructions and refuses those that the core lacks, but for system instructions that are one core's own.
 * Unicorn takes no exceptions, so it is stopped for each, and the shared logic changes its registers.
 * Unset memory holds garbage but is not tracked.
 */

import { isArm } from '../../src/chip/cpus.js';
import { Bus } from '../bus/bus.js';
import { NEVER } from '../bus/event-queue.js';
import { CPU_MODELS, type CpuModel, MISALIGNED_TARGET } from '../cpu-models.js';
import type { Engine } from '../engine.js';
import { endlessLoop, FirmwareFault } from '../faults.js';
import { CANNOT_RETURN, FIRST_EXC_RETURN, LEAVES_THUMB } from '../isa/arm/branches.js';
import { WordExpression } from '../isa/expression.js';
import { alwaysJumps, type Failure, type Instruction, type RegisterFile } from '../isa/instruction.js';
import type { Machine } from '../machine.js';
import { baseCycles, fetchCycles, jumpCycles, SKIPPED_CYCLES, straddleCycles } from '../timing.js';
import { ArmRegisters } from './arm-registers.js';
import { Unicorn } from './library.js';
import { mapMachine } from './memory-map.js';
import { SystemProcessor } from './system-processor.js';
import { targetOf, type UnicornModel } from './targets.js';

const SLICE_INSTRUCTIONS = 50_000;
const FLAG_BITS = 0xf8000000;
const THUMB_BIT = 1 << 5;

const faultOf = ({ code, describe }: Failure, detail = 0): FirmwareFault => new FirmwareFault(code, describe(detail));

const bytesOf = (word: number, size: number): Uint8Array => new Uint8Array(Int32Array.of(word).buffer, 0, size);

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
  private resumeAt = 0;
  private sliceEnd = 0;
  private pausing = false;
  /** Where the code that ends a change of mode lies, and whether it is running. */
  private changeOfMode = 0;
  private isChangingMode = false;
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
    const { unicorn } = this;
    this.changeOfMode = mapMachine(unicorn, this.bus);
    this.bus.onStacked = (address, word) => unicorn.writeMemory(address, bytesOf(word, 4));
    unicorn.onCode((address) => {
      if (this.isChangingMode) return;
      this.guarded(() => this.reach(address));
      if (this.ending || this.pausing) unicorn.stop();
    });
    unicorn.onAccess((writes, address, size, value) => this.guarded(() => this.access(writes, address, size, value)));
    const start = this.bus.reset();
    this.resumeAt = start.pc;
    for (const [register, value] of start.registers) unicorn.writeRegister(this.target.registers[register], value);
  }

  runSlice(): void {
    this.sliceEnd = this.bus.instructions + SLICE_INSTRUCTIONS;
    this.pausing = false;
    const complaint = this.unicorn.run(this.resumeAt + Number(isArm(this.machine.cpu)));
    if (this.ending) throw this.ending.thrown;
    if (!this.pausing) this.explainStop(complaint);
    else if (this.running?.coreSpecific) this.executeInstead(this.running);
    if (!this.running && this.bus.needsAttention(this.resumeAt)) this.attend();
  }

  registers(): number[] {
    const values = this.target.registers.map((register) => this.unicorn.readRegister(register));
    return isArm(this.machine.cpu) ? values.with(-1, (values[values.length - 1] & FLAG_BITS) >>> 0) : values;
  }

  close(): void {
    this.unicorn.close();
  }

  private registerFile(): RegisterFile {
    return isArm(this.machine.cpu) ? new ArmRegisters(this.unicorn, this.target.registers) : this.system;
  }

  private attend(): void {
    const { bus } = this;
    const core = this.registerFile();
    this.resumeAt = bus.exceptions.attend(this.resumeAt, core);
    this.hasJumped = true;
    if (!(core instanceof ArmRegisters)) return;
    core.writeBack();
    this.isChangingMode = true;
    this.unicorn.run(this.changeOfMode + 1);
    this.isChangingMode = false;
  }

  private guarded(work: () => void): void {
    if (this.ending || this.pausing) return;
    try {
      work();
    } catch (thrown) {
      this.ending = { thrown };
    }
  }

  /** Unicorn stops of its own accord after SVC and some hints, and where it cannot fetch or execute. */
  private explainStop(complaint: string | undefined): void {
    const { running, bus } = this;
    if (running?.halts && running.itState === 0) {
      this.resumeAt = bus.pc + running.size;
      return;
    }
    const pc = this.unicorn.readRegister(this.target.pc);
    if (!running || pc !== bus.pc) this.reach(pc);
    if (this.pausing && !this.running) return;
    throw new FirmwareFault('illegal-instruction', `Unicorn cannot execute the instruction: ${complaint}`);
  }

  private reach(address: number): void {
    const { bus } = this;
    if (this.running) this.finish(this.running, address);
    if (this.itState === 0 && (bus.instructions >= this.sliceEnd || bus.needsAttention(address))) {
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
    const { refusal, kind, timedBy, signal } = instruction;
    if (refusal) throw new FirmwareFault('illegal-instruction', refusal);
    bus.cycle += fetchCycles(bus.pc, instruction, bus.fetchWaitStates(bus.pc)) + baseCycles(timing, instruction);
    if (this.hasJumped) bus.cycle += straddleCycles(timing, bus.memories.fetch, bus.pc, bus.fetchWaitStates(bus.pc));
    this.hasJumped = false;
    const further = timing.byOperand?.[kind];
    if (further && timedBy) {
      const operand = 'register' in timedBy ? this.readRegister(timedBy.register) : timedBy.constant;
      bus.cycle += further(WordExpression.of(operand)).constant as number;
    }
    if (signal === 'zeroDivisor' && timedBy && 'register' in timedBy && this.readRegister(timedBy.register) === 0) {
      bus.exceptions.signal(signal, this.registerFile());
    }
    this.running = instruction;
    this.accesses = 0;
    this.wasUnaligned = false;
  }

  /** Closes the account of an instruction, and of any that Unicorn passed over on its way to `arrival`. */
  private finish(instruction: Instruction, arrival: number): void {
    const { bus, core } = this;
    const { kind, stackMove, signal } = instruction;
    let next = bus.pc + instruction.size;
    this.running = undefined;
    if (stackMove) bus.stack.move(this.readRegister(core.stackPointer), stackMove, bus.pc);
    // An exclusive store that fails still takes its cycle.
    if (kind === 'transfer' && this.accesses === 0) bus.cycle++;
    if (alwaysJumps(kind) || (kind === 'branch' && arrival !== next)) {
      if (kind !== 'branch' && this.hasLeftThumb()) throw faultOf(LEAVES_THUMB, arrival);
      if (isArm(this.machine.cpu) && arrival >= FIRST_EXC_RETURN && !/^(bx|pop|ld)/.test(instruction.text)) {
        throw faultOf(CANNOT_RETURN, arrival);
      }
      if (arrival % core.alignment !== 0) throw faultOf(MISALIGNED_TARGET, arrival);
      bus.cycle += jumpCycles(core.timing, instruction, bus.fetchWaitStates(bus.pc));
      const staysPut = arrival === bus.pc && (kind === 'jump' || kind === 'branch');
      if (staysPut && bus.exceptions.dueAt === NEVER) throw endlessLoop();
      next = arrival;
      this.hasJumped = true;
    }
    if (signal && signal !== 'zeroDivisor') bus.exceptions.signal(signal, this.registerFile());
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
      if (!isCurrent) this.unicorn.writeMemory(address, bytesOf(loaded, size));
    }
    bus.cycle++;
    this.accesses++;
  }

  private instructionAt(address: number): Instruction {
    const key = address + this.itState * 2 ** 32;
    const instruction = this.decoded.get(key) ?? this.core.decode(this.bus.memories.fetch, address, this.itState);
    if (!instruction) throw this.bus.endAtNoCode(address, this.registerFile());
    this.decoded.set(key, instruction);
    return instruction;
  }

  private readRegister(register: number): number {
    return this.unicorn.readRegister(this.target.registers[register]);
  }
}
