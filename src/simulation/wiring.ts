/** Works out what each cell of a cube is wired to: a flip-flop, or an input in one capture cycle. */

import { counted, grouped } from '../base/numbers.js';
import { listNames } from '../base/similar-names.js';
import { LAUNCH_CELL_SUFFIX, type ScanDesign } from '../patterns/pattern-set.js';
import type { Circuit, FlipFlop, TopPort } from './circuit.js';
import { type LaunchSource, launchSources, repeatedCycle } from './launch-wiring.js';
import { Matcher, mismatch } from './matcher.js';
import { NameIndex } from './name-index.js';
import { traceAll, withTracedPins } from './shift/unstated-scan.js';
import { chainedFlipFlops } from './shift/whole-chains.js';
import { findTestPins, type ScanCell, type TestPins } from './test-pins.js';
import { traceBack } from './trace-back.js';

/** `input` is the input's place in `Circuit.inputs`. */
export type CellWiring =
  | ({ role: 'scan' } & ScanCell)
  | { role: 'input' | 'clock' | 'drive'; input: number; cycle: number }
  | { role: 'cycle'; cycle: number }
  /** It holds the bit that the flip-flop takes at the launch. */
  | { role: 'launch'; flop: FlipFlop }
  /** `held` is the bit that agrees with a held pin. */
  | { role: 'unused'; input: number; held?: 0 | 1 };

export interface CycleWiring {
  levels: Map<number, '0' | '1' | 'Z'>;
  pulses: Set<number>;
  keeps?: boolean;
}

interface Wiring {
  cells: CellWiring[];
  /** What every vector has in common in each capture cycle, by the input's place. */
  cycles: CycleWiring[];
  /** With a launch: the flip-flops that do not take what the netlist gives them there. */
  launched?: Map<FlipFlop, LaunchSource>;
  notes: string[];
}

/** The flip-flop or the input that a cube's cell stands for. */
export function columnName({ inputs }: Circuit, cell: CellWiring): string {
  if (cell.role === 'scan') return cell.flop.name;
  if (cell.role === 'launch') return cell.flop.name + LAUNCH_CELL_SUFFIX;
  return cell.role === 'cycle' ? `capture cycle ${cell.cycle}` : inputs[cell.input].name;
}

/** For patterns that say nothing about capture: the clocks pulse once, and scan is off unless a cell sets it. */
function usualCycle({ inputs }: Circuit, pins: TestPins, cells: CellWiring[]): CycleWiring {
  const cycle: CycleWiring = { levels: new Map(), pulses: new Set() };
  const clockCells = new Set(cells.flatMap((cell) => (cell.role === 'clock' ? cell.input : [])));
  inputs.forEach(({ node }, input) => {
    const level = pins.clocks.has(node) ? '0' : pins.scanEnables.get(node);
    if (level) cycle.levels.set(input, level);
    if (pins.clocks.has(node) && !clockCells.has(input)) cycle.pulses.add(input);
  });
  return cycle;
}

/** For the same patterns: holds the set and clear pins that have no cell inactive, and gives the note that says so. */
function holdResets({ graph, inputs, flipFlops }: Circuit, cells: CellWiring[], { levels }: CycleWiring): string[] {
  const given = new Set(cells.flatMap((cell) => ('input' in cell ? cell.input : [])));
  const free = new Map(inputs.flatMap(({ node }, input) => (given.has(input) ? [] : [[node, input] as const])));
  const held: string[] = [];
  for (const pin of flipFlops.flatMap(({ asynchronous }) => asynchronous)) {
    const { node, inverted } = traceBack(graph, pin);
    const input = free.get(node);
    if (input === undefined || levels.has(input)) continue;
    levels.set(input, inverted ? '1' : '0');
    held.push(`${inputs[input].name} at ${levels.get(input)}`);
  }
  if (held.length === 0) return [];
  return [
    `the patterns give a set or clear no value, so the hardware must keep ${held.join(', ')} throughout the test`,
  ];
}

/** All of them, unless only some are in chains and there are columns for just those. */
function flipFlopsInColumns(circuit: Circuit, design: ScanDesign, columns: number): FlipFlop[] {
  const { flipFlops } = circuit;
  if (columns >= flipFlops.length) return flipFlops;
  const trace = traceAll(circuit, design);
  const chained = trace?.isStitched ? chainedFlipFlops(trace) : [];
  return columns > 0 && chained.length === columns ? chained.map((place) => flipFlops[place]) : flipFlops;
}

function unchainedNotes(names: string[]): string[] {
  return names.length > 0
    ? [`flip-flops in no chain start unknown (${grouped(names.length)}): ${listNames(names)}`]
    : [];
}

