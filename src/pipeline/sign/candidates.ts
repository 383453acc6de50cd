/** What decides between compactors, and what the user is told of the one that is chosen. */
import { counted, grouped, percent } from '../../base/numbers.js';
import type { Compactor } from '../../compaction/compactor.js';
import { countWithStatus, FaultStatus, lostFaults } from '../../faults/fault-table.js';
import { overflows, place } from '../../image/link.js';
import type { Soc } from '../../soc/soc.js';
import { shiftTrafficOf } from '../generate/keep-shift.js';
import { programFor } from '../link/program.js';
import type { NetlistSource } from '../load/responses.js';
import { gradeShiftFaults } from './shift-grading.js';
import { type SignedCore, storedPasses } from './sign.js';
import type { GradedCore } from './top-up-pass.js';

/** A smaller fall in observability gets no note. */
const NOTABLE_FALL = 0.01;

interface Size {
  /** The bytes that do not fit ROM and RAM. */
  excess: number;
  /** In ROM and in the tester. */
  bytes: number;
}

interface FaultCounts {
  /** As the image's coverage will count them, so with the faults in the shift. */
  detected: number;
  hidesAny: boolean;
}

/** An image with one compactor. */
export interface Candidate extends Size, FaultCounts {
  compactor: Compactor;
  cores: SignedCore[];
  /** Of the core that has the least. */
  observability: number;
}

const counts = new WeakMap<GradedCore, FaultCounts>();

/** Done once for each signing, as that is. */
function countFaults(graded: GradedCore): FaultCounts {
  const known = counts.get(graded);
  if (known) return known;
  const { signed, test, missed } = graded;
  const { responses, wrapper, patterns } = signed.tests.core;
  const core = {
    netlist: responses as NetlistSource,
    wrapperShift: wrapper?.shift,
    backwardPin: patterns.design.backwardPin,
  };
  const inShift = gradeShiftFaults(core, shiftTrafficOf(signed, false), test.vectors, test.view);
  const [atCells, atVerdict] = [inShift.atCells(test.grading.atCells), inShift.atVerdict(test.grading.atVerdict)];
  const found = {
    detected: countWithStatus(atVerdict, FaultStatus.detected),
    hidesAny: missed > 0 || lostFaults(atCells, atVerdict).length > 0,
  };
  counts.set(graded, found);
  return found;
}

function sizeOf(cores: SignedCore[], soc: Soc): Size {
  const placement = place(programFor(cores, soc));
  const streamed = soc.tester ? cores.flatMap(storedPasses) : [];
  return {
    excess: overflows(placement).reduce((sum, { needed, room }) => sum + needed - room, 0),
    bytes: streamed.reduce((sum, { payload }) => sum + payload.byteLength, placement.romBytes),
  };
}

/** `graded` has those of `cores` whose responses are checked. */
export function candidateOf(compactor: Compactor, cores: SignedCore[], graded: GradedCore[], soc: Soc): Candidate {
  const faults = graded.map(countFaults);
  return {
    compactor,
    cores,
    ...sizeOf(cores, soc),
    detected: faults.reduce((sum, { detected }) => sum + detected, 0),
    hidesAny: faults.some(({ hidesAny }) => hidesAny),
    observability: Math.min(...cores.map(({ check }) => check?.observability ?? 1)),
  };
}

/** The better one first. */
export function compareCandidates(a: Candidate, b: Candidate): number {
  return a.excess - b.excess || b.detected - a.detected || a.bytes - b.bytes;
}

/** False if `best` hides nothing, and is no larger than the compactor's code would make it with no control words. */
export function mayBeat(best: Candidate, compactor: Compactor, soc: Soc): boolean {
  if (best.hidesAny) return true;
  const bare = best.cores.map(({ check, tests, ...encoded }) => ({
    ...encoded,
    tests: { ...tests, topUp: undefined },
    check: check && { ...check, compactor, control: new Uint32Array(0) },
  }));
  return compareCandidates({ ...best, ...sizeOf(bare, soc) }, best) < 0;
}

/** What the first of `ranked` gives up against the others. */
export function tradeNotes([chosen, ...others]: Candidate[]): string[] {
  const { name } = chosen.compactor;
  const notes: string[] = [];
  const [surest] = others.toSorted((a, b) => b.detected - a.detected);
  if (surest && surest.detected > chosen.detected) {
    notes.push(
      `${name} was chosen to fit the memories: ${surest.compactor.name} detects ${counted(surest.detected - chosen.detected, 'fault')} more, and lacks ${counted(surest.excess, 'byte')} of room`,
    );
  }
  const [widest] = others.toSorted((a, b) => b.observability - a.observability);
  if (widest && widest.observability - chosen.observability >= NOTABLE_FALL) {
    notes.push(
      `${name} checks ${percent(chosen.observability)} of the known response bits, so defects other than the graded faults have fewer places to show. ` +
        `On the same vectors, --compactor ${widest.compactor.name} checks ${percent(widest.observability)}, in ${grouped(widest.bytes)} bytes against ${grouped(chosen.bytes)}, ` +
        `and detects ${grouped(widest.detected)} faults against ${grouped(chosen.detected)}`,
    );
  }
  return notes;
}
