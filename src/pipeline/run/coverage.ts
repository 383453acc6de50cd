/** Grades a run: which faults would have changed its verdict, and whether its vectors keep those of the given patterns. */

import { bytesToWords } from '../../base/files/words.js';
import { counted } from '../../base/numbers.js';
import { type ProgressOptions, stageProgress } from '../../base/progress.js';
import type { ChainGeometry } from '../../chip/scan-port.js';
import { clocksOf, portRoutes } from '../../compaction/port-clocks.js';
import type { LoggedRun } from '../../compaction/port-log.js';
import { recognizeVerdict } from '../../compaction/registry.js';
import { countUnknowns } from '../../compaction/scan-out.js';
import { describeCoverage, type FaultCoverage, type PinFaultCounts, percentages } from '../../faults/fault-coverage.js';
import type { GradedCircuit } from '../../faults/fault-list.js';
import { listFaults } from '../../faults/fault-names.js';
import {
  countWithStatus,
  describeByModel,
  FaultStatus,
  type FaultTable,
  lostFaults,
} from '../../faults/fault-table.js';
import { checkCoverage, grade } from '../../faults/grade.js';
import { gradeVerdict, hasUnknownValues } from '../../faults/grade-verdict.js';
import { withProofs } from '../../faults/proofs.js';
import { markUntestable } from '../../faults/untestable.js';
import type { VerdictView } from '../../faults/verdict-view.js';
import type { Image } from '../../image/image.js';
import type { CubeSet } from '../../patterns/cube-set.js';
import { type Stitching, unstitch } from '../../soc/stitching.js';
import { gradeGiven } from '../generate/grade-given.js';
import type { NetlistSource } from '../load/responses.js';
import { gradeShiftFaults, type ShiftedCore } from '../sign/shift-grading.js';

/**
 * Counts of collapsed faults, the untestable ones included. The fields of `FaultCoverage` are those of the
 * verdict, and absent in older manifests.
 */
export interface Coverage extends Partial<FaultCoverage> {
  faults: number;
  /** At the scan cells and outputs, however the X bits are filled. */
  detectedByGiven: number;
  /** These change the image's verdict. Where a note says that no verdict was graded, this is `detectedAtCells`. */
  detectedByApplied: number;
  /** The applied vectors bring these to a known scan cell or output, before the compactor. Absent in older manifests. */
  detectedAtCells?: number;
  /** Not among the detected: whether the verdict changes depends on unknown values. Absent in older manifests. */
  possiblyDetected?: number;
  /** False: the test is too large to rule out that errors cancel in the signature. Absent where no verdict was graded. */
  aliasingChecked?: boolean;
  /** With both models, the other fields are those of the stuck-at faults. */
  transition?: Coverage;
}

export interface GradedCore extends ShiftedCore {
  /** The given patterns. */
  cubes: CubeSet;
  geometry: ChainGeometry;
  stitching: Stitching | undefined;
}

export interface GradedRun extends GradedCircuit {
  coverage: Coverage;
  notes: string[];
}

interface Gradings {
  given: FaultTable;
  atCells: FaultTable;
  atVerdict: FaultTable;
}

/** A fault that disturbs the shift shows by the port's traffic, so it counts for the given patterns as at the cells. */
function withShift(
  core: GradedCore,
  run: LoggedRun,
  applied: CubeSet,
  captures: Gradings,
  view?: VerdictView,
): Gradings {
  const traffic = {
    ...portRoutes(core),
    backward: run.backward,
    joined: run.joined,
    clocksAfter: (vector: number) => clocksOf(core.geometry, run.unloadWrites[vector]),
  };
  const { atCells, atVerdict } = gradeShiftFaults(core, traffic, applied, view);
  return {
    given: atCells(captures.given),
    atCells: atCells(captures.atCells),
    atVerdict: atVerdict(captures.atVerdict),
  };
}

function romWords({ segments }: Image): Uint32Array[] {
  return segments.map(({ address, bytes }) => {
    const aligned = bytes.subarray(-address & 3);
    return bytesToWords(aligned.subarray(0, aligned.length & ~3));
  });
}

