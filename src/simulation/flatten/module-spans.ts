/** Which module each gate is written in. Gates are numbered as they are made, so a module's own come in spans. */
import { firstAbove } from '../../base/sorted.js';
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

  /** What no span holds is the top module's. */
  moduleOf(driver: Driver): number {
    return this.modules[firstAbove(this.starts, driver) - 1] ?? 0;
  }
}
