/** A filter with its registers, on the bits that leave a core. `hardware/scan_filter_registers.v` is the same. */
import { wordsFor } from '../../base/bits.js';
import { PortRegister } from '../../chip/scan-port.js';
import type { Filter, FilterLogic, FilterRegisters, Merge } from './filter.js';

export class FilterStage implements FilterRegisters {
  /** The words of SETTING, the one that was written last first. */
  private readonly words: number[] = [];
  private mask = 0;
  private maskStep = 1;
  /** Made at the first capture, which tells the number of outputs. */
  private logic?: FilterLogic;
  private readonly slice: Int32Array;
  /** The slice, or the outputs of a capture, and how many of its values have come. */
  private group: Int32Array;
  private filled = 0;

  constructor(
    private readonly filter: Filter,
    private readonly chains: number,
    private readonly merge: Merge,
    private readonly emit: (value: number) => void,
  ) {
    this.slice = new Int32Array(chains);
    this.group = this.slice;
  }

  get masked(): boolean {
    return (this.mask & 1) === 1;
  }

  maskField(start: number, width: number): number {
    return (this.mask >>> start) & (2 ** width - 1);
  }

  setting(start: number, width = 1): number {
    let field = 0;
    for (let bit = start + width - 1; bit >= start; bit--) field = 2 * field + ((this.words[bit >>> 5] >>> bit) & 1);
    return field;
  }

  /** False for a register that is not the filter's. */
  write(offset: number, value: number): boolean {
    if (offset === PortRegister.MASK) this.mask = value;
    else if (offset === PortRegister.SETTING) this.words.unshift(value);
    else return false;
    return true;
  }

  /** The next `outputs` values are those of the core's outputs. */
  capture(outputs: number): void {
    const { design, params } = this.filter;
    const size = { chains: this.chains, outputs, params };
    // A shift by 32 would be one by 0, and one by 31 leaves only copies of bit 31 too.
    this.maskStep = Math.min(31, design.maskStep?.(size) ?? 1);
    this.logic ??= design.logic(size, this, this.merge);
    this.words.splice(wordsFor(design.settingBits(size)));
    this.group = new Int32Array(outputs);
    if (outputs === 0) this.endGroup(this.logic);
  }

  readonly take = (value: number): void => {
    this.group[this.filled++] = value;
    if (this.filled === this.group.length) this.endGroup(this.logic as FilterLogic);
  };

  private endGroup(logic: FilterLogic): void {
    const { group } = this;
    if (group === this.slice) {
      logic.shift(group);
      this.mask >>= this.maskStep;
    } else {
      logic.capture(group);
    }
    for (let at = 0; at < group.length; at++) this.emit(group[at]);
    this.group = this.slice;
    this.filled = 0;
  }
}
