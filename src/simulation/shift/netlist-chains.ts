/** The scan chains that a stitched netlist really has, among the flip-flops that the patterns load. */

import { ScanpackError } from '../../base/errors.js';
import type { FlipFlop } from '../circuit.js';
import type { ScanCell } from '../test-pins.js';
import type { Obstacle, ShiftSource, ShiftTrace, TracedCell } from './trace-shift.js';

export interface NetlistChain {
  /** The places of its pins in `Circuit.inputs` and `Circuit.outputs`. */
  scanIn: number;
  scanOut: number;
  /** From the scan-in pin on. `inverted`: the cell holds the inverse of the bit that the pin was given. */
  cells: ScanCell[];
  /** From pin to pin. */
  inverting: boolean;
}

const OBSTACLES: Record<Obstacle, string> = {
  scanEnable: 'its scan enable is not active, whatever the unstated inputs are',
  asynchronous:
    'its asynchronous set or clear can act during the shift, and no input that is free then holds it off\n' +
    '  gate it with the scan enable or a test-mode input',
  clock:
    'it does not get every shift clock: its clock is gated, derived from a flip-flop, or not pulsed by the patterns\n' +
    '  open the gate with the scan enable, or clock it from a pin in test mode',
};

export function shiftError({ circuit }: ShiftTrace, cause: string): ScanpackError {
  return new ScanpackError('bad-input', `${cause}\n  so a good chip would fail`, circuit.location);
}

export function sourceName({ circuit }: ShiftTrace, { kind, index }: ShiftSource): string {
  return kind === 'flop' ? circuit.flipFlops[index].name : `input ${circuit.inputs[index].name}`;
}

/** Fails unless the cell takes one bit from one place at every shift clock. */
export function sourceOf(trace: ShiftTrace, { flop, source, obstacles }: TracedCell): ShiftSource {
  if (source && obstacles.length === 0) return source;
  const otherwise =
    flop.scanIn === undefined
      ? 'it is not a scan cell, or its scan path is not open'
      : 'its scan input follows no single cell or input';
  const reason = obstacles.length > 0 ? OBSTACLES[obstacles[0]] : otherwise;
  throw new ScanpackError('bad-input', `flip-flop ${flop.name} does not shift: ${reason}`, trace.circuit.location);
}

/** Why a cell may seem to skip the one before it. */
export function edgeHint({ isLate }: TracedCell): string {
  return isLate
    ? "\n  it is clocked at the pulse's end, so a bit runs through a cell before it that is clocked at the start"
    : '';
}

export const isNamedLikeScanOut = (name: string): boolean => /(^|_)(so|sdo|scan_?out)/i.test(name);

/** Where several outputs show a chain's last cell, one that is named like a scan-out pin, or else the last. */
function scanOutOf({ circuit }: ShiftTrace, { shownAt }: TracedCell): TracedCell['shownAt'][number] | undefined {
  const sorted = shownAt.toSorted((a, b) => a.output - b.output);
  return sorted.find(({ output }) => isNamedLikeScanOut(circuit.outputs[output].name)) ?? sorted.at(-1);
}

/** For patterns that do not say how their cells are chained. */
export function findChains(trace: ShiftTrace, loaded: ReadonlySet<FlipFlop>): NetlistChain[] {
  const cells = trace.cells.filter(({ flop }) => loaded.has(flop));
  const takers = { flop: new Map<number, TracedCell>(), input: new Map<number, TracedCell>() };
  for (const cell of cells) {
    const source = sourceOf(trace, cell);
    const rival = takers[source.kind].get(source.index);
    if (rival) {
      const cause = `${rival.flop.name} and ${cell.flop.name} both shift in the bit of ${sourceName(trace, source)}`;
      throw shiftError(trace, cause + (edgeHint(cell) || edgeHint(rival)));
    }
    takers[source.kind].set(source.index, cell);
  }
  const places = new Map(trace.cells.map((cell, index) => [cell, index]));
  const chains = [...takers.input].map(([scanIn, first]): NetlistChain => {
    const chain: ScanCell[] = [];
    let last = first;
    let inverted = false;
    for (let cell: TracedCell | undefined = first; cell; cell = takers.flop.get(places.get(cell) as number)) {
      inverted = inverted !== cell.source?.inverted;
      chain.push({ flop: cell.flop, inverted });
      last = cell;
    }
    const end = scanOutOf(trace, last);
    if (!end) throw shiftError(trace, `the chain that ends at ${last.flop.name} reaches no output`);
    return { scanIn, scanOut: end.output, cells: chain, inverting: inverted !== end.inverted };
  });
  const chained = new Set(chains.flatMap((chain) => chain.cells.map(({ flop }) => flop)));
  const stray = cells.find(({ flop }) => !chained.has(flop));
  if (stray) throw shiftError(trace, `no chain from an input reaches flip-flop ${stray.flop.name}`);
  return chains;
}
