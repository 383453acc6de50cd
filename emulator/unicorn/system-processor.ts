/** Executes the instructions that are one core's own, on plain numbers, and keeps the control registers that they use. */
import type { Bus } from '../bus/bus.js';
import { FirmwareFault } from '../faults.js';
import type { Count, Failure, Instruction, Processor } from '../isa/instruction.js';
import { type Operand, Value } from '../isa/value.js';
import type { Unicorn } from './library.js';

const numberIn = (operand: Operand): number => (Value.of(operand).bits.constant as number) >>> 0;

function noAccess(): never {
  throw new Error('a system instruction accesses memory');
}

export class SystemProcessor implements Processor {
  address = 0;
  next = 0;
  readonly load = noAccess;
  readonly store = noAccess;
  readonly skipAccess = noAccess;

  /** `integers` are Unicorn's numbers for the registers that it holds. The others are in `control`, or 0. */
  constructor(
    private readonly unicorn: Unicorn,
    private readonly bus: Bus,
    private readonly integers: number[],
    private readonly control = new Map<number, number>(),
  ) {}

  /** Gives the address to go on from. */
  execute(instruction: Instruction): number {
    this.address = this.bus.pc;
    this.next = this.address + instruction.size;
    instruction.execute(this);
    return this.next;
  }

  get(register: number): Value {
    const held = this.integers[register];
    return Value.of(held === undefined ? (this.control.get(register) ?? 0) : this.unicorn.readRegister(held));
  }

  set(register: number, value: Operand): void {
    const held = this.integers[register];
    if (held === undefined) this.control.set(register, numberIn(value));
    else this.unicorn.writeRegister(held, numberIn(value));
  }

  jump(target: Operand): void {
    this.next = numberIn(target);
  }

  when(condition: Value, body: () => void): void {
    if (numberIn(condition)) body();
  }

  failIf(condition: Operand, { code, describe }: Failure, detail: Operand = 0): void {
    if (numberIn(condition)) throw new FirmwareFault(code, describe(numberIn(detail)));
  }

  counter(name: Count, half: 'low' | 'high'): Value {
    return Value.of(this.bus.count(name, half));
  }
}
