import { generateSelected } from '../../atpg/selects/generate-selected.js';
import type { OnProgress } from '../../base/progress.js';
import { EFFORT_SCALE } from '../../coding/format.js';
import type { Compactor } from '../../compaction/compactor.js';
import { scanOutShape } from '../../compaction/stitched-core.js';
import { playTraffic } from '../../compaction/traffic.js';
import { UnloadMapper } from '../../compaction/unload-map.js';
import { type FaultRows, FaultStatus, rowsWithStatus } from '../../faults/fault-table.js';
import type { LoadedCore } from '../load/load.js';
import type { NetlistSource } from '../load/responses.js';
import { hasOwnPatterns } from '../plan/plan.js';
import { gradeGiven } from './grade-given.js';
import { guardedModelOf } from './guarded-model.js';
import { generatedTests, givenTests, type TestSet } from './test-set.js';

/** Cubes for the faults of `rows`. `undefined` if there are none, or if the compactor has no selects. */
export async function selectedTests(
  core: LoadedCore,
  compactor: Compactor,
  rows: FaultRows,
  onProgress?: OnProgress,
): Promise<TestSet | undefined> {
  if (!compactor.selectLayout) return undefined;
  const { port, patterns, stitching, plan } = core;
  const netlist = core.responses as NetlistSource;
  const model = guardedModelOf(core, netlist);
  const shape = scanOutShape({ geometry: port, design: patterns.design, stitching });
  const mapper = new UnloadMapper({ shape, outputs: model.outputs.length, order: stitching?.order });
  playTraffic((lone) => lone.capture(), shape, mapper);
  const layout = compactor.selectLayout(mapper.finish());
  const options = { effort: EFFORT_SCALE[plan.encoding.effort], onProgress };
  const { cubes, observed } = await generateSelected(model, layout, netlist.faults, rows, options);
  return cubes.vectors > 0 ? { ...generatedTests(core, cubes), observed } : undefined;
}

/** Pseudo-random vectors have no selects of the generator's, and given patterns are kept. */
export function choosesSelects({ plan, responses }: LoadedCore): boolean {
  const isAllOwn = hasOwnPatterns(plan) && plan.generation.randomVectors === 0;
  return isAllOwn && responses.source === 'netlist' && plan.compactor?.selectLayout !== undefined;
}

/** In place of the core's generated cubes, which tell the faults that have a test. */
export async function generateWithSelects(core: LoadedCore, onProgress?: OnProgress): Promise<TestSet> {
  const graded = await gradeGiven(core.responses as NetlistSource, core.patterns.cubes, { onProgress });
  const rows = rowsWithStatus(graded, FaultStatus.detected);
  return (await selectedTests(core, core.plan.compactor as Compactor, rows, onProgress)) ?? givenTests(core);
}
