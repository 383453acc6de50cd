/** ScanChain blocks. STIL lists cells from scan-in to scan-out, which is the reverse of shift order. */
import { counted } from '../../base/numbers.js';
import { quoted } from '../../text/quoting.js';
import { checkLimit, type ExpansionBudget } from '../limits.js';
import type { Chain } from '../pattern-set.js';
import { type Block, badStil, childrenNamed, nameOf, wholeNumber } from './blocks.js';
import type { Selection } from './domains.js';
import { expandNames, type SignalTable } from './signals.js';

export interface PinnedChain {
  /** Its length is 0 if the file leaves that to the data. */
  chain: Chain;
  scanIn: number;
  scanOut?: number;
}

function readCells(block: Block, chain: Chain, budget: ExpansionBudget): void {
  const names: string[] = [];
  const inverted: number[] = [];
  let inverting = false;
  for (const cells of childrenNamed(block, 'ScanCells')) {
    for (const word of [...cells.words.slice(1), ...cells.children.flatMap((child) => child.words)]) {
      if (word === '!') inverting = !inverting;
      if (word === '!' || word === ',') continue;
      for (const name of expandNames(word, cells.location, budget)) {
        if (inverting) inverted.push(names.length);
        names.push(name);
      }
    }
    if (chain.length > 0 && names.length > 0 && names.length !== chain.length) {
      const cause = `chain ${quoted(chain.name)} lists ${counted(names.length, 'cell')}, but its ScanLength is ${chain.length}`;
      throw badStil(cause, cells.location);
    }
  }
  if (names.length > 0) Object.assign(chain, { length: names.length, cellNames: names.reverse() });
  if (inverted.length > 0) chain.invertedCells = inverted.map((place) => names.length - 1 - place).reverse();
  const [stated] = childrenNamed(block, 'ScanInversion');
  if (stated ? stated.words[1] === '1' : inverting) chain.inverting = true;
}

/** Gives nothing for a chain without a scan-in pin, such as one behind a decompressor. */
export function readChain(
  block: Block,
  signals: SignalTable,
  selection: Selection,
  budget: ExpansionBudget,
): PinnedChain[] {
  const [scanIn, scanOut] = ['ScanIn', 'ScanOut'].map((keyword) => {
    const [pin] = childrenNamed(block, keyword);
    return pin && signals.indexOf(pin.words[1] ?? '', selection, pin.location);
  });
  if (scanIn === undefined) return [];
  const [stated] = childrenNamed(block, 'ScanLength');
  const length = stated ? wholeNumber(stated.words[1], 'ScanLength', stated.location) : 0;
  checkLimit('cells', length, () => stated.location);
  const chain: Chain = { name: nameOf(block), length, scanIn: signals.signals[scanIn].name };
  if (scanOut !== undefined) chain.scanOut = signals.signals[scanOut].name;
  readCells(block, chain, budget);
  return [{ chain, scanIn, scanOut }];
}
