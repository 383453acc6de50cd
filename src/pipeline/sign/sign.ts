/** Gives encoded cores their signatures, and the emulator the cores that answer them. */
import type { ResponseUnit } from '../../../emulator/machine.js';
import { isFailedCheck, ScanpackError } from '../../base/errors.js';
import type { ChainGeometry } from '../../chip/scan-port.js';
import { PayloadReader } from '../../coding/payload/payload-reader.js';
import { cancelingCheck, computeSignature, countUnknowns, plainCheck, type Traffic } from '../../compaction/check.js';
import { netlistResponder, type Responder } from '../../compaction/responders.js';
import type { Responses, ScanOutShape } from '../../compaction/scan-out.js';
import { type Recording, recordedUnit, simulatedUnit } from '../../compaction/units.js';
import { describeFault } from '../../faults/fault-names.js';
import { type CubeSet, cubesFromRows } from '../../patterns/cube-set.js';
import type { ScanDesign } from '../../patterns/pattern-set.js';
import { restitch, type Stitching, unstitch } from '../../soc/stitching.js';
import type { VerifyJob } from '../../verify/job.js';
import { verifyImage } from '../../verify/verify-image.js';
import type { EncodedCore } from '../encode/encode-core.js';
import { appliedVectors } from '../encode/replay.js';
import type { CoreTest } from '../load/responses.js';

export interface StitchedCore {
  geometry: ChainGeometry;
  design: ScanDesign;
  stitching?: Stitching;
}

const stitchedCore = ({ geometry, core, stitching }: EncodedCore): StitchedCore => ({
  geometry,
  design: core.patterns.design,
  stitching,
});

function shapeOf({ geometry, design, stitching }: StitchedCore): ScanOutShape {
  const inverting = design.chains?.map((chain) => chain.inverting ?? false) ?? [];
  const asInFile =
    !stitching?.order && design.chains?.map(({ length }) => length).join() === geometry.chainLengths.join();
  if (asInFile || !inverting.includes(true)) return { ...geometry, inverting };
  throw new ScanpackError('unsupported', 'chains that invert cannot be cut or ordered anew and keep a known signature');
}

function respondAtPins(respond: Responder, cellValues: CubeSet, stitching?: Stitching): Responses {
  const { unload, outputs } = respond(cellValues);
  return { unload: restitch(unload, stitching), outputs };
}

function goodResponses(encoded: EncodedCore, respond: Responder): Responses {
  const stages = [encoded.random, encoded].flatMap((stage) => (stage ? appliedVectors(stage) : []));
  const rows = stages.flatMap(({ vectors, stride, value }) =>
    Array.from({ length: vectors }, (_, vector) => value.subarray(vector * stride, (vector + 1) * stride)),
  );
  return respondAtPins(respond, cubesFromRows(rows, stages[0].cells), encoded.stitching);
}

function trafficOf(encoded: EncodedCore): Traffic {
  return (port) => {
    for (const stage of [encoded.random, encoded]) stage?.format.decode(new PayloadReader(stage.payload), port);
  };
}

export function withSignatures(encodings: EncodedCore[], tests: (CoreTest | undefined)[] = []): EncodedCore[] {
  const responses = encodings.map((encoded, core) => {
    const test = tests[core];
    return test && test.source !== 'chip' ? goodResponses(encoded, test.respond) : undefined;
  });
  // Cores share the routine that compares, so one core's X bits make all of them cancel.
  const canceling = responses.some((answers) => answers && countUnknowns(answers) > 0);
  return encodings.map((encoded, core) => {
    const [test, answers] = [tests[core], responses[core]];
    if (!test) return encoded;
    const [traffic, shape] = [trafficOf(encoded), shapeOf(stitchedCore(encoded))];
    if (answers && canceling) return { ...encoded, check: cancelingCheck(traffic, shape, answers) };
    const signature = test.source === 'chip' ? test.signature : computeSignature(traffic, shape, answers as Responses);
    return { ...encoded, check: plainCheck(traffic, shape, signature) };
  });
}

/** Simulates the netlist, with its fault, on whatever the firmware has shifted in. */
export function netlistUnit(
  core: StitchedCore,
  { model, fault }: CoreTest & { source: 'netlist' },
): () => ResponseUnit {
  const respond = netlistResponder(model, core.design, fault);
  const cells = model.cells.length;
  return () =>
    simulatedUnit(shapeOf(core), ({ cells: value, loaded: care }) => {
      const shifted = { vectors: 1, cells, stride: value.length, care, value };
      return [respondAtPins(respond, unstitch(shifted, core.stitching), core.stitching), 0];
    });
}

/** The most faithful core there is for `test`. */
export function unitFor(encoded: EncodedCore, test: CoreTest | undefined): (() => ResponseUnit) | undefined {
  if (test?.source === 'netlist') return netlistUnit(stitchedCore(encoded), test);
  if (test?.source !== 'file') return goodChip(encoded.check?.recording);
  const responses = goodResponses(encoded, test.respond);
  return () => simulatedUnit(shapeOf(stitchedCore(encoded)), (_, capture) => [responses, capture]);
}

export function goodChip(recording: Recording | undefined): (() => ResponseUnit) | undefined {
  return recording && (() => recordedUnit(recording, 'good'));
}

function injectedFault(tests: (CoreTest | undefined)[]): string | undefined {
  return tests.flatMap((test) =>
    test?.source === 'netlist' && test.fault ? describeFault(test.model, test.fault) : [],
  )[0];
}

/** For a run that has passed. */
export function testNotes(tests: (CoreTest | undefined)[]): string[] {
  const fault = injectedFault(tests);
  const notes = tests.flatMap((test) => (test?.source === 'netlist' ? test.notes : []));
  return fault === undefined ? notes : [...notes, `the test passes with ${fault} injected: that fault escapes it`];
}

/** Names the planted fault in the failure that it causes. */
export function withInjected<T>(tests: (CoreTest | undefined)[], run: Promise<T>): Promise<T> {
  const fault = injectedFault(tests);
  return run.catch((error) => {
    const isCaused = fault !== undefined && isFailedCheck(error) && error.code === 'signature-mismatch';
    throw isCaused ? new ScanpackError(error.code, `${error.message}\n  the fault ${fault} was injected`) : error;
  });
}

/** Firmware that passes a bad chip is worse than none. `job` has passed, and `recordings` go with its targets. */
export async function checkBadChipsFail(job: VerifyJob, recordings: (Recording | undefined)[]): Promise<void> {
  for (const [bad, recording] of recordings.entries()) {
    if (!recording) continue;
    const targets = job.targets.map((target, core) => ({
      ...target,
      onApplied: undefined,
      responses: core === bad ? () => recordedUnit(recording, 'bad') : (goodChip(recordings[core]) ?? target.responses),
    }));
    const failure = await verifyImage({ ...job, targets, engine: 'builtin' }).then(
      () => new ScanpackError('signature-mismatch', 'the firmware reports a pass even when the signature is wrong'),
      (error) => (isFailedCheck(error) && error.code === 'signature-mismatch' ? undefined : error),
    );
    if (failure) throw failure;
  }
}
