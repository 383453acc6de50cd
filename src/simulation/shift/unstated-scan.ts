/**
 * What patterns leave unsaid of the scan paths, found by simulating the shift. That sees through lock-up latches and
 * multiplexers, where following the scan cells' pins does not.
 */
import type { ScanDesign } from '../../patterns/pattern-set.js';
import type { Circuit } from '../circuit.js';
import type { ScanCell, TestPins } from '../test-pins.js';
import { type ShiftTrace, type TracedCell, traceFlipFlops } from './trace-shift.js';

/** The scan cells come first, so that they choose the levels of the inputs. */
export function traceAll(circuit: Circuit, design: ScanDesign): ShiftTrace | undefined {
  const { flipFlops } = circuit;
  const isPlain = (index: number): number => Number(flipFlops[index].scanIn === undefined);
  const all = [...flipFlops.keys()].sort((a, b) => isPlain(a) - isPlain(b));
  return traceFlipFlops(circuit, all, design);
}

/** `pins`, and the scan pins that lie behind a latch or a multiplexer. */
export function withTracedPins(circuit: Circuit, pins: TestPins): TestPins {
  const trace = traceAll(circuit, {});
  if (!trace?.isStitched) return pins;
  const nodeOf = (input: number): number => circuit.inputs[input].node;
  const scanEnables = new Map(pins.scanEnables);
  const enable = trace.multiplexerEnable;
  if (enable) scanEnables.set(nodeOf(enable.input), enable.level ? '0' : '1');
  const scanIns = trace.cells.flatMap(({ source }) => (source?.kind === 'input' ? nodeOf(source.index) : []));
  return { ...pins, scanEnables, scanIns: new Set([...pins.scanIns, ...scanIns]) };
}

/** The `length` cells from input `scanIn` to an output, best to `scanOut`, in shift order: the furthest first. */
export function chainOfLength(
  { cells }: ShiftTrace,
  { scanIn, scanOut, length }: { scanIn: number; scanOut: number | undefined; length: number },
): ScanCell[] | undefined {
  const isAtScanOut = ({ shownAt }: TracedCell): number => Number(shownAt.some(({ output }) => output === scanOut));
  const ends = cells.filter(({ shownAt }) => shownAt.length > 0).sort((a, b) => isAtScanOut(b) - isAtScanOut(a));
  for (const end of ends) {
    const path = [end];
    let { source } = end;
    while (source?.kind === 'flop' && path.length < length) {
      path.push(cells[source.index]);
      source = cells[source.index].source;
    }
    if (path.length !== length || source?.kind !== 'input' || source.index !== scanIn) continue;
    let inverted = false;
    const fromScanIn = path.reverse().map((cell) => {
      inverted = inverted !== cell.source?.inverted;
      return { flop: cell.flop, inverted };
    });
    return fromScanIn.reverse();
  }
  return undefined;
}
