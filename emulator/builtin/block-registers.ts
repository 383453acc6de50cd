/** The registers within a block. They stay in expressions until saved, so flags that are overwritten unread cost nothing. */
import { WordExpression } from '../isa/expression.js';
import { Value } from '../isa/value.js';
import type { FunctionBuilder } from './function-builder.js';
import { bitsSlot, unsetSlot } from './state.js';

/** The instructions that a compiler may schedule within a merge of bit fields. */
const MERGE_REACH = 8;

export class BlockRegisters {
  /** Those that the block reads before it writes them. */
  readonly inputs = new Set<number>();
  private values = new Map<number, Value>();
  private readonly unsaved = new Set<number>();
  /** By register: the instruction that left a step of a merge in it. */
  private readonly mergeSteps = new Map<number, number>();

  constructor(
    private readonly code: FunctionBuilder,
    private readonly tracksUnset: boolean,
  ) {}

  get(register: number): Value {
    let value = this.values.get(register);
    if (!value) {
      const bits = this.code.load(bitsSlot(register));
      value = new Value(bits, this.tracksUnset ? this.code.load(unsetSlot(register)) : undefined);
      this.values.set(register, value);
      this.inputs.add(register);
    }
    return value;
  }

  /** `instruction` counts from the start of the block. */
  set(register: number, value: Value, instruction: number): void {
    this.values.set(register, value);
    this.unsaved.add(register);
    if (value.beginsMerge) this.mergeSteps.set(register, instruction);
    else this.mergeSteps.delete(register);
  }

  save(): void {
    this.saveInBranch();
    this.unsaved.clear();
  }

  /** For a branch that leaves the block: the code after it has still to save them. */
  saveInBranch(): void {
    for (const register of this.unsaved) {
      const { bits, unset } = this.values.get(register) as Value;
      this.code.store(bitsSlot(register), bits);
      if (this.tracksUnset) this.code.store(unsetSlot(register), unset);
    }
  }

  /** `body` says whether control comes back from it. If so, what it has changed is loaded again afterwards. */
  when(condition: WordExpression, body: () => boolean): void {
    this.save();
    const before = this.values;
    this.values = new Map(before);
    this.code.when(condition, () => {
      if (!body()) return;
      for (const [register, value] of this.values) if (before.get(register) !== value) before.delete(register);
      this.save();
    });
    this.values = before;
  }

  /** The unset bits of merges that may be under way at this instruction. */
  unsetInMerges(instruction: number): WordExpression {
    const recent = [...this.mergeSteps].filter(([, at]) => instruction - at <= MERGE_REACH);
    return recent.reduce((all, [register]) => all.or(this.values.get(register)?.unset ?? 0), WordExpression.of(0));
  }
}
