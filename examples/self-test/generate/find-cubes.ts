/** Test generation for a small core: find a random vector for each fault, keep the bits that it needs, and merge. */

import { lowestOne } from '../../../src/base/bits.js';
import { Random } from '../../../src/base/random.js';
import { collapseFaults } from '../../../src/faults/collapse.js';
import { FaultSimulator } from '../../../src/faults/fault-simulator.js';
import { cubesFromStrings, cubeToString } from '../../../src/patterns/cube-set.js';
import { LANES } from '../../../src/simulation/rails.js';
import type { ScanModel } from '../../../src/simulation/scan-model.js';

const RANDOM_BLOCKS = 2 ** 17;
const UNIFORM_BLOCKS = 2 ** 6;

interface Test {
  /** A row of the fault table. */
  fault: number;
  vector: string;
}

/** The first random vector that detects each fault, the hardest fault first. */
function findTests(simulator: FaultSimulator): Test[] {
  const random = new Random(1);
  const block = cubesFromStrings(Array(LANES).fill('0'.repeat(simulator.model.cells.length)));
  const left = new Set(simulator.faults.nodes.keys());
  const tests: Test[] = [];
  for (let tried = 0; tried < RANDOM_BLOCKS && left.size > 0; tried++) {
    // Long carry chains and comparators want mostly ones or mostly zeros.
    const lean = tried < UNIFORM_BLOCKS ? 0 : tried % 3;
    block.care.forEach((care, word) => {
      const [first, second] = [random.word(), random.word()];
      block.value[word] = care & [first, first | second, first & second][lean];
    });
    simulator.load(block, 0);
    for (const fault of left) {
      const lanes = simulator.detect(fault);
      if (lanes === 0) continue;
      tests.unshift({ fault, vector: cubeToString(block, lowestOne(lanes)) });
      left.delete(fault);
    }
  }
  return tests;
}

function detects(simulator: FaultSimulator, cube: string, fault: number): boolean {
  simulator.load(cubesFromStrings([cube]), 0);
  return simulator.detect(fault) !== 0;
}

function relax(simulator: FaultSimulator, { fault, vector }: Test): string {
  let cube = vector;
  for (let cell = 0; cell < cube.length; cell++) {
    const freed = `${cube.slice(0, cell)}X${cube.slice(cell + 1)}`;
    if (detects(simulator, freed, fault)) cube = freed;
  }
  return cube;
}

function merge(a: string, b: string): string | undefined {
  const cells = [...a].map((cell, i) => (cell === 'X' ? b[i] : cell));
  return cells.every((cell, i) => b[i] === 'X' || b[i] === cell) ? cells.join('') : undefined;
}

export function findCubes(model: ScanModel): { cubes: string[]; faults: number; missed: number } {
  const faults = collapseFaults(model.circuit);
  const simulator = new FaultSimulator(model, faults);
  const tests = findTests(simulator);
  const cubes: string[] = [];
  for (const test of tests) {
    if (cubes.some((cube) => detects(simulator, cube, test.fault))) continue;
    const relaxed = relax(simulator, test);
    const host = cubes.findIndex((cube) => merge(cube, relaxed));
    if (host < 0) cubes.push(relaxed);
    else cubes[host] = merge(cubes[host], relaxed) as string;
  }
  return { cubes, faults: faults.size, missed: faults.size - tests.length };
}
