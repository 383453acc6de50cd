/** ScanStructures blocks. STIL lists cells from scan-in to scan-out, which is the reverse of shift order. */
import { counted } from '../../base/numbers.js';
import { quoted } from '../../text/quoting.js';
import { checkLimit, type ExpansionBudget } from '../limits.js';
import type { Chain } from '../pattern-set.js';
import { type Block, badStil, childrenNamed, nameOf, wholeNumber } from './blocks.js';
import { type DomainSelection, Domains } from './domains.js';
import type { Notes } from './notes.js';
import { findUnlistedInversion, listCells } from './scan-cells.js';
import type { SignalTable } from './signals.js';

export interface PinnedChain {
  /** Its length is 0 if the file leaves that to the data. */
  chain: Chain;
  scanIn: number;
  scanOut?: number;
}

/** What holding one more chain costs of the expansion budget: about its bytes. */
const INHERITED_CHAIN_COST = 2 ** 8;

const typesIn = (block: Block): [string, Block][] =>
  childrenNamed(block, 'ScanCellType').map((type) => [nameOf(type), type]);

export class ScanStructures {
  private readonly chains = new Domains<Block>('ScanStructures');
  private readonly chainsOfBlock = new Map<string, Block[]>();
  /** A chain may use a type that another defines. */
  private readonly cellTypes = new Map<string, Block>();

  constructor(
    private readonly signals: SignalTable,
    private readonly budget: ExpansionBudget,
    private readonly notes: Notes,
  ) {}

  define(block: Block): void {
    const own = childrenNamed(block, 'ScanChain');
    const ownNames = new Set(own.map(nameOf));
    const chains = [...this.inheritedChains(block).filter((chain) => !ownNames.has(nameOf(chain))), ...own];
    this.chainsOfBlock.set(nameOf(block), chains);
    for (const chain of chains) {
      this.chains.define(nameOf(block), `${chain.location.line}:${chain.location.column}:${nameOf(chain)}`, chain);
    }
    for (const [name, type] of [block, ...own].flatMap(typesIn)) this.cellTypes.set(name, type);
  }

  visibleChains(selection: DomainSelection): PinnedChain[] {
    return [...new Set(this.chains.visible(selection))].flatMap((block) => this.readChain(block, selection));
  }

  private inheritedChains(block: Block): Block[] {
    const inherited = childrenNamed(block, 'InheritScanStructures').flatMap((statement) => {
      const chains = this.chainsOfBlock.get(nameOf(statement));
      if (!chains) throw badStil(`there is no ScanStructures ${quoted(nameOf(statement))} above`, statement.location);
      this.budget.spend(INHERITED_CHAIN_COST * chains.length, statement.location);
      return chains;
    });
    return [...new Map(inherited.map((chain) => [nameOf(chain), chain])).values()];
  }

  /** Gives nothing for a chain without a scan-in pin, such as one behind a decompressor. */
  private readChain(block: Block, selection: DomainSelection): PinnedChain[] {
    const { signals } = this;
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
    this.readCells(block, chain);
    const [outLength] = childrenNamed(block, 'ScanOutLength');
    if (outLength && wholeNumber(outLength.words[1], 'ScanOutLength', outLength.location) !== chain.length) {
      this.notes.add(
        `left out: the ScanOutLength of chain ${quoted(chain.name)}, which is taken to unload all its cells`,
      );
    }
    return [{ chain, scanIn, scanOut }];
  }

  private readCells(block: Block, chain: Chain): void {
    const ownTypes = new Map(typesIn(block));
    const list = listCells(block, (name) => ownTypes.get(name) ?? this.cellTypes.get(name), this.budget);
    const { cells } = list;
    if (chain.length > 0 && cells.length > 0 && cells.length !== chain.length) {
      const cause = `chain ${quoted(chain.name)} lists ${counted(cells.length, 'cell')}, but its ScanLength is ${chain.length}`;
      throw badStil(cause, childrenNamed(block, 'ScanCells')[0].location);
    }
    const inShiftOrder = cells.toReversed();
    if (cells.length > 0) {
      chain.length = cells.length;
      chain.cellNames = inShiftOrder.map((cell) => cell.name);
    }
    const inverted = inShiftOrder.flatMap((cell, place) => (cell.inverted ? place : []));
    if (inverted.length > 0) chain.invertedCells = inverted;
    const [stated] = childrenNamed(block, 'ScanInversion');
    if (stated && stated.words[1] !== '0' && stated.words[1] !== '1')
      throw badStil('ScanInversion takes 0 or 1', stated.location);
    const inverting = stated ? stated.words[1] === '1' : list.inverting;
    if (inverting) chain.inverting = true;
    if (list.inverting && !inverting) {
      this.notes.add(`chain ${quoted(chain.name)} has an odd number of "!", but its ScanInversion of 0 is what counts`);
    }
    const unlisted = findUnlistedInversion(cells, inverting);
    if (unlisted) {
      this.notes.add(
        `left out: an inversion in the type of cell ${quoted(unlisted.name)}, since ScanCells has no "!" there`,
      );
    }
  }
}
