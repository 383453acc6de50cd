/**
 * Compiles a run of instructions with one entry into a function that returns the number of the block to run next.
 *
 * Registers are saved only where control can leave the block. A fault ends the run, and needs none of them.
 *
 * While an interrupt may come, a block can pause after any instruction. Otherwise it can only after one that may have
 * enabled an interrupt, which the engine says by setting the deadline to 0.
 */
import { type CpuModel, MISALIGNED_TARGET } from '../cpu-models.js';
import { dependsOnUnset } from '../faults.js';
import { type Term, WordExpression } from '../isa/expression.js';
import {
  type AccessSize,
  COUNTS,
  type Count,
  type Failure,
  type Instruction,
  type Processor,
  SIGNALS,
  STACK_MOVES,
} from '../isa/instruction.js';
import { type Operand, Value } from '../isa/value.js';
import { baseCycles, fetchCycles, jumpCycles, SKIPPED_CYCLES } from '../timing.js';
import { BlockRegisters } from './block-registers.js';
import { FunctionBuilder } from './function-builder.js';
import { indexOf } from './runtime.js';
import { ELSEWHERE, Slot } from './state.js';
import type { FunctionBody } from './wasm-module.js';

/** All that compiled code depends on, besides the instructions. */
export interface CompileOptions {
  core: CpuModel;
  tracksUnset: boolean;
  observed: boolean;
  interruptible: boolean;
  waitStates: number;
}

export interface Surroundings {
  /** `undefined` if the region does not take in that address. */
  blockAt(address: number): number | undefined;
  /** What the instruction there takes more after a jump. */
  straddleCyclesAt(address: number): number;
  numberOf(failure: Failure): number;
  /** The function that finds the block for an address. */
  finder: number;
}

const unsetIn = (what: string): Failure => ({ code: 'uninitialised-read', describe: () => dependsOnUnset(what) });
const UNSET_CONDITION = unsetIn('the condition');
const UNSET_ADDRESS = unsetIn('the address');
const UNSET_TARGET = unsetIn('the target of the jump');

export class BlockCompiler implements Processor {
  address: number;
  next: number;
  /** Control cannot reach the next instruction. */
  hasLeft = false;
  hasStored = false;
  instructions = 0;

  private readonly code = new FunctionBuilder({ parameters: 0, returns: true });
  private instruction!: Instruction;
  /** Those known at compile time, which the state does not yet include. */
  private cycles: number;
  private readonly registers: BlockRegisters;
  /** While present, `set` takes effect only where this is 1. */
  private predicate?: Value;
  /** So far, a further pass through the block could differ only in what it loads. */
  private repeatable = true;
  /** An instruction since the last place to pause may have enabled an interrupt. */
  private mayEnable = false;

  constructor(
    private readonly start: number,
    private readonly options: CompileOptions,
    private readonly surroundings: Surroundings,
  ) {
    this.registers = new BlockRegisters(this.code, options.tracksUnset);
    this.address = start;
    this.next = start;
    // A block cannot tell how it was reached, so it takes that to be a jump, and `finish` makes up for it.
    this.cycles = surroundings.straddleCyclesAt(start);
  }

  add(instruction: Instruction): void {
    const { core, waitStates } = this.options;
    this.instruction = instruction;
    this.address = this.next;
    this.next = (this.address + instruction.size) >>> 0;
    const { refusal, condition, kind } = instruction;
    if (refusal) {
      this.failIf(1, { code: 'illegal-instruction', describe: () => refusal });
      this.code.return(0);
      this.hasLeft = true;
      return;
    }
    this.cycles += fetchCycles(this.address, instruction, waitStates);
    const cycles = baseCycles(core.timing, instruction);
    if (!condition) this.execute(cycles);
    else if (kind === 'alu' && !instruction.stackMove && !instruction.signal) {
      // Compilers use these as conditional moves, so an unset condition only spreads to the result.
      this.predicate = condition(this);
      this.execute(cycles);
      this.predicate = undefined;
    } else {
      this.cycles += SKIPPED_CYCLES;
      this.when(condition(this), () => this.execute(cycles - SKIPPED_CYCLES));
    }
    if (!this.hasLeft) this.retire();
    this.instructions++;
    if (!this.hasLeft && instruction.itState === 0) this.offerPause();
  }

  finish(): FunctionBody {
    if (!this.hasLeft) {
      this.cycles -= this.surroundings.straddleCyclesAt(this.next);
      this.leave(Value.of(this.next), this.instructions);
    }
    return this.code.finish();
  }

  get(register: number): Value {
    return this.registers.get(register);
  }

  set(register: number, operand: Operand): void {
    const value = this.predicate?.select(operand, this.get(register)) ?? Value.of(operand);
    this.registers.set(register, value, this.instructions);
    if (this.registers.inputs.has(register)) this.repeatable = false;
    if (register === this.options.core.stackPointer) this.watchStack(value);
  }

  load(address: Value, size: AccessSize): Value {
    this.requireSet(address, UNSET_ADDRESS);
    this.call(`load${size}`, address.bits, Number(this.instruction.aligned === true));
    this.cycles++;
    return new Value(this.code.keepResult(), this.options.tracksUnset ? this.code.load(Slot.loadedUnset) : undefined);
  }

  store(address: Value, size: AccessSize, value: Value): void {
    this.requireSet(address, UNSET_ADDRESS);
    this.call(`store${size}`, address.bits, Number(this.instruction.aligned === true), value.bits, value.unset);
    this.cycles++;
    this.hasStored = true;
    this.mayEnable ||= !this.instruction.stackMove;
    this.repeatable = false;
  }

