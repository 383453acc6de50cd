import { netlistResponder } from '../../src/compaction/responders.js';
import { cubesFromStrings, cubeToString } from '../../src/patterns/cube-set.js';
import { bindPatterns } from '../../src/simulation/scan-model.js';

/** The patterns with the responses that a simulator would write beside them. */
export function withResponses(circuit, set) {
  const { cubes, design } = set;
  const outputCells = design.captures.flatMap((_, cycle) =>
    circuit.outputs.map(({ name }) => ({ signal: name, cycle })),
  );
  const { unload, outputs } = netlistResponder(bindPatterns(circuit, set, outputCells), design)(cubes);
  const scanCells = cubes.cells - (design.wrapper?.length ?? 0);
  const rows = Array.from({ length: cubes.vectors }, (_, vector) => cubeToString(unload, vector).slice(0, scanCells));
  return { ...set, expected: { unload: cubesFromStrings(rows), outputs, outputCells } };
}
