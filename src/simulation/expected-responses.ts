/** Compares the responses that a pattern file expects with those that the netlist gives. */
import { getBit } from '../base/bits.js';
import { type CubeSet, careRow, valueRow } from '../patterns/cube-set.js';
import type { PatternSet } from '../patterns/pattern-set.js';
import type { Circuit } from './circuit.js';
import { bindPatterns } from './scan-model.js';
import { simulate } from './simulate.js';

export interface Comparison {
  /** The expected 0s and 1s. */
  compared: number;
  /** Of those, the ones that the simulation leaves unknown. */
  unknown: number;
  /** The ones that it contradicts: then the netlist is not the one that the patterns were made for. */
  wrong: number;
  /** The first of them, as a phrase. */
  firstWrong?: string;
}

export function compareExpected(circuit: Circuit, patterns: PatternSet): Comparison {
  const comparison: Comparison = { compared: 0, unknown: 0, wrong: 0 };
  const { expected, design, cubes } = patterns;
  if (!expected) return comparison;
  const model = bindPatterns(circuit, patterns, expected.outputCells);
  const { captured, outputs } = simulate(model, cubes);

  const compare = (
    wanted: CubeSet,
    found: CubeSet,
    vector: number,
    names: (string | undefined)[],
    inverted: boolean[],
  ): void => {
    const care = careRow(wanted, vector);
    const value = valueRow(wanted, vector);
    const known = careRow(found, vector);
    const simulated = valueRow(found, vector);
    for (let cell = 0; cell < wanted.cells; cell++) {
      if (!getBit(care, cell) || names[cell] === undefined) continue;
      const bit = getBit(value, cell);
      comparison.compared++;
      if (!getBit(known, cell)) {
        comparison.unknown++;
      } else if ((getBit(simulated, cell) !== bit) !== (inverted[cell] ?? false)) {
        comparison.wrong++;
        comparison.firstWrong ??= `vector ${vector}, ${names[cell]}: expected ${bit}, the netlist gives ${1 - bit}`;
      }
    }
  };
  const cellNames = model.cells.map((wiring) => (wiring.role === 'scan' ? wiring.flop.name : undefined));
  // During capture a scan-out pin shows only a cell as it was loaded, and FAN writes L there whatever that was.
  const scanOuts = new Set(design.chains?.map((chain) => chain.scanOut));
  const outputNames = model.outputNames.map((name) => (scanOuts.has(name) ? undefined : name));
  const inverted = (design.chains ?? []).flatMap((chain) =>
    new Array<boolean>(chain.length).fill(chain.inverting ?? false),
  );
  for (let vector = 0; vector < cubes.vectors; vector++) {
    compare(expected.outputs, outputs, vector, outputNames, []);
    compare(expected.unload, captured, vector, cellNames, inverted);
  }
  return comparison;
}
