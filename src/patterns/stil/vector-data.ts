/**
 * Vector data with its flags: \r repeat, \h hex, \d decimal, \w characters, \l length, \j join and \m map
 * (IEEE 1450-1999, 6.15 and 21.1).
 */

import { indexBits } from '../../base/bits.js';
import { ScanpackError } from '../../base/errors.js';
import { quoted } from '../../text/quoting.js';
import { checkLimit, type ExpansionBudget } from '../limits.js';
import { badStil } from './blocks.js';
import type { Assignee, NumberBase } from './signals.js';
import type { Assignment } from './statements.js';

export interface DecodedData {
  characters: Uint8Array;
  /** The characters add to those that the signals have in this vector, instead of replacing them. */
  joined?: boolean;
  /** The characters go through each signal's WFCMap. */
  mapped?: boolean;
}

const [SPACE, BACKSLASH, DIGIT_0, DIGIT_9, REPEAT] = Buffer.from(' \\09r');
const LONGEST_DECIMAL = 1000;
const NO_OUTPUT = new Uint8Array(0);

function bitsPerCharacter({ characters }: NumberBase): number {
  return Math.max(1, indexBits(characters.length));
}

class DataDecoder {
  private readonly text: Uint8Array;
  private at = 0;
  private output: Uint8Array = NO_OUTPUT;
  private length = 0;
  private base?: NumberBase;
  /** From here on, `output` holds digits: white space and repeats do not end a number, only another flag does. */
  private digitsStart = 0;
  /** How many characters may be cut from the end that Alignment leaves free, as the unused part of a hex digit. */
  private slack = 0;
  /** What `\l` asks of all the data after it. */
  private stated?: { start: number; length: number };
  private readonly flags: Omit<DecodedData, 'characters'> = {};

  constructor(
    private readonly assignment: Assignment,
    private readonly target: Assignee,
    private readonly wanted: number,
    private readonly budget: ExpansionBudget,
  ) {
    this.text = assignment.text;
    this.base = target.base;
  }

  decode(): DecodedData {
    while (this.skipSpace()) this.readItem(1);
    this.endNumber();
    const excess = this.length - this.wanted;
    if (this.stated) this.cutToStatedLength();
    else if (excess > 0 && excess <= this.slack) this.cut(0, excess);
    return { characters: this.output.subarray(0, this.length), ...this.flags };
  }

  /** Reads flags and data, up to the first white space that follows data. */
  private readItem(depth: number): void {
    checkLimit('nesting', depth, () => this.assignment.location);
    do {
      if (!this.skipSpace()) throw this.fault('the data ends after a flag');
      while (this.text[this.at] === BACKSLASH && this.text[this.at + 1] !== REPEAT) {
        const flag = String.fromCharCode(this.text[this.at + 1] ?? SPACE);
        this.at += 2;
        this.endNumber();
        this.applyFlag(flag, depth);
        if (!this.skipSpace()) throw this.fault('the data ends after a flag');
      }
      if (this.text[this.at] === BACKSLASH) this.readRepeat(depth);
      else this.readRun();
    } while (this.text[this.at] === BACKSLASH);
  }

  private applyFlag(flag: string, depth: number): void {
    if (flag === 'w') {
      this.base = undefined;
    } else if (flag === 'l') {
      if (depth > 1) throw this.fault('\\l cannot be repeated');
      this.cutToStatedLength();
      this.stated = { start: this.length, length: this.readCount(flag) };
    } else if (flag === 'h' || flag === 'd') {
      const characters = this.takeString() || this.target.base?.characters || '';
      if (characters === '') throw this.fault(`\\${flag} needs waveform characters, after it or from a Base`);
      this.base = { radix: flag === 'h' ? 'hex' : 'decimal', characters };
    } else if ((flag === 'j' || flag === 'm') && this.length === 0) {
      this.flags[flag === 'j' ? 'joined' : 'mapped'] = true;
    } else {
      const place = flag === 'j' || flag === 'm' ? ' in the middle of data' : '';
      throw new ScanpackError(
        'unsupported',
        `the flag ${quoted(`\\${flag}`)}${place} is not supported`,
        this.assignment.location,
      );
    }
  }

  /** A repeat copies digits as digits, unless the base changes within it. That change outlasts the repeat. */
  private readRepeat(depth: number): void {
    this.at += 2;
    const times = this.readCount('r');
    const changesBase = this.flagFollows();
    if (changesBase) this.endNumber();
    const { length: start, digitsStart } = this;
    this.readItem(depth + 1);
    if (changesBase) this.endNumber();
    else if (this.digitsStart !== digitsStart) throw this.fault('the base changes inside nested repeats');
    this.repeat(start, times);
    if (changesBase) this.digitsStart = this.length;
  }

  /** The next run of text holds a flag other than a repeat. */
  private flagFollows(): boolean {
    this.skipSpace();
    const { text } = this;
    for (let at = this.at; text[at] > SPACE; at++) if (text[at] === BACKSLASH && text[at + 1] !== REPEAT) return true;
    return false;
  }

