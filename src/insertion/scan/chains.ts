/** Orders the cells, cuts them into chains of equal length, and stitches them. */
import { ScanpackError } from '../../base/errors.js';
import { counted, grouped } from '../../base/numbers.js';
import { type Scope, Signal } from '../editing/scope.js';
import type { Repair } from '../rules/repair.js';
import type { ScanCells, Unstitched } from './scan-cells.js';
import type { InsertedChain, ScanOptions } from './scan-types.js';

export function checkChainOptions({ chains, maxLength }: ScanOptions): void {
  for (const [what, value] of [
    ['the number of chains', chains],
    ['the longest chain', maxLength],
  ] as const) {
    if (value !== undefined && !(Number.isSafeInteger(value) && value >= 1)) {
      throw new ScanpackError('usage', `${what} must be a whole number from 1 up, not ${value}`);
    }
  }
}

function countChains(cells: number, { chains, maxLength }: ScanOptions): number {
  const needed = maxLength === undefined ? 1 : Math.ceil(cells / maxLength);
  if (chains !== undefined && chains < needed) {
    const cause = `${counted(cells, 'scan cell')} do not fit in ${counted(chains, 'chain')} of at most ${maxLength}`;
    throw new ScanpackError('usage', `${cause}\n  that takes ${grouped(needed)} chains`);
  }
  return Math.min(cells, chains ?? needed);
}

/**
 * A cell on the falling edge would take the new bit of one on the rising edge, so the falling ones go first. Within an
 * edge the cells of one clock stay together, which saves lock-up latches, and so do those of one module instance.
 */
function inShiftOrder(cells: Unstitched[]): Unstitched[] {
  return (['falling', 'rising'] as const).flatMap((edge) => {
    const domains = new Map<string, Unstitched[]>();
    for (const one of cells.filter(({ cell }) => cell.edge === edge)) {
      const members = domains.get(one.cell.clock) ?? [];
      domains.set(one.cell.clock, members);
      members.push(one);
    }
    return [...domains.values()].flat();
  });
}

/** It holds the old bit until the clock's other edge, so the next cell may be clocked up to half a cycle late. */
function addLockUp({ gates, changes }: Repair, scanCells: ScanCells, from: Unstitched, to: Unstitched): Signal {
  const { scope, cell } = from;
  const output = gates.latch(scope, from.output, from.clock, !from.clockLevel, 'lockup');
  const [stage] = scanCells.stagesBetween(scope, from.output, output) ?? [];
  cell.lockUp = { name: stage?.instance.join('.') ?? scope.nameOf(output.name), stage };
  changes.push({
    rule: 'lock-up',
    subject: cell.lockUp.name,
    text: `a latch between ${cell.name} and ${to.cell.name}`,
  });
  return new Signal(scope, output, 'scan');
}

export function stitchChains(
  repair: Repair,
  top: Scope,
  scanCells: ScanCells,
  cells: Unstitched[],
  options: ScanOptions,
): InsertedChain[] {
  const ranks = new Map(options.leadingCells?.map((name, rank) => [name, rank]));
  const rankOf = ({ cell }: Unstitched): number => ranks.get(cell.name) ?? ranks.size;
  const ordered = inShiftOrder(cells).sort((a, b) => rankOf(a) - rankOf(b));
  const count = countChains(ordered.length, options);
  const startOf = (chain: number): number =>
    chain * Math.floor(ordered.length / count) + Math.min(chain, ordered.length % count);
  return Array.from({ length: count }, (_, chain): InsertedChain => {
    const members = inShiftOrder(ordered.slice(startOf(chain), startOf(chain + 1)));
    const scanIn = repair.signals.addPort('scanIn', 'input', chain);
    const scanOut = repair.signals.addPort('scanOut', 'output', chain);
    let bit = new Signal(top, scanIn, 'scan');
    for (const [at, member] of members.entries()) {
      const { cell, scope, output } = member;
      cell.stages = member.stitch(bit.in(scope));
      const next: Unstitched | undefined = members[at + 1];
      const crosses = next && next.cell.edge === cell.edge && next.cell.clock !== cell.clock;
      bit = crosses ? addLockUp(repair, scanCells, member, next) : new Signal(scope, output, 'scan');
    }
    top.assign(scanOut, bit.in(top));
    const stitched = { scanIn: scanIn.name, scanOut: scanOut.name, cells: members.map(({ cell }) => cell) };
    return members.some(({ cell }) => ranks.has(cell.name)) ? { ...stitched, isLeading: true } : stitched;
  });
}
