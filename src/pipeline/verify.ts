/** Judges a build folder, or any image against its patterns. */

import { stat } from 'node:fs/promises';
import { fileError, isFailedCheck, ScanpackError } from '../base/errors.js';
import { runOperation } from '../base/operation.js';
import { misr } from '../compaction/misr/index.js';
import type { ScanTarget, Verdict, VerifyJob } from '../verify/job.js';
import { verifyImage } from '../verify/verify-image.js';
import { isProbe } from './build-result.js';
import { writeFaultList } from './plan/fault-options.js';
import { AppliedWatch } from './run/applied-watch.js';
import { netlistChip, repeatableChip, responseNotes, withInjected } from './run/chips.js';
import { sumCoverage } from './run/coverage.js';
import { CoverageWatch } from './run/coverage-watch.js';
import { testerFor } from './run/run-image.js';
import { storedCoverageNotes, withCoverageOfCores, withGivenCounts } from './stored/stored-coverage.js';
import { failIfChanged, folderState } from './subject/changed-files.js';
import { folderSubject, manifestOf } from './subject/folder-subject.js';
import { imageSubject } from './subject/image-subject.js';
import { checkLinkedRoutines } from './subject/linked-routines.js';
import { streamHeadroom } from './subject/stream-headroom.js';
import type { Subject, SubjectOptions } from './subject/subject.js';
import { withResponses } from './subject/subject-responses.js';
import { VerdictCheck, type VerdictFindings } from './subject/verdict-check.js';
import { resultFor, type VerifyResult } from './subject/verify-result.js';

export interface VerifyOptions
  extends SubjectOptions,
    Pick<VerifyJob, 'engine' | 'entry' | 'cycleLimit' | 'trackUninitialised'> {}

/** Runs a subject's first image, which is the one that reports and traces describe. */
export type FirstRun = (job: VerifyJob) => Promise<Verdict>;

interface Trial {
  job: VerifyJob;
  /** Lines to add to its failure. */
  context: string;
  /** Whether it repeats the one before on a slower chip. */
  isSlowed: boolean;
}

const PROBE_CONTEXT = '\n  this is a probe image, built with --signature 0';
const STALE_TIMING_CONTEXT =
  "\n  the folder was timed without the port's wait state and the CPU's reset: build it again";

function jobsFor({ soc, images, stream }: Subject, targets: ScanTarget[], options: VerifyOptions): Trial[] {
  const { engine, entry, cycleLimit, trackUninitialised } = options;
  const cpuClocks = new Set([soc.cpuMhz, soc.cpuMhz / (1 + (soc.tester?.margin ?? 0) / 100)]);
  return images.flatMap(({ names, image }) =>
    [...cpuClocks].map((cpuMhz): Trial => {
      const tester = stream && { ...stream, ...testerFor(stream.words.length, stream.feed, cpuMhz) };
      const context = [
        ...(images.length > 1 ? [`in ${names.join(', ')}, which the folder's other image files differ from`] : []),
        ...(cpuMhz === soc.cpuMhz ? [] : [`with the chip slower by the margin of ${soc.tester?.margin}%`]),
      ];
      return {
        job: { image, soc, targets, tester, engine, entry, cycleLimit, trackUninitialised },
        context: context.map((line) => `\n  ${line}`).join(''),
        isSlowed: cpuMhz !== soc.cpuMhz,
      };
    }),
  );
}

