/** What the hardware around the core must do for the chains to shift as simulated. */

import { counted } from '../../base/numbers.js';
import { listNames } from '../../base/similar-names.js';
import type { ScanDesign } from '../../patterns/pattern-set.js';
import { markSupport } from '../circuit.js';
import { Implications } from '../implications.js';
import type { ScanModel } from '../scan-model.js';
import { findLateLatches } from './late-latches.js';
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
      "the hardware must give them every one of the port's shift clocks, through an opened gate or a multiplexer, and no edge when scan_enable changes",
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

function lateLatchNotes({ circuit, restingLevels }: ShiftTrace, { cells, constants }: ScanModel): string[] {
  const pulsed = [
    ...constants.flatMap(({ pulses }) => [...pulses]),
    ...cells.flatMap((cell) => (cell.role === 'clock' ? cell.input : [])),
  ];
  const clocks = new Map([...pulsed, ...restingLevels.keys()].map((input) => [input, restingLevels.get(input)]));
  const late = findLateLatches(circuit, clocks).map(({ name }) => name);
  if (late.length === 0) return [];
  return [
    `the end of the clock pulse closes latches (${listNames(late)}): the hardware must keep the scan enable and ` +
      "the core's other inputs steady until then",
  ];
}

/** The port's own scan_in carries nothing of use at a capture. */
function scanInNotes({ circuit }: ShiftTrace, chains: NetlistChain[], { cells, constants }: ScanModel): string[] {
  const { graph, inputs, outputs, flipFlops, latches, cuts } = circuit;
  const scanIns = new Set(chains.map(({ scanIn }) => scanIn));
  const ends = [
    ...outputs.map(({ node }) => node),
    ...flipFlops.flatMap(({ next, clock }) => [next, clock ?? next]),
    // What a latch takes in one cycle, a later one may read.
    ...(constants.length > 1 ? latches.map(({ value }) => value) : []),
    ...cuts.map(({ from }) => from),
  ];
  const pulsing = new Set([
    ...constants.flatMap(({ pulses }) => [...pulses]),
    ...cells.flatMap((cell) => (cell.role === 'clock' ? cell.input : [])),
  ]);
  const needed = new Set<string>();
  for (const [cycle, { levels }] of constants.entries()) {
    const implications = new Implications(graph);
    const given = new Set(cells.flatMap((cell) => (cell.role === 'input' && cell.cycle === cycle ? cell.input : [])));
    const fixed = [...levels]
      .filter(([input, level]) => level !== 'Z' && !scanIns.has(input) && !given.has(input) && !pulsing.has(input))
      .flatMap(([input, level]) => implications.assign(inputs[input].node, level === '1' ? 1 : 0));
    const read = markSupport(graph, ends, new Set(fixed));
    for (const input of [...given, ...levels.keys()]) {
      if (scanIns.has(input) && read[inputs[input].node]) needed.add(inputs[input].name);
    }
  }
  if (needed.size === 0) return [];
  return [
    `the capture reads scan-in pins (${listNames([...needed])}): while scan_enable is low, the hardware must give ` +
      'them the values of the vector',
  ];
}

export function heldPinNotes({ held = [] }: ScanDesign): string[] {
  return [false, true].flatMap((inCapture) => {
    const pins = held.filter(({ captureOnly = false }) => captureOnly === inCapture);
    const levels = pins.map(({ signal, level }) => `${signal} at ${level}`).join(', ');
    return levels ? `the hardware must hold ${levels} ${inCapture ? 'in every capture' : 'throughout the test'}` : [];
  });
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
    ...lateLatchNotes(trace, model),
  ];
}
