import { execFileSync, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { Random } from '../../src/base/random.js';
import { isArm } from '../../src/chip/cpus.js';
import { describeWith } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';
import { decodeAt, halfwordsOf, ROWS, randomEncoding } from './encodings.js';
import { LLVM_TARGETS } from './machines.js';

const SLOT_BYTES = 16;

/** Each instruction has a symbol and a slot of its own, so that an undefined one or an IT affects no other. */
function objdump(cpu, samples) {
  const object = join(scratchFolder(), 'samples.o');
  const padding = Array(SLOT_BYTES / 2).fill(isArm(cpu) ? 0xbf00 : 1);
  const source = samples
    .map((sample, index) => `s${index}: .short ${[...sample, ...padding.slice(sample.length)]}`)
    .join('\n');
  execFileSync('llvm-mc', [...LLVM_TARGETS[cpu], '--filetype=obj', '-o', object], { input: source });
  execFileSync('llvm-objcopy', ['--wildcard', '--strip-symbol=$*', object]);
  const options = isArm(cpu) ? LLVM_TARGETS[cpu] : ['--mattr=+m,+c', '-M', 'no-aliases'];
  const listing = execFileSync('llvm-objdump', ['-d', '-z', '--no-show-raw-insn', ...options, object], {
    maxBuffer: 1 << 28,
  });
  return [...listing.toString().matchAll(/<s\d+>:\n\s*\w+:\s*(.*)/g)].map(([, text]) => text);
}

/** Of those lines that LLVM will assemble. */
function encodingsOf(cpu, lines) {
  const { stdout } = spawnSync('llvm-mc', [...LLVM_TARGETS[cpu], '--show-encoding'], { input: lines.join('\n') });
  const encodings = [...stdout.toString().matchAll(/encoding: \[([\dxa-f,]+)\]/g)];
  return encodings.map(([, bytes]) => new Uint16Array(Uint8Array.from(bytes.split(','), Number).buffer));
}

/** We write a compressed instruction as the one that it expands to. */
const EXPANSIONS = [
  [/^c\.(addi4spn) (.*)/, 'addi $2'],
  [/^c\.addi16sp sp, /, 'addi sp, sp, '],
  [/^c\.(lw|sw)(?:sp)? /, '$1 '],
  [/^c\.nop$/, 'addi zero, zero, 0'],
  [/^c\.nop /, 'addi zero, zero, '],
  [/^c\.li (\w+), /, 'addi $1, zero, '],
  [/^c\.mv (\w+), /, 'add $1, zero, '],
  [/^c\.lui zero, (-\d+)/, (_, upper) => `lui zero, ${upper & 0xfffff}`],
  [/^c\.(lui|ebreak)/, '$1'],
  [/^c\.jal /, 'jal ra, '],
  [/^c\.j /, 'jal zero, '],
  [/^c\.jr (\w+)/, 'jalr zero, 0($1)'],
  [/^c\.jalr (\w+)/, 'jalr ra, 0($1)'],
  [/^c\.(b..)z (\w+), /, '$1 $2, zero, '],
  [/^c\.(s..i)64 (\w+)/, '$1 $2, $2, 0'],
  [/^c\.(\w+) (\w+), /, '$1 $2, $2, '],
];

/** Spellings of the same thing. */
const SPELLINGS = [
  [/\s*(@|<\w).*/, ''],
  [/\s+/g, ' '],
  ...EXPANSIONS,
  [/^(\w+)\.w\b/, '$1'],
  [/-?\b(0x[\da-f]+|\d+)\b/g, (number) => String((number.startsWith('-') ? -number.slice(1) : Number(number)) | 0)],
  [/, #0\]/, ']'],
  [/^add (\w+), sp, \1$/, 'add $1, sp'],
  [/^addw (\w+), pc, /, 'adr $1, '],
  [/^subw (\w+), pc, #(\d+)/, (_, d, offset) => `adr ${d}, #${-offset}`],
  [/^(msr \w+)_nzcvq/, '$1'],
  [/^(dmb|dsb|isb) (?!sy).*|^p?ssbb$/, 'barrier with an option'],
  [/^(hint|dbg) .*|^(sevl|csdb|esb|bti|pac|pacbti|aut)\b.*/, 'unallocated hint'],
  [/^trap$/, 'udf #254'],
  [/^__brkdiv0$/, 'udf #249'],
  [/^(fence .*)unknown/, '$10'],
  [/^fence unknown/, 'fence 0'],
];

const normalised = (text) => SPELLINGS.reduce((result, [from, to]) => result.replace(from, to), text).trim();

describeWith(['llvm-mc', 'llvm-objcopy', 'llvm-objdump'], 'against llvm-objdump', () => {
  it.each(['cortex-m3', 'rv32imc'])('%s instructions from every row read the same', (cpu) => {
    const random = new Random(1);
    const samples = ROWS[cpu]
      .flatMap((row) => Array.from({ length: 100 }, () => randomEncoding(cpu, row, random)))
      .filter(
        (halfwords) =>
          !(decodeAt(cpu, halfwords, 0)?.refusal ?? 'none').match(/unpredictable|is undefined|register|read/),
      )
      // LLVM wants the fields of a fence that the specification says to ignore to be 0.
      .filter(([low, high]) => isArm(cpu) || (low & 0x7f) !== 0x0f || (low === 0x0f && (high & 0xf00f) === 0));
    const theirs = objdump(cpu, samples);
    const pairs = samples.map((halfwords, index) => [decodeAt(cpu, halfwords, SLOT_BYTES * index).text, theirs[index]]);
    expect(pairs.filter(([a, b]) => normalised(a) !== normalised(b))).toEqual([]);
    expect(pairs.length).toBeGreaterThan(50 * ROWS[cpu].length);
  });

  it.each(['cortex-m3', 'rv32imc'])('%s has every instruction that LLVM knows for it', (cpu) => {
    const random = new Random(2);
    const wide = () =>
      halfwordsOf(cpu, isArm(cpu) ? (0xe8000000 + random.below(0x18000000)) | 0 : random.word() | 3, 32);
    const samples = Array.from({ length: 20_000 }, (_, index) => (index % 4 ? wide() : [random.below(0x10000)])).filter(
      (halfwords) => decodeAt(cpu, halfwords, 0)?.text.startsWith('.ins'),
    );
    // Neither core has a coprocessor. LLVM also reads words with reserved bits set, but it never writes them.
    const known = objdump(cpu, samples).filter(
      (text) => !/unknown|^(ldc|stc|mcr|mrc|mrrc|cdp|[sud]ret|msr\s+\d)/.test(text),
    );
    const rewritten = encodingsOf(cpu, known).map((halfwords) => decodeAt(cpu, halfwords, 0).text);
    expect(rewritten.filter((text) => text.startsWith('.ins'))).toEqual([]);
    expect(samples.length).toBeGreaterThan(1000);
  });
});
