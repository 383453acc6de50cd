/** The good and bad chips that an image is run against. */

import type { ResponseUnit } from '../../../emulator/machine.js';
import { isFailedCheck, ScanpackError } from '../../base/errors.js';
import { brokenShiftUnit } from '../../compaction/broken-shift.js';
import type { Compactor } from '../../compaction/compactor.js';
import { portRoutes } from '../../compaction/port-clocks.js';
import { RecordedTests } from '../../compaction/recorded-tests.js';
import type { Recording } from '../../compaction/recording.js';
import { recordedUnit } from '../../compaction/recording.js';
import { netlistResponder } from '../../compaction/responders.js';
import type { StitchedCore } from '../../compaction/stitched-core.js';
import { respondAtPins, scanOutShape } from '../../compaction/stitched-core.js';
import { describeFault } from '../../faults/fault-names.js';
import { BrokenChains } from '../../faults/shift/broken-chains.js';
import { unstitch } from '../../soc/stitching.js';
import type { VerifyJob } from '../../verify/job.js';
import { prepareReruns } from '../../verify/verify-image.js';
import type { NetlistSource, ResponseSource } from '../load/responses.js';
import type { SignedCore } from '../sign/sign.js';
import { goodResponses, stitchedCore } from '../sign/sign.js';

/** Makes a unit for each run, since a unit has state. */
type Chip = () => ResponseUnit;

/** Simulates the netlist, with its fault, on whatever the firmware has shifted in. */
export function netlistChip(core: StitchedCore, { model, shift, fault }: NetlistSource, compactor: Compactor): Chip {
  const broken = fault && shift && BrokenChains.with(model, shift, portRoutes(core), fault);
  if (broken) return () => brokenShiftUnit(compactor, scanOutShape(core), broken());
  const respond = netlistResponder(model, core.design, fault);
  const cells = model.cells.length;
  return () =>
    compactor.unit(scanOutShape(core), ({ cells: value, loaded: care }) => {
      const shifted = { vectors: 1, cells, stride: value.length, care, value };
      return [respondAtPins(respond, unstitch(shifted, core.stitching), core), 0];
    });
}

export function recordedChip(recording: Recording | undefined): Chip | undefined {
  return recording && (() => recordedUnit(recording, 'good'));
}

/** For any firmware, which may run the test more than once. */
export function repeatableChip(core: StitchedCore, recording: Recording | undefined): Chip | undefined {
  const writes = recording?.firstLoadWrites;
  return recording && writes ? () => new RecordedTests(recording, writes, scanOutShape(core)) : recordedChip(recording);
}

export function mostFaithfulChip(signed: SignedCore): Chip | undefined {
  const { check } = signed;
  const { responses } = signed.tests.core;
  if (!check) return undefined;
  if (responses.source === 'netlist') return netlistChip(stitchedCore(signed), responses, check.compactor);
  if (responses.source !== 'file') return recordedChip(check.recording);
  const good = goodResponses(signed, responses.respond);
  return () => check.compactor.unit(scanOutShape(stitchedCore(signed)), (_, capture) => [good, capture]);
}

function injectedFault(sources: ResponseSource[]): string | undefined {
  return sources.flatMap((known) =>
    known.source === 'netlist' && known.fault ? describeFault(known.model, known.fault) : [],
  )[0];
}

/** For a run that has passed. */
export function responseNotes(sources: ResponseSource[]): string[] {
  const fault = injectedFault(sources);
  const notes = sources.flatMap((known) => {
    if (known.source === 'file') return known.notes;
    return known.source === 'netlist' ? known.model.notes : [];
  });
  return fault === undefined
    ? notes
    : [...notes, `the test passes with ${fault} injected, so it does not detect that fault`];
}

/** Names the planted fault in the failure that it causes. */
export function withInjected<T>(sources: ResponseSource[], run: Promise<T>): Promise<T> {
  const fault = injectedFault(sources);
  return run.catch((error) => {
    const isCaused = fault !== undefined && isFailedCheck(error) && error.code === 'signature-mismatch';
    throw isCaused ? new ScanpackError(error.code, `${error.message}\n  the fault ${fault} was injected`) : error;
  });
}

export const PASSES_BAD_CHIP = 'the firmware reports a pass even when the signature is wrong';

/** Firmware that passes a bad chip is worse than none. `job` is a build's and has passed; `recordings` go with its targets. */
export async function checkBadChipsFail(job: VerifyJob, recordings: (Recording | undefined)[]): Promise<void> {
  if (!recordings.some(Boolean)) return;
  const passes = await prepareReruns(job);
  for (const bad of recordings.keys()) {
    const chips = recordings.map(
      (recording, core) => recording && recordedUnit(recording, core === bad ? 'bad' : 'good'),
    );
    if (chips[bad] && (await passes(chips))) throw new ScanpackError('signature-mismatch', PASSES_BAD_CHIP);
  }
}
