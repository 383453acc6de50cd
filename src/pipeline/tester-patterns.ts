/** Generated patterns as a tester needs them: with pins to shift by, and the responses of a good chip. */
import { moveColumns } from '../atpg/protocol/layouts.js';
import { getBit, orBits, setBit } from '../base/bits.js';
import { type CubeSet, careRow, createCubes, valueRow } from '../patterns/cube-set.js';
import type { ExpectedResponses, OutputCell, PatternSet, ScanDesign } from '../patterns/pattern-set.js';
import type { Circuit } from '../simulation/circuit.js';
import { NameIndex } from '../simulation/name-index.js';
import { bindPatterns, type PatternShape, type ScanModel } from '../simulation/scan-model.js';
import { simulate } from '../simulation/simulate.js';
import { wireCells } from '../simulation/wiring.js';
import { restitch } from '../soc/stitching.js';

/** What the scan-out pins show of the cells, without the wrapper chain. */
function unloadOf(captured: CubeSet, { chains = [], wrapper = [] }: ScanDesign): CubeSet {
  const inverting = chains.flatMap(({ length, inverting }) => Array<boolean>(length).fill(inverting ?? false));
  const shown = restitch(captured, { inverted: inverting.flatMap((inverts, cell) => (inverts ? cell : [])) });
  const unload = createCubes(captured.vectors, captured.cells - wrapper.length);
  for (let vector = 0; vector < unload.vectors; vector++) {
    for (const rowOf of [careRow, valueRow]) orBits(rowOf(unload, vector), 0, rowOf(shown, vector), 0, unload.cells);
  }
  return unload;
}

function outputsIn({ outputs }: Circuit, cycle: number): OutputCell[] {
  return outputs.map(({ name }) => ({ signal: name, cycle }));
}

/** A netlist without chains is shifted by pins that it does not have yet. The writer names the chain's own. */
function withScanPins(design: ScanDesign, { flipFlops }: Circuit): ScanDesign {
  const { signals = [], shift, captures = [], launch } = design;
  if (!shift) return design;
  const taken = new NameIndex(signals.map(({ name }) => [name, true]));
  const unused = (name: string): string => (taken.find(name) ? unused(`test_${name}`) : name);
  const enable = unused('scan_enable');
  const clocks = flipFlops.some(({ clock }) => clock !== undefined) ? [] : [unused('clock')];
  const selects = launch?.kind === 'enhanced' ? [unused('launch_enable')] : [];
  const atLaunch = launch?.kind === 'shift' ? [enable] : selects;
  const withPins = (cycle: typeof shift, high: string[]): typeof shift => ({
    ...cycle,
    levels: [
      ...cycle.levels,
      ...[enable, ...selects, ...clocks].map(
        (signal) => ({ signal, level: high.includes(signal) ? '1' : '0' }) as const,
      ),
    ],
    pulses: [...cycle.pulses, ...clocks],
  });
  return {
    ...design,
    shift: withPins(shift, [enable]),
    captures: captures.map((cycle, at) => withPins(cycle, at === 0 ? atLaunch : [])),
  };
}

/** `cubes` are in the columns of `model`, which has one capture cycle. They go into those of `named`. */
export function testerPatterns(model: ScanModel, cubes: CubeSet, named: PatternShape | ScanDesign): PatternSet {
  const { circuit } = model;
  const design = 'design' in named ? named.design : named;
  const cells = 'design' in named ? wireCells(circuit, design, named.cubes.cells).cells : undefined;
  const moved = (rows: CubeSet): CubeSet => (cells ? moveColumns(rows, model, cells) : rows);
  const { captured, outputs } = simulate(model, cubes);
  const expected = { unload: unloadOf(moved(captured), design), outputs, outputCells: outputsIn(circuit, 0) };
  const isStitched = design.chains?.some(({ scanIn }) => scanIn !== undefined);
  return { cubes: moved(cubes), design: isStitched ? design : withScanPins(design, circuit), expected, notes: [] };
}

/** The first rows are the given patterns', and expect what those did: their tool may have masked bits for a reason. */
function keepGiven(all: ExpectedResponses, given: ExpectedResponses, places: number[]): void {
  for (const key of ['care', 'value'] as const) {
    all.unload[key].set(given.unload[key]);
    all.outputs[key].fill(0, 0, given.outputs.vectors * all.outputs.stride);
  }
  for (let vector = 0; vector < given.outputs.vectors; vector++) {
    for (const rowOf of [careRow, valueRow]) {
      const [from, to] = [rowOf(given.outputs, vector), rowOf(all.outputs, vector)];
      for (const [cell, place] of places.entries()) if (getBit(from, cell)) setBit(to, place);
    }
  }
}

/** With a launch, the outputs are measured only where it samples them, in vectors of any number of cycles. */
function measuredCycles({ launch, wrapper = [] }: ScanDesign, cycles: number): number[] {
  const all = [...Array(cycles).keys()];
  if (!launch) return all;
  if (launch.outputs !== 'at-capture') return launch.outputs === 'none' ? [] : all.slice(0, -1);
  return wrapper.some(({ role }) => role === 'cycle') ? all : all.slice(-1);
}

/** `cubes` begin with those of `given`, which names its chains and pins. */
export function extendedPatterns({ circuit, cycles }: ScanModel, cubes: CubeSet, given: PatternSet): PatternSet {
  const { design } = given;
  const spelled = new NameIndex(design.signals?.map(({ name }) => [name, name]) ?? []);
  const measures = measuredCycles(design, cycles)
    .flatMap((cycle) => outputsIn(circuit, cycle))
    .map(({ signal, cycle }): OutputCell => ({ signal: spelled.find(signal) ?? signal, cycle }));
  const keyOf = ({ signal, cycle, afterPulse }: OutputCell): string => `${cycle} ${afterPulse ?? false} ${signal}`;
  const outputCells = [
    ...new Map([...measures, ...(given.expected?.outputCells ?? [])].map((cell) => [keyOf(cell), cell])).values(),
  ];
  const { captured, outputs } = simulate(bindPatterns(circuit, { cubes, design }, outputCells), cubes);
  const expected = { unload: unloadOf(captured, design), outputs, outputCells };
  if (given.expected) {
    const places = new Map(outputCells.map((cell, place) => [keyOf(cell), place]));
    keepGiven(
      expected,
      given.expected,
      given.expected.outputCells.map((cell) => places.get(keyOf(cell)) as number),
    );
  }
  return { cubes, design, expected, notes: [] };
}

/** `patterns` have a named layout with a launch. */
export function launchPatterns(model: ScanModel, patterns: PatternSet, isStitched: boolean): PatternSet {
  const set = extendedPatterns(model, patterns.cubes, patterns);
  return isStitched ? set : { ...set, design: withScanPins(set.design, model.circuit) };
}
