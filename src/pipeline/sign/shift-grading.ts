/** The faults that disturb the shift. They show by the port's traffic, whatever a simulation of the captures says. */
import type { FaultTable } from '../../faults/fault-table.js';
import { ShiftGrader } from '../../faults/shift/grade-shift.js';
import type { ShiftTraffic } from '../../faults/shift/shift-traffic.js';
import type { VerdictView } from '../../faults/verdict-view.js';
import type { CubeSet } from '../../patterns/cube-set.js';
import type { CycleConstants } from '../../patterns/pattern-set.js';
import { backwardLevels } from '../load/backward-shift.js';
import type { NetlistSource } from '../load/responses.js';

export interface ShiftedCore {
  netlist: NetlistSource;
  /** What the wrapper does in the shift, if `insert` wrote it. */
  wrapperShift?: CycleConstants;
  backwardPin?: string;
}

/** Each corrects a grading of the captures. */
export interface ShiftGrading {
  atCells(graded: FaultTable): FaultTable;
  atVerdict(graded: FaultTable): FaultTable;
}

/** Without a `view`, the verdict is taken to see what the cells do. */
export function gradeShiftFaults(
  { netlist: { model, shift, faults }, wrapperShift, backwardPin }: ShiftedCore,
  traffic: Omit<ShiftTraffic, 'checksPadding'>,
  applied: CubeSet,
  view?: VerdictView,
): ShiftGrading {
  if (!shift?.chains.length) return { atCells: (graded) => graded, atVerdict: (graded) => graded };
  const ways = shift.backward && traffic.backward?.includes(true) ? [shift, shift.backward] : [shift];
  const graders = ways.map((way) => new ShiftGrader(model, way, faults));
  const [atCells, atVerdict] = [new Set<number>(), new Set<number>()];
  const whole = { ...traffic, checksPadding: true };
  for (const [way, grader] of graders.entries()) {
    const shown = grader.findShown(grader.rows, applied, whole);
    if (wrapperShift && view?.isLossless) {
      const open = grader.rows.filter((row) => !shown.has(row) && !atCells.has(row));
      const levels = ways[way].isBackward ? backwardLevels(wrapperShift, backwardPin) : wrapperShift;
      for (const row of grader.findShownInSequence(open, applied, whole, levels)) shown.add(row);
    }
    const kept =
      !view || view.isLossless
        ? shown
        : grader.findShown([...shown], applied, { ...traffic, checksPadding: false }, view);
    for (const row of shown) atCells.add(row);
    for (const row of kept) atVerdict.add(row);
  }
  const mark = (graded: FaultTable, shown: Set<number>): FaultTable =>
    graders.reduce((table, grader) => grader.mark(table, shown), graded);
  return { atCells: (graded) => mark(graded, atCells), atVerdict: (graded) => mark(graded, atVerdict) };
}
