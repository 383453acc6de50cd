/** Selective coding: which blocks get a codeword of their own. The rest follow an escape codeword as they are. */
import { wordsFor } from '../../base/bits.js';
import { buildHuffmanCode, type HuffmanCode } from '../../coding/codebooks/huffman-code.js';

export interface Selection {
  /** Symbols below this are the most used entries. This one is the escape. */
  coded: number;
  code: HuffmanCode;
  tableWords: number;
  payloadBits: number;
}

function select(uses: readonly number[], coded: number, blocks: number, blockBits: number): Selection {
  const kept = uses.slice(0, coded);
  const escaped = kept.reduce((left, count) => left - count, blocks);
  const code = buildHuffmanCode([...kept, escaped]);
  const tableWords = code.table.length + wordsFor(code.ranked.length * blockBits);
  return { coded, code, tableWords, payloadBits: 32 * tableWords + code.messageBits + escaped * blockBits };
}

/** By entropy, since building a code for every count would be quadratic. */
function likelyBestCount(uses: readonly number[], blocks: number, blockBits: number): number {
  const codeBits = (count: number): number => (count === 0 ? 0 : count * Math.max(1, Math.log2(blocks / count)));
  let best = { coded: 0, bits: blocks * blockBits };
  let [keptBits, escaped] = [0, blocks];
  uses.forEach((count, entry) => {
    keptBits += blockBits + codeBits(count);
    escaped -= count;
    const bits = keptBits + codeBits(escaped) + escaped * blockBits;
    if (bits < best.bits) best = { coded: entry + 1, bits };
  });
  return best.coded;
}

/** `uses` descend, and add up to no more than `blocks`. */
export function bestSelection(uses: readonly number[], blocks: number, blockBits: number): Selection {
  const likely = select(uses, likelyBestCount(uses, blocks, blockBits), blocks, blockBits);
  const all = select(uses, uses.length, blocks, blockBits);
  return all.payloadBits < likely.payloadBits ? all : likely;
}
