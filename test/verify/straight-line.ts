/** RV32I programs that write given values to the scan port, made without a compiler. */
import { PortRegister } from '../../src/chip/scan-port.js';
import { cubesFromStrings } from '../../src/patterns/cube-set.js';
import { DEFAULT_SOC } from '../../src/soc/soc.js';

const [SP, BASE, VALUE] = [2, 5, 6];
const lui = (rd, value) => (value & 0xfffff000) | (rd << 7) | 0x37;
const addi = (rd, rs, value) => (value << 20) | (rs << 15) | (rd << 7) | 0x13;
const sw = (rs, offset, base) => ((offset >> 5) << 25) | (rs << 20) | (base << 15) | ((offset & 31) << 7) | 0x2023;
const lw = (rd, offset, base) => (offset << 20) | (base << 15) | (rd << 7) | 0x2003;
const constant = (rd, value) => [lui(rd, value + 0x800), addi(rd, rd, value & 0xfff)];

export const PORT = DEFAULT_SOC.port.address;

/** Four instructions, of which the last is the store. */
export const store = (address, value) => [
  lui(BASE, address),
  ...constant(VALUE, value),
  sw(VALUE, address & 0x7ff, BASE),
];

export const copyRegister = (from, to) => [lui(BASE, PORT), lw(VALUE, from, BASE), sw(VALUE, to, BASE)];

export const shift = (bits, port = PORT) => [
  ...store(port + PortRegister.WIDTH, bits.length),
  ...store(port + PortRegister.DATA, Number.parseInt([...bits].reverse().join(''), 2)),
];
export const capture = (port = PORT) => store(port + PortRegister.CAPTURE, 0);
export const apply = (vectors, port = PORT) => vectors.flatMap((bits) => [...shift(bits, port), ...capture(port)]);
export const finish = (result = 1) => store(PORT + PortRegister.RESULT, result);

/** Shifts a word of RAM that nothing has written. */
export const shiftUnset = () => [
  lui(BASE, DEFAULT_SOC.ram.origin),
  lw(VALUE, 0, BASE),
  lui(BASE, PORT),
  sw(VALUE, 0, BASE),
];

/** Loads a word, and branches on it to the next instruction but one. */
export const branchOn = (address) => [...constant(BASE, address), lw(VALUE, 0, BASE), 0x00030463, addi(0, 0, 0)];

export const jumpTo = (address) => [...constant(BASE, address), (BASE << 15) | 0x67];

export const useStack = (top, bytes) => [...constant(SP, top), addi(SP, SP, -bytes)];

/** A jump to the first of the instructions just before it. */
export const jumpBack = (instructions) => {
  const offset = -4 * instructions;
  return (offset & 0x800ff000) | ((offset & 0x7fe) << 20) | ((offset & 0x800) << 9) | 0x6f;
};

/** Counts a register down to zero: 8 cycles a round. */
export const delay = (rounds) => [...constant(VALUE, rounds), addi(VALUE, VALUE, -1), 0xfe031ee3];

export function imageOf(...parts) {
  const bytes = new Uint8Array(Uint32Array.from(parts.flat()).buffer);
  const symbols = [{ name: 'decode', kind: 'function', address: 0, size: bytes.length }];
  return { segments: [{ address: 0, bytes }], sections: [], symbols };
}

export function targetOf(rows, { port, ...rest } = {}) {
  const cubes = cubesFromStrings(rows);
  return { cubes, order: 'given', port: { ...DEFAULT_SOC.port, chainLengths: [cubes.cells], ...port }, ...rest };
}

export const SOC = { ...DEFAULT_SOC, cpu: 'rv32i', ram: { ...DEFAULT_SOC.ram, size: 256 } };
