/** What a pattern file says of the inputs while the chains shift. Inputs go by their place in `Circuit.inputs`. */

import type { ScanDesign, SignalLevel } from '../../patterns/pattern-set.js';
import type { Circuit } from '../circuit.js';
import type { Level } from '../implications.js';
import { NameIndex } from '../name-index.js';
import { findTestPins } from '../test-pins.js';

export interface ShiftConditions {
  /** Those that pulse, each with the level that it rests at. */
  clocks: Map<number, Level>;
  levels: Map<number, Level>;
  scanIns: Set<number>;
}

/** Where the patterns say nothing, every clock pulses from the level of the capture. */
export function shiftConditions(
  circuit: Circuit,
  { chains = [], shift, captures, held = [] }: ScanDesign,
): ShiftConditions {
  const inputs = new NameIndex(circuit.inputs.map(({ name }, input) => [name, input]));
  const placesOf = (names: (string | undefined)[]): number[] => names.flatMap((name) => inputs.find(name ?? '') ?? []);
  const levelsOf = (levels: SignalLevel[] = []): Map<number, Level> =>
    new Map(
      levels.flatMap(({ signal, level }) =>
        level === 'Z' ? [] : placesOf([signal]).map((input): [number, Level] => [input, level === '1' ? 1 : 0]),
      ),
    );
  const scanIns = new Set(placesOf(chains.map(({ scanIn }) => scanIn)));
  const steady = levelsOf(held.filter(({ captureOnly }) => !captureOnly));
  const levels = new Map([...steady, ...levelsOf(shift?.levels)]);
  const resting = new Map([...levelsOf(captures?.[0]?.levels), ...levels]);
  const clockNodes = shift ? undefined : findTestPins(circuit).clocks;
  const pulsing = shift
    ? placesOf(shift.pulses)
    : circuit.inputs.flatMap(({ node }, input) => (clockNodes?.has(node) && !steady.has(input) ? input : []));
  for (const input of [...pulsing, ...scanIns]) levels.delete(input);
  return { clocks: new Map(pulsing.map((input) => [input, resting.get(input) ?? 0])), levels, scanIns };
}