  skipAccess(): void {
    this.cycles++;
  }

  jump(operand: Operand): void {
    const { core, waitStates } = this.options;
    const target = Value.of(operand);
    this.requireSet(target, UNSET_TARGET);
    if (core.alignment === 4) this.failIf(target.and(2), MISALIGNED_TARGET, target);
    this.cycles += jumpCycles(core.timing, this.instruction, waitStates);
    this.signal();
    this.retire();
    const count = this.instructions + 1;
    if (this.repeatable && target.bits.constant === (this.start | 0)) {
      this.code.call(indexOf('spin'), this.address, this.cycles, count, count);
    }
    this.leave(target, count);
  }

  when(condition: Value, body: () => void): void {
    this.requireSet(condition, UNSET_CONDITION);
    const { cycles } = this;
    this.registers.when(condition.bits, () => {
      body();
      if (this.hasLeft) return false;
      this.code.increase(Slot.cycles, this.cycles - cycles);
      this.repeatable = false;
      return true;
    });
    this.cycles = cycles;
    this.hasLeft = false;
  }

  failIf(operand: Operand, failure: Failure, detail: Operand = 0): void {
    const condition = Value.of(operand);
    this.requireSet(condition, UNSET_TARGET);
    this.failWhen(condition.bits, failure, Value.of(detail).bits);
  }

  counter(name: Count, half: 'low' | 'high'): Value {
    this.repeatable = false;
    this.call('count', COUNTS.indexOf(name), Number(half === 'high'));
    return new Value(this.code.keepResult());
  }

  private execute(cycles: number): void {
    const { kind, timedBy } = this.instruction;
    this.cycles += cycles;
    const further = this.options.core.timing.byOperand?.[kind];
    if (further && timedBy) {
      const extra = further(
        'register' in timedBy ? this.get(timedBy.register).bits : WordExpression.of(timedBy.constant),
      );
      if (extra.constant === undefined) this.code.increase(Slot.cycles, extra);
      else this.cycles += extra.constant;
    }
    if (this.instruction.signal === 'zeroDivisor' && timedBy && 'register' in timedBy) {
      const isZero = this.get(timedBy.register).bits.equals(0);
      this.code.when(isZero, () => this.call('signal', SIGNALS.indexOf('zeroDivisor')));
    }
    this.instruction.execute(this);
    if (!this.hasLeft) this.signal();
  }

  private signal(): void {
    const { signal } = this.instruction;
    if (!signal || signal === 'zeroDivisor') return;
    this.registers.save();
    this.call('signal', SIGNALS.indexOf(signal));
    this.mayEnable = true;
    this.repeatable = false;
  }

  private offerPause(): void {
    const { code, mayEnable } = this;
    const { interruptible } = this.options;
    if (!interruptible && !mayEnable) return;
    this.mayEnable = false;
    // Saved in the branch alone, the registers cost nothing while it is not taken, but each branch computes them anew.
    if (interruptible) this.registers.save();
    const deadline = code.load(Slot.deadline);
    const isDue = interruptible
      ? code.load(Slot.cycles).add(this.cycles).below(deadline).equals(0)
      : deadline.equals(0);
    // A pause within a merge would hide that its unset bits cancel, so the interrupt waits for its end.
    code.when(isDue, () =>
      code.when(mayEnable ? WordExpression.of(1) : this.registers.unsetInMerges(this.instructions).equals(0), () => {
        this.registers.saveInBranch();
        code.increase(Slot.cycles, this.cycles);
        code.increase(Slot.instructions, this.instructions);
        code.store(Slot.target, this.next);
        code.store(Slot.source, this.address);
        code.store(Slot.paused, 1);
        code.return(ELSEWHERE);
      }),
    );
  }

  private call(name: Parameters<typeof indexOf>[0], ...operands: Term[]): void {
    this.code.call(indexOf(name), this.address, this.cycles, this.instructions, ...operands);
  }

  private failWhen(condition: WordExpression, failure: Failure, detail: Term = 0): void {
    this.code.when(condition, () => this.call('fail', this.surroundings.numberOf(failure), detail));
  }

  private requireSet(value: Value, failure: Failure): void {
    this.failWhen(value.unset, failure);
  }

  /** An unset pointer is left for the first access through it to report. */
  private watchStack({ bits, unset }: Value): void {
    const inside = bits.subtract(this.code.load(Slot.stackLowest)).below(this.code.load(Slot.stackSpan));
    const kind = STACK_MOVES.indexOf(this.instruction.stackMove ?? 'copy');
    this.code.when(inside.or(unset).equals(0), () => this.call('moveStack', bits, kind));
  }

  private retire(): void {
    if (!this.options.observed) return;
    this.registers.save();
    this.call('retire');
  }

  private leave({ bits }: Value, instructions: number): void {
    const { code } = this;
    this.registers.save();
    code.increase(Slot.cycles, this.cycles);
    code.increase(Slot.instructions, instructions);
    if (bits.constant === (this.start | 0)) code.restartIf(code.load(Slot.cycles).below(code.load(Slot.deadline)));
    const block = bits.constant === undefined ? undefined : this.surroundings.blockAt(bits.constant >>> 0);
    if (block === undefined) {
      code.call(this.surroundings.finder, bits, this.address);
      code.return();
    } else code.return(block);
    this.hasLeft = true;
  }
}
