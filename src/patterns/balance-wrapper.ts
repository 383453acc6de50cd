/**
 * Every chain shifts as long as the longest, so one long wrapper chain pads all the others. A balanced wrapper is cut
 * into chains no longer than the core's, and lacks the cells that drive nothing.
 */
import { getBit, setBit } from '../base/bits.js';
import { type CubeSet, careRow, createCubes, valueRow } from './cube-set.js';
import type { OmittedCell, PatternSet, ScanDesign, WrapperCell } from './pattern-set.js';

/** Why the cell at a place of the wrapper can go, if it can. */
export type OmissionRule = (cell: WrapperCell, place: number) => OmittedCell['reason'] | undefined;

export function evenLengths(cells: number, chains: number): number[] {
  return Array.from({ length: chains }, (_, chain) => Math.floor(cells / chains) + Number(chain < cells % chains));
}

export function coreChainLengths({ chains = [], wrapper }: ScanDesign): number[] {
  return (wrapper ? chains.slice(0, -1) : chains).map(({ length }) => length);
}

/** The chains that the design asks of the port. `undefined` when the file names none. */
export function statedChainLengths(design: ScanDesign): number[] | undefined {
  const { chains, balancedWrapper } = design;
  if (balancedWrapper) return [...coreChainLengths(design), ...balancedWrapper.chainLengths];
  return chains?.map(({ length }) => length);
}

/** As few chains as are no longer than the core's longest, within the `maxChains` of a port. */
export function cutWrapper(cells: number, coreLengths: number[], maxChains: number): number[] {
  const longest = coreLengths.reduce((most, length) => Math.max(most, length), 0) || cells;
  if (cells === 0) return [];
  return evenLengths(cells, Math.max(1, Math.min(Math.ceil(cells / longest), maxChains - coreLengths.length)));
}

function withoutColumns(cubes: CubeSet, columns: Set<number>): CubeSet {
  if (columns.size === 0) return cubes;
  const kept = createCubes(cubes.vectors, cubes.cells - columns.size);
  const first = [...columns].reduce((least, column) => Math.min(least, column)) & ~31;
  for (let vector = 0; vector < cubes.vectors; vector++) {
    for (const rowOf of [careRow, valueRow]) {
      const [from, to] = [rowOf(cubes, vector), rowOf(kept, vector)];
      to.set(from.subarray(0, first / 32));
      for (let column = first, cell = first; column < cubes.cells; column++) {
        if (columns.has(column)) continue;
        if (getBit(from, column)) setBit(to, cell);
        cell++;
      }
    }
  }
  return kept;
}

/** Without a netlist, only an input to which no vector gives a value is known to need no cell. */
export function unsetCells({ cubes, design }: PatternSet): OmissionRule {
  const everSet = new Uint32Array(cubes.stride);
  for (let word = 0; word < cubes.care.length; word++) everSet[word % cubes.stride] |= cubes.care[word];
  const first = cubes.cells - (design.wrapper?.length ?? 0);
  return (_, place) => (getBit(everSet, first + place) ? undefined : 'unset');
}

/** A clock's resting level and a tri-state input's level work together with other cells or constants, and stay. */
function omissionsBy(rule: OmissionRule, { wrapper = [], captures = [] }: ScanDesign): Map<number, OmittedCell> {
  const paired = new Set([
    ...wrapper.flatMap(({ signal, role }) => (role === 'input' ? [] : signal)),
    ...captures.flatMap(({ pulses }) => pulses),
  ]);
  const omissions = new Map<number, OmittedCell>();
  for (const [place, cell] of wrapper.entries()) {
    const reason = paired.has(cell.signal) ? undefined : rule(cell, place);
    if (reason) omissions.set(place, { signal: cell.signal, cycle: cell.cycle, reason });
  }
  return omissions;
}

export function balanceWrapper(set: PatternSet, rule: OmissionRule, maxChains: number): PatternSet {
  const { wrapper, chains = [], ...rest } = set.design;
  if (!wrapper) return set;
  const omissions = omissionsBy(rule, set.design);
  // A vector has at least one cell.
  if (omissions.size === set.cubes.cells) omissions.delete(0);
  const kept = wrapper.filter((_, place) => !omissions.has(place));
  const first = set.cubes.cells - wrapper.length;
  const wrapperChain = kept.length > 0 ? [{ ...chains[chains.length - 1], length: kept.length }] : [];
  const design: ScanDesign = {
    ...rest,
    chains: [...chains.slice(0, -1), ...wrapperChain],
    ...(kept.length > 0 && { wrapper: kept }),
    balancedWrapper: {
      chainLengths: cutWrapper(kept.length, coreChainLengths(set.design), maxChains),
      omitted: [...(rest.balancedWrapper?.omitted ?? []), ...omissions.values()],
    },
  };
  return { ...set, design, cubes: withoutColumns(set.cubes, new Set([...omissions.keys()].map((at) => first + at))) };
}

/** For a file that is held against a balanced design. A cell that went for want of values stays if this file has some. */
export function balanceLike(set: PatternSet, { balancedWrapper }: ScanDesign, maxChains: number): PatternSet {
  if (!balancedWrapper) return set;
  const reasons = new Map(balancedWrapper.omitted.map(({ signal, cycle, reason }) => [`${cycle} ${signal}`, reason]));
  const unset = unsetCells(set);
  const rule: OmissionRule = (cell, place) => {
    const reason = reasons.get(`${cell.cycle} ${cell.signal}`);
    return reason === 'unset' ? unset(cell, place) : reason;
  };
  return balanceWrapper(set, rule, maxChains);
}
