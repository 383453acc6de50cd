/** Turns recorded loads and cycles into a pattern set, with the wrapper chain behind the scan chains. */
import { ScanpackError, type SourceLocation } from '../../base/errors.js';
import { counted } from '../../base/numbers.js';
import type { CubeBuilder } from '../cube-builder.js';
import { type CubeSet, createCubes } from '../cube-set.js';
import { checkLimit, checkShape } from '../limits.js';
import type { Chain, PatternSet, ScanDesign, SetupCycle, Signal } from '../pattern-set.js';
import type { RowStore } from '../row-store.js';
import { EXPECT, flagsIn, GIVEN, LEVEL, levelName, PULSE, statesOf } from './cycle-state.js';
import { CycleSummary, type Probe, planWrapper, type WrapperPlan } from './wrapper-plan.js';

interface Recording {
  signals: Signal[];
  chains: Chain[];
  loads: CubeBuilder;
  unloads: CubeBuilder;
  /** The cycles before the first load, and then those of each vector. */
  cycles: RowStore;
  leadingCycles: number;
  cycleCounts: ArrayLike<number>;
  locate: () => SourceLocation;
}

const WRAPPER_NAME = 'wrapper';

/** Without a load, each cycle is a vector, from the first that has data or measures. */
function withCyclesAsVectors(recording: Recording): Recording {
  let leadingCycles = 0;
  for (const cycle of recording.cycles.read(false)) {
    if (flagsIn(cycle) & (GIVEN | EXPECT)) break;
    leadingCycles++;
  }
  if (leadingCycles === recording.leadingCycles) leadingCycles = 0;
  const cycleCounts = new Uint8Array(recording.leadingCycles - leadingCycles).fill(1);
  return { ...recording, chains: [], leadingCycles, cycleCounts };
}

function nextCycle(cycles: Iterator<Uint32Array>): Uint32Array {
  return cycles.next().value;
}

function takeSetup(recording: Recording, cycles: Iterator<Uint32Array>, notes: string[]): SetupCycle[] {
  const setup: SetupCycle[] = [];
  const levels = new Uint8Array(recording.signals.length);
  let [flags, changes] = [0, 0];
  for (let i = 0; i < recording.leadingCycles; i++) {
    const cycle = nextCycle(cycles);
    const states = statesOf(cycle);
    const step: SetupCycle = { levels: [], pulses: [] };
    recording.signals.forEach(({ name }, signal) => {
      const level = states[signal] & LEVEL;
      if (level && level !== levels[signal]) step.levels.push({ signal: name, level: levelName(level) });
      if (level) levels[signal] = level;
      if (states[signal] & PULSE) step.pulses.push(name);
    });
    flags |= flagsIn(cycle);
    const last = setup.at(-1);
    if (step.levels.length === 0 && step.pulses.length === 0) continue;
    if (last && step.levels.length === 0 && last.pulses.join('"') === step.pulses.join('"')) {
      last.times = (last.times ?? 1) + 1;
      continue;
    }
    setup.push(step);
    changes += step.levels.length + step.pulses.length;
    checkLimit('setupChanges', changes, recording.locate);
  }
  if (flags & (PULSE | EXPECT) || setup.length > 1) {
    const measures = flags & EXPECT ? ', nor makes its measurements' : '';
    const sequence = `${counted(recording.leadingCycles, 'cycle')} before the first vector`;
    notes.push(
      `the chip must already be in test mode: the firmware does not apply the setup of ${sequence}${measures}`,
    );
  }
  return setup;
}

function summarise(recording: Recording, cycles: Iterator<Uint32Array>): CycleSummary[] {
  const { cycleCounts, signals, locate } = recording;
  const summaries: CycleSummary[] = [];
  for (let vector = 0; vector < cycleCounts.length; vector++) {
    for (let cycle = 0; cycle < cycleCounts[vector]; cycle++) {
      if (cycle === summaries.length) {
        checkLimit('cells', (cycle + 1) * signals.length, locate);
        summaries.push(new CycleSummary(recording.cycles.stride));
      }
      summaries[cycle].add(nextCycle(cycles));
    }
  }
  return summaries;
}

/** Writes the probes' cells from `cell` on, and gives the cell after them. */
function writeCells(cubes: CubeSet, vector: number, cell: number, probes: Probe[], states?: Uint8Array): number {
  const { care, value } = cubes;
  const row = vector * cubes.stride;
  for (let i = 0, at = cell; i < probes.length; i++, at++) {
    const probe = probes[i];
    const bits = states ? probe.table[states[probe.signal]] : Number(probe.zeroIfAbsent === true);
    care[row + (at >>> 5)] |= (bits & 1) << at;
    value[row + (at >>> 5)] |= (bits >>> 1) << at;
  }
  return cell + probes.length;
}

function fillCells(recording: Recording, plan: WrapperPlan, cubes: CubeSet, outputs: CubeSet): void {
  const cycles = recording.cycles.read(true);
  for (let i = 0; i < recording.leadingCycles; i++) cycles.next();
  let states: Uint8Array | undefined;
  for (let vector = 0; vector < cubes.vectors; vector++) {
    let input = cubes.cells - plan.wrapper.length;
    let output = 0;
    for (let cycle = 0; cycle < plan.captures.length; cycle++) {
      const present = cycle < recording.cycleCounts[vector];
      if (present) {
        const words = nextCycle(cycles);
        states ??= statesOf(words);
        output = writeCells(outputs, vector, output, plan.outputProbes[cycle], states);
      }
      input = writeCells(cubes, vector, input, plan.inputProbes[cycle], present ? states : undefined);
    }
  }
}

export function assemble(recorded: Recording): PatternSet {
  const scanned = recorded.loads.vectors > 0;
  const recording = scanned ? recorded : withCyclesAsVectors(recorded);
  const { signals, loads, unloads, locate } = recording;
  const vectors = recording.cycleCounts.length;
  const notes: string[] = [];
  const cycles = recording.cycles.read(false);
  const setup = takeSetup(recording, cycles, notes);
  const plan = planWrapper(signals, summarise(recording, cycles), vectors);
  const { wrapper, outputCells, captures } = plan;
  const cells = (scanned ? loads.cells : 0) + wrapper.length;
  if (cells === 0) throw new ScanpackError('bad-input', 'the patterns give no input any data', { file: locate().file });
  checkShape(vectors, cells, locate);
  checkShape(vectors, outputCells.length, locate);

  const cubes = scanned ? loads.finish(cells) : createCubes(vectors, cells);
  const unload = scanned ? unloads.finish() : createCubes(vectors, 0);
  const outputs = createCubes(vectors, outputCells.length);
  fillCells(recording, plan, cubes, outputs);

  const design: ScanDesign = { signals, chains: recording.chains, captures };
  if (wrapper.length > 0) {
    design.chains = [...recording.chains, { name: WRAPPER_NAME, length: wrapper.length }];
    design.wrapper = wrapper;
  }
  if (setup.length > 0) design.setup = setup;
  const compares = outputCells.length > 0 || unload.care.some((word) => word !== 0);
  return { cubes, design, ...(compares && { expected: { unload, outputs, outputCells } }), notes };
}
