/**
 * ROM and RAM, in one WebAssembly memory so that compiled code reaches them directly:
 *
 *   engine's state | the RAMs | their unset bits | their marks | each ROM up to its last byte loaded
 *
 * The system gives pages only as they are used, and a RAM byte gets its garbage at its first touch, so large
 * memories cost nothing to set up.
 */

import type { AddressRange } from '../../src/chip/memory.js';
import { hex, MachineError } from '../faults.js';
import type { Machine, Memory } from '../machine.js';
import { LoadedRom } from './loaded-rom.js';
import { returnStorage, takeStorage } from './storage.js';

export const STATE_BYTES = 4096;

/** Of a RAM byte. An access needs no further check if all its bytes have the mark for its direction. */
export const Mark = { READABLE: 1, WRITABLE: 2, TOUCHED: 4, CODE: 8 } as const;

const CHUNK_BYTES = 1024;
const EACH_BYTE = 0x01010101;

export function contains({ address, size }: AddressRange, start: number, bytes = 1): boolean {
  return start >= address && start + bytes <= address + size;
}

export function garbageAt(address: number): number {
  const mixed = Math.imul(address ^ (address >>> 15) ^ 0x5bd1e995, 0x9e3779b1);
  return Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) >>> 24;
}

/** A memory, and where it starts in `Memories.ram` or `Memories.rom`. */
export interface Bank extends Memory {
  offset: number;
}

function bankAt(banks: readonly Bank[], address: number, bytes: number): Bank | undefined {
  for (let index = 0; index < banks.length; index++) if (contains(banks[index], address, bytes)) return banks[index];
  return undefined;
}

/** `bytesOf` gives the storage that a memory takes. */
function layOut(machine: Machine, kind: 'ram' | 'rom', bytesOf: (memory: Memory) => number): [Bank[], bytes: number] {
  const further = (machine.regions ?? []).filter((region) => region.kind === kind);
  const memories = further.map(({ origin, size, waitStates = 0 }) => ({ address: origin, size, waitStates }));
  let end = 0;
  const banks = [machine[kind], ...memories].map(({ address, size, waitStates }) => {
    const bank = { address, size, waitStates, offset: end };
    end += bytesOf(bank);
    return bank;
  });
  return [banks, end];
}

export class Memories {
  /** The main one comes first. */
  readonly rams: Bank[];
  readonly roms: Bank[];
  readonly storage: WebAssembly.Memory;
  readonly ram: Uint8Array;
  readonly unset: Uint8Array;
  readonly marks: Uint8Array;
  readonly rom: Uint8Array;
  readonly loadedRom: LoadedRom;
  /** Where `unset` and `marks` lie in the storage. */
  readonly unsetStart: number;
  readonly marksStart: number;
  touchedBytes = 0;
  /** Called when RAM that was fetched as code changes. */
  onCodeWritten = (): void => {};
  private readonly usedChunks = new Set<number>();
  private readonly view: DataView;
  private released = false;

  constructor(private readonly machine: Machine) {
    const segments = machine.segments.filter(({ bytes }) => bytes.length > 0);
    const loadedBytes = (rom: Memory): number =>
      segments
        .filter(({ address, bytes }) => contains(rom, address, bytes.length))
        .reduce((most, { address, bytes }) => Math.max(most, address + bytes.length - rom.address), 0);
    const [roms, romBytes] = layOut(machine, 'rom', loadedBytes);
    // The spare word keeps the marks of an access that runs over the end of a RAM at 0.
    const [rams, stride] = layOut(machine, 'ram', ({ size }) => 4 * Math.ceil(size / 4) + 4);
    this.roms = roms;
    this.rams = rams;
    for (const { address, bytes } of segments) {
      if (this.holds(address, bytes.length)) continue;
      throw new MachineError(`the ${bytes.length} bytes at ${hex(address)} lie in neither ROM nor RAM`);
    }
    this.loadedRom = new LoadedRom(segments.filter(({ address, bytes }) => this.romAt(address, bytes.length)));

    this.storage = takeStorage(STATE_BYTES + 3 * stride + romBytes);
    const part = (index: number, size: number): Uint8Array =>
      new Uint8Array(this.storage.buffer, STATE_BYTES + index * stride, size);
    this.ram = part(0, stride);
    this.unset = part(1, stride);
    this.marks = part(2, stride);
    this.rom = part(3, romBytes);
    this.unsetStart = this.unset.byteOffset;
    this.marksStart = this.marks.byteOffset;
    this.view = new DataView(this.storage.buffer);

    for (const { address, bytes } of segments) {
      const rom = this.romAt(address, bytes.length);
      const bank = rom ?? (this.ramAt(address, bytes.length) as Bank);
      const start = bank.offset + address - bank.address;
      if (rom) this.rom.set(bytes, start);
      else for (const [index, byte] of bytes.entries()) this.writeRam(start + index, byte, 0, true);
    }
  }

