/** Orders the cells, cuts them into chains of equal length, and stitches them. */

import { ScanpackError } from '../../base/errors.js';
import { counted, grouped } from '../../base/numbers.js';
import type { VerilogExpression } from '../../netlist/design.js';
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

function cutEvenly(cells: Unstitched[], count: number): Unstitched[][] {
  const startOf = (chain: number): number =>
    chain * Math.floor(cells.length / count) + Math.min(chain, cells.length % count);
  return Array.from({ length: count }, (_, chain) => inShiftOrder(cells.slice(startOf(chain), startOf(chain + 1))));
}

/** Shifting backward, a rising cell would come before a falling one. So each edge gets chains of its own. */
function cutByEdge(cells: Unstitched[], options: ScanOptions): Unstitched[][] {
  const count = countChains(cells.length, options);
  const groups = (['falling', 'rising'] as const).map((edge) => cells.filter(({ cell }) => cell.edge === edge));
  const counts = groups.map(({ length }) => countChains(length, { maxLength: options.maxLength }));
  const needed = counts[0] + counts[1];
  if (options.chains !== undefined && options.chains < needed) {
    const cause = 'a two-way chain cannot mix flip-flops of both clock edges';
    throw new ScanpackError('usage', `${cause}\n  keeping them apart takes ${grouped(needed)} chains`);
  }
  const lengthOf = (group: number): number => groups[group].length / Math.max(1, counts[group]);
  for (let left = count - needed; left > 0; left--) counts[lengthOf(0) > lengthOf(1) ? 0 : 1]++;
  return groups.flatMap((group, at) => cutEvenly(group, counts[at]));
}

/** What `from` passes on to the cell after it, or to the scan-out. */
function passedOn(repair: Repair, scanCells: ScanCells, from: Unstitched, to: Unstitched | undefined): Signal {
  const crosses = to && to.cell.edge === from.cell.edge && to.cell.clock !== from.cell.clock;
  return crosses ? addLockUp(repair, scanCells, from, to) : new Signal(from.scope, from.output, 'scan');
}

export function stitchChains(
  repair: Repair,
  top: Scope,
  scanCells: ScanCells,
  cells: Unstitched[],
  options: ScanOptions,
): InsertedChain[] {
  const { gates, signals } = repair;
  const { twoWay, leadingCells } = options;
  const ranks = new Map(leadingCells?.map((name, rank) => [name, rank]));
  const rankOf = ({ cell }: Unstitched): number => ranks.get(cell.name) ?? ranks.size;
  const ordered = inShiftOrder(cells).sort((a, b) => rankOf(a) - rankOf(b));
  const chains = twoWay ? cutByEdge(ordered, options) : cutEvenly(ordered, countChains(ordered.length, options));
  // The pin is there even where no chain is long enough to need it.
  if (twoWay) signals.backward(top);
  return chains.map((members, chain): InsertedChain => {
    const scanIn = signals.addPort('scanIn', 'input', chain);
    const scanOut = signals.addPort('scanOut', 'output', chain);
    const entering = new Signal(top, scanIn, 'scan');
    /** `forward`, or in a backward shift the bit of the member at `from`. */
    const eitherWay = (scope: Scope, forward: Signal, from: number): VerilogExpression => {
      if (!twoWay || members.length === 1) return forward.in(scope);
      const backward = members[from] ? passedOn(repair, scanCells, members[from], members[from - 1]) : entering;
      return gates.choose(scope, signals.backward(scope), forward.in(scope), backward.in(scope), scope.addWire('way'));
    };
    let bit = entering;
    for (const [at, member] of members.entries()) {
      member.cell.stages = member.stitch(eitherWay(member.scope, bit, at + 1));
      bit = passedOn(repair, scanCells, member, members[at + 1]);
    }
    top.assign(scanOut, eitherWay(top, bit, 0));
    const stitched = { scanIn: scanIn.name, scanOut: scanOut.name, cells: members.map(({ cell }) => cell) };
    return members.some(({ cell }) => ranks.has(cell.name)) ? { ...stitched, isLeading: true } : stitched;
  });
}
