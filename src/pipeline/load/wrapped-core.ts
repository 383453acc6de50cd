/** Holds a netlist and a SoC file against the hardware that `insert` wrote, and lays out the cubes for it. */

import { isDeepStrictEqual } from 'node:util';
import { namedChain, signalsOf } from '../../atpg/protocol/layouts.js';
import { ScanpackError } from '../../base/errors.js';
import { counted, grouped, hex32 } from '../../base/numbers.js';
import { listNames } from '../../base/similar-names.js';
import { supplyLevelOf } from '../../netlist/physical-cells.js';
import type { CycleConstants, HeldPin, ScanDesign } from '../../patterns/pattern-set.js';
import type { Circuit } from '../../simulation/circuit.js';
import { type Holds, heldPinsOf } from '../../simulation/held-pins.js';
import type { PatternShape } from '../../simulation/scan-model.js';
import { type NetlistChain, sourceName, sourceOf } from '../../simulation/shift/netlist-chains.js';
import type { ShiftTrace, TracedCell } from '../../simulation/shift/trace-shift.js';
import { traceAll } from '../../simulation/shift/unstated-scan.js';
import type { WrappedLaunch } from '../../soc/wrapped-launch.js';
import {
  captureDividerOf,
  portChainCount,
  type TestProtocol,
  type WrappedChain,
  type Wrapper,
} from '../../soc/wrapper.js';
import type { CoreInput } from '../plan/plan.js';

/** What the layout of the cubes depends on. */
type NamedProtocol = TestProtocol & Pick<Wrapper, 'module'>;

export function misfit({ location }: Circuit, { module }: NamedProtocol, cause: string): ScanpackError {
  return new ScanpackError(
    'bad-input',
    `the netlist does not fit ${module}: ${cause}\n  run insert on it again`,
    location,
  );
}

export function checkPort({ port, protocol }: Pick<CoreInput, 'port' | 'protocol'>, wrapper: Wrapper): void {
  const refuse = (cause: string): never => {
    throw new ScanpackError('usage', `${wrapper.module} ${cause}`);
  };
  const { kind, shiftDivider, captureDivider, identity, chains } = port;
  if (kind !== 'slices') refuse(`has a port of slices, not of ${kind}`);
  if (shiftDivider !== wrapper.shiftDivider) {
    refuse(
      `has a port.shiftDivider of ${wrapper.shiftDivider}, not ${shiftDivider}\n  for another, run insert with --shift-divider`,
    );
  }
  if (captureDivider !== captureDividerOf(wrapper))
    refuse(`needs a port.captureDivider of ${captureDividerOf(wrapper)}`);
  if (identity !== wrapper.identity) refuse(`needs a port.identity of ${hex32(wrapper.identity)}`);
  if (port.compactor !== wrapper.compactor) {
    const own = wrapper.compactor ? `needs a port.compactor of ${wrapper.compactor}` : 'has no port.compactor';
    refuse(port.compactor ? `${own}\n  for ${port.compactor}, run insert with --compactor ${port.compactor}` : own);
  }
  if (!isDeepStrictEqual(port.compactorParams ?? {}, wrapper.compactorParams ?? {})) {
    refuse(`needs port.compactorParams of ${JSON.stringify(wrapper.compactorParams ?? {})}`);
  }
  if (!isDeepStrictEqual(port.joins, wrapper.joins)) {
    refuse(
      wrapper.joins
        ? 'needs the port.joins that insert wrote'
        : 'cannot join its chains\n  for that, run insert with --ratios',
    );
  }
  if ((port.twoWay ?? false) !== (wrapper.backwardPin !== undefined)) {
    refuse(
      port.twoWay ? 'has no two-way chains\n  for those, run insert with --two-way' : 'needs a port.twoWay of true',
    );
  }
  if (chains !== undefined && chains !== portChainCount(wrapper)) {
    refuse(
      `has ${counted(portChainCount(wrapper), 'chain')} with the wrapper's, and they are fixed: leave --chains and port.chains out`,
    );
  }
  if (protocol !== undefined) refuse('has a protocol of its own: leave --protocol out');
}

/** The `captures` are those of the image's mode, in which a launch may move what the wrapper otherwise holds. */
export function checkWrapperHolds(
  module: string,
  captures: readonly CycleConstants[],
  circuit: Circuit,
  hold?: Holds,
): void {
  const isHeld = ({ signal, level }: HeldPin): boolean =>
    captures.every(({ levels }) => levels.some((each) => each.signal === signal && each.level === level));
  const loose = heldPinsOf(circuit, hold).find((pin) => !isHeld(pin));
  if (!loose) return;
  throw new ScanpackError(
    'usage',
    `${module} does not hold ${loose.signal} at ${loose.level}\n  give --hold to insert for one of the core's own inputs; a launch may move those that insert adds`,
  );
}

