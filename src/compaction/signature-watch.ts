/** What any firmware read from SIGNATURE in one run, and a chip that answers the same with chosen differences. */
import type { ResponseUnit } from '../../emulator/machine.js';
import { PortRegister } from '../chip/scan-port.js';
import type { MisrUnit } from './misr-unit.js';

/** Reads with no other traffic between them are one reading. */
export interface SignatureReading {
  value: number;
  /** The clears before it. An error stays in the MISR until the window ends. */
  window: number;
  /** Whether response bits have entered the MISR since the previous reading or clear. */
  hasNewResponses: boolean;
  /** A basis of the ways in which X bits can change it, as far as the chip knows of them. */
  unknowns: number[];
  /** The captures before it. */
  captures: number;
  /** False if it holds no new response and no clear follows it: then it only asks what state the port is in. */
  isOfTest: boolean;
}

export class SignatureWatch {
  readonly readings: SignatureReading[] = [];
  /** The captures whose responses have all come to be read. */
  capturesRead = 0;
  private window = 0;
  private captures = 0;
  private isRepeat = false;
  private hasNewResponses = false;
  /** The captures whose responses have left the chains since the last reading. */
  private unloaded = 0;
  /** The response in the chains. It is lost if a part of it is cleared from the MISR unread. */
  private leaving?: { bitsLeft: number; isLost: boolean };

  constructor(private readonly cells: number) {}

  /** Without a chip, SIGNATURE reads as 0. */
  around(chip: (ResponseUnit & Partial<MisrUnit>) | undefined): ResponseUnit {
    return {
      shift: (word, width) => {
        this.shift(width);
        chip?.shift(word, width);
      },
      capture: (capture) => {
        this.endUnload();
        this.captures++;
        this.leaving = { bitsLeft: this.cells, isLost: false };
        this.hasNewResponses = true;
        this.isRepeat = false;
        chip?.capture(capture);
      },
      read: (offset) => {
        if (offset !== PortRegister.SIGNATURE) return chip?.read(offset);
        const value = chip?.read(offset) ?? 0;
        if (!this.isRepeat) this.addReading(value, chip?.unknownColumns?.() ?? []);
        return value;
      },
      write: (offset, value) => {
        if (offset === PortRegister.CLEAR && this.isRepeat) this.readings[this.readings.length - 1].isOfTest = true;
        this.isRepeat = false;
        if (offset === PortRegister.RESTART) this.leaving = undefined;
        if (offset === PortRegister.CLEAR || offset === PortRegister.RESTART) this.clear();
        return chip?.write(offset, value) ?? offset === PortRegister.CLEAR;
      },
    };
  }

  private shift(width: number): void {
    this.isRepeat = false;
    if (!this.leaving) return;
    this.hasNewResponses = true;
    this.leaving.bitsLeft -= width;
    if (this.leaving.bitsLeft <= 0) this.endUnload();
  }

  private endUnload(): void {
    if (this.leaving && !this.leaving.isLost) this.unloaded++;
    this.leaving = undefined;
  }

  private addReading(value: number, unknowns: number[]): void {
    const { window, hasNewResponses, captures } = this;
    this.readings.push({ value, window, hasNewResponses, unknowns, captures, isOfTest: hasNewResponses });
    this.capturesRead += this.unloaded;
    this.unloaded = 0;
    this.hasNewResponses = false;
    this.isRepeat = true;
  }

  private clear(): void {
    if (this.leaving && this.hasNewResponses) this.leaving.isLost = true;
    this.window++;
    this.unloaded = 0;
    this.hasNewResponses = false;
    this.isRepeat = false;
  }
}

/** Gives `values` as its readings, whatever is shifted. Firmware that tries again gets the last one again. */
export function replayUnit(values: readonly number[]): ResponseUnit {
  let reading = -1;
  let isRepeat = false;
  const onTraffic = (): void => {
    isRepeat = false;
  };
  return {
    shift: onTraffic,
    capture: onTraffic,
    read(offset) {
      if (offset !== PortRegister.SIGNATURE) return undefined;
      if (!isRepeat) reading = Math.min(reading + 1, values.length - 1);
      isRepeat = true;
      return values[reading] >>> 0;
    },
    write(offset) {
      onTraffic();
      return offset === PortRegister.CLEAR;
    },
  };
}
