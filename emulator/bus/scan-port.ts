/**
 * A scan port in time. A write is taken as soon as its serializer is free, and shifts while the processor goes on;
 * with `slices` one serializer feeds all chains. CAPTURE is posted: it is taken when a DATA write would be, waits
 * inside the port for all shifting to end, and keeps the port busy for one shift clock more.
 */

import { PortRegister } from '../../src/chip/scan-port.js';
import { dependsOnUnset, FirmwareFault, hex } from '../faults.js';
import type { Capture, PortConfig, Site } from '../machine.js';
import { ScanChains } from '../scan-chains.js';
import { WriteLog, type Writes } from './write-log.js';

/** The access under way. A port that stalls the bus moves its cycle on. */
interface Moment {
  pc: number;
  cycle: number;
  siteOf(pc: number, cycle: number): Site;
}

/** The response unit's register that resets the MISR, which must first have taken all that is being shifted out. */

function registerName(offset: number): string | undefined {
  return Object.entries(PortRegister).find(([, known]) => known === offset)?.[0];
}

export function requireSet(unset: number, offset: number): void {
  if (unset === 0) return;
  const what = `the value written to ${registerName(offset) ?? 'the port'} (bits ${hex(unset)})`;
  throw new FirmwareFault('uninitialised-read', dependsOnUnset(what));
}

export class ScanPort {
  /** When all shifting and capturing has ended. */
  idleAt = 0;
  captures = 0;
  width = 32;
  /** When the next DATA or CAPTURE write can be taken. */
  readyAt = 0;
  readonly bitsPerClock: number;
  private readonly chains: ScanChains;
  private readonly serializers: { freeAt: number; log: WriteLog }[];

  constructor(
    readonly config: PortConfig,
    private readonly now: Moment,
  ) {
    const { kind, chainLengths } = config;
    this.chains = new ScanChains(config);
    this.bitsPerClock = kind === 'slices' ? chainLengths.length : 1;
    const reaches = kind === 'slices' ? [(Math.max(...chainLengths) + 1) * chainLengths.length] : chainLengths;
    this.serializers = reaches.map((reach) => ({ freeAt: 0, log: new WriteLog(reach) }));
  }

  get hasOneSerializer(): boolean {
    return this.serializers.length === 1;
  }

  /** With one serializer: the bits that wait for their slice to fill. */
  get bitsInSlice(): number {
    return this.chains.turn;
  }

  /** The next cycle at which STATUS reads differently, if nothing is written. */
  statusChangesAt(): number {
    const { cycle } = this.now;
    if (cycle < this.readyAt) return this.readyAt;
    return cycle < this.idleAt ? this.idleAt : Number.POSITIVE_INFINITY;
  }

  /** Any register but FEED. */
  read(offset: number): number {
    const { responses } = this.config;
    if (offset === PortRegister.STATUS) {
      return Number(this.now.cycle < this.readyAt) | (Number(this.now.cycle < this.idleAt) << 1);
    }
    if (offset === PortRegister.SIGNATURE) {
      this.waitUntil(this.idleAt, 'SIGNATURE is read');
      return responses?.read(offset) ?? 0;
    }
    const value = offset > PortRegister.RESULT ? responses?.read(offset) : undefined;
    if (value === undefined) throw noSuchAccess('read', offset);
    return value;
  }

  /** Any register but RESULT. */
  write(offset: number, value: number, unset: number): void {
    if (offset === PortRegister.DATA) {
      requireSet(unset & ~(-2 << (this.width - 1)), offset);
      this.shift(value, this.now.pc, this.now.cycle);
    } else if (offset === PortRegister.CAPTURE) this.capture();
    else if (offset === PortRegister.WIDTH) this.setWidth(value, unset);
    else if (offset > PortRegister.RESULT && this.config.responses?.write(offset, value >>> 0)) {
      requireSet(unset, offset);
    } else throw noSuchAccess('write', offset);
  }

  /** With one serializer: DATA writes that have already had their stalls. Only the last bears on what comes next. */
  shiftAll(writes: Writes, count: number, cycleBase: number): void {
    if (count === 0) return;
    const { width } = this;
    const { responses } = this.config;
    const { words, pcs, cycles } = writes;
    const last = count - 1;
    this.serializers[0].log.addAll(width, writes, last, cycleBase);
    this.chains.writeAll(words, last);
    if (responses) {
      for (let index = 0; index < last; index++) responses.shift((words[index] & ~(-2 << (width - 1))) >>> 0, width);
    }
    this.shift(words[last], pcs[last] >>> 0, cycleBase + cycles[last]);
  }

  /** Stalls a write until it can be taken. */
  awaitTurn(offset: number): void {
    if (offset === PortRegister.DATA) this.waitUntil(this.readyAt, 'DATA is written');
    else if (offset === PortRegister.CAPTURE) this.waitUntil(this.readyAt, 'CAPTURE is written');
    else if (offset === PortRegister.CLEAR && this.config.responses) this.waitUntil(this.idleAt, 'CLEAR is written');
  }

  private waitUntil(cycle: number, what: string): void {
    if (cycle <= this.now.cycle) return;
    if (this.config.handshake === 'poll') {
      throw new FirmwareFault('bad-access', `${what} while the port is busy, and this bus cannot stall: poll STATUS`);
    }
    this.now.cycle = cycle;
  }

  private setWidth(width: number, unset: number): void {
    requireSet(unset, PortRegister.WIDTH);
    if (width < 1 || width > 32) throw new FirmwareFault('bad-access', `WIDTH must be 1 to 32, not ${width >>> 0}`);
    this.width = width;
    this.chains.setWidth(width);
  }

  private shift(word: number, pc: number, cycle: number): void {
    const { width, bitsPerClock, chains, serializers } = this;
    const mask = ~(-2 << (width - 1));
    const isSerial = bitsPerClock === 1;
    const clocks = isSerial ? width : Math.floor((chains.turn + width) / bitsPerClock);
    const serializer = serializers[isSerial ? chains.turn : 0];
    serializer.freeAt = cycle + clocks * this.config.shiftDivider;
    serializer.log.add(width, pc, cycle);
    if (serializer.freeAt > this.idleAt) this.idleAt = serializer.freeAt;
    chains.write(word);
    this.readyAt = serializers[isSerial ? chains.turn : 0].freeAt;
    this.config.responses?.shift((word & mask) >>> 0, width);
  }

  private capture(): void {
    this.idleAt = Math.max(this.now.cycle, this.idleAt) + this.config.shiftDivider;
    this.readyAt = this.idleAt;
    const { cells, loaded } = this.chains.capture();
    const capture: Capture = { cells, loaded, writerOf: this.writerOf };
    this.config.onCapture(capture);
    this.config.responses?.capture(capture);
    this.captures++;
    for (const { log } of this.serializers) log.clear();
  }

  private readonly writerOf = (cell: number): Site => {
    const origin = this.chains.originOf(cell);
    const { pc, cycle } = origin ? this.serializers[origin.lane].log.writerOf(origin.bit) : this.now;
    return this.now.siteOf(pc, cycle);
  };
}

function noSuchAccess(direction: 'read' | 'write', offset: number): FirmwareFault {
  const name = registerName(offset);
  const cause = name
    ? `the port's ${name} register cannot be ${direction === 'read' ? 'read' : 'written'}`
    : `the port has no register to ${direction} at offset ${hex(offset, 2)}`;
  return new FirmwareFault('bad-access', cause);
}