/** Plain columns: the inputs, then the flip-flops. Their number tells whether the clocks and scan pins have columns. */
function wireColumns(circuit: Circuit, design: ScanDesign, width: number): Wiring {
  const { inputs } = circuit;
  const { launch } = design;
  const added = launch?.columns ?? [];
  const columns = width - added.length;
  const all = inputs.map((port, input) => ({ ...port, input }));
  let pins = findTestPins(circuit);
  const unclocked = all.filter(({ node }) => !pins.clocks.has(node));
  let { flipFlops } = circuit;
  const portsThatFit = (): typeof all | undefined => {
    const functional = unclocked.filter(({ node }) => !pins.scanEnables.has(node) && !pins.scanIns.has(node));
    const sets = [unclocked, functional, all];
    const unpowered = sets.map((ports) => ports.filter(({ supply }) => supply === undefined));
    return [...sets, ...unpowered].find((ports) => ports.length + flipFlops.length === columns);
  };
  if (!portsThatFit()) pins = withTracedPins(circuit, pins);
  // Last, so that a broken chain cannot change what the columns mean.
  if (!portsThatFit()) flipFlops = flipFlopsInColumns(circuit, design, columns - unclocked.length);
  const given = portsThatFit();
  const namesOf = (ports: TopPort[]): string => listNames(ports.map(({ name }) => name));
  const clocks = inputs.filter(({ node }) => pins.clocks.has(node));
  if (!given) {
    const parts = `${counted(unclocked.length, 'input')} and ${counted(flipFlops.length, 'flip-flop')}`;
    const sum = `${grouped(unclocked.length + flipFlops.length)}: ${parts}`;
    const context = clocks.length > 0 ? `\n  not counted, as clocks: ${namesOf(clocks)}` : '';
    const further = added.length > 0 ? `\n  the launch takes ${counted(added.length, 'further cell')}` : '';
    throw mismatch(
      circuit,
      `the patterns have ${counted(width, 'cell')}, and ${circuit.name} has ${sum}${context}${further}`,
    );
  }
  const cells: CellWiring[] = [
    ...given.map(
      ({ node, input, supply }): CellWiring =>
        pins.clocks.has(node) || supply !== undefined ? { role: 'unused', input } : { role: 'input', input, cycle: 0 },
    ),
    ...flipFlops.map((flop): CellWiring => ({ role: 'scan', flop, inverted: false })),
  ];
  const notes = clocks.length > 0 ? [`taken as clocks, which pulse once for each vector: ${namesOf(clocks)}`] : [];
  const scanPins = unclocked.filter((port) => port.supply === undefined && !given.includes(port));
  if (scanPins.length > 0) notes.push(`taken as scan pins, so the cubes give them no value: ${namesOf(scanPins)}`);
  const inColumns = new Set(flipFlops);
  notes.push(...unchainedNotes(circuit.flipFlops.filter((flop) => !inColumns.has(flop)).map(({ name }) => name)));
  const cycle = usualCycle(circuit, pins, cells);
  if (!launch) return { cells, cycles: [cycle], notes };
  const matcher = new Matcher(circuit, design);
  for (const cell of added) cells.push(matcher.wrapperCell(cell));
  const launched = launchSources(launch, cells, [{ first: given.length, length: flipFlops.length }]);
  return { cells, cycles: [cycle, repeatedCycle(cycle, cells)], launched, notes };
}

function wireNames(circuit: Circuit, design: ScanDesign, columns: number): Wiring {
  const { chains = [], wrapper, captures, launch } = design;
  const matcher = new Matcher(circuit, design);
  const cells = [
    ...(wrapper ? chains.slice(0, -1) : chains).flatMap((chain) => matcher.chainCells(chain)),
    ...(wrapper ?? []).map((cell) => matcher.wrapperCell(cell)),
  ];
  if (cells.length !== columns) {
    throw mismatch(circuit, `the patterns have ${counted(columns, 'cell')}, and name ${grouped(cells.length)}`);
  }
  const cycles = captures?.map((cycle) => matcher.cycle(cycle)) ?? [usualCycle(circuit, findTestPins(circuit), cells)];
  const resetNotes = captures ? [] : holdResets(circuit, cells, cycles[0]);
  const notes = [...resetNotes, ...unchainedNotes(matcher.unmatchedFlipFlops())];
  if (!launch) return { cells, cycles, notes };
  let end = 0;
  const unwired = chains.flatMap((chain) => {
    end += chain.length;
    return matcher.lacks(chain) ? { first: end - chain.length, length: chain.length } : [];
  });
  if (!captures) cycles.push(repeatedCycle(cycles[0], cells));
  return { cells, cycles, launched: launchSources(launch, cells, unwired), notes };
}

function withHeldLevels({ inputs }: Circuit, wiring: Wiring, { held = [], launch }: ScanDesign): Wiring {
  const { cells, cycles } = wiring;
  const index = new NameIndex(inputs.map(({ name }, input) => [name, input]));
  const levels = new Map(
    held.flatMap(({ signal, level }) => [index.find(signal) ?? []].flat().map((input) => [input, level] as const)),
  );
  // A launch on shift needs the pins as the shift does.
  const yielding = new Set(held.flatMap(({ signal, captureOnly }) => (captureOnly ? (index.find(signal) ?? []) : [])));
  const heldIn = (cycle: number): typeof levels =>
    launch?.kind === 'shift' && cycle === cycles.length - 2
      ? new Map([...levels].filter(([input]) => !yielding.has(input)))
      : levels;
  return {
    ...wiring,
    cells: cells.map((cell) => {
      if (!('input' in cell) || !('cycle' in cell ? heldIn(cell.cycle) : levels).has(cell.input)) return cell;
      const isOne = cell.role === 'drive' || (cell.role !== 'clock' && levels.get(cell.input) === '1');
      return { role: 'unused', input: cell.input, held: isOne ? 1 : 0 };
    }),
    cycles: cycles.map((cycle, at) => ({
      ...cycle,
      levels: new Map([...cycle.levels, ...heldIn(at)]),
      pulses: new Set([...cycle.pulses].filter((input) => !heldIn(at).has(input))),
    })),
  };
}

/** Otherwise the cubes have plain columns. */
export function namesItsCells({ chains = [], wrapper }: ScanDesign): boolean {
  return wrapper !== undefined || chains.some((chain) => chain.cellNames || chain.scanIn);
}

export function wireCells(circuit: Circuit, design: ScanDesign, columns: number): Wiring {
  const wiring = namesItsCells(design) ? wireNames(circuit, design, columns) : wireColumns(circuit, design, columns);
  return design.held ? withHeldLevels(circuit, wiring, design) : wiring;
}