/** Place and route may sort the ports, and add supplies. Gives the circuit with its outputs as the MISR takes them. */
export function withWrappedPins(circuit: Circuit, wrapper: Wrapper): Circuit {
  for (const side of ['inputs', 'outputs'] as const) {
    const [found, wanted] = [new Set(circuit[side].map(({ name }) => name)), new Set(wrapper[side])];
    const isSupply = (name: string): boolean => supplyLevelOf(name) !== undefined;
    const missing = [...wanted].filter((name) => !found.has(name) && !(side === 'inputs' && isSupply(name)));
    if (missing.length > 0) throw misfit(circuit, wrapper, `it lacks the ${side} ${listNames(missing)}`);
    const extra = [...found].filter((name) => !wanted.has(name) && !isSupply(name));
    if (extra.length > 0) throw misfit(circuit, wrapper, `the wrapper does not know its ${side} ${listNames(extra)}`);
  }
  return withOutputs(circuit, wrapper.outputs);
}

export function withOutputs(circuit: Circuit, names: readonly string[]): Circuit {
  const byName = new Map(circuit.outputs.map((output) => [output.name, output]));
  return { ...circuit, outputs: names.flatMap((name) => byName.get(name) ?? []) };
}

function traceChain(
  trace: ShiftTrace,
  wrapper: NamedProtocol,
  { scanIn, scanOut }: WrappedChain,
  ends: ChainEnds,
): NetlistChain {
  const { circuit, cells } = trace;
  const end = ends.get(scanOut);
  if (!end) throw misfit(circuit, wrapper, `${scanOut} shows no flip-flop while the chains shift`);
  const path = [end.cell];
  let source = sourceOf(trace, end.cell);
  for (; source.kind === 'flop' && path.length <= cells.length; source = sourceOf(trace, cells[source.index])) {
    path.push(cells[source.index]);
  }
  if (source.kind !== 'input' || circuit.inputs[source.index].name !== scanIn) {
    throw misfit(
      circuit,
      wrapper,
      `the chain to ${scanOut} starts at ${sourceName(trace, source)}, and not at ${scanIn}`,
    );
  }
  let inverted = false;
  const fromScanIn = path.reverse().map((cell) => {
    inverted = inverted !== cell.source?.inverted;
    return { flop: cell.flop, inverted };
  });
  return { scanIn: source.index, scanOut: end.output, cells: fromScanIn, inverting: inverted !== end.inverted };
}

type ChainEnds = Map<string, TracedCell['shownAt'][number] & { cell: TracedCell }>;

function traceChains(circuit: Circuit, wrapper: NamedProtocol): NetlistChain[] {
  const { chains, shift, captures } = wrapper;
  if (chains.length === 0) return [];
  const trace = traceAll(circuit, {
    chains: chains.map((chain) => ({ ...chain, name: chain.scanIn })),
    shift,
    captures,
  });
  if (!trace) throw misfit(circuit, wrapper, 'it has no scan chains');
  const ends: ChainEnds = new Map(
    trace.cells.flatMap((cell) =>
      cell.shownAt.map((shown) => [circuit.outputs[shown.output].name, { ...shown, cell }] as const),
    ),
  );
  const traced = chains.map((chain) => traceChain(trace, wrapper, chain, ends));
  const found = traced.reduce((sum, { cells }) => sum + cells.length, 0);
  const inserted = chains.reduce((sum, { length }) => sum + length, 0);
  if (found !== inserted)
    throw misfit(circuit, wrapper, `its chains have ${counted(found, 'cell')}, not ${grouped(inserted)}`);
  return traced;
}

/** The chains as this netlist has them, and then the wrapper's cells. */
export function wrappedLayout(circuit: Circuit, wrapper: NamedProtocol, launch?: WrappedLaunch): PatternShape {
  const { cells, cellChains, shift, captures } = { ...wrapper, ...launch };
  const chains = traceChains(circuit, wrapper).map((chain, at) => namedChain(circuit, chain, at));
  if (cells.length > 0) chains.push({ name: 'wrapper', length: cells.length });
  const design: ScanDesign = {
    signals: signalsOf(circuit),
    chains,
    ...(cells.length > 0 && { wrapper: cells, balancedWrapper: { chainLengths: cellChains, omitted: [] } }),
    captures,
    ...(launch?.launch && { launch: launch.launch }),
    shift,
    ...(wrapper.backwardPin !== undefined && { backwardPin: wrapper.backwardPin }),
  };
  return { cubes: { cells: chains.reduce((sum, { length }) => sum + length, 0) }, design };
}

/** The simulation of the shift chooses levels for inputs that have none. This hardware is past choosing. */
export function checkHeldInputs({ circuit, held }: ShiftTrace, wrapper: Wrapper): void {
  const levels = new Map(wrapper.shift.levels.map(({ signal, level }) => [signal, level]));
  const loose = held.find(({ input, level }) => levels.get(circuit.inputs[input].name) !== String(level));
  if (!loose) return;
  const cause = `${loose.flop.name} shifts only with ${circuit.inputs[loose.input].name} at ${loose.level}, which the wrapper does not hold`;
  throw misfit(circuit, wrapper, cause);
}
