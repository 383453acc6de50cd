/** What the user is told about a flattened netlist: a line for each kind of thing, with how many and which. */
import { grouped } from '../../base/numbers.js';
import { listNames } from '../../base/similar-names.js';

export class NetlistNotes {
  private readonly names = new Map<string, Set<string>>();

  add(kind: string, name: string): void {
    this.names.set(kind, (this.names.get(kind) ?? new Set<string>()).add(name));
  }

  lines(): string[] {
    return [...this.names].map(([kind, names]) => `${kind} (${grouped(names.size)}): ${listNames([...names])}`);
  }
}
