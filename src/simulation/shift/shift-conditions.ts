/** What a pattern file says of the inputs while the chains shift. Inputs go by their place in `Circuit.inputs`. */

import type { ScanDesign, SignalLevel } from '../../patterns/pattern-set.js';
import { type Circuit, faninOf, Gate } from '../circuit.js';
import { Implications, type Level } from '../implications.js';
import { NameIndex } from '../name-index.js';
import { findTestPins } from '../test-pins.js';

export interface ShiftConditions {
  /** Those that pulse, each with the level that it rests at. */
  clocks: Map<number, Level>;
  levels: Map<number, Level>;
  scanIns: Set<number>;
}

/** The nodes that can move a flip-flop's clock while the `steady` inputs keep their levels. */
function findClockSources({ graph, inputs, flipFlops }: Circuit, steady: ReadonlyMap<number, Level>): Uint8Array {
  const constants = new Implications(graph);
  for (const [input, level] of steady) constants.assign(inputs[input].node, level);
  const varies = (node: number): boolean => constants.levelOf(node) === undefined;
  const openInputs = (node: number): number[] => [...new Set(faninOf(graph, node))].filter(varies);
  const reaches = new Uint8Array(graph.size);
  for (const { clock } of flipFlops) if (clock !== undefined) reaches[clock] = 1;
  for (let node = graph.size - 1; node >= 0; node--) {
    if (!reaches[node] || !varies(node)) continue;
    const open = openInputs(node);
    const terms = graph.types[node] === Gate.or ? open.filter((term) => graph.types[term] === Gate.and) : [];
    // a + ab is a. So it is with a multiplexer's third term, once its select is held.
    const absorbs = (term: number, longer: number): boolean => {
      const [some, more] = [openInputs(term), openInputs(longer)];
      return some.length < more.length && some.every((input) => more.includes(input));
    };
    for (const input of open) {
      if (!terms.includes(input) || !terms.some((term) => absorbs(term, input))) reaches[input] = 1;
    }
  }
  return reaches;
}

/** Where the patterns say nothing, every clock that the held pins let through pulses from the level of the capture. */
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
  if (clockNodes && clockNodes.size > 1 && steady.size > 0) {
    const reaches = findClockSources(circuit, steady);
    for (const node of clockNodes) if (!reaches[node]) clockNodes.delete(node);
  }
  const pulsing = shift
    ? placesOf(shift.pulses)
    : circuit.inputs.flatMap(({ node }, input) => (clockNodes?.has(node) && !steady.has(input) ? input : []));
  for (const input of [...pulsing, ...scanIns]) levels.delete(input);
  return { clocks: new Map(pulsing.map((input) => [input, resting.get(input) ?? 0])), levels, scanIns };
}
