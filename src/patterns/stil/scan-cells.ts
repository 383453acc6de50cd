/** The ScanCells of a chain, as a plain list (IEEE 1450) or as a block in which a cell may have a type (1450.1). */
import type { ExpansionBudget } from '../limits.js';
import { type Block, childrenNamed } from './blocks.js';
import { expandNames } from './signals.js';
import { unquote } from './stil-lexer.js';

export interface ListedCell {
  name: string;
  /** An odd number of `!` stand between scan-in and this cell. */
  inverted: boolean;
  /** The block that holds its CellIn and CellOut. */
  type?: Block;
}

export interface CellList {
  /** From scan-in to scan-out. */
  cells: ListedCell[];
  /** The list has an odd number of `!`. */
  inverting: boolean;
}

export function listCells(
  chain: Block,
  findType: (name: string) => Block | undefined,
  budget: ExpansionBudget,
): CellList {
  const list: CellList = { cells: [], inverting: false };
  const add = (words: string[], { location }: Block, type?: Block): void => {
    for (const word of words) {
      if (word === '!') list.inverting = !list.inverting;
      if (word === '!' || word === ',') continue;
      for (const name of expandNames(word, location, budget)) list.cells.push({ name, inverted: list.inverting, type });
    }
  };
  for (const statement of childrenNamed(chain, 'ScanCells')) {
    add(statement.words.slice(1), statement);
    for (const entry of statement.children) {
      const names = entry.words.filter((word) => word !== '!');
      const typeAt = names.length > 1 ? entry.words.lastIndexOf(names[names.length - 1]) : -1;
      const type = typeAt < 0 ? undefined : findType(unquote(entry.words[typeAt]));
      if (type) add(entry.words.toSpliced(typeAt, 1), entry, type);
      else add(entry.words, entry, entry);
    }
  }
  return list;
}

function invertsAt(cell: ListedCell | undefined, side: 'CellIn' | 'CellOut'): boolean {
  const [path] = cell?.type ? childrenNamed(cell.type, side) : [];
  return path !== undefined && path.words.filter((word) => word === '!').length % 2 === 1;
}

/**
 * TetraMAX marks an inverting pin twice, in the cell's type and in the list, so only the list counts. This finds a cell
 * whose type has an inversion that the list lacks. `inverting` is that of the whole chain.
 */
export function findUnlistedInversion(cells: ListedCell[], inverting: boolean): ListedCell | undefined {
  for (let gap = 0; gap <= cells.length; gap++) {
    const before: ListedCell | undefined = cells[gap - 1];
    const after: ListedCell | undefined = cells[gap];
    const listed = (before?.inverted ?? false) !== (after?.inverted ?? inverting);
    const leavesInverted = invertsAt(before, 'CellOut');
    if (!listed && leavesInverted !== invertsAt(after, 'CellIn')) return leavesInverted ? before : after;
  }
  return undefined;
}
