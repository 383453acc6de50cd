/** For a budget that a core's usual relaxation does not meet: tests of as few vectors as can be found. */
import { closeChoices } from '../../../atpg/fill.js';
import { generateTests } from '../../../atpg/generate/generate-tests.js';
import { controlCells } from '../../../atpg/relax/test-finder.js';
import type { OnProgress } from '../../../base/progress.js';
import { EFFORT_SCALE } from '../../../coding/format.js';
import { FaultStatus, lostFaults } from '../../../faults/fault-table.js';
import { setHeldColumns } from '../../../simulation/held-pins.js';
import type { Soc } from '../../../soc/soc.js';
import { encodeAlone, type GeneratedCore } from '../../encode/encode.js';
import type { LoadedCore } from '../../load/load.js';
import type { NetlistSource } from '../../load/responses.js';
import { hasOwnPatterns } from '../../plan/plan.js';
import { gradeGiven } from '../grade-given.js';
import { generatedTests, givenTests, type TestSet } from '../test-set.js';

/** New cubes for the faults that the given patterns detect, where nothing rests on those patterns' own choices. */
async function compacted(core: LoadedCore, onProgress?: OnProgress): Promise<TestSet | undefined> {
  const netlist = core.responses as NetlistSource;
  const { model } = netlist;
  if (hasOwnPatterns(core.plan) || controlCells(model).length + model.circuit.contentions.length > 0) return undefined;
  const given = await gradeGiven(netlist, core.patterns.cubes, { onProgress });
  const status = given.status.map((found) =>
    found === FaultStatus.detected ? FaultStatus.undetected : FaultStatus.constrained,
  );
  const effort = EFFORT_SCALE[core.plan.encoding.effort];
  const { cubes, faults } = await generateTests(model, { ...given, status }, { effort, onProgress });
  if (lostFaults(given, faults).length > 0 || cubes.vectors >= core.patterns.cubes.vectors) return undefined;
  return generatedTests(core, setHeldColumns(closeChoices(cubes, model), model.cells));
}

/** The cubes are stored whole, since relaxation adds vectors where they save bits. */
export async function fewestVectors(core: LoadedCore, soc: Soc, onProgress?: OnProgress): Promise<GeneratedCore> {
  return encodeAlone((await compacted(core, onProgress)) ?? givenTests(core), soc, onProgress);
}
