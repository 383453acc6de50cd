/** A core's netlist, with the paths that are too late for a capture at speed. */
import { readDesign } from '../../netlist/read-design.js';
import type { Circuit } from '../../simulation/circuit.js';
import { readNetlist } from '../../simulation/read-netlist.js';
import { analyseTiming, withLatePaths } from '../../timing/find-late-paths.js';
import type { ResponsePlan } from '../plan/plan.js';
import { withStoredTiming } from '../stored/stored-timing.js';

export async function readTimedNetlist(
  plan: ResponsePlan & { source: 'netlist' },
  wrapper = plan.wrapperTiming,
): Promise<Circuit> {
  const { files, reading, timing, builtTiming } = plan;
  if (!timing) {
    const circuit = await readNetlist(files, reading);
    return builtTiming ? withStoredTiming(circuit, builtTiming) : circuit;
  }
  const libraries = [...(reading.liberty ?? []), ...(reading.cells ?? [])];
  const analysis = await analyseTiming(await readDesign(files, reading), libraries, timing, wrapper);
  return withLatePaths(analysis, timing.capturePeriod);
}
