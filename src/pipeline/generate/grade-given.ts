/** Grades the user's patterns once, however many relaxations and runs are held against them. */
import { type ProgressOptions, stageProgress } from '../../base/progress.js';
import type { FaultTable } from '../../faults/fault-table.js';
import { grade } from '../../faults/grade.js';
import type { CubeSet } from '../../patterns/cube-set.js';
import type { NetlistSource } from '../load/responses.js';

const gradings = new WeakMap<NetlistSource, { given: CubeSet; graded: Promise<FaultTable> }>();

export function gradeGiven(netlist: NetlistSource, given: CubeSet, options: ProgressOptions): Promise<FaultTable> {
  const known = gradings.get(netlist);
  if (known?.given === given) return known.graded;
  const graded = grade(netlist.model, netlist.faults, given, stageProgress('grading the given patterns', options));
  gradings.set(netlist, { given, graded });
  return graded;
}
