/** Builds a WebAssembly function from statements. An expression is compiled where a statement first needs it. */
import { type Operator, type Term, WordExpression } from '../isa/expression.js';
import type { AccessSize } from '../isa/instruction.js';
import { type FunctionBody, type Signature, signedLeb, unsignedLeb } from './wasm-module.js';

const Opcode = {
  UNREACHABLE: 0x00,
  LOOP: 0x03,
  IF: 0x04,
  ELSE: 0x05,
  END: 0x0b,
  BR_IF: 0x0d,
  RETURN: 0x0f,
  CALL: 0x10,
  CALL_INDIRECT: 0x11,
  DROP: 0x1a,
  LOCAL_GET: 0x20,
  LOCAL_SET: 0x21,
  LOCAL_TEE: 0x22,
  CONST: 0x41,
  EXTEND_TO_64: 0xad,
} as const;

const NO_RESULT = 0x40;
const I32_RESULT = 0x7f;
const LOADS = { 1: 0x2d, 2: 0x2f, 4: 0x28 };
const STORES = { 1: 0x3a, 2: 0x3b, 4: 0x36 };

const OPERATOR_CODES: Record<Exclude<Operator, 'onlyIf'>, number[]> = {
  add: [0x6a],
  subtract: [0x6b],
  multiply: [0x6c],
  multiplyHigh: [0x7e, 0x42, 32, 0x88, 0xa7], // i64.mul, i64.const 32, i64.shr_u, i32.wrap_i64
  divide: [0x6e],
  and: [0x71],
  or: [0x72],
  xor: [0x73],
  shiftLeft: [0x74],
  shiftRightSigned: [0x75],
  shiftRight: [0x76],
  rotateRight: [0x78],
  equals: [0x46],
  below: [0x49],
  leadingZeros: [0x67],
  select: [0x1b],
};

export class FunctionBuilder {
  readonly parameters: WordExpression[];
  private readonly code: number[] = [];
  /** In order of assignment, so that those assigned within an `if` can be forgotten after it. */
  private readonly held: WordExpression[] = [];
  private readonly localOf = new Map<WordExpression, number>();
  private localCount = 0;
  /** Of the `if` statements that are open. */
  private depth = 0;
  private restarts = false;

  constructor(private readonly signature: Signature) {
    this.parameters = Array.from({ length: signature.parameters }, () => new WordExpression());
    for (const parameter of this.parameters) this.allocate(parameter);
  }

  /** From `offset` bytes past `address`. */
  load(address: Term, offset = 0, size: AccessSize = 4): WordExpression {
    this.push(address);
    this.code.push(LOADS[size], 0, ...unsignedLeb(offset));
    return this.keepResult();
  }

  store(address: Term, value: Term, offset = 0, size: AccessSize = 4): void {
    this.push(address, value);
    this.code.push(STORES[size], 0, ...unsignedLeb(offset));
  }

  increase(address: number, amount: Term): void {
    if (WordExpression.of(amount).constant !== 0) this.store(address, this.load(address).add(amount));
  }

  call(index: number, ...operands: Term[]): void {
    this.push(...operands);
    this.code.push(Opcode.CALL, ...unsignedLeb(index));
  }

  /** Takes what the call before has returned. */
  keepResult(): WordExpression {
    const result = new WordExpression();
    this.code.push(Opcode.LOCAL_SET, ...this.allocate(result));
    return result;
  }

  when(condition: WordExpression, body: () => void): void {
    if (condition.constant === 0) return;
    this.push(condition);
    this.code.push(Opcode.IF, NO_RESULT);
    this.inBranch(body);
    this.code.push(Opcode.END);
  }

  /** Goes back to the function's first statement. */
  restartIf(condition: WordExpression): void {
    this.push(condition);
    this.code.push(Opcode.BR_IF, ...unsignedLeb(this.depth));
    this.restarts = true;
  }

  return(...value: [Term] | []): void {
    this.push(...value);
    this.code.push(Opcode.RETURN);
  }

  /** Calls the table's entry `variable`, and again with what that returns, for as long as `goesOn` holds after it. */
  dispatch(variable: WordExpression, goesOn: () => WordExpression): void {
    this.code.push(Opcode.LOOP, NO_RESULT);
    this.push(variable);
    this.code.push(Opcode.CALL_INDIRECT, 0, 0, Opcode.LOCAL_SET, this.parameters.indexOf(variable));
    this.push(goesOn());
    this.code.push(Opcode.BR_IF, 0, Opcode.END);
  }

  /** Every path must have returned. */
  finish(exportAs?: string): FunctionBody {
    if (this.restarts) {
      this.code.unshift(Opcode.LOOP, NO_RESULT);
      this.code.push(Opcode.END);
    }
    this.code.push(Opcode.UNREACHABLE);
    return { ...this.signature, locals: this.localCount - this.parameters.length, code: this.code, exportAs };
  }

  private push(...terms: Term[]): void {
    for (const term of terms) {
      const expression = WordExpression.of(term);
      expression.uses++;
      this.compile(expression);
    }
  }

  private compile(expression: WordExpression): void {
    const { operator, operands, constant } = expression;
    const local = this.localOf.get(expression);
    if (constant !== undefined) this.code.push(Opcode.CONST, ...signedLeb(constant));
    else if (local !== undefined) this.code.push(Opcode.LOCAL_GET, ...unsignedLeb(local));
    else if (!operator) throw new Error('a value is used outside the branch that loaded it');
    else {
      if (operator === 'onlyIf') this.compileOnlyIf(operands);
      else this.compileOperation(operator, operands);
      if (expression.uses > 1) this.code.push(Opcode.LOCAL_TEE, ...this.allocate(expression));
    }
  }

  private compileOperation(operator: keyof typeof OPERATOR_CODES, operands: readonly WordExpression[]): void {
    for (const operand of operands) {
      this.compile(operand);
      if (operator === 'multiplyHigh') this.code.push(Opcode.EXTEND_TO_64);
    }
    this.code.push(...OPERATOR_CODES[operator]);
  }

  private compileOnlyIf([value, condition, ...inputs]: readonly WordExpression[]): void {
    for (const input of inputs) {
      if (!input.operator || this.localOf.has(input)) continue;
      this.compile(input);
      this.code.push(Opcode.DROP);
    }
    this.compile(condition);
    this.code.push(Opcode.IF, I32_RESULT);
    this.inBranch(() => this.compile(value));
    this.code.push(Opcode.ELSE, Opcode.CONST, 0, Opcode.END);
  }

  private inBranch(body: () => void): void {
    const heldBefore = this.held.length;
    this.depth++;
    body();
    this.depth--;
    for (const expression of this.held.splice(heldBefore)) this.localOf.delete(expression);
  }

  private allocate(expression: WordExpression): number[] {
    this.held.push(expression);
    this.localOf.set(expression, this.localCount);
    return unsignedLeb(this.localCount++);
  }
}