  ramAt(address: number, bytes = 1): Bank | undefined {
    return bankAt(this.rams, address, bytes);
  }

  romAt(address: number, bytes = 1): Bank | undefined {
    return bankAt(this.roms, address, bytes);
  }

  holds(address: number, bytes = 1): boolean {
    return (this.ramAt(address, bytes) ?? this.romAt(address, bytes)) !== undefined;
  }

  /** `direct` lets later accesses to the byte skip the bus. */
  touchRam(offset: number, direct: boolean): void {
    const mark = this.marks[offset];
    if (!(mark & Mark.TOUCHED)) {
      this.ram[offset] = garbageAt(this.machine.ram.address + offset);
      this.unset[offset] = this.machine.trackUninitialised === false ? 0 : 0xff;
      this.touchedBytes++;
      this.usedChunks.add(Math.floor(offset / CHUNK_BYTES));
    }
    const access = mark & Mark.CODE ? Mark.READABLE : Mark.READABLE | Mark.WRITABLE;
    this.marks[offset] = (mark & Mark.CODE) | Mark.TOUCHED | (direct ? access : 0);
  }

  writeRam(offset: number, byte: number, unset: number, direct: boolean): void {
    if (this.marks[offset] & Mark.CODE) {
      this.marks[offset] &= ~Mark.CODE;
      this.onCodeWritten();
    }
    this.touchRam(offset, direct);
    this.ram[offset] = byte;
    this.unset[offset] = unset;
  }

  /** A device's write. From the second time on, the marks are nearly always as it would leave them. */
  writeSharedWord(offset: number, word: number): void {
    const { view } = this;
    if (view.getInt32(this.marksStart + offset) === Mark.TOUCHED * EACH_BYTE) {
      view.setInt32(STATE_BYTES + offset, word, true);
      view.setInt32(this.unsetStart + offset, 0);
      return;
    }
    for (let byte = 0; byte < 4; byte++) this.writeRam(offset + byte, word >>> (8 * byte), 0, false);
  }

  /** Hands the storage on to a later machine. */
  release(): void {
    this.released = true;
    const chunks = [...this.usedChunks].flatMap((chunk) =>
      [this.ram, this.unset, this.marks].map((part) => part.subarray(chunk * CHUNK_BYTES, (chunk + 1) * CHUNK_BYTES)),
    );
    returnStorage(this.storage, [new Uint8Array(this.storage.buffer, 0, STATE_BYTES), this.rom, ...chunks]);
  }

  /** `undefined` where nothing was loaded or written. From now on, a write there calls `onCodeWritten`. */
  readonly fetch = (address: number): number | undefined => {
    if (this.released) return undefined;
    const rom = this.romAt(address, 2);
    if (rom) {
      const offset = rom.offset + address - rom.address;
      return this.loadedRom.holds(address, 2) ? this.rom[offset] | (this.rom[offset + 1] << 8) : undefined;
    }
    const ram = this.ramAt(address, 2);
    if (!ram) return undefined;
    const offset = ram.offset + address - ram.address;
    let written = true;
    for (const at of [offset, offset + 1]) {
      this.marks[at] = (this.marks[at] & ~Mark.WRITABLE) | Mark.CODE;
      this.usedChunks.add(Math.floor(at / CHUNK_BYTES));
      written &&= (this.marks[at] & Mark.TOUCHED) !== 0 && this.unset[at] === 0;
    }
    return written ? this.ram[offset] | (this.ram[offset + 1] << 8) : undefined;
  };
}
