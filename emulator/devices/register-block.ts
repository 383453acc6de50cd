/** Registers that the SoC declares. They keep what is written, and do nothing. */
import type { AddressRange } from '../../src/chip/memory.js';
import type { ChipExtras, ChipRegion, Peripheral } from '../../src/chip/regions.js';
import type { Device, Moment, Registers } from '../bus/device.js';
import { NEVER } from '../bus/event-queue.js';
import { hex } from '../faults.js';

/** Reads of one word that all gave the same value. */
interface Streak {
  value: number;
  reads: number;
  firstAt: number;
  latestAt: number;
}

/** Enough to tell a waiting loop from code that only looks at a register a few times. */
const READS_IN_A_WAIT = 16;

class RegisterBlock implements Device, Registers {
  readonly registers: Registers = this;
  readonly name: string;
  readonly range: AddressRange;
  readonly waitStates?: number;
  private readonly words = new Map<number, { bits: number; unset: number }>();
  private readonly streaks = new Map<number, Streak>();

  /** `peripherals` name the registers, and `own` gives their values at reset. */
  constructor(
    private readonly region: Omit<ChipRegion, 'kind'>,
    private readonly now: Moment,
    private readonly peripherals: Peripheral[],
    private readonly own?: Peripheral,
  ) {
    this.name = region.name;
    this.range = { address: region.origin, size: region.size };
    this.waitStates = region.waitStates;
  }

  takesBytes(): boolean {
    return true;
  }

  read(offset: number): number {
    const value = this.wordAt(offset).bits | this.forcedAt(offset);
    const { cycle } = this.now;
    const streak = this.streaks.get(offset);
    if (streak?.value === value) {
      streak.reads++;
      streak.latestAt = cycle;
    } else this.streaks.set(offset, { value, reads: 1, firstAt: cycle, latestAt: cycle });
    return value;
  }

  unsetAt(offset: number): number {
    return this.wordAt(offset).unset & ~this.forcedAt(offset);
  }

  write(offset: number, value: number, unset: number, lanes: number): void {
    const word = this.wordAt(offset);
    word.bits = (word.bits & ~lanes) | value;
    word.unset = (word.unset & ~lanes) | unset;
  }

  changesAt(): number {
    return NEVER;
  }

  describeWait(offset: number): string {
    const address = this.range.address + offset;
    const [described] = this.peripherals.flatMap(({ name, origin, registers }) =>
      registers.filter((at) => (origin + at.offset) >>> 2 === address >>> 2).map((at) => `${name}.${at.name}`),
    );
    const register = `${described ?? `${this.name}+${hex(offset, 2)}`} at ${hex(address)}`;
    const where = this.own ? `a region at ${hex(this.range.address)}` : `the region ${this.name}`;
    const advice = `if the chip sets bits there, give ${where} \`reads: { ${hex(offset, 2)}: BITS }\` in the SoC file`;
    return `${register}, which stays ${hex(this.streaks.get(offset)?.value ?? 0)}\n  ${advice}`;
  }

  longestWait(): { reads: number; description: string } | undefined {
    const isGoingOn = ({ reads, firstAt, latestAt }: Streak): boolean =>
      reads >= READS_IN_A_WAIT && this.now.cycle - latestAt < (latestAt - firstAt) / 4;
    const [longest] = [...this.streaks]
      .filter(([, streak]) => isGoingOn(streak))
      .sort(([, a], [, b]) => b.reads - a.reads);
    return longest && { reads: longest[1].reads, description: this.describeWait(longest[0]) };
  }

  private forcedAt(offset: number): number {
    return this.region.reads?.[offset] ?? 0;
  }

  private wordAt(offset: number): { bits: number; unset: number } {
    let word = this.words.get(offset);
    if (!word) {
      word = { bits: 0, unset: 0 };
      for (const register of this.own?.registers ?? []) {
        const lanes = -1 >>> (32 - 8 * register.bytes);
        if (register.offset >>> 2 === offset >>> 2)
          word.bits |= (register.reset & lanes) << (8 * (register.offset & 3));
      }
      this.words.set(offset, word);
    }
    return word;
  }
}

/** The first device at an address answers, so a declared region takes a peripheral's place. */
export function registerBlocks({ regions = [], peripherals = [] }: ChipExtras, now: Moment): Device[] {
  return [
    ...regions.filter(({ kind }) => kind === 'registers').map((region) => new RegisterBlock(region, now, peripherals)),
    ...peripherals.map((peripheral) => new RegisterBlock(peripheral, now, peripherals, peripheral)),
  ];
}
