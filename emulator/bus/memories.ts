/**
 * ROM and RAM, in one WebAssembly memory so that compiled code reaches them directly:
 *
 *   engine's state | RAM | its unset bits | its marks | ROM up to the last byte loaded
 *
 * The system gives pages only as they are used, and a RAM byte gets its garbage at its first touch, so large
 * memories cost nothing to set up.
 */

import type { AddressRange } from '../../src/chip/memory.js';
import { hex, MachineError } from '../faults.js';
import type { Machine } from '../machine.js';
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

export class Memories {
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
    const { rom, ram } = machine;
    const segments = machine.segments.filter(({ bytes }) => bytes.length > 0);
    let romBytes = 0;
    for (const { address, bytes } of segments) {
      if (contains(rom, address, bytes.length)) romBytes = Math.max(romBytes, address + bytes.length - rom.address);
      else if (!contains(ram, address, bytes.length)) {
        throw new MachineError(`the ${bytes.length} bytes at ${hex(address)} lie in neither ROM nor RAM`);
      }
    }

    this.loadedRom = new LoadedRom(segments.filter(({ address, bytes }) => contains(rom, address, bytes.length)));

    // The spare word keeps the marks of an access that runs over the end of RAM at 0.
    const stride = 4 * Math.ceil(ram.size / 4) + 4;
    this.storage = takeStorage(STATE_BYTES + 3 * stride + romBytes);
    const part = (index: number, size: number): Uint8Array =>
      new Uint8Array(this.storage.buffer, STATE_BYTES + index * stride, size);
    this.ram = part(0, ram.size);
    this.unset = part(1, ram.size);
    this.marks = part(2, ram.size);
    this.rom = part(3, romBytes);
    this.unsetStart = this.unset.byteOffset;
    this.marksStart = this.marks.byteOffset;
    this.view = new DataView(this.storage.buffer);

    for (const { address, bytes } of segments) {
      if (contains(rom, address, bytes.length)) {
        this.rom.set(bytes, address - rom.address);
      } else {
        for (const [index, byte] of bytes.entries()) this.writeRam(address - ram.address + index, byte, 0, true);
      }
    }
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
    const { rom, ram } = this.machine;
    if (this.released) return undefined;
    if (contains(rom, address, 2)) {
      const offset = address - rom.address;
      return this.loadedRom.holds(address, 2) ? this.rom[offset] | (this.rom[offset + 1] << 8) : undefined;
    }
    if (!contains(ram, address, 2)) return undefined;
    const offset = address - ram.address;
    let written = true;
    for (const at of [offset, offset + 1]) {
      this.marks[at] = (this.marks[at] & ~Mark.WRITABLE) | Mark.CODE;
      this.usedChunks.add(Math.floor(at / CHUNK_BYTES));
      written &&= (this.marks[at] & Mark.TOUCHED) !== 0 && this.unset[at] === 0;
    }
    return written ? this.ram[offset] | (this.ram[offset + 1] << 8) : undefined;
  };
}
