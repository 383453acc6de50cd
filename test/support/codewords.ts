/** Payloads as the strings of 0s and 1s that papers print. */
import { PayloadReader } from '../../src/coding/payload/payload-reader.js';
import { PayloadWriter } from '../../src/coding/payload/payload-writer.js';
import { StringPort } from './encoding.js';

/** The bits of `words`, in the order that a decoder takes them. */
export const streamOf = (words) =>
  Array.from(words, (word) => [...word.toString(2).padStart(32, '0')].reverse().join('')).join('');

/** The stream that holds `codewords`, which spaces may separate, up to a whole word. */
export function padded(codewords) {
  const bits = codewords.replaceAll(' ', '');
  return bits.padEnd(32 * Math.ceil(bits.length / 32), '0');
}

/** The vectors that a payload of header words and codewords applies to one chain of `cells`. */
export function decodeCodewords(format, cells, header, codewords = '') {
  const writer = new PayloadWriter();
  writer.words(header);
  for (const bit of padded(codewords)) writer.bits(Number(bit), 1);
  const port = new StringPort({ kind: 'slices', chainLengths: [cells] });
  format.decode(new PayloadReader(writer.finish()), port);
  return port.applied;
}