async function judgeSubject(subject: Subject, options: VerifyOptions, firstRun: FirstRun): Promise<VerifyResult> {
  const { cores, sources, notes: hardwareNotes } = await withResponses(subject, options);
  const targets = cores.map(({ target, patterns, stitching, recording, canceling }, core) => {
    const known = sources[core];
    const stitched = { geometry: target.port, design: patterns.design, stitching };
    // Without a manifest the image may be anyone's, so it gets the released port's compactor.
    const compactor = canceling?.compactor ?? misr;
    const chip =
      known.source === 'netlist' ? netlistChip(stitched, known, compactor) : repeatableChip(stitched, recording);
    return { ...target, responses: chip };
  });
  const watched = cores.map(({ name, target: { port, cubes, leadingVectors = 0 }, patterns, stitching }, core) => ({
    name,
    geometry: port,
    design: patterns.design,
    chainLengths: port.chainLengths,
    vectors: cubes.vectors + leadingVectors,
    stitching,
    given: patterns.cubes,
    responses: sources[core],
    wrapperShift: cores[core].wrapperShift,
  }));
  const watch = new AppliedWatch(watched, options.onProgress);
  const coverageWatch = new CoverageWatch(watched);
  const watchedTargets = targets.map((target, core) => ({
    ...target,
    responses: coverageWatch.logged(core, target.responses),
    onApplied: watch.add.bind(watch, core),
  }));

  const verdicts: Verdict[] = [];
  const findings: VerdictFindings[] = [];
  const hasNetlist = sources.map(({ source }) => source === 'netlist');
  const origin = subject.built && options.image === undefined ? 'built' : 'foreign';
  const trials = jobsFor(subject, targets, options);
  for (const { job, context, isSlowed } of trials) {
    const check = new VerdictCheck(cores, hasNetlist);
    try {
      if (!isSlowed) checkLinkedRoutines(job.image, subject);
      const run =
        verdicts.length === 0
          ? firstRun(check.watching({ ...job, targets: watchedTargets }))
          : verifyImage(check.watching(job));
      const verdict = await withInjected(
        sources,
        run.catch((error) => Promise.reject(check.explain(error))),
      );
      verdicts.push(verdict);
      if (!isSlowed) findings.push(await check.check(job, verdict, origin, options.onProgress));
    } catch (error) {
      if (!isFailedCheck(error)) throw error;
      const asProbe = error.code === 'signature-mismatch' && subject.built && isProbe(subject.built);
      const asStale = error.code === 'ring-overflow' && subject.built && !subject.built.timing;
      const advice = (asProbe ? PROBE_CONTEXT : '') + (asStale ? STALE_TIMING_CONTEXT : '');
      throw new ScanpackError(error.code, error.message + context + advice);
    }
  }
  const result = resultFor(subject, verdicts[0], watch.power(), options.image === undefined);
  if (result.stream && subject.stream) result.stream.headroom = await streamHeadroom(trials[0].job, subject.stream);
  const graded = await coverageWatch.grade(subject.images[0].image, options);
  await writeFaultList(options, graded.circuits);
  const sum = sumCoverage(graded.coverage);
  // Relaxed cubes on their own detect less than the patterns that they came from.
  const isRelaxed = subject.built?.relaxed && options.patterns === undefined;
  const coverage = sum && withGivenCounts(sum, isRelaxed ? subject.built?.coverage : undefined);
  return {
    ...result,
    ...withCoverageOfCores(result, graded.coverage),
    coverage: coverage ?? result.coverage,
    probe: (isProbe(result) && !hasNetlist[0]) || findings.some(({ expectsZero }) => expectsZero) || undefined,
    notes: [
      ...result.notes,
      ...(options.entry === undefined
        ? []
        : [`the run starts at ${options.entry}, so the start-up code is not verified`]),
      ...new Set(findings.flatMap(({ notes }) => notes)),
      ...hardwareNotes,
      ...graded.notes,
      ...storedCoverageNotes(result, graded.coverage),
      ...responseNotes(sources),
    ],
  };
}

/** `verify`, for the command, which watches the first run. */
export async function verifyWith(path: string, options: VerifyOptions, firstRun: FirstRun): Promise<VerifyResult> {
  const entry = await stat(path).catch((error) => {
    throw fileError(error, 'read', path);
  });
  if (!entry.isDirectory()) return judgeSubject(await imageSubject(path, options), options, firstRun);
  const manifest = await manifestOf(path);
  const state = await folderState(path, manifest, options);
  const run = folderSubject(path, manifest, options).then((subject) => judgeSubject(subject, options, firstRun));
  const result = await failIfChanged(state, run);
  return { ...result, notes: [...state.notes, ...result.notes] };
}

/** `path` is a build folder, or an image file: ELF, Intel HEX, S-record or raw binary. */
export function verify(path: string, options: VerifyOptions = {}): Promise<VerifyResult> {
  return runOperation(() => verifyWith(path, options, verifyImage));
}
