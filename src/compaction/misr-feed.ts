/** The bits that the MISR absorbs: those that leave the core, through the port's filter if it has one. */
import { PortRegister } from '../chip/scan-port.js';
import type { CompactionJob } from './compactor.js';
import { FilterStage } from './filter/filter-stage.js';
import { type Responses, ScanOut, type ScanOutShape } from './scan-out.js';
import { playTraffic, type TrafficListener } from './traffic.js';

/** The XOR of two bits is unknown, or a response, if either is. */
const xorBits = (a: number, b: number): number => ((a ^ b) & 1) | ((a | b) & ~1);

export class MisrFeed {
  private readonly scanOut: ScanOut;
  private readonly filter?: FilterStage;

  constructor(shape: ScanOutShape, emit: (bit: number) => void) {
    this.filter = shape.filter && new FilterStage(shape.filter, shape.chainLengths.length, xorBits, emit);
    this.scanOut = new ScanOut(shape, this.filter?.take ?? emit);
  }

  shift(word: number, width: number): void {
    this.scanOut.shift(word, width);
  }

  capture(responses: Responses, row: number): void {
    this.filter?.capture(responses.outputs.cells);
    this.scanOut.capture(responses, row);
  }

  /** False unless the register is DIRECTION or a filter's. */
  write(offset: number, value: number): boolean {
    if (offset !== PortRegister.DIRECTION) return this.filter?.write(offset, value) ?? false;
    this.scanOut.isBackward = value === 1;
    return true;
  }
}

/** Tells of each bit that a good chip's MISR absorbs, and of the end of each DATA write. */
export function playResponses(
  { traffic, shape, responses, filterWrites }: CompactionJob,
  onBit: (bit: number) => void,
  onWrite?: () => void,
): void {
  const feed = new MisrFeed(shape, onBit);
  const listener: TrafficListener = {
    shift(word, width) {
      feed.shift(word, width);
      onWrite?.();
    },
    capture: (row) => feed.capture(responses, row),
    setDirection: (isBackward) => feed.write(PortRegister.DIRECTION, Number(isBackward)),
    writeFilter: (offset, value) => feed.write(offset, value),
  };
  playTraffic(traffic, shape, listener, filterWrites);
}
