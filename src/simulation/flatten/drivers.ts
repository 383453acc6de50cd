/** The gates that drive nets, by number. Columns take a fraction of the memory of an object and an array for each. */
import type { GateType } from '../circuit.js';

export type Driver = number;

export class Drivers {
  private readonly types: GateType[] = [];
  private readonly offsets: (number | undefined)[] = [];
  private readonly inputStart = [0];
  private readonly inputs: number[] = [];

  get count(): number {
    return this.types.length;
  }

  add(type: GateType, inputs: readonly number[], offset: number | undefined): Driver {
    for (const input of inputs) this.inputs.push(input);
    this.inputStart.push(this.inputs.length);
    this.offsets.push(offset);
    return this.types.push(type) - 1;
  }

  typeOf(driver: Driver): GateType {
    return this.types[driver];
  }

  /** Where in the source the gate is written. */
  offsetOf(driver: Driver): number | undefined {
    return this.offsets[driver];
  }

  inputsOf(driver: Driver): number[] {
    return this.inputs.slice(this.inputStart[driver], this.inputStart[driver + 1]);
  }

  /** Undefined past the last. */
  inputAt(driver: Driver, place: number): number | undefined {
    const at = this.inputStart[driver] + place;
    return at < this.inputStart[driver + 1] ? this.inputs[at] : undefined;
  }
}
