/** Of the outputs that a pattern file measures, what the port samples: each one just before a vector's last pulse. */

import { getBit, setBit } from '../base/bits.js';
import { ScanpackError } from '../base/errors.js';
import { counted } from '../base/numbers.js';
import { listNames } from '../base/similar-names.js';
import { type CubeSet, careRow, countCareBits, createCubes, valueRow } from '../patterns/cube-set.js';
import type { Chain, ExpectedResponses, PatternSet, ScanDesign } from '../patterns/pattern-set.js';

export interface SampledOutputs {
  /** In the order of the port's `core_outputs`. */
  names: string[];
  /** A row for each vector of the file. */
  values: CubeSet;
  notes: string[];
}

type Bit = number | undefined;

function bitAt(rows: CubeSet, row: number, cell: number): Bit {
  const word = row * rows.stride + (cell >>> 5);
  return (rows.care[word] >>> cell) & 1 ? (rows.value[word] >>> cell) & 1 : undefined;
}

/** By vector; -1 for one without a capture cycle. */
function lastCycles({ cubes, design }: PatternSet): number[] {
  const { wrapper = [], captures = [] } = design;
  const optional = wrapper.flatMap(({ role, cycle }, place) =>
    role === 'cycle' ? { cycle, cell: cubes.cells - wrapper.length + place } : [],
  );
  return Array.from({ length: cubes.vectors }, (_, vector) => {
    const lacking = optional.find(({ cell }) => !getBit(valueRow(cubes, vector), cell));
    return (lacking?.cycle ?? captures.length) - 1;
  });
}

/** FAN gives every design these names, and writes L for the scan-out pin in every capture, whatever the pin shows. */
function isFanChain({ name, scanIn, scanOut }: Chain, { shift }: ScanDesign): boolean {
  return [name, scanIn, scanOut, shift?.pulses].join() === 'chain1,test_si,test_so,CK';
}

/** The columns of the outputs, by name. A scan-out pin that never changes may not have been simulated at all. */
function correctScanOuts(columns: Map<string, Bit[]>, { cubes, design }: PatternSet, last: number[]): string[] {
  const doubted: string[] = [];
  const notes: string[] = [];
  let firstCell = 0;
  for (const chain of design.chains ?? []) {
    const [cell, pin] = [firstCell, chain.scanOut ?? ''];
    firstCell += chain.length;
    const column = columns.get(pin);
    const levels = new Set(column?.filter((bit) => bit !== undefined));
    if (!column || levels.size !== 1) continue;
    // The load is on the pin only until the first pulse.
    const shown = last.map((cycle, vector) => {
      const loaded = cycle === 0 ? bitAt(cubes, vector, cell) : undefined;
      return loaded === undefined ? undefined : loaded ^ Number(chain.inverting ?? false);
    });
    if (levels.has(0) && isFanChain(chain, design)) {
      // FAN lists the pin first, wherever the netlist has it. Scan insertion usually adds it last.
      columns.delete(pin);
      columns.set(pin, shown);
      notes.push(
        `FAN writes L for ${pin} in every capture: it is taken to show its chain's last cell instead, and to be the last of core_outputs, which your netlist's port order may not be`,
      );
    } else if (shown.some((bit) => bit !== undefined && !levels.has(bit))) {
      column.fill(undefined);
      doubted.push(pin);
    }
  }
  if (doubted.length === 0) return notes;
  const cause = "the file expects one level of them in every capture, whatever their chain's last cell holds";
  return [...notes, `these scan-out pins count as unknown outputs, since ${cause}: ${listNames(doubted)}`];
}

function wiringNote(names: string[], { signals = [], chains = [] }: ScanDesign): string {
  const wired = new Set(names);
  const scanIns = new Set(chains.map(({ scanIn }) => scanIn));
  const others = signals.flatMap(({ name, direction }) =>
    direction === 'in' || wired.has(name) || scanIns.has(name) ? [] : name,
  );
  const unwired =
    others.length > 0 ? `; it must not have those that the file never measures: ${listNames(others)}` : '';
  if (names.length === 0) return `the signature holds if core_outputs is empty${unwired}`;
  const outputs = `${counted(names.length, 'output')}, in the manifest's order`;
  return `the signature holds if core_outputs has ${outputs}: ${listNames(names)}${unwired}`;
}

export function sampleOutputs(set: PatternSet, expected: ExpectedResponses, file: string): SampledOutputs {
  const { outputs, outputCells } = expected;
  const last = lastCycles(set);
  const measured = new Set(outputCells.map(({ signal }) => signal));
  const inOrder = (set.design.signals ?? []).map(({ name }) => name).filter((name) => measured.has(name));
  const columns = new Map(inOrder.map((name) => [name, new Array<Bit>(outputs.vectors).fill(undefined)]));
  let sampled = 0;
  outputCells.forEach(({ signal, cycle, afterPulse }, cell) => {
    const column = columns.get(signal);
    if (afterPulse || !column) return;
    for (let vector = 0; vector < outputs.vectors; vector++) {
      if (last[vector] !== cycle) continue;
      column[vector] = bitAt(outputs, vector, cell);
      if (column[vector] !== undefined) sampled++;
    }
  });
  const elsewhere = countCareBits(outputs) - sampled;
  const moment = "the port samples the outputs just before the pulse of a vector's last cycle";
  if (sampled === 0 && elsewhere > 0) {
    const [{ signal, cycle, afterPulse }] = outputCells;
    const when = afterPulse ? `after the pulse of capture cycle ${cycle}` : `in capture cycle ${cycle}, not the last`;
    const remedy = 'measure them there, or build with --netlist';
    throw new ScanpackError('unsupported', `the file measures ${signal} ${when}\n  ${moment}: ${remedy}`, { file });
  }
  const notes = correctScanOuts(columns, set, last);
  if (elsewhere > 0)
    notes.push(`left out: ${counted(elsewhere, 'output value')} measured at other times, since ${moment}`);
  const names = [...columns.keys()];
  const values = createCubes(outputs.vectors, names.length);
  for (let vector = 0; vector < values.vectors; vector++) {
    const [care, value] = [careRow(values, vector), valueRow(values, vector)];
    let cell = 0;
    for (const column of columns.values()) {
      if (column[vector] !== undefined) setBit(care, cell);
      if (column[vector]) setBit(value, cell);
      cell++;
    }
  }
  return { names, values, notes: [wiringNote(names, set.design), ...notes] };
}
