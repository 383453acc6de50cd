/** The baseline for any format: fill the X bits, and give the result to a general-purpose compressor. */
import { execFileSync } from 'node:child_process';
import { orBits } from '../../src/base/bits.js';
import { FILLS, fillCubes } from '../../src/coding/fill.js';
import { valueRow } from '../../src/patterns/cube-set.js';

/** Each at its strongest setting, with the least framing that it allows. */
export const COMPRESSORS = {
  xz: ['--format=raw', '--lzma2=preset=9e,dict=1MiB', '-c'],
  zstd: ['-19', '--no-check', '-q', '-c'],
  lz4: ['-12', '--no-frame-crc', '-q', '-c'],
};

/** Each X repeats its cell's value in the vector before. */
function fillFromPrevious(cubes) {
  const value = cubes.value.slice();
  for (let at = cubes.stride; at < value.length; at++) value[at] |= value[at - cubes.stride] & ~cubes.care[at];
  return { ...cubes, value };
}

/** Eight cells to a byte, each vector starting a new byte. */
export function filledBytes(cubes, fill) {
  const filled = fill === 'previous' ? fillFromPrevious(cubes) : fillCubes(cubes, fill);
  const rowBytes = Math.ceil(cubes.cells / 8);
  const words = new Uint32Array(Math.ceil((cubes.vectors * rowBytes) / 4));
  for (let vector = 0; vector < cubes.vectors; vector++) {
    orBits(words, 8 * rowBytes * vector, valueRow(filled, vector), 0, cubes.cells);
  }
  return Buffer.from(words.buffer, 0, cubes.vectors * rowBytes);
}

/** For each compressor, its output in bits on the fill that suits it best. */
export function bestCompressedBits(cubes) {
  const inputs = [...FILLS, 'previous'].map((fill) => filledBytes(cubes, fill));
  const least = (command, args) =>
    Math.min(...inputs.map((input) => 8 * execFileSync(command, args, { input, maxBuffer: 2 ** 30 }).length));
  return Object.fromEntries(Object.entries(COMPRESSORS).map(([command, args]) => [command, least(command, args)]));
}
