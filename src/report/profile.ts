/** Where a run spends its cycles, by function. A function's figures leave out those that it calls. */
import type { Disassembler } from '../../emulator/disassembler.js';
import { grouped, hex32, percent } from '../base/numbers.js';

/** Code without a symbol is grouped by address. */
const BLOCK_BYTES = 64;

export interface ProfileRow {
  name: string;
  instructions: number;
  /** With wait states, and stalls on the port. */
  cycles: number;
}

export class Profile {
  private readonly rowsByName = new Map<string, ProfileRow>();
  private readonly rowsByAddress = new Map<number, ProfileRow>();

  constructor(private readonly describe: Disassembler) {}

  add(pc: number, cycles: number): void {
    const row = this.rowsByAddress.get(pc) ?? this.rowFor(pc);
    row.instructions++;
    row.cycles += cycles;
  }

  /** The costliest first. */
  rows(): ProfileRow[] {
    return [...this.rowsByName.values()].sort((a, b) => b.cycles - a.cycles);
  }

  private rowFor(pc: number): ProfileRow {
    const block = pc - (pc % BLOCK_BYTES);
    const name =
      this.describe(pc).symbol?.replace(/\+0x[0-9a-f]+$/, '') ?? `${hex32(block)}..${hex32(block + BLOCK_BYTES - 1)}`;
    const row = this.rowsByName.get(name) ?? { name, instructions: 0, cycles: 0 };
    this.rowsByName.set(name, row);
    this.rowsByAddress.set(pc, row);
    return row;
  }
}

export function profileLines(rows: ProfileRow[]): string[] {
  const total = rows.reduce((sum, { cycles }) => sum + cycles, 0);
  const line = (cycles: string, share: string, instructions: string, name: string): string =>
    `${cycles.padStart(14)}${share.padStart(8)}${instructions.padStart(15)}  ${name}`;
  return [
    line('cycles', 'share', 'instructions', 'function'),
    ...rows.map(({ name, cycles, instructions }) =>
      line(grouped(cycles), percent(cycles / total), grouped(instructions), name),
    ),
  ];
}
