/** Unicorn's Cortex-M registers, by the built-in engine's numbers, for as long as one exception is dealt with. */
import { bitsOf } from '../exceptions/exceptions.js';
import { SP, Special } from '../isa/arm/registers.js';
import { Control, readStatus, writeStatus } from '../isa/arm/system.js';
import type { RegisterFile } from '../isa/instruction.js';
import { type Operand, Value } from '../isa/value.js';
import type { Unicorn } from './library.js';

const Id = { APSR: 1, IPSR: 114, MSP: 115, PSP: 116, CONTROL: 117, PRIMASK: 123, BASEPRI: 124, FAULTMASK: 126 };
const MASKS = ['PRIMASK', 'BASEPRI', 'FAULTMASK'] as const;
const FLAG_BITS = 0xf8000000;
/** Unicorn's interface obeys the privilege of the running code, and any handler has it. */
const ANY_HANDLER = 2;

export class ArmRegisters implements RegisterFile {
  private values?: Map<number, Value>;

  /** `integers` are Unicorn's numbers for r0 to r14. */
  constructor(
    private readonly unicorn: Unicorn,
    private readonly integers: number[],
  ) {}

  get(register: number): Value {
    return this.loaded().get(register) ?? Value.of(0);
  }

  set(register: number, value: Operand): void {
    this.loaded().set(register, Value.of(value));
  }

  /** Only while Unicorn has stopped. */
  writeBack(): void {
    const { unicorn } = this;
    const bits = (register: number): number => bitsOf(this.get(register));
    const [main, process] = this.stackRegisters();
    unicorn.writeRegister(Id.IPSR, ANY_HANDLER);
    unicorn.writeRegister(Id.CONTROL, 0);
    unicorn.writeRegister(Id.IPSR, 0);
    unicorn.writeRegister(Id.MSP, bits(main));
    unicorn.writeRegister(Id.PSP, bits(process));
    for (const name of [...MASKS, 'CONTROL', 'IPSR'] as const) unicorn.writeRegister(Id[name], bits(Special[name]));
    for (const [register, id] of this.integers.entries())
      if (register !== SP) unicorn.writeRegister(id, bits(register));
    unicorn.writeRegister(Id.APSR, bitsOf(readStatus(this, true)));
  }

  private stackRegisters(): [main: number, process: number] {
    const usesProcessStack = bitsOf(this.get(Special.CONTROL)) & Control.PROCESS_STACK;
    return usesProcessStack ? [Special.OTHER_SP, SP] : [SP, Special.OTHER_SP];
  }

  private loaded(): Map<number, Value> {
    if (this.values) return this.values;
    const { unicorn } = this;
    this.values = new Map(this.integers.map((id, register) => [register, Value.of(unicorn.readRegister(id))]));
    writeStatus(this, Value.of(unicorn.readRegister(Id.APSR) & FLAG_BITS));
    const exception = unicorn.readRegister(Id.IPSR);
    this.set(Special.IPSR, exception);
    unicorn.writeRegister(Id.IPSR, ANY_HANDLER);
    for (const name of [...MASKS, 'CONTROL'] as const) this.set(Special[name], unicorn.readRegister(Id[name]));
    const [main, process] = this.stackRegisters();
    this.set(main, unicorn.readRegister(Id.MSP));
    this.set(process, unicorn.readRegister(Id.PSP));
    unicorn.writeRegister(Id.IPSR, exception);
    return this.values;
  }
}
