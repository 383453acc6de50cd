/**
 * A recorded chip for firmware that runs its test several times. The recording answers during each test. Between them
 * no response is in the chains, so the port's MISR is simulated, and each test must find it as after reset.
 */
import type { Capture, ResponseUnit } from '../../emulator/machine.js';
import { ScanpackError } from '../base/errors.js';
import { isFilterRegister, PortRegister } from '../chip/scan-port.js';
import { absorb, MISR_AT_RESET } from './misr-register.js';
import { type Recording, recordedUnit } from './recording.js';
import { flushedChains } from './rewinding.js';
import type { ScanOut, ScanOutShape } from './scan-out.js';
import { unloadWordsOf } from './traffic.js';

/** An access before a test's first capture, when it is not yet known whether it is a part of the test. */
interface Access {
  repeat(test: ResponseUnit): void;
  /** Of a DATA write: the chain whose turn it was. */
  turn?: number;
}

export class RecordedTests implements ResponseUnit {
  private test?: ResponseUnit;
  private reads = 0;
  /** The test under way did not start on a port as after reset. */
  private isOffTrack = false;
  private before: Access[] = [];
  private turn = 0;
  private misr = MISR_AT_RESET;
  /** Present while the MISR absorbs between tests. */
  private chains?: ScanOut;

  constructor(
    private readonly recording: Recording,
    private readonly firstLoadWrites: number,
    private readonly shape: ScanOutShape,
  ) {}

  readonly shift = (word: number, width: number): void => {
    const { turn, shape } = this;
    this.turn = (turn + (shape.kind === 'slices' ? width : 1)) % shape.chainLengths.length;
    if (this.test) {
      this.test.shift(word, width);
      return;
    }
    this.before.push({ repeat: (test) => test.shift(word, width), turn });
    this.chains?.shift(word, width);
  };

  readonly capture = (capture: Capture): void => {
    this.turn = 0;
    (this.test ?? this.startTest()).capture(capture);
  };

  readonly read = (offset: number): number | undefined => {
    if (offset !== PortRegister.SIGNATURE) return undefined;
    if (this.test) return this.readInTest(this.test);
    this.before.push({ repeat: (test) => this.readInTest(test) });
    return this.misr;
  };

  readonly write = (offset: number, value: number): boolean => {
    if (offset === PortRegister.RESTART) {
      [this.test, this.chains, this.before, this.turn, this.misr] = [undefined, undefined, [], 0, MISR_AT_RESET];
      return true;
    }
    if (this.test) return this.test.write(offset, value);
    if (offset === PortRegister.CLEAR) this.misr = MISR_AT_RESET;
    this.before.push({ repeat: (test) => test.write(offset, value) });
    return offset === PortRegister.CLEAR || isFilterRegister(offset);
  };

  private startTest(): ResponseUnit {
    const test = recordedUnit(this.recording, 'good');
    const writes = this.before.flatMap(({ turn }, at) => (turn === undefined ? [] : at));
    const start = writes.at(-this.firstLoadWrites) ?? 0;
    const own = this.before.slice(start);
    [this.test, this.reads, this.isOffTrack, this.before] = [test, 0, false, []];
    for (const access of own) access.repeat(test);
    this.isOffTrack = this.misr !== MISR_AT_RESET || Boolean(own[0]?.turn);
    return test;
  }

  private readInTest(test: ResponseUnit): number {
    if (this.isOffTrack) {
      throw new ScanpackError(
        'signature-mismatch',
        'the test starts on a port that is not as after reset, so a good chip would fail\n' +
          '  to run it again, call selftest_check, or give the port an identity',
      );
    }
    const value = test.read(PortRegister.SIGNATURE) as number;
    if (++this.reads < this.recording.reads.length) return value;
    [this.test, this.misr] = [undefined, value];
    this.chains = flushedChains(this.shape, unloadWordsOf(this.shape), (bit) => {
      this.misr = absorb(this.misr, bit);
    });
    return value;
  }
}
