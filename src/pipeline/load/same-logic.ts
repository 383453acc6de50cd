/**
 * A wrapper's identity stands for the logic that was inserted. Place and route may change a netlist's cells and the
 * order of its chains, but not that logic, so another netlist is simulated against the inserted one.
 */
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fillAtRandom } from '../../atpg/random-fill.js';
import { setBit } from '../../base/bits.js';
import { ScanpackError } from '../../base/errors.js';
import { Random } from '../../base/random.js';
import { careRow, createCubes, valueRow } from '../../patterns/cube-set.js';
import type { PatternSet } from '../../patterns/pattern-set.js';
import type { Circuit } from '../../simulation/circuit.js';
import { compareExpected } from '../../simulation/expected-responses.js';
import { readNetlist } from '../../simulation/read-netlist.js';
import { bindPatterns } from '../../simulation/scan-model.js';
import { findLateLatches } from '../../simulation/shift/late-latches.js';
import { shiftConditions } from '../../simulation/shift/shift-conditions.js';
import { simulate } from '../../simulation/simulate.js';
import { findTestPins } from '../../simulation/test-pins.js';
import type { ResponsePlan } from '../plan/plan.js';
import { checksumOf } from '../stored/checksums.js';
import type { WrapperFile } from '../stored/wrapper-file.js';
import { misfit, withWrappedPins, wrappedLayout } from './wrapped-core.js';

const VECTORS = 1024;

/** Random vectors with the circuit's answers. Nothing in them depends on the order of the chains. */
function answersOf(circuit: Circuit, wrapper: WrapperFile): PatternSet {
  const layout = wrappedLayout(circuit, wrapper);
  const chains = layout.design.chains?.map(({ invertedCells, inverting, ...chain }) => chain);
  const design = { ...layout.design, chains };
  const model = bindPatterns(circuit, { ...layout, design });
  const { scanEnables } = findTestPins(circuit);
  const open = createCubes(VECTORS, layout.cubes.cells);
  for (const [column, cell] of model.cells.entries()) {
    const level =
      cell.role === 'cycle' ? '1' : cell.role === 'input' && scanEnables.get(circuit.inputs[cell.input].node);
    for (let vector = 0; level && vector < VECTORS; vector++) {
      setBit(careRow(open, vector), column);
      if (level === '1') setBit(valueRow(open, vector), column);
    }
  }
  const random = new Random(1);
  const cubes = fillAtRandom(open, () => random.word());
  const { captured, outputs } = simulate(model, cubes);
  const outputCells = model.outputNames.map((signal) => ({ signal, cycle: model.cycles - 1 }));
  return { cubes, design, expected: { unload: captured, outputs, outputCells }, notes: [] };
}

/** Fails if the logic differs. Gives a note for any netlist but the inserted one. */
export async function checkSameLogic(
  circuit: Circuit,
  { files, reading, wrapper: path = '' }: ResponsePlan & { source: 'netlist' },
  wrapper: WrapperFile,
): Promise<string[]> {
  const isInserted = async (file: string): Promise<boolean> =>
    existsSync(file) && (await checksumOf(file)) === wrapper.files[wrapper.netlist];
  if (files.length === 1 && (await isInserted(files[0]))) return [];
  const note = (outcome: string): string[] => [
    `this is not the netlist that insert wrote, ${outcome}. The image is for chips made from this one: their identity does not tell the two apart`,
  ];
  const inserted = join(dirname(path), wrapper.netlist);
  if (!(await isInserted(inserted))) return note('which is no longer there to compare it with');
  let firstWrong: string | undefined;
  try {
    const original = withWrappedPins(await readNetlist(inserted, { ...reading, top: wrapper.top }), wrapper);
    const answers = answersOf(original, wrapper);
    ({ firstWrong } = compareExpected(circuit, answers));
    // Such a latch starts a capture with what the shift left, and that does depend on the order.
    const isInDoubt = findLateLatches(original, shiftConditions(original, answers.design).clocks).length > 0;
    if (firstWrong && isInDoubt) return note('and its latches answer otherwise, as they may in another chain order');
  } catch (error) {
    if (!(error instanceof ScanpackError)) throw error;
    return note(`and cannot be compared with it (${error.message.split('\n')[0]})`);
  }
  if (firstWrong) throw misfit(circuit, wrapper, `its logic is not that of ${wrapper.netlist}\n  random ${firstWrong}`);
  return note('though it answers random vectors alike');
}
