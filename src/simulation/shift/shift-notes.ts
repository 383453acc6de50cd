/** What the hardware around the core must do for the chains to shift as simulated. */

import { counted } from '../../base/numbers.js';
import { listNames } from '../../base/similar-names.js';
import { markSupport } from '../circuit.js';
import type { ScanModel } from '../scan-model.js';
import type { NetlistChain } from './netlist-chains.js';
import type { HeldInput, Obstacle, ShiftTrace, TracedCell } from './trace-shift.js';

const namesOf = (cells: TracedCell[]): string => listNames(cells.map(({ flop }) => flop.name));

function heldInputNotes({ circuit, held }: ShiftTrace): string[] {
  const nameOf = ({ input }: HeldInput): string => circuit.inputs[input].name;
  const enables = held.filter(({ reason }) => reason === 'scanEnable').map((pin) => `${nameOf(pin)} at ${pin.level}`);
  const notes =
    enables.length > 0
      ? [`to open the scan path, the hardware must hold ${enables.join(', ')} while the chains shift`]
      : [];
  for (const pin of held.filter(({ reason }) => reason !== 'scanEnable')) {
    const effect = pin.reason === 'clock' ? 'gates the clock' : 'drives an asynchronous set or clear';
    notes.push(
      `input ${nameOf(pin)} ${effect}, as at ${pin.flop.name}, and would disturb the shift: the hardware must hold it ` +
        `at ${pin.level} while scan_enable is high, and give it the vector's value only for the capture`,
    );
  }
  return notes;
}

/** In a netlist with chains these are refusals. Without them, whoever inserts the chains can still repair them. */
function obstacleNotes({ cells }: ShiftTrace): string[] {
  const note = (obstacle: Obstacle, cause: string, remedy: string): string[] => {
    const hit = cells.filter(({ obstacles }) => obstacles.includes(obstacle));
    if (hit.length === 0) return [];
    return [`${cause} of ${counted(hit.length, 'flip-flop')} (${namesOf(hit)}) would disturb the shift: ${remedy}`];
  };
  return [
    ...note(
      'asynchronous',
      'the asynchronous set or clear',
      'the core makes it itself, so the hardware must force it inactive while scan_enable is high',
    ),
    ...note(
      'clock',
      'the gated or derived clock',
      "the hardware must give them every one of the port's shift clocks, through an opened gate or a multiplexer",
    ),
  ];
}

function lateEdgeNotes({ cells, isStitched }: ShiftTrace): string[] {
  const late = cells.filter(({ isLate }) => isLate);
  if (late.length === 0) return [];
  const order = isStitched ? '' : ', and a lock-up latch must stand before each that follows a cell of the other edge';
  return [
    `the end of the clock pulse triggers ${counted(late.length, 'flip-flop')} (${namesOf(late)}): the hardware must keep ` +
      `the scan enable and the scan-in pins steady until then${order}`,
  ];
}

/** The port's own scan_in carries nothing of use at a capture. */
function scanInNotes({ circuit }: ShiftTrace, chains: NetlistChain[], model: ScanModel): string[] {
  const captured = markSupport(model.graph, [
    ...model.captured.filter((node, cell) => node !== cell),
    ...model.outputs,
  ]);
  const read = new Set(model.origin.filter((_, node) => captured[node]));
  const given = new Set(model.cells.flatMap((cell) => (cell.role === 'input' ? cell.input : [])));
  const shared = chains.filter(({ scanIn }) => given.has(scanIn) && read.has(circuit.inputs[scanIn].node));
  if (shared.length === 0) return [];
  const names = listNames(shared.map(({ scanIn }) => circuit.inputs[scanIn].name));
  return [
    `the vectors also give values to scan-in pins (${names}): at a capture, the hardware must drive those from their cells`,
  ];
}

/** `chains` is empty for a netlist that is not stitched. */
export function shiftNotes(trace: ShiftTrace, chains: NetlistChain[], model: ScanModel): string[] {
  const { isStitched } = trace;
  const unchecked =
    'the netlist has no scan chains, so their order is not checked: stitch the cells as the manifest lists them';
  return [
    ...(isStitched ? scanInNotes(trace, chains, model) : [unchecked, ...obstacleNotes(trace)]),
    ...heldInputNotes(trace),
    ...lateEdgeNotes(trace),
  ];
}
