/** Traces of a run as text, a line for each instruction or for each access to a scan port. */
import type { Disassembler } from '../../emulator/disassembler.js';
import type { PortAccess } from '../../emulator/machine.js';
import type { WriteText } from '../base/files/write-log.js';
import { counted, hex32 } from '../base/numbers.js';
import { PortRegister } from '../chip/scan-port.js';

export const TRACE_KINDS = ['instructions', 'port'] as const;
export type TraceKind = (typeof TRACE_KINDS)[number];

/** A hung image must not fill the disk, and its last lines show where it hangs. */
export interface TraceLimits {
  head: number;
  tail: number;
}

const LIMITS: TraceLimits = { head: 5_000_000, tail: 10_000 };
const REGISTER_NAMES = new Map<number, string>(Object.entries(PortRegister).map(([name, offset]) => [offset, name]));

export class TraceWriter<Event> {
  private events = 0;
  private readonly tail: Event[] = [];

  constructor(
    private readonly write: WriteText,
    heading: string,
    private readonly format: (event: Event) => string,
    private readonly limits: TraceLimits,
  ) {
    write(`${heading}\n`);
  }

  add(event: Event): void {
    const pastHead = this.events++ - this.limits.head;
    if (pastHead < 0) this.write(`${this.format(event)}\n`);
    else this.tail[pastHead % this.limits.tail] = event;
  }

  finish(): void {
    const omitted = this.events - this.limits.head - this.tail.length;
    if (omitted > 0) this.write(`# ${counted(omitted, 'line')} left out\n`);
    for (const i of this.tail.keys()) this.write(`${this.format(this.tail[(omitted + i) % this.tail.length])}\n`);
  }
}

const cycleColumn = (cycle: number): string => String(cycle).padStart(11);

export function instructionTrace(
  write: WriteText,
  describe: Disassembler,
  limits = LIMITS,
): TraceWriter<{ pc: number; cycle: number; cycles: number }> {
  const heading = `#     cycle  took  pc          ${'symbol'.padEnd(28)}  instruction`;
  return new TraceWriter(
    write,
    heading,
    ({ pc, cycle, cycles }) => {
      const { instruction, symbol = '-' } = describe(pc);
      return [cycleColumn(cycle), String(cycles).padStart(4), hex32(pc), symbol.padEnd(28), instruction].join('  ');
    },
    limits,
  );
}

export function portTrace(write: WriteText, describe: Disassembler, limits = LIMITS): TraceWriter<PortAccess> {
  const heading = '#     cycle  port  access  register   value       pc          symbol';
  return new TraceWriter(
    write,
    heading,
    ({ cycle, port, direction, offset, value, pc }) => {
      const register = (REGISTER_NAMES.get(offset) ?? `0x${offset.toString(16)}`).padEnd(9);
      const access = [String(port).padStart(4), direction.padEnd(6), register, hex32(value)];
      return [cycleColumn(cycle), ...access, hex32(pc), describe(pc).symbol ?? '-'].join('  ');
    },
    limits,
  );
}
