/**
 * A scan port in time. A write is taken as soon as its serializer is free, and shifts while the processor goes on;
 * with `slices` one serializer feeds all chains. CAPTURE is posted: it is taken when a DATA write would be, waits
 * inside the port for all shifting to end, and keeps the port busy for one shift clock more.
 */

import type { AddressRange } from '../../src/chip/memory.js';
import {
  APB_WAIT_STATES,
  isFilterRegister,
  isJoinRegister,
  PORT_BYTES,
  PortRegister,
  Result,
} from '../../src/chip/scan-port.js';
import type { Device, Moment, Registers } from '../bus/device.js';
import { NEVER } from '../bus/event-queue.js';
import { dependsOnUnset, Finished, FirmwareFault, hex } from '../faults.js';
import type { Capture, PortAccess, PortConfig } from '../machine.js';
import { lowBits, ScanChains } from '../scan-chains.js';
import type { Site } from '../site.js';
import { WriteLog, type Writes } from './write-log.js';

/** What FEED shows: the words that the tester has written. */
export interface FeedCounter {
  readFeed(): number;
  readonly nextArrival: number;
  /** FEED is cleared for another test, which the tester has waited for. */
  restart(): void;
  /** What it means that firmware has written 3 to RESULT. */
  reportedOverrun(): FirmwareFault;
}

interface PortObserver {
  /** Of the port, among those of the machine. */
  index: number;
  onPortAccess(access: PortAccess): void;
}

const LAUNCH_MODE_BITS = 0x1f;

function registerName(offset: number): string | undefined {
  return Object.entries(PortRegister).find(([, known]) => known === offset)?.[0];
}

function requireSet(unset: number, offset: number): void {
  if (unset === 0) return;
  const what = `the value written to ${registerName(offset) ?? 'the port'} (bits ${hex(unset)})`;
  throw new FirmwareFault('uninitialised-read', dependsOnUnset(what));
}

export class ScanPort implements Device, Registers {
  readonly registers: Registers = this;
  readonly name = 'the port';
  readonly range: AddressRange;
  readonly waitStates: number;
  /** When all shifting and capturing has ended. */
  idleAt = 0;
  captures = 0;
  width = 32;
  /** When the next DATA or CAPTURE write can be taken. */
  readyAt = 0;
  readonly bitsPerClock: number;
  /** Whether there has been a capture since reset or RESTART. */
  private isTesting = false;
  private launchMode = 0;
  private readonly chains: ScanChains;
  private readonly serializers: { freeAt: number; log: WriteLog }[];

  constructor(
    readonly config: PortConfig,
    private readonly now: Moment,
    private readonly feed?: FeedCounter,
    private readonly observer?: PortObserver,
  ) {
    const { kind, chainLengths } = config;
    this.range = { address: config.address, size: PORT_BYTES };
    this.waitStates = config.waitStates ?? APB_WAIT_STATES;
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

  get isObserved(): boolean {
    return this.observer !== undefined;
  }

  read(offset: number): number {
    const value = this.readRegister(offset);
    this.report(offset, 'read', value);
    return value;
  }

  write(offset: number, value: number, unset: number): void {
    if (offset === PortRegister.DATA) {
      requireSet(unset & lowBits(this.width), offset);
      this.shift(value, this.now.pc, this.now.cycle);
    } else if (offset === PortRegister.CAPTURE) {
      this.capture();
    } else if (offset === PortRegister.WIDTH) {
      this.setWidth(value, unset);
    } else if (this.isRestart(offset)) {
      this.launchMode = value & LAUNCH_MODE_BITS;
      this.restart();
    } else if (offset === PortRegister.RESULT) {
      requireSet(unset, offset);
    } else if (isJoinRegister(offset)) {
      this.writeJoin(offset, value, unset);
    } else if (offset === PortRegister.DIRECTION) {
      this.setDirection(value, unset);
    } else if (isFilterRegister(offset)) {
      this.writeFilter(offset, value, unset);
    } else {
      const isTaken =
        offset > PortRegister.RESULT &&
        offset !== PortRegister.RESTART &&
        this.config.responses?.write(offset, value >>> 0);
      if (!isTaken) throw noSuchAccess('write', offset);
      requireSet(unset, offset);
    }
    this.report(offset, 'write', value);
    if (offset !== PortRegister.RESULT) return;
    throw value === Result.OVERRUN && this.feed ? this.feed.reportedOverrun() : new Finished(value >>> 0);
  }

  awaitTurn(offset: number): void {
    if (offset === PortRegister.DATA) this.waitUntil(this.readyAt, 'DATA is written');
    else if (offset === PortRegister.CAPTURE) this.waitUntil(this.readyAt, 'CAPTURE is written');
    // The MISR must first have taken all that is being shifted out.
    else if (offset === PortRegister.CLEAR && this.config.responses) this.waitUntil(this.idleAt, 'CLEAR is written');
    else if (offset === PortRegister.DIRECTION && this.config.twoWay)
      this.waitUntil(this.idleAt, 'DIRECTION is written');
    else if (isJoinRegister(offset) && this.config.joins)
      this.waitUntil(this.idleAt, `${registerName(offset)} is written`);
    else if (this.isRestart(offset)) this.waitUntil(this.idleAt, 'RESTART is written');
    else if (isFilterRegister(offset) && this.config.compactor !== undefined) {
      this.waitUntil(this.idleAt, `${registerName(offset)} is written`);
    }
  }

  changesAt(offset: number): number {
    const { cycle } = this.now;
    if (offset === PortRegister.FEED) return this.feed?.nextArrival ?? NEVER;
    if (offset !== PortRegister.STATUS) return cycle;
    if (cycle < this.readyAt) return this.readyAt;
    return cycle < this.idleAt ? this.idleAt : NEVER;
  }

  describeWait(offset: number): string {
    return offset === PortRegister.FEED ? 'FEED, and no further word is coming' : 'STATUS, and the port is idle';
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
      for (let index = 0; index < last; index++) responses.shift((words[index] & lowBits(width)) >>> 0, width);
    }
    this.shift(words[last], pcs[last] >>> 0, cycleBase + cycles[last]);
  }

