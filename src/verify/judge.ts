/** Judges the captures at one port against its cubes. It sees nothing of the image or its format. */
import type { Capture } from '../../emulator/machine.js';
import { getBit, setBit, wordsFor } from '../base/bits.js';
import { ScanpackError } from '../base/errors.js';
import { counted, grouped } from '../base/numbers.js';
import { CaptureStore, hashWords } from './capture-store.js';
import { corePrefix, countWrongCells, describeSite, firstWrongCell, mismatchError } from './care-bits.js';
import type { ScanTarget, VerifyJob } from './job.js';
import { findUnmatched, type Unmatched } from './match-cubes.js';
import { countTests, MAX_TESTS } from './repeats.js';

/** Firmware that captures for ever would fill the memory, and take minutes to reach a cycle limit. */
const MAX_EXTRA_CAPTURES = 2 ** 20;
const MAX_EXTRA_WORDS = 2 ** 25;

/** An order that left out a cube would let a wrong image pass. */
export function checkTarget(target: ScanTarget): void {
  const { cubes, order, port } = target;
  const refuse = (message: string): never => {
    throw new ScanpackError('bad-input', corePrefix(target) + message);
  };
  const cells = port.chainLengths.reduce((sum, length) => sum + length, 0);
  if (cells !== cubes.cells) refuse(`the chains hold ${counted(cells, 'cell')}, the cubes ${grouped(cubes.cells)}`);
  if (!Number.isSafeInteger(target.leadingVectors ?? 0) || (target.leadingVectors ?? 0) < 0) {
    refuse(`${target.leadingVectors} is not a count of leading vectors`);
  }
  if (order === 'given' || order === 'any') return;
  if (order.length !== cubes.vectors) {
    refuse(`the order lists ${counted(order.length, 'vector')}, but the patterns have ${grouped(cubes.vectors)}`);
  }
  const seen = new Uint32Array(wordsFor(cubes.vectors));
  for (let place = 0; place < order.length; place++) {
    const vector = order[place];
    if (!Number.isInteger(vector) || vector < 0 || vector >= cubes.vectors) refuse(`there is no vector ${vector}`);
    if (getBit(seen, vector)) refuse(`the order lists vector ${vector} twice`);
    setBit(seen, vector);
  }
}

export class Judge {
  captures = 0;
  readonly leading: number;
  readonly expected: number;
  /** For comparing engines: a hash of each capture. The last stands for all that are not remembered. */
  readonly hashes: number[] = [];
  /** A hash of the cells at each capture, short of `mostCaptures`. */
  private readonly applied: number[] = [];
  private readonly remembered: number;
  private readonly mostCaptures: number;
  /** The first wrong care bit in what began as a repeat of the test. */
  private wrongInRepeat?: ScanpackError;
  private readonly store?: CaptureStore;

  constructor(
    readonly target: ScanTarget,
    private readonly job: Pick<VerifyJob, 'engine' | 'cycleLimit'>,
  ) {
    this.leading = target.leadingVectors ?? 0;
    this.expected = this.leading + target.cubes.vectors;
    this.remembered = this.expected + Math.min(MAX_EXTRA_CAPTURES, Math.ceil(MAX_EXTRA_WORDS / target.cubes.stride));
    this.mostCaptures = Math.max(this.remembered, MAX_TESTS * this.expected);
    if (target.order === 'any') this.store = new CaptureStore(target.cubes);
  }

  /** Throws at the first capture that breaks a stated order. */
  onCapture(capture: Capture): void {
    const index = this.captures++;
    if (index === this.mostCaptures && this.job.cycleLimit === undefined) {
      throw new ScanpackError(
        'timeout',
        `${corePrefix(this.target)}no RESULT after ${grouped(index)} captures for ${counted(this.expected, 'vector')}\n` +
          `  stopped after ${describeSite(capture.writerOf(0))}\n  if that many are meant, give --cycle-limit`,
      );
    }
    if (this.job.engine === 'both') {
      const slot = Math.min(index, this.remembered);
      this.hashes[slot] = hashWords(capture.cells, hashWords(capture.loaded, this.hashes[slot]));
    }
    if (index < this.mostCaptures) this.applied.push(hashWords(capture.cells));
    if (index < this.leading) return;
    if (this.store) {
      if (index < this.remembered) this.store.push(capture);
    } else if (index < this.expected) {
      const vector = this.vectorAt(index);
      if (firstWrongCell(this.target.cubes, vector, capture) < 0) return;
      const wrong = countWrongCells(this.target.cubes, vector, capture);
      throw mismatchError(this.target, vector, capture, [`capture ${index} has ${counted(wrong, 'wrong care bit')}`]);
    } else {
      this.judgeRepeat(index, capture);
    }
  }

  /** After the run: how many times the whole test was made. Throws if a repeat went wrong. */
  countTests(): number {
    // Otherwise the extra captures are not repeats, but vectors of the firmware's own.
    if (this.wrongInRepeat && this.captures % this.expected === 0) throw this.wrongInRepeat;
    return countTests(this.applied, this.expected);
  }

  /** The first cube that was not applied, when the run ended early. */
  firstMissing(): number {
    return this.unmatched()?.vector ?? this.vectorAt(Math.max(this.captures, this.leading));
  }

  /** In any order, the verdict has to wait for the end of the run. */
  unmatched(): Unmatched | undefined {
    const unmatched = this.store && findUnmatched(this.target.cubes, this.store);
    if (unmatched && this.captures > this.remembered) {
      throw new ScanpackError(
        'limit-exceeded',
        `${corePrefix(this.target)}vector ${unmatched.vector} is not among the first ${grouped(this.remembered)} ` +
          `captures, and no more of the ${grouped(this.captures)} can be matched in any order`,
      );
    }
    return unmatched;
  }

  private judgeRepeat(index: number, capture: Capture): void {
    const place = index % this.expected;
    if (this.wrongInRepeat || place < this.leading || this.applied[index - place] !== this.applied[0]) return;
    const vector = this.vectorAt(place);
    if (firstWrongCell(this.target.cubes, vector, capture) < 0) return;
    const test = `that is capture ${index}, in run ${Math.floor(index / this.expected) + 1} of the test`;
    this.wrongInRepeat = mismatchError(this.target, vector, capture, [test]);
  }

  private vectorAt(index: number): number {
    const { order } = this.target;
    return typeof order === 'string' ? index - this.leading : order[index - this.leading];
  }
}