  private repeat(start: number, times: number): void {
    const end = start + (this.length - start) * times;
    if (this.length === start) return;
    this.reserve(end);
    if (this.length - start === 1) this.output.fill(this.output[start], start, end);
    else
      for (let done = this.length; done < end; done += done - start)
        this.output.copyWithin(done, start, start + Math.min(done - start, end - done));
    this.length = end;
  }

  private readRun(): void {
    const from = this.at;
    this.skipRun();
    this.reserve(this.length + this.at - from);
    for (let at = from; at < this.at; at++) this.output[this.length++] = this.text[at];
  }

  private cutToStatedLength(): void {
    if (!this.stated) return;
    const { start, length } = this.stated;
    const excess = this.length - start - length;
    if (excess < 0) throw this.fault(`\\l${length} is followed by only ${this.length - start} characters`);
    this.cut(start, excess);
    this.digitsStart = this.length;
  }

  private cut(start: number, excess: number): void {
    if (this.target.alignRight) this.output.copyWithin(start, start + excess, this.length);
    this.length -= excess;
  }

  /** Turns the digits that have gathered into waveform characters. */
  private endNumber(): void {
    const { base, digitsStart } = this;
    if (this.length === digitsStart) return;
    const atFreeEnd = !this.target.alignRight || digitsStart === 0;
    if (atFreeEnd) this.slack = base?.radix === 'hex' ? Math.ceil(4 / bitsPerCharacter(base)) - 1 : 0;
    if (base) {
      const digits = Buffer.from(this.output.subarray(digitsStart, this.length)).toString('latin1');
      this.length = digitsStart;
      this.appendNumber(base, digits);
    }
    this.digitsStart = this.length;
  }

  private appendNumber(base: NumberBase, digits: string): void {
    const { radix, characters } = base;
    if (/^[#%]+$/.test(digits)) {
      this.append(digits);
      return;
    }
    if (
      !(radix === 'hex' ? /^[\da-f]+$/i : /^\d+$/).test(digits) ||
      (radix === 'decimal' && digits.length > LONGEST_DECIMAL)
    ) {
      throw this.fault(`${quoted(digits)} is not a ${radix} number`);
    }
    const width = bitsPerCharacter(base);
    const end = this.stated ? this.stated.start + this.stated.length : this.wanted;
    const size = radix === 'hex' ? 4 * digits.length : width * Math.max(0, end - this.length);
    this.reserve(this.length + Math.ceil(size / width));
    this.budget.spend(radix === 'hex' ? size : 8 * size, this.assignment.location);
    let bits = BigInt(radix === 'hex' ? `0x${digits}` : digits).toString(2);
    if (bits.length > size) throw this.fault(`${digits} is too large for ${quoted(this.target.name)}`);
    bits = bits.padStart(size, '0');
    for (let at = this.target.alignRight ? size % width : 0; at + width <= size; at += width) {
      let index = 0;
      for (let bit = at; bit < at + width; bit++) index = 2 * index + (bits.charCodeAt(bit) & 1);
      if (index >= characters.length)
        throw this.fault(`${quoted(digits)} selects a character beyond ${quoted(characters)}`);
      this.output[this.length++] = characters.charCodeAt(index);
    }
  }

  private readCount(flag: string): number {
    this.skipSpace();
    const start = this.at;
    let count = 0;
    while (this.text[this.at] >= DIGIT_0 && this.text[this.at] <= DIGIT_9)
      count = 10 * count + this.text[this.at++] - DIGIT_0;
    if (this.at === start) throw this.fault(`\\${flag} needs a count`);
    return Math.min(count, Number.MAX_SAFE_INTEGER);
  }

  private skipSpace(): boolean {
    while (this.at < this.text.length && this.text[this.at] <= SPACE) this.at++;
    return this.at < this.text.length;
  }

  private skipRun(): void {
    const { text } = this;
    while (this.at < text.length && text[this.at] > SPACE && text[this.at] !== BACKSLASH) this.at++;
  }

  private takeString(): string {
    const start = this.at;
    this.skipRun();
    return Buffer.from(this.text.subarray(start, this.at)).toString('latin1');
  }

  private append(characters: string): void {
    this.reserve(this.length + characters.length);
    for (const character of characters) this.output[this.length++] = character.charCodeAt(0);
  }

  private reserve(length: number): void {
    const { location } = this.assignment;
    checkLimit('dataLength', length, () => location);
    // Repeats are made by block copies, at a fraction of what a state costs.
    this.budget.spend(Math.max(0, length - this.length) / 8, location);
    if (length <= this.output.length) return;
    const larger = Buffer.allocUnsafe(Math.max(length, 2 * this.output.length, Math.min(this.wanted, 2 ** 16)));
    larger.set(this.output);
    this.output = larger;
  }

  private fault(cause: string): ScanpackError {
    return badStil(cause, this.assignment.location);
  }
}

/** `wanted` is the number of characters that a hex or decimal number is taken to stand for. */
export function decodeData(
  assignment: Assignment,
  target: Assignee,
  wanted: number,
  budget: ExpansionBudget,
): DecodedData {
  if (assignment.plain && !target.base) return { characters: assignment.text };
  return new DataDecoder(assignment, target, wanted, budget).decode();
}