  private readRegister(offset: number): number {
    const { responses } = this.config;
    if (offset === PortRegister.FEED) return this.feed?.readFeed() ?? 0;
    if (offset === PortRegister.IDENTITY && this.config.identity !== undefined) return this.config.identity;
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

  private report(offset: number, direction: 'read' | 'write', value: number): void {
    const { observer, idleAt } = this;
    if (!observer) return;
    const { cycle, pc } = this.now;
    observer.onPortAccess({ cycle, pc, port: observer.index, offset, direction, value: value >>> 0, idleAt });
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
    if (chains.isJoined) throw new FirmwareFault('bad-access', 'DATA is written while the chains are joined');
    const mask = lowBits(width);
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

  private writeFilter(offset: number, value: number, unset: number): void {
    if (this.config.compactor === undefined) {
      const cause = `${registerName(offset)} is written, but the SoC file gives the port no compactor with that register`;
      throw new FirmwareFault('bad-access', `${cause}: insert --compactor adds one`);
    }
    requireSet(unset, offset);
    this.config.responses?.write(offset, value >>> 0);
  }

  private writeJoin(offset: number, value: number, unset: number): void {
    const { chains, config, now } = this;
    const refuse = (cause: string): never => {
      throw new FirmwareFault('bad-access', `${registerName(offset)} is written, but ${cause}`);
    };
    if (!config.joins)
      refuse('the SoC file gives the port no joins: insert --ratios adds them, and port.joins lists them');
    requireSet(unset, offset);
    config.responses?.write(offset, value >>> 0);
    if (offset === PortRegister.JOIN) {
      if (!chains.join(value))
        refuse(`level ${value >>> 0} is not in port.joins, or DATA has not yet filled the chains`);
      return;
    }
    if (!chains.isJoined) refuse('JOIN has not been written since the last capture');
    this.serializers[0].log.add(32, now.pc, now.cycle);
    this.readyAt = this.idleAt = now.cycle + chains.writeJoined(value) * config.shiftDivider;
  }

  private setDirection(value: number, unset: number): void {
    if (!this.config.twoWay) {
      const cause = 'DIRECTION is written, but the SoC file does not give the port two-way chains';
      throw new FirmwareFault('bad-access', `${cause}: insert --two-way adds them, and port.twoWay says so`);
    }
    requireSet(unset & 1, PortRegister.DIRECTION);
    const isBackward = (value & 1) === 1;
    if (isBackward !== this.chains.isBackward && this.chains.isLoading) {
      throw new FirmwareFault(
        'bad-access',
        'DIRECTION changes while a vector is partly loaded: write it after CAPTURE',
      );
    }
    this.chains.isBackward = isBackward;
    this.config.responses?.write(PortRegister.DIRECTION, value & 1);
  }

  private isRestart(offset: number): boolean {
    return offset === PortRegister.RESTART && this.config.identity !== undefined;
  }

  private restart(): void {
    this.setWidth(32, 0);
    this.chains.capture();
    if (this.chains.isBackward) this.setDirection(0, 0);
    for (const { log } of this.serializers) log.clear();
    if (!this.isTesting) return;
    this.isTesting = false;
    this.feed?.restart();
    this.config.responses?.write(PortRegister.RESTART, 0);
  }

  private capture(): void {
    const { launchMode = this.launchMode } = this.config;
    if (launchMode !== this.launchMode) {
      const cause = `these vectors need the launch mode ${launchMode} in RESTART, and the port has ${this.launchMode}`;
      throw new FirmwareFault('bad-access', cause);
    }
    this.isTesting = true;
    this.idleAt = Math.max(this.now.cycle, this.idleAt) + (this.config.captureDivider ?? this.config.shiftDivider);
    this.readyAt = this.idleAt;
    const { cells, loaded, isBackward } = this.chains.capture();
    const capture: Capture = { cells, loaded, isBackward, writerOf: this.writerOf };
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
