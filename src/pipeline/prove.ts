/** From encoded cores to an image that has passed in the emulator, and its figures. Nothing is written. */

import { ScanpackError } from '../base/errors.js';
import { grouped } from '../base/numbers.js';
import type { Soc } from '../soc/soc.js';
import { arrivalCycles, type Feed } from '../stream/tester-timing.js';
import { type BuildResult, type CoreResult, limitsOf, runResult, sumPatterns, sumRelaxed } from './build-result.js';
import { encodingNotes, notesOn } from './encode/choose.js';
import { countPatterns, type EncodedCore } from './encode/encode-core.js';
import { payloadBitsOf } from './link/program.js';
import type { CoreTest } from './load/responses.js';
import { type PackOptions, powerError } from './plan/options.js';
import { AppliedWatch } from './run/applied-watch.js';
import { sumCoverage } from './run/coverage.js';
import { type SettledStream, settleStream } from './run/fit-ring.js';
import { type ImageRun, runImage } from './run/run-image.js';
import { describeStream } from './run/stream-result.js';
import { checkBadChipsFail, testNotes, unitFor, withInjected, withSignatures } from './sign/sign.js';

/** An X-canceling image has about this many even with a single X. */
const FEW_CONTROL_WORDS = 64;

export interface Proof extends ImageRun {
  encodings: EncodedCore[];
  tests: (CoreTest | undefined)[];
  stream?: SettledStream;
  result: BuildResult;
}

export interface ProofOptions extends PackOptions {
  /** Leaves out the findings that take further runs. */
  brief?: boolean;
  /** By core. */
  tests?: (CoreTest | undefined)[];
}

export function testerFor(
  words: number,
  feed: Feed,
  soc: Soc,
): { ringWords: number; arrivalCycle(word: number): number } {
  const arrivals = arrivalCycles(words, feed, soc.cpuMhz);
  return { ringWords: feed.ringWords, arrivalCycle: (word) => arrivals[word] };
}

function describeCore(
  encoded: EncodedCore,
  test: CoreTest | undefined,
  watch: AppliedWatch,
  index: number,
): CoreResult {
  const { core, format, params, given, random, check } = encoded;
  const stored = countPatterns(core.patterns.cubes);
  return {
    name: core.name ?? '',
    format: format.name,
    params,
    patterns: given ? countPatterns(given) : stored,
    size: { payloadBits: payloadBitsOf(encoded) },
    power: watch.powerOf(index),
    responses: test &&
      check && {
        source: test.source,
        signature: check.signature,
        unknownBits: check.unknownBits,
        observability: check.observability,
        controlBits: 32 * (check.control?.length ?? 0),
      },
    relaxed: given && { patterns: stored, randomVectors: random?.vectors ?? 0 },
  };
}

/** What a pass in the emulator takes for granted, or has cost more than the user would guess. */
function hardwareNotes({ core, check, payload }: EncodedCore): string[] {
  const notes: string[] = [];
  const { captures = [], wrapper = [] } = core.patterns.design;
  if (captures.length > 1 || wrapper.some(({ role }) => role === 'clock')) {
    notes.push(
      'the port gives one capture pulse for each vector: your clock controller must turn it into the cycles and clocks that the manifest lists',
    );
  }
  if (check?.control && check.control.length > Math.max(payload.length, FEW_CONTROL_WORDS)) {
    notes.push(
      `canceling ${grouped(check.unknownBits)} unknown response bits takes more payload than the vectors do: block their sources, or simulate the vectors fully specified`,
    );
  }
  return notesOn(core, notes);
}

export async function prove(choice: EncodedCore[], soc: Soc, options: ProofOptions): Promise<Proof> {
  const { tests = [] } = options;
  options.onProgress?.({ stage: 'emulating', done: 0 });
  const signed = withSignatures(choice, tests);
  const stream = soc.tester && (await settleStream(signed, soc, soc.tester, options));
  const encodings = stream?.encodings ?? signed;
  const watched = encodings.map(({ geometry, vectors, random, stitching, given, core }, index) => ({
    chainLengths: geometry.chainLengths,
    vectors: vectors + (random?.vectors ?? 0),
    stitching,
    given: given ?? core.patterns.cubes,
    test: tests[index],
  }));
  const watch = new AppliedWatch(watched, options);
  const running = runImage(encodings, soc, {
    tester: stream && testerFor(stream.trials.words, stream.feed, soc),
    units: encodings.map((encoded, index) => unitFor(encoded, tests[index])),
    onApplied: (core, cells) => watch.add(core, cells),
  });
  const run = await withInjected(tests, running);
  await checkBadChipsFail(
    run.job,
    encodings.map(({ check }) => check?.recording),
  );

  const coverage = await watch.coverage();
  const cores = encodings.map((encoded, index) => ({
    ...describeCore(encoded, tests[index], watch, index),
    coverage: coverage[index],
  }));
  const overPower = cores.map(({ power }) => powerError(power, options)).find(Boolean);
  if (overPower) throw overPower;

  const { codeBytes, romBytes, ramBytes, stack } = run.placement;
  const payloadBits = cores.reduce((sum, { size }) => sum + size.payloadBits, 0);
  const result: BuildResult = {
    ok: true,
    format: [...new Set(cores.map(({ format }) => format))].join('+'),
    params: cores.length === 1 ? cores[0].params : {},
    cpu: soc.cpu,
    patterns: sumPatterns(cores.map(({ patterns }) => patterns)),
    size: { payloadBits, codeBytes, romBytes, ramBytes, stackBytes: stack.size },
    limits: limitsOf(soc),
    run: runResult(run.verdict, soc),
    power: watch.power(),
    responses: cores.length === 1 ? cores[0].responses : undefined,
    coverage: sumCoverage(coverage),
    relaxed: sumRelaxed(cores),
    stream: stream && soc.tester && (await describeStream(stream, soc, soc.tester, options.brief ?? false)),
    cores: soc.cores && cores,
    notes: [...encodings.flatMap(encodingNotes), ...encodings.flatMap(hardwareNotes), ...testNotes(tests)],
  };
  return { ...run, encodings, tests, stream, result };
}

/** The image is sound, but needs more than it may have. */
export function isOverLimit(error: unknown): error is ScanpackError {
  return error instanceof ScanpackError && ['region-overflow', 'ring-overflow', 'power-limit'].includes(error.code);
}

/** How large a ring must be shows only in emulation, so with a tester a lesser choice may fit where the best does not. */
export async function proveFirstThatFits(choices: EncodedCore[][], soc: Soc, options: ProofOptions): Promise<Proof> {
  let firstFailure: unknown;
  for (const choice of soc.tester ? choices : choices.slice(0, 1)) {
    try {
      return await prove(choice, soc, options);
    } catch (error) {
      if (!isOverLimit(error)) throw error;
      firstFailure ??= error;
    }
  }
  throw firstFailure;
}