function verdictNotes({ model }: NetlistSource, { atCells, atVerdict }: Gradings): string[] {
  const hidden = lostFaults(atCells, atVerdict);
  if (hidden.length === 0) return [];
  const names = listFaults(model, atCells, hidden);
  return [`the signature can miss ${counted(hidden.length, 'fault')} that the scan cells and outputs show: ${names}`];
}

/** Fails with `coverage-loss` if the vectors miss a fault that the given patterns detect. */
export async function gradeRun(
  core: GradedCore,
  run: LoggedRun,
  image: Image,
  options: ProgressOptions,
): Promise<GradedRun> {
  const { netlist, cubes, stitching } = core;
  const { model, faults } = netlist;
  const given = await gradeGiven(netlist, cubes, options);
  const applied = unstitch(run.shifted, stitching);
  const isRead = run.readings.some(({ start, end }) => end > start);
  const hasUnknowns = (): boolean => hasUnknownValues(model, applied) && countUnknowns(netlist.respond(applied)) > 0;
  const view = isRead ? recognizeVerdict(run, romWords(image), hasUnknowns) : undefined;
  const progress = stageProgress('grading the applied vectors', options);
  const grading = view && (await gradeVerdict(model, faults, applied, view, progress));
  const atCells = grading?.atCells ?? (await grade(model, faults, applied, progress));
  checkCoverage(model, given, atCells);

  const captures = { given, atCells, atVerdict: grading?.atVerdict ?? atCells };
  const gradings = withShift(core, run, applied, captures, view);
  const { circuit } = model;
  const graded = { circuit, faults: withProofs(markUntestable(circuit, gradings.atVerdict), netlist.proofs) };
  const detected = (table: FaultTable): number => countWithStatus(table, FaultStatus.detected);
  const coverage = describeByModel([graded.faults, gradings.given, gradings.atCells], (verdict, byGiven, cells) => ({
    ...describeCoverage(circuit, verdict),
    detectedByGiven: detected(byGiven),
    detectedByApplied: detected(verdict),
    detectedAtCells: detected(cells),
    possiblyDetected: countWithStatus(verdict, FaultStatus.possiblyDetected),
    ...(grading && { aliasingChecked: grading.isAliasingChecked }),
  }));
  if (grading) return { ...graded, coverage, notes: verdictNotes(netlist, gradings) };
  const reason = isRead
    ? "the image's way of canceling unknown bits is not one of scanpack's, and may hide faults"
    : 'the image reads no signature, so no fault changes its verdict';
  return { ...graded, coverage, notes: [`the coverage is that at the scan cells and outputs: ${reason}`] };
}

export function sumCoverage(cores: (Coverage | undefined)[]): Coverage | undefined {
  const graded = cores.filter((coverage) => coverage !== undefined);
  const total = (key: Exclude<keyof Coverage, 'aliasingChecked' | 'model' | 'pinFaults' | 'transition'>): number =>
    graded.reduce((sum, coverage) => sum + (coverage[key] ?? 0), 0);
  if (graded.length === 0) return undefined;
  const checks = graded.flatMap(({ aliasingChecked }) => aliasingChecked ?? []);
  const pinTotal = (key: keyof PinFaultCounts): number =>
    graded.reduce((sum, { pinFaults }) => sum + (pinFaults?.[key] ?? 0), 0);
  const pinFaults = { faults: pinTotal('faults'), detected: pinTotal('detected'), untestable: pinTotal('untestable') };
  const transition = sumCoverage(graded.map((coverage) => coverage.transition));
  return {
    model: graded[0].model ?? 'stuck-at',
    faults: total('faults'),
    detected: total('detected'),
    untestable: total('untestable'),
    constrained: total('constrained'),
    aborted: total('aborted'),
    ...percentages(pinFaults),
    pinFaults,
    detectedByGiven: total('detectedByGiven'),
    detectedByApplied: total('detectedByApplied'),
    detectedAtCells: total('detectedAtCells'),
    possiblyDetected: total('possiblyDetected'),
    aliasingChecked: checks.length > 0 ? !checks.includes(false) : undefined,
    ...(transition && { transition }),
  };
}
