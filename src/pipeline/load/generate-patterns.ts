/** Patterns for a netlist, for `atpg` and for a build that is given none, or too few. */

import { type CompletionOptions, completeTest } from '../../atpg/complete-test.js';
import { findRacingClocks } from '../../atpg/protocol/clock-domains.js';
import { bindGuarded, type Hazard, type Precautions } from '../../atpg/protocol/hazards.js';
import { unavoidableNotes } from '../../atpg/protocol/protocol-notes.js';
import { collapseFaults } from '../../faults/collapse.js';
import type { FaultModel, FaultTable } from '../../faults/fault-table.js';
import type { NetlistShift } from '../../faults/shift/shift-links.js';
import type { PatternSet } from '../../patterns/pattern-set.js';
import type { Circuit } from '../../simulation/circuit.js';
import type { Level } from '../../simulation/implications.js';
import type { PatternShape, ScanModel } from '../../simulation/scan-model.js';
import { simulateShift } from './follow-netlist.js';

export interface GeneratedPatterns {
  /** Without expected responses. */
  patterns: PatternSet;
  model: ScanModel;
  shift: NetlistShift | undefined;
  /** With the status that the search gave each. */
  faults: FaultTable;
  /** What every new vector rules out. */
  avoided: Hazard[];
  unavoidable: Hazard[];
}

export async function generatePatterns(
  circuit: Circuit,
  shape: PatternShape,
  precautions: Precautions,
  options: CompletionOptions & { models?: readonly FaultModel[] },
): Promise<GeneratedPatterns> {
  const { design } = shape;
  const { model, hazards } = bindGuarded(circuit, shape, precautions);
  const target = { model, shift: simulateShift(model, design), faults: collapseFaults(circuit, options.models) };
  const { cubes, faults, unavoidable: places } = await completeTest(target, options);
  const unavoidable = places.map((place) => hazards[place]);
  const avoided = hazards.filter((hazard) => !unavoidable.includes(hazard));
  return {
    patterns: { cubes, design, notes: unavoidableNotes(unavoidable) },
    model,
    shift: target.shift,
    faults,
    avoided,
    unavoidable,
  };
}

/** For vectors in the columns of given patterns, under their procedure. Any input that those pulse counts as a clock. */
export function precautionsFor({
  circuit,
  cells,
  constants,
}: Pick<ScanModel, 'circuit' | 'cells' | 'constants'>): Precautions {
  const varying = new Set(cells.flatMap((cell) => (cell.role === 'input' ? cell.input : [])));
  const steady = new Map<number, Level>();
  for (const [input, level] of constants[0].levels) {
    const isSteady =
      level !== 'Z' && !varying.has(input) && constants.every(({ levels }) => levels.get(input) === level);
    if (isSteady) steady.set(input, level === '1' ? 1 : 0);
  }
  const pulsed = [
    ...constants.flatMap(({ pulses }) => [...pulses]),
    ...cells.flatMap((cell) => (cell.role === 'clock' ? cell.input : [])),
  ];
  const clocks = new Map(pulsed.map((input) => [input, steady.get(input) ?? 0]));
  return { racing: findRacingClocks(circuit, clocks, steady), levels: new Map() };
}
