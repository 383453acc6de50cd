/** Which module each gate is written in. Gates are numbered as they are made, so a module's own come in spans. */
import type { Driver } from './drivers.js';

export class ModuleSpans {
  private readonly numbers = new Map<string, number>();
  private readonly starts: Driver[] = [];
  private readonly modules: number[] = [];

  /** The gates from `first` on are those of `module`. The top module must come first. */
  begin(module: string, first: Driver): void {
    if (!this.numbers.has(module)) this.numbers.set(module, this.numbers.size);
    this.starts.push(first);
    this.modules.push(this.numbers.get(module) as number);
  }

  get names(): string[] {
    return [...this.numbers.keys()];
  }

  /** The module of each of the first `count` gates. */
  modulesOfDrivers(count: number): Int32Array {
    const { starts } = this;
    const modules = new Int32Array(count);
    for (const [span, module] of this.modules.entries()) modules.fill(module, starts[span], starts[span + 1]);
    return modules;
  }
}
