/** The gates that drive nets, by number. Columns take a fraction of the memory of an object and an array for each. */
import { IntList } from '../../base/int-list.js';
import type { GateType } from '../circuit.js';

export type Driver = number;

const NO_OFFSET = -1;

export class Drivers {
  private readonly types = new IntList();
  private readonly offsets = new IntList();
  private readonly inputStart = new IntList();
  private readonly inputs = new IntList();

  constructor() {
    this.inputStart.push(0);
  }

  get count(): number {
    return this.types.length;
  }

  /** Of all gates together. */
  get inputCount(): number {
    return this.inputs.length;
  }

  add(type: GateType, inputs: readonly number[], offset: number | undefined): Driver {
    for (let place = 0; place < inputs.length; place++) this.inputs.push(inputs[place]);
    this.inputStart.push(this.inputs.length);
    this.offsets.push(offset ?? NO_OFFSET);
    return this.types.push(type);
  }

  typeOf(driver: Driver): GateType {
    return this.types.items[driver] as GateType;
  }

  /** Where in the source the gate is written. */
  offsetOf(driver: Driver): number | undefined {
    const offset = this.offsets.items[driver];
    return offset === NO_OFFSET ? undefined : offset >>> 0;
  }

  /** Undefined past the last. */
  inputAt(driver: Driver, place: number): number | undefined {
    const starts = this.inputStart.items;
    const at = starts[driver] + place;
    return at < starts[driver + 1] ? this.inputs.items[at] : undefined;
  }
}
