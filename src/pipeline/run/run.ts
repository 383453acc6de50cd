/** The run stage: an image passes on a good chip and fails on a bad one, and gives its figures. */

import type { OnProgress } from '../../base/progress.js';
import type { GradedCircuit } from '../../faults/fault-list.js';
import { notesOn } from '../../soc/cores.js';
import type { ShiftPower } from '../../soc/shift-power.js';
import type { BuildResult, CoreResult } from '../build-result.js';
import { limitsOf, runResult, sumPatterns, sumRelaxed } from '../build-result.js';
import { encodingNotes } from '../encode/encode.js';
import { countPatterns } from '../encode/encode-core.js';
import { TWO_WAY_NOTE } from '../encode/two-way.js';
import { leadingVectors, preludeVectors } from '../generate/test-set.js';
import type { FittedStream } from '../link/fit-ring.js';
import type { LinkedCores } from '../link/link.js';
import { payloadBitsOf } from '../link/program.js';
import { type SignedCore, stitchedCore, trafficOf } from '../sign/sign.js';
import type { WatchedCore } from './applied-watch.js';
import { AppliedWatch } from './applied-watch.js';
import { captureNotes } from './capture-notes.js';
import { chipAssumptions } from './chip-assumptions.js';
import { checkBadChipsFail, mostFaithfulChip, responseNotes, withInjected } from './chips.js';
import { compactorNotes } from './compactor-notes.js';
import type { Coverage } from './coverage.js';
import { sumCoverage } from './coverage.js';
import { CoverageWatch, type CoveredCore } from './coverage-watch.js';
import { insertedTimingNotes, launchNotes } from './launch-notes.js';
import { paddingNotes, wrapperNotes } from './layout-notes.js';
import type { ImageRun } from './run-image.js';
import { runImage, testerFor } from './run-image.js';
import { describeStream } from './stream-result.js';

export interface Proof extends LinkedCores, ImageRun {
  /** With a tester. */
  stream: FittedStream | undefined;
  result: BuildResult;
  /** The cores that have a netlist. */
  graded: GradedCircuit[];
}

function describeCore(signed: SignedCore, power: ShiftPower, coverage: Coverage | undefined): CoreResult {
  const { tests, format, params, check } = signed;
  const { name = '', patterns, responses } = tests.core;
  const isChecked = check !== undefined && responses.source !== 'none';
  const stored = {
    patterns: countPatterns(tests.cubes),
    randomVectors: preludeVectors(tests),
    centres: tests.centres,
    withSelects: tests.observed && (true as const),
  };
  return {
    name,
    format: format.name,
    params,
    patterns: countPatterns(patterns.cubes),
    size: { payloadBits: payloadBitsOf(signed) },
    power,
    responses: isChecked
      ? {
          source: responses.source,
          compactor: check.compactor.name,
          signature: check.signature,
          unknownBits: check.unknownBits,
          observability: check.observability,
          controlBits: 32 * check.control.length,
          topUpVectors: tests.topUp?.vectors,
        }
      : undefined,
    relaxed: tests.origin === 'generated' ? stored : undefined,
    generated: tests.core.plan.input.patterns === undefined || undefined,
    coverage,
  };
}

/** What a pass in the emulator takes for granted, or has cost more than the user would guess. */
function hardwareNotes(signed: SignedCore): string[] {
  const { core } = signed.tests;
  const { design } = core.patterns;
  const notes = [...core.shiftNotes];
  if (!core.wrapper) notes.push(...captureNotes(design, core.port), ...wrapperNotes(design, core.port));
  if (core.responses.source === 'netlist') {
    const { model } = core.responses;
    notes.push(...(core.wrapper ? insertedTimingNotes(model) : launchNotes(design.launch, model)));
  }
  if (!core.wrapper && signed.isTwoWay) notes.push(TWO_WAY_NOTE);
  if (core.responses.source === 'file') notes.push(...paddingNotes(core.patterns.design, core.port, trafficOf(signed)));
  return notesOn(core, [...notes, ...compactorNotes(signed)]);
}

function watchedCore({ geometry, vectors, tests }: SignedCore): WatchedCore {
  return { chainLengths: geometry.chainLengths, vectors: vectors + leadingVectors(tests) };
}

function coveredCore(signed: SignedCore): CoveredCore {
  const { name, patterns, responses, wrapper } = signed.tests.core;
  return { ...stitchedCore(signed), name, given: patterns.cubes, responses, wrapperShift: wrapper?.shift };
}

export async function run(
  linked: LinkedCores,
  stream: FittedStream | undefined,
  onProgress?: OnProgress,
): Promise<Proof> {
  const { cores, placement } = linked;
  const { soc } = placement.program;
  const sources = cores.map(({ tests }) => tests.core.responses);
  const watch = new AppliedWatch(cores.map(watchedCore), onProgress);
  const coverageWatch = new CoverageWatch(cores.map(coveredCore));
  const running = runImage(linked, {
    tester: stream && testerFor(stream.trials.words, stream.feed, soc.cpuMhz),
    chips: cores.map((signed, core) => coverageWatch.logged(core, mostFaithfulChip(signed))),
    onApplied: watch.add.bind(watch),
  });
  const { job, verdict } = await withInjected(sources, running);
  const recordings = cores.map(({ check }) => check?.recording);
  await checkBadChipsFail(job, recordings);

  const { coverage, circuits, notes: coverageNotes } = await coverageWatch.grade(linked.image, { onProgress });
  const described = cores.map((signed, index) => describeCore(signed, watch.powerOf(index), coverage[index]));
  const only = described.length === 1 ? described[0] : undefined;
  const { codeBytes, romBytes, ramBytes, stack } = placement;
  const payloadBits = described.reduce((sum, { size }) => sum + size.payloadBits, 0);
  const result: BuildResult = {
    ok: true,
    format: [...new Set(described.map(({ format }) => format))].join('+'),
    params: only?.params ?? {},
    cpu: soc.cpu,
    patterns: sumPatterns(described.map(({ patterns }) => patterns)),
    size: { payloadBits, codeBytes, romBytes, ramBytes, stackBytes: stack.size },
    limits: limitsOf(soc),
    ...chipAssumptions(soc, job.targets),
    run: runResult(verdict, soc),
    power: watch.power(),
    responses: only?.responses,
    coverage: sumCoverage(coverage),
    relaxed: sumRelaxed(described),
    generated: only?.generated,
    stream: stream && soc.tester && (await describeStream(stream, soc, soc.tester)),
    cores: soc.cores && described,
    notes: [
      ...cores.flatMap(encodingNotes),
      ...cores.flatMap(hardwareNotes),
      ...(cores[0].choiceNotes ?? []),
      ...coverageNotes,
      ...responseNotes(sources),
    ],
  };
  return { ...linked, job, verdict, stream, result, graded: circuits };
}
