/** Equal bits are equal stimuli only if two files put them on the same cells and pins, under the same clocks. */
import { counted } from '../base/numbers.js';
import type { Chain, CycleConstants, ScanDesign, WrapperCell } from './pattern-set.js';

/** One fact, as the first design has it and as the second does. A design that is silent on it has `undefined`. */
type Fact = [subject: string, first: string | undefined, second: string | undefined];

const scanChains = ({ chains = [], wrapper }: ScanDesign): Chain[] => (wrapper ? chains.slice(0, -1) : chains);
const inverts = ({ inverting }: Chain): string => (inverting ? 'inverting' : 'not inverting');

function* chainFacts(first: Chain[], second: Chain[]): Generator<Fact> {
  yield ['the scan cells are in', counted(first.length, 'chain'), counted(second.length, 'chain')];
  for (const [index, chain] of first.entries()) {
    const other = second[index];
    yield [`chain ${chain.name} has`, counted(chain.length, 'cell'), counted(other.length, 'cell')];
    yield [`chain ${chain.name} starts at`, chain.scanIn, other.scanIn];
    yield [`chain ${chain.name} ends at`, chain.scanOut, other.scanOut];
    yield [`chain ${chain.name} is`, inverts(chain), inverts(other)];
    // Tools spell a cell's path in their own ways, so only a name that both have tells a different order.
    const names = new Set(other.cellNames);
    for (const [cell, name] of chain.cellNames?.entries() ?? []) {
      if (name && names.has(name)) yield [`cell ${cell} of chain ${chain.name} is`, name, other.cellNames?.[cell]];
    }
  }
}

function describeCell(cell: WrapperCell | undefined): string {
  return cell ? `${`${cell.role} ${cell.signal}`.trim()} in cycle ${cell.cycle}` : 'missing';
}

function* cycleFacts(name: string, first?: CycleConstants, second?: CycleConstants): Generator<Fact> {
  if (!first || !second) return;
  const clocks = ({ pulses }: CycleConstants): string => pulses.toSorted().join(' and ') || 'nothing';
  yield [`${name} pulses`, clocks(first), clocks(second)];
  const levels = new Map(second.levels.map(({ signal, level }) => [signal, level]));
  for (const { signal, level } of first.levels) yield [`${name} holds ${signal} at`, level, levels.get(signal)];
}

function* facts(first: ScanDesign, second: ScanDesign): Generator<Fact> {
  if (!second.captures) {
    // Plain cubes state nothing, but their bits are taken to leave a chain as they entered it.
    for (const chain of scanChains(first)) yield [`chain ${chain.name} is`, inverts(chain), 'not inverting'];
    return;
  }
  yield* chainFacts(scanChains(first), scanChains(second));
  const [cycles, otherCycles] = [first.captures ?? [], second.captures];
  yield ['a vector has up to', counted(cycles.length, 'cycle'), counted(otherCycles.length, 'cycle')];
  for (const [place, cell] of first.wrapper?.entries() ?? []) {
    yield [`wrapper cell ${place} is`, describeCell(cell), describeCell(second.wrapper?.[place])];
  }
  for (const [cycle, constants] of cycles.entries()) {
    yield* cycleFacts(`capture cycle ${cycle}`, constants, otherCycles[cycle]);
  }
  yield* cycleFacts('the shift', first.shift, second.shift);
}

/** The first fact that both state, and state differently. */
export function findDifference(first: ScanDesign, second: ScanDesign): Fact | undefined {
  for (const fact of facts(first, second)) {
    if (fact[1] !== undefined && fact[2] !== undefined && fact[1] !== fact[2]) return fact;
  }
  return undefined;
}
