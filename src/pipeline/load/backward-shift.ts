/** Simulates the backward shift of two-way chains, and refuses a netlist in which it does not mirror the forward one. */
import { ScanpackError } from '../../base/errors.js';
import type { PortSettings } from '../../chip/scan-port.js';
import type { NetlistShift } from '../../faults/shift/shift-links.js';
import type { CycleConstants, ScanDesign } from '../../patterns/pattern-set.js';
import type { ScanModel } from '../../simulation/scan-model.js';
import type { NetlistChain } from '../../simulation/shift/netlist-chains.js';
import { type ShiftTrace, traceShift } from '../../simulation/shift/trace-shift.js';

export function backwardLevels({ levels, pulses }: CycleConstants, pin: string | undefined): CycleConstants {
  return { pulses, levels: levels.map((each) => (each.signal === pin ? { ...each, level: '1' } : each)) };
}

/** What first departs from `chain` in a trace, if anything does. `places` has those of the circuit's flip-flops. */
function findDeparture(trace: ShiftTrace, places: Map<unknown, number>, chain: NetlistChain): string | undefined {
  const { inputs, outputs } = trace.circuit;
  let before = { kind: 'input', index: chain.scanIn, inverted: false, name: inputs[chain.scanIn].name };
  for (const { flop, inverted } of chain.cells) {
    const index = places.get(flop) as number;
    const { source, obstacles } = trace.cells[index];
    const takes = source?.kind === before.kind && source.index === before.index && obstacles.length === 0;
    if (!takes) return `${flop.name} does not take the bit of ${before.name}`;
    if (source.inverted !== (inverted !== before.inverted)) return `${flop.name} is inverted otherwise`;
    before = { kind: 'flop', index, inverted, name: flop.name };
  }
  const isShown = trace.cells[before.index].shownAt.some(
    ({ output, inverted }) => output === chain.scanOut && inverted === (chain.inverting !== before.inverted),
  );
  return isShown ? undefined : `${outputs[chain.scanOut].name} does not show ${before.name}`;
}

export function withBackwardShift(
  model: ScanModel,
  design: ScanDesign,
  forward: NetlistShift | undefined,
): NetlistShift | undefined {
  const { backwardPin } = design;
  if (backwardPin === undefined || !design.shift || !forward?.chains.length) return forward;
  const { circuit, cells } = model;
  const shift = backwardLevels(design.shift, backwardPin);
  const trace = traceShift(circuit, cells, { ...design, shift }) as ShiftTrace;
  const places = new Map(circuit.flipFlops.map((flop, index) => [flop, index]));
  const chains = forward.chains.map((chain) => ({ ...chain, cells: chain.cells.toReversed() }));
  const levels = new Map(shift.levels.map(({ signal, level }) => [signal, level]));
  const loose = trace.held.find(({ input, level }) => levels.get(circuit.inputs[input].name) !== String(level));
  const cause = loose
    ? `${loose.flop.name} shifts only with ${circuit.inputs[loose.input].name} at ${loose.level}`
    : chains.map((chain) => findDeparture(trace, places, chain)).find(Boolean);
  if (cause === undefined) return { ...forward, backward: { trace, chains, isBackward: true } };
  throw new ScanpackError(
    'bad-input',
    `the chains do not shift backward with ${backwardPin} at 1: ${cause}\n  two-way chains must keep the order that insert gave them`,
    circuit.location,
  );
}

/** A netlist that has its chains must bear out the SoC file. */
export function checkTwoWayPort({ twoWay }: PortSettings, shift: NetlistShift | undefined): void {
  if (!twoWay || !shift?.chains.length || shift.backward) return;
  throw new ScanpackError(
    'usage',
    "port.twoWay is set, but the netlist's chains are not two-way chains of insert\n  run insert with --two-way, or leave port.twoWay out",
  );
}
