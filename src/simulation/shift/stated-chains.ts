/** Holds the chains that a pattern file states against those of the netlist: order, inversion, length and pins. */

import type { Chain, ScanDesign } from '../../patterns/pattern-set.js';
import { NameIndex } from '../name-index.js';
import type { ScanCell } from '../test-pins.js';
import type { CellWiring } from '../wiring.js';
import type { NetlistChain } from './netlist-chains.js';
import { edgeHint, shiftError, sourceName, sourceOf } from './netlist-chains.js';
import type { ShiftSource, ShiftTrace, TracedCell } from './trace-shift.js';

function checkLink(trace: ShiftTrace, chain: Chain, cell: TracedCell, stated: ShiftSource): void {
  const found = sourceOf(trace, cell);
  const parting = `the netlist and the patterns part at ${cell.flop.name}, in chain ${chain.name}`;
  if (found.kind !== stated.kind || found.index !== stated.index) {
    const sources = `it shifts in the bit of ${sourceName(trace, found)}, and the patterns have it follow ${sourceName(trace, stated)}`;
    throw shiftError(trace, `${parting}\n  ${sources}${edgeHint(cell)}`);
  }
  if (found.inverted !== stated.inverted) {
    throw shiftError(trace, `${parting}\n  ${inversions(found.inverted, `the bit of ${sourceName(trace, found)}`)}`);
  }
}

function inversions(inNetlist: boolean, what: string): string {
  return inNetlist
    ? `the netlist inverts ${what} on its way there, and the patterns do not`
    : `the patterns invert ${what} on its way there, and the netlist does not`;
}

/** `cells` are the wiring of the cube's cells. Gives the chains, which are then the netlist's too. */
export function checkStatedChains(trace: ShiftTrace, design: ScanDesign, cells: CellWiring[]): NetlistChain[] {
  const { circuit } = trace;
  const places = new Map(circuit.flipFlops.map((flop, index) => [flop, index]));
  const [inputs, outputs] = [circuit.inputs, circuit.outputs].map(
    (ports) => new NameIndex(ports.map(({ name }, index) => [name, index])),
  );

  const checkChain = (chain: Chain, fromScanIn: ScanCell[]): NetlistChain => {
    const tracedOf = ({ flop }: ScanCell): TracedCell => trace.cells[places.get(flop) as number];
    // A block's netlist may name its pins otherwise than the chip's patterns do.
    const first = tracedOf(fromScanIn[0]);
    const scanIn = inputs.find(chain.scanIn ?? '') ?? (first.source?.kind === 'input' ? first.source.index : undefined);
    if (scanIn === undefined) {
      const follows = `${first.flop.name}, which follows ${sourceName(trace, sourceOf(trace, first))} in the netlist`;
      throw shiftError(trace, `the netlist and the patterns part at the first cell of chain ${chain.name}: ${follows}`);
    }
    for (const [at, cell] of fromScanIn.entries()) {
      const before: ScanCell | undefined = fromScanIn[at - 1];
      const inverted = cell.inverted !== (before?.inverted ?? false);
      const index = before ? (places.get(before.flop) as number) : scanIn;
      checkLink(trace, chain, tracedOf(cell), { kind: before ? 'flop' : 'input', index, inverted });
    }

    const last = fromScanIn[fromScanIn.length - 1];
    const inverting = chain.inverting ?? false;
    const statedOut = outputs.find(chain.scanOut ?? '');
    const shown = tracedOf(last).shownAt.filter(({ output }) => output === (statedOut ?? output));
    const end = shown.find(({ inverted }) => (inverted !== last.inverted) === inverting);
    if (end) return { scanIn, scanOut: end.output, cells: fromScanIn, inverting };
    const parting = `the netlist and the patterns part at the end of chain ${chain.name}, after ${last.flop.name}`;
    if (shown.length > 0) throw shiftError(trace, `${parting}\n  ${inversions(shown[0].inverted, 'that cell')}`);
    const next = trace.cells.find(({ source }) => source?.kind === 'flop' && source.index === places.get(last.flop));
    const goesOn = next ? `; in the netlist the chain goes on to ${next.flop.name}` : '';
    throw shiftError(trace, `${parting}\n  ${chain.scanOut ?? 'the scan-out pin'} does not show that cell${goesOn}`);
  };

  let start = 0;
  return (design.chains ?? []).flatMap((chain) => {
    const wiring = cells.slice(start, start + chain.length);
    start += chain.length;
    const scanCells = wiring.filter((cell) => cell.role === 'scan');
    const isWrapper = design.wrapper !== undefined && start === cells.length;
    if (isWrapper && scanCells.length > 0) {
      throw shiftError(
        trace,
        `the patterns drive flip-flop ${scanCells[0].flop.name} as an input, and no chain loads it`,
      );
    }
    return isWrapper ? [] : checkChain(chain, scanCells.toReversed());
  });
}
