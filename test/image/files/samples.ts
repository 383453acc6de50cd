import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Random } from '../../../src/base/random.js';
import { readImage } from '../../../src/image/files/read-image.js';
import { scratchFolder } from '../../support/scratch.js';

export function randomBytes(size, seed = 1) {
  const random = new Random(seed);
  return Uint8Array.from({ length: size }, () => random.below(256));
}

export const PLACES = [
  { title: 'at address 0', address: 0, size: 256 },
  { title: 'that ends in a part word', address: 0x100, size: 67 },
  { title: 'across two 64 KiB boundaries', address: 0x0800fff4, size: 0x10021 },
  { title: 'across the end of segmented addresses', address: 0xfffec, size: 90 },
  { title: 'at a high address', address: 0x80000000, size: 100 },
  { title: 'that ends with the address space', address: 0xffffff9c, size: 100 },
];

export const imageAt = ({ address, size }, cpu = 'cortex-m3') => ({
  cpu,
  entry: address,
  segments: [{ address, bytes: randomBytes(size) }],
  sections: [{ name: '.text', kind: 'code', address, size }],
  symbols: [{ name: 'start', kind: 'function', address, size }],
});

export const textOf = (chunks) => [...chunks].join('');

/** Typed arrays compare slowly, and print badly when they differ. */
export const plain = (segments) =>
  segments.map(({ address, bytes }) => ({ address, bytes: Buffer.from(bytes).toString('hex') }));

export function saved(content, name = 'image') {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}

export const read = (content) => readImage(saved(content), { binaryAddress: 0x100 });

/** A tool's standard output. */
export const tool = (command, ...args) => execFileSync(command, args.map(String), { stdio: 'pipe' });

/** One byte changed, dropped or added, or the end cut off. */
export function mutate(original, random) {
  const bytes = Buffer.from(original);
  const at = random.below(bytes.length);
  const byte = Buffer.of(random.below(2) ? random.below(256) : bytes[at] ^ (1 << random.below(8)));
  const [before, after] = [bytes.subarray(0, at), bytes.subarray(at + 1)];
  const mutants = [[before, byte, after], [before, after], [before, byte, bytes.subarray(at)], [before]];
  return Buffer.concat(mutants[random.below(mutants.length)]);
}
