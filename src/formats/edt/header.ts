/** Words 2 to 4 of the payload, which describe the decompressor. */
import { ScanpackError } from '../../base/errors.js';
import type { PayloadReader } from '../../coding/payload/payload-reader.js';
import type { PayloadWriter } from '../../coding/payload/payload-writer.js';
import type { Decompressor } from './decompressor.js';

export function writeDecompressor(writer: PayloadWriter, decompressor: Decompressor): void {
  const { stages, loops, injectorStep, sliceWords, loadWords, tapSeed } = decompressor;
  for (const byte of [...loops, stages - 1, injectorStep, sliceWords]) writer.bits(byte, 8);
  writer.bits(loadWords, 16);
  writer.word(tapSeed);
}

export function readDecompressor(payload: PayloadReader): Decompressor {
  const [first, second, third, mask, injectorStep, sliceWords] = Array.from({ length: 6 }, () => payload.bits(8));
  const loadWords = payload.bits(16);
  if (sliceWords === 0 || loadWords === 0) throw new ScanpackError('bad-input', 'the payload has no valid edt header');
  return {
    stages: mask + 1,
    loops: [first, second, third],
    injectorStep,
    sliceWords,
    loadWords,
    tapSeed: payload.next(),
  };
}
