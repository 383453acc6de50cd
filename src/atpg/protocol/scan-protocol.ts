/** How a netlist is shifted and clocked, found from the netlist itself. Inputs go by their place in `Circuit.inputs`. */
import { ScanpackError } from '../../base/errors.js';
import { counted } from '../../base/numbers.js';
import type { Chain, HeldPin, ScanDesign, SetupCycle } from '../../patterns/pattern-set.js';
import type { Circuit } from '../../simulation/circuit.js';
import { type Holds, withHeldPins } from '../../simulation/held-pins.js';
import type { Level } from '../../simulation/implications.js';
import { NameIndex } from '../../simulation/name-index.js';
import type { NetlistChain } from '../../simulation/shift/netlist-chains.js';
import { shiftConditions } from '../../simulation/shift/shift-conditions.js';
import type { ShiftTrace } from '../../simulation/shift/trace-shift.js';
import { chainOfLength, traceAll } from '../../simulation/shift/unstated-scan.js';
import { type FoundChains, findWholeChains } from '../../simulation/shift/whole-chains.js';
import { findTestPins } from '../../simulation/test-pins.js';
import { type ClockPair, findRacingClocks } from './clock-domains.js';

export interface ScanProtocol {
  circuit: Circuit;
  /** None if the netlist is not stitched. */
  chains: NetlistChain[];
  held: HeldPin[];
  /** Those that pulse in the shift, each with the level that it rests at. */
  shiftClocks: Map<number, Level>;
  /** The same for the capture. */
  clocks: Map<number, Level>;
  racing: ClockPair[];
  shiftLevels: Map<number, Level>;
  /** The held pins, and the scan enables at the level that turns scan off. */
  captureLevels: Map<number, Level>;
  setup?: SetupCycle[];
}

const inputIndex = ({ inputs }: Circuit): NameIndex<number> => new NameIndex(inputs.map(({ name }, at) => [name, at]));

/** The inputs that a protocol keeps at one level in every capture cycle. */
function constantPins(circuit: Circuit, { captures = [], wrapper = [], shift }: ScanDesign, holds: Holds): Holds {
  const index = inputIndex(circuit);
  const varying = new Set([
    ...wrapper.map(({ signal }) => signal),
    ...[shift, ...captures].flatMap((cycle) => cycle?.pulses ?? []),
  ]);
  const overruled = new Set(Object.keys(holds).map((name) => index.find(name)));
  const constant = (captures[0]?.levels ?? []).filter(({ signal, level }) => {
    const input = index.find(signal);
    if (level === 'Z' || input === undefined || varying.has(signal) || overruled.has(input)) return false;
    if (circuit.inputs[input].supply !== undefined) return false;
    return captures.every(({ levels }) => levels.some((other) => other.signal === signal && other.level === level));
  });
  return { ...Object.fromEntries(constant.map(({ signal, level }) => [signal, level === '1' ? 1 : 0])), ...holds };
}

function statedChain(trace: ShiftTrace, { name, length, scanIn = '', scanOut }: Chain): NetlistChain {
  const { circuit } = trace;
  const input = inputIndex(circuit).find(scanIn);
  const output = new NameIndex(circuit.outputs.map((port, at) => [port.name, at])).find(scanOut ?? '');
  const cells = input === undefined ? undefined : chainOfLength(trace, { scanIn: input, scanOut: output, length });
  const last = trace.cells.find(({ flop }) => flop === cells?.[0].flop);
  const end = last?.shownAt.find((shown) => scanOut === undefined || shown.output === output);
  if (input !== undefined && cells && end) {
    return {
      scanIn: input,
      scanOut: end.output,
      inverting: cells[0].inverted !== end.inverted,
      cells: cells.reverse(),
    };
  }
  const chain = `${counted(length, 'cell')} from ${scanIn} to ${scanOut ?? 'an output'}`;
  const cause = `chain ${name} of the protocol has ${chain}, and ${circuit.name} shifts no such chain under that protocol`;
  throw new ScanpackError('bad-input', cause, circuit.location);
}

function chainsUnder(circuit: Circuit, design: ScanDesign): FoundChains | undefined {
  const stated = design.chains?.filter(({ scanIn }) => scanIn !== undefined) ?? [];
  if (stated.length === 0) return findWholeChains(circuit, design);
  const trace = traceAll(circuit, design);
  return trace && { trace, chains: trace.isStitched ? stated.map((chain) => statedChain(trace, chain)) : [] };
}

function scanEnablesOff(circuit: Circuit, trace: ShiftTrace | undefined): Map<number, Level> {
  const { scanEnables } = findTestPins(circuit);
  const levels = new Map<number, Level>();
  for (const [input, { node }] of circuit.inputs.entries()) {
    if (scanEnables.has(node)) levels.set(input, scanEnables.get(node) === '1' ? 1 : 0);
  }
  const enable = trace?.multiplexerEnable;
  return enable ? levels.set(enable.input, enable.level ? 0 : 1) : levels;
}

/** `stated` is what a protocol file says. `holds` go before it. */
export function findProtocol(circuit: Circuit, holds: Holds = {}, stated: ScanDesign = {}): ScanProtocol {
  const { chains, shift, captures, setup } = stated;
  const design = withHeldPins(circuit, { chains, shift, captures }, constantPins(circuit, stated, holds));
  const { held = [] } = design;
  const found = chainsUnder(circuit, design);
  const index = inputIndex(circuit);
  const heldLevels = new Map(held.map(({ signal, level }) => [index.find(signal) as number, Number(level) as Level]));
  const captureLevels = new Map([...scanEnablesOff(circuit, found?.trace), ...heldLevels]);

  const conditions = shiftConditions(circuit, design);
  const shiftLevels = conditions.levels;
  const enable = found?.trace.multiplexerEnable;
  for (const { input, level } of [...(found?.trace.held ?? []), ...(enable ? [enable] : [])])
    shiftLevels.set(input, level);
  const clocks = new Map([...shiftConditions(circuit, { captures, held }).clocks, ...conditions.clocks]);
  for (const input of heldLevels.keys()) clocks.delete(input);
  // Clocks of flip-flops in no chain rest while the chains shift.
  for (const [input, rest] of clocks)
    if (!conditions.clocks.has(input)) shiftLevels.set(input, shiftLevels.get(input) ?? rest);
  return {
    circuit,
    chains: found?.chains ?? [],
    held,
    shiftClocks: conditions.clocks,
    clocks,
    racing: findRacingClocks(circuit, clocks, captureLevels),
    shiftLevels,
    captureLevels,
    setup,
  };
}
