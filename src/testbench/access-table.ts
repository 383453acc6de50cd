/** The port accesses of an emulated run, as `hardware/testbench/driver.v` reads them. That file explains the actions. */
import type { PortAccess, ResponseUnit } from '../../emulator/machine.js';
import { PortRegister } from '../chip/scan-port.js';
import type { SignatureCheck } from '../compaction/compactor.js';

const ACTIONS = ['write', 'poll', 'feed', 'expect', 'read', 'peek', 'fold', 'compare'] as const;
type Action = (typeof ACTIONS)[number];

/** About 90 MB of text, and days in Icarus. */
export const MAX_ACCESSES = 2 ** 22;
const FIELDS = 4;
const LINES_IN_A_CHUNK = 4096;
const READ_ACTIONS = new Map<number, Action>([
  [PortRegister.STATUS, 'poll'],
  [PortRegister.FEED, 'feed'],
  [PortRegister.SIGNATURE, 'read'],
]);

export class AccessTable {
  /** Of each line: its action, register, value and gap. */
  private readonly fields: number[] = [];
  /** For each read of SIGNATURE, the parities that the firmware takes. Absent if it compares the last read whole. */
  private readonly masks?: number[][];
  private reads = 0;
  private cycle = 0;
  isTooLong = false;

  constructor(private readonly check: SignatureCheck) {
    this.masks = check.compactor.masksOf?.(check.control);
  }

  /** A good chip's unit, which also tells what its MISR holds before each capture. */
  around(unit: ResponseUnit): ResponseUnit {
    if (this.masks) return unit;
    return {
      ...unit,
      capture: (capture) => {
        this.push('peek', PortRegister.SIGNATURE, unit.read(PortRegister.SIGNATURE) ?? 0);
        unit.capture(capture);
      },
    };
  }

  add({ cycle, direction, offset, value }: PortAccess): void {
    const action = direction === 'write' ? 'write' : (READ_ACTIONS.get(offset) ?? 'expect');
    // Of a waiting loop, only the read that ends it counts.
    const isLoop = (action === 'poll' || action === 'feed') && ACTIONS[this.fields.at(-FIELDS) ?? 0] === action;
    const earlierGap = isLoop ? this.fields.splice(-FIELDS)[FIELDS - 1] : 0;
    this.push(action, offset, value, earlierGap + cycle - this.cycle);
    this.cycle = cycle;
    if (action !== 'read') return;
    for (const mask of this.masks?.[this.reads] ?? []) this.push('fold', offset, mask);
    if (++this.reads === this.check.recording.reads.length) this.push('compare', offset, this.check.signature);
  }

  *text(): Generator<string> {
    const { fields } = this;
    const hex = (value: number, digits: number): string => (value >>> 0).toString(16).padStart(digits, '0');
    for (let start = 0; start < fields.length; start += FIELDS * LINES_IN_A_CHUNK) {
      let chunk = '';
      for (let at = start; at < Math.min(fields.length, start + FIELDS * LINES_IN_A_CHUNK); at += FIELDS) {
        chunk += `${ACTIONS[fields[at]]} ${hex(fields[at + 1], 2)} ${hex(fields[at + 2], 8)} ${fields[at + 3]}\n`;
      }
      yield chunk;
    }
  }

  private push(action: Action, offset: number, value: number, gap = 0): void {
    this.isTooLong ||= this.fields.length === FIELDS * MAX_ACCESSES;
    if (!this.isTooLong) this.fields.push(ACTIONS.indexOf(action), offset, value, gap);
  }
}
