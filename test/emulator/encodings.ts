/** The decoding tables of each CPU, and random words that match a row. */
import { CPU_MODELS } from '../../emulator/cpu-models.js';
import { NARROW_V6, NARROW_V7 } from '../../emulator/isa/arm/narrow-table.js';
import { WIDE_V6, WIDE_V7 } from '../../emulator/isa/arm/wide-table.js';
import { BASE, COMPRESSED, MULTIPLY } from '../../emulator/isa/riscv/tables.js';
import { isArm } from '../../src/chip/cpus.js';

export const ROWS = {
  'cortex-m0plus': [...NARROW_V6, ...WIDE_V6],
  'cortex-m3': [...NARROW_V6, ...NARROW_V7, ...WIDE_V6, ...WIDE_V7],
  rv32i: BASE,
  rv32imc: [...BASE, ...MULTIPLY, ...COMPRESSED],
};

export const pick = (random, choices) => choices[random.below(choices.length)];

/** In the order of memory. */
export function halfwordsOf(cpu, word, bits) {
  if (bits === 16) return [word & 0xffff];
  return isArm(cpu) ? [word >>> 16, word & 0xffff] : [word & 0xffff, word >>> 16];
}

/** Fields are all zeros or all ones more often than chance would have it, since that is where special cases are. */
export function randomEncoding(cpu, { bits }, random) {
  const styles = {};
  let word = 0;
  for (const letter of bits) {
    styles[letter] ??= letter <= '1' ? Number(letter) : random.below(10);
    word = (word << 1) | (styles[letter] <= 1 ? styles[letter] : random.below(2));
  }
  return halfwordsOf(cpu, word, bits.length);
}

export function decodeAt(cpu, halfwords, address, itState = 0) {
  return CPU_MODELS[cpu].decode((at) => halfwords[(at - address) / 2], address, itState);
}
