/** Memory-init files: Verilog's `$readmemh`, Xilinx's COE and Altera's MIF. Addresses count words from ROM's start. */

import { ScanpackError } from '../../base/errors.js';
import { counted, grouped } from '../../base/numbers.js';
import type { Segment } from '../../chip/memory.js';
import { inChunks } from './hex-records.js';

export type MemoryInitKind = 'vmem' | 'coe' | 'mif';

export interface MemoryInitOptions {
  wordBits: number;
  /** With `little`, the byte at the lowest address is a word's least significant. */
  byteOrder: 'little' | 'big';
  /** In words. Absent: as deep as the image. */
  depth?: number;
  /** The byte that completes the last word, and fills the words after it. */
  fill: number;
}

export const DEFAULT_MEMORY_INIT: MemoryInitOptions = { wordBits: 32, byteOrder: 'little', fill: 0xff };

const MAX_WORD_BITS = 1024;
export const MAX_MEMORY_BYTES = 2 ** 28;

export function checkMemoryInitOptions({ wordBits, byteOrder, depth, fill }: MemoryInitOptions): void {
  const demand = (holds: boolean, rule: string, value: unknown): void => {
    if (!holds) throw new ScanpackError('usage', `a memory-init file's ${rule}, not ${value}`);
  };
  const within = (value: number, min: number, max: number): boolean =>
    Number.isInteger(value) && value >= min && value <= max;
  demand(within(wordBits / 8, 1, MAX_WORD_BITS / 8), `word is a multiple of 8 bits up to ${MAX_WORD_BITS}`, wordBits);
  demand(byteOrder === 'little' || byteOrder === 'big', 'byte order is little or big', byteOrder);
  demand(within(fill, 0, 0xff), 'fill is a byte, 0 to 0xff', fill);
  const deepest = Math.floor(MAX_MEMORY_BYTES / (wordBits / 8));
  demand(depth === undefined || within(depth, 1, deepest), `depth is 1 to ${grouped(deepest)} words`, depth);
}

interface Dialect {
  head(depth: number, options: MemoryInitOptions): string[];
  word(digits: string, index: number, depth: number): string;
  tail: string;
}

const summary = (depth: number, { wordBits, byteOrder }: MemoryInitOptions): string =>
  `${counted(depth, 'word')} of ${wordBits} bits, ${byteOrder}-endian`;

const DIALECTS: Record<MemoryInitKind, Dialect> = {
  vmem: {
    head: (depth, options) => [`// ${summary(depth, options)}`, '@00000000'],
    word: (digits) => `${digits}\n`,
    tail: '',
  },
  coe: {
    head: (depth, options) => [
      `; ${summary(depth, options)}`,
      'memory_initialization_radix=16;',
      'memory_initialization_vector=',
    ],
    word: (digits, index, depth) => `${digits}${index === depth - 1 ? ';' : ','}\n`,
    tail: '',
  },
  mif: {
    head: (depth, options) => [
      `-- ${summary(depth, options)}`,
      `DEPTH = ${depth};`,
      `WIDTH = ${options.wordBits};`,
      'ADDRESS_RADIX = HEX;',
      'DATA_RADIX = HEX;',
      'CONTENT BEGIN',
    ],
    word: (digits, index) => `${index.toString(16).toUpperCase()} : ${digits};\n`,
    tail: 'END;\n',
  },
};

/** `segment` starts at the first byte of ROM. A refusal is thrown by this call, before there is any text. */
export function writeMemoryInit(kind: MemoryInitKind, segment: Segment, options: MemoryInitOptions): Iterable<string> {
  checkMemoryInitOptions(options);
  const { bytes } = segment;
  const wordBytes = options.wordBits / 8;
  const depth = options.depth ?? Math.ceil(bytes.length / wordBytes);
  if (bytes.length > depth * wordBytes) {
    const over = counted(bytes.length - depth * wordBytes, 'byte');
    throw new ScanpackError(
      'region-overflow',
      `the image overflows a memory of ${counted(depth, 'word')} of ${options.wordBits} bits by ${over}\n` +
        `  it needs a depth of ${grouped(Math.ceil(bytes.length / wordBytes))}`,
    );
  }
  const dialect = DIALECTS[kind];
  const digitPairs = Array.from({ length: 256 }, (_, byte) => byte.toString(16).toUpperCase().padStart(2, '0'));
  return inChunks(function* () {
    yield `${dialect.head(depth, options).join('\n')}\n`;
    for (let index = 0; index < depth; index++) {
      let digits = '';
      for (let at = index * wordBytes; at < (index + 1) * wordBytes; at++) {
        const pair = digitPairs[at < bytes.length ? bytes[at] : options.fill];
        digits = options.byteOrder === 'little' ? pair + digits : digits + pair;
      }
      yield dialect.word(digits, index, depth);
    }
    yield dialect.tail;
  });
}
