/** The coverage of anyone's patterns, as a tester would apply them. */

import { withLaunch } from '../atpg/protocol/given-launch.js';
import { ScanpackError } from '../base/errors.js';
import { counted } from '../base/numbers.js';
import { runOperation } from '../base/operation.js';
import { type ProgressOptions, stageProgress } from '../base/progress.js';
import { describePatternCoverage, type PatternCoverage } from '../faults/fault-coverage.js';
import { coverageByModule, type ModuleCoverage } from '../faults/fault-list.js';
import { grade as gradeCaptures } from '../faults/grade.js';
import { gradeShift } from '../faults/shift/grade-shift.js';
import { markUntestable } from '../faults/untestable.js';
import type { PatternSet } from '../patterns/pattern-set.js';
import { isFillNote, readPatterns } from '../patterns/read-patterns.js';
import { holdPins } from '../simulation/held-pins.js';
import { countPatterns, type PatternCounts } from './encode/encode-core.js';
import { launchRequest } from './load/launch-request.js';
import { circuitOf, loadNetlist } from './load/responses.js';
import { checkFaultOptions, type FaultOptions, writeFaultList } from './plan/fault-options.js';
import type { DesignOptions } from './plan/options.js';
import { planResponses } from './plan/plan.js';
import { launchNotes } from './run/launch-notes.js';

export interface GradeOptions extends DesignOptions, FaultOptions, ProgressOptions {
  /** Folders, besides the including file's own, from which STIL may include files. */
  includeFolders?: string[];
}

export interface GradeResult {
  ok: true;
  patterns: PatternCounts;
  /** The 0s and 1s that the file expects, and those of them that the netlist leaves unknown. It contradicts none. */
  expected: { compared: number; unknown: number };
  coverage: PatternCoverage;
  modules: ModuleCoverage[];
  notes: string[];
}

async function gradePatterns(source: PatternSet | string, options: GradeOptions): Promise<GradeResult> {
  const { includeFolders, onProgress } = options;
  const plan = planResponses(options, undefined)(undefined);
  if (plan.source !== 'netlist') throw new ScanpackError('usage', 'name the netlist with --netlist');
  await checkFaultOptions(options, true);
  const reading = { includeFolders, onProgress: (done: number) => onProgress?.({ stage: 'reading', done }) };
  const read = typeof source === 'string' ? await readPatterns(source, reading) : source;
  const circuit = await circuitOf(plan);
  const launched = withLaunch(circuit, read, await launchRequest(plan.faults), options.hold);
  const patterns = holdPins(circuit, launched, options.hold);
  const { model, shift, faults: collapsed, comparison } = await loadNetlist(plan, patterns);
  const testable = markUntestable(circuit, collapsed);
  const captured = await gradeCaptures(model, testable, patterns.cubes, stageProgress('grading', options));
  const faults = gradeShift(model, shift, captured, patterns.cubes);
  await writeFaultList(options, [{ circuit, faults }]);

  const { compared, unknown } = comparison;
  const notes = [
    ...patterns.notes.filter((note) => !isFillNote(note)),
    ...model.notes,
    ...launchNotes(patterns.design.launch, model),
  ];
  if (unknown > 0) notes.push(`the netlist leaves ${counted(unknown, 'expected response bit')} unknown`);
  if (shift && !shift.trace.isStitched) notes.push('the netlist has no scan chains, so only the captures are graded');
  return {
    ok: true,
    patterns: countPatterns(read.cubes),
    expected: { compared, unknown },
    coverage: describePatternCoverage(circuit, faults),
    modules: coverageByModule({ circuit, faults }),
    notes,
  };
}

/** `patterns` is a pattern set or the path of a pattern file. A fault counts if it shows however the X bits are filled. */
export function grade(patterns: PatternSet | string, options: GradeOptions): Promise<GradeResult> {
  return runOperation(() => gradePatterns(patterns, options ?? {}));
}
