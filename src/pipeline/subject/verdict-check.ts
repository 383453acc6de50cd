/** Holds any firmware to its verdict: having passed one good chip, it must pass the others and fail the bad ones. */
import { isFailedCheck, ScanpackError } from '../../base/errors.js';
import { counted, grouped, hex32 } from '../../base/numbers.js';
import type { OnProgress } from '../../base/progress.js';
import { parity } from '../../compaction/misr-register.js';
import {
  type BadChips,
  badChips,
  checksumErrors,
  countBadChips,
  type Duty,
  dutiesByMasks,
  dutiesByReadings,
  goodChips,
  spoil,
} from '../../compaction/other-chips.js';
import { replayUnit, type SignatureReading, SignatureWatch } from '../../compaction/signature-watch.js';
import { notesOn } from '../../soc/cores.js';
import { corePrefix } from '../../verify/care-bits.js';
import type { ScanTarget, Verdict, VerifyJob } from '../../verify/job.js';
import { prepareReruns } from '../../verify/verify-image.js';
import { PASSES_BAD_CHIP } from '../run/chips.js';
import { allowingRetries, dutiesByTest, type Passes } from './repeated-tests.js';
import type { SubjectCore } from './subject.js';

/** Each bad chip takes a run, so their number is limited by the instructions that they take in all. */
const EFFORT = {
  /** Some seconds' worth, and never too few to try every bit of one signature. */
  foreign: { instructions: 1e9, leastRuns: 40 },
  /** A build's own routines, which its checksums vouch for. */
  built: { instructions: 2e7, leastRuns: 1 },
};
/** Setting a run up takes about as long as this many instructions. */
const SET_UP_INSTRUCTIONS = 500_000;

const UNRECORDED_MASKS =
  'the manifest does not record the X-canceling masks, so a wrong mask or a skipped window could go unnoticed: give --netlist, or build again';

export interface VerdictFindings {
  /** The firmware passes on a signature of 0, which it gets when nothing is known of the responses. */
  expectsZero: boolean;
  notes: string[];
}

/** The duties that a build's masks set, if these are the readings that they were made for, once for each test. */
function builtDuties(
  { recording, canceling }: SubjectCore,
  readings: SignatureReading[],
  tests: number,
): Duty[] | undefined {
  const own = [...readings.keys()].filter((at) => readings[at].isOfTest);
  if (!canceling?.control || !recording || tests * recording.reads.length !== own.length) return undefined;
  const masks = canceling.compactor.masksOf?.(canceling.control) ?? [];
  if (masks.length !== recording.reads.length) return undefined;
  const agrees = (at: number, index: number): boolean => {
    const read = index % masks.length;
    return !masks[read].some((mask) => parity(mask & (readings[at].value ^ recording.reads[read])));
  };
  const duties = dutiesByMasks(masks);
  return own.every(agrees) ? own.map((reading, index) => ({ ...duties[index % masks.length], reading })) : undefined;
}

function mismatch(target: ScanTarget, cause: string, detail: string): ScanpackError {
  return new ScanpackError('signature-mismatch', `${corePrefix(target)}${cause}\n  ${detail}`);
}

async function rejectsOne(
  { reading, errors }: BadChips,
  readings: SignatureReading[],
  passes: Passes,
): Promise<boolean> {
  for (const error of errors) if (!(await passes(spoil(readings, reading, error)))) return true;
  return false;
}

function describeEscape({ reading, errors }: BadChips, readings: number): string {
  const which = readings > 1 ? `reading ${grouped(reading)} of SIGNATURE (it makes ${grouped(readings)})` : 'SIGNATURE';
  return errors.length > 1
    ? `it passes whatever ${which} gives`
    : `it passes when ${which} is wrong in bits ${hex32(errors[0] >>> 0)}`;
}

export class VerdictCheck {
  private readonly watches: SignatureWatch[];

  /** `hasNetlist` goes with `cores`. */
  constructor(
    private readonly cores: SubjectCore[],
    private readonly hasNetlist: boolean[],
  ) {
    this.watches = cores.map(({ target }) => new SignatureWatch(target.cubes.cells));
  }

  /** Watches the first run of `job`. With `both`, Unicorn's run follows it. */
  watching(job: VerifyJob): VerifyJob {
    const targets = job.targets.map((target, core): ScanTarget => {
      let runs = 0;
      const nextWatch = (): SignatureWatch =>
        runs++ === 0 ? this.watches[core] : new SignatureWatch(target.cubes.cells);
      return { ...target, responses: () => nextWatch().around(target.responses?.()) };
    });
    return { ...job, targets };
  }

  /** Firmware that was given a made-up signature has not failed its test. */
  explain(error: unknown): unknown {
    if (!isFailedCheck(error) || !['signature-mismatch', 'timeout'].includes(error.code)) return error;
    const blind = this.cores.find((_, core) => this.isBlind(core) && this.readsResponses(core));
    if (!blind) return error;
    const netlist = blind.name ? "the core's netlist in the SoC file" : '--netlist';
    return new ScanpackError(
      'usage',
      `${corePrefix(blind.target)}the firmware reads SIGNATURE, and nothing says what a good chip answers\n` +
        `  give ${netlist}, or give the image's build folder with --image`,
    );
  }

  /** After the watched run has passed. */
  async check(
    job: VerifyJob,
    verdict: Verdict,
    origin: keyof typeof EFFORT,
    onProgress?: OnProgress,
  ): Promise<VerdictFindings> {
    const findings: VerdictFindings = { expectsZero: false, notes: [] };
    const judged = [...this.cores.keys()].filter((core) => this.checkAllRead(core, verdict.tests[core]));
    if (judged.length === 0) return findings;
    const rerun = await prepareReruns(job);
    const good = this.watches.map(({ readings }) => readings.map(({ value }) => value));
    // Otherwise every bad chip would fail, and prove nothing.
    if (!(await rerun(good.map(replayUnit)))) throw new Error('a run could not be repeated');
    const { instructions, leastRuns } = EFFORT[origin];
    const runs = Math.max(leastRuns, Math.floor(instructions / (verdict.instructions + SET_UP_INSTRUCTIONS)));
    for (const core of judged) {
      const { readings } = this.watches[core];
      const passes = allowingRetries(readings, (unit) => rerun(good.map(replayUnit).with(core, unit)));
      const tests = verdict.tests[core];
      const { duties, notes } = this.dutiesOf(core, tests);
      await this.tryEachTest(core, duties, tests, passes);
      const all = duties.reduce((sum, duty) => sum + countBadChips(duty), 0);
      const onRun = (run: number): void => onProgress?.({ stage: 'trying bad chips', done: run / Math.min(all, runs) });
      await this.tryOtherChips(core, duties, runs, passes, onRun);
      if (origin === 'foreign' && duties[0]?.check === 'masks') await this.tryChecksumBits(core, duties, passes);
      if (all > runs && origin === 'foreign') {
        notes.push(
          `only ${grouped(runs)} of the ${grouped(all)} wrong signatures were tried, over ${counted(duties.length, 'window')}, since each takes a run`,
        );
      }
      findings.notes.push(...notesOn(this.cores[core], notes));
      findings.expectsZero ||= this.isBlind(core);
    }
    return findings;
  }

  private isBlind(core: number): boolean {
    return !this.hasNetlist[core] && !this.cores[core].recording;
  }

  private readsResponses(core: number): boolean {
    return this.watches[core].readings.some(({ hasNewResponses }) => hasNewResponses);
  }

  /** Says whether the firmware gives a verdict on this core at all. If it does, that must cover every vector. */
  private checkAllRead(core: number, tests: number): boolean {
    const { readings, capturesRead } = this.watches[core];
    const { target, recording } = this.cores[core];
    if (!this.readsResponses(core)) {
      if (recording) throw mismatch(target, PASSES_BAD_CHIP, 'it does not read SIGNATURE after its vectors');
      return false;
    }
    const vectors = tests * (target.cubes.vectors + (target.leadingVectors ?? 0));
    if (capturesRead < vectors) {
      const cause = `the firmware reads the responses to only ${grouped(capturesRead)} of ${counted(vectors, 'vector')}`;
      throw mismatch(
        target,
        cause,
        'shift the last response out before reading SIGNATURE, and read it before each CLEAR',
      );
    }
    if (recording && !this.hasNetlist[core] && readings.length < recording.reads.length) {
      throw mismatch(
        target,
        PASSES_BAD_CHIP,
        `it makes only ${grouped(readings.length)} of ${grouped(recording.reads.length)} readings`,
      );
    }
    return true;
  }

  private dutiesOf(core: number, tests: number): { duties: Duty[]; notes: string[] } {
    const { readings } = this.watches[core];
    const { recording, canceling } = this.cores[core];
    const built = builtDuties(this.cores[core], readings, tests);
    if (built) return { duties: built, notes: [] };
    if (recording && canceling?.compactor.masksOf && !this.hasNetlist[core]) {
      const { read, bits } = recording.spoiler;
      return { duties: [{ reading: read, check: 'masks', masks: [bits], free: [] }], notes: [UNRECORDED_MASKS] };
    }
    const mayCancel = this.watches.some((watch) => watch.readings.some(({ unknowns }) => unknowns.length > 0));
    return { duties: dutiesByReadings(readings, mayCancel), notes: [] };
  }

  /** The other bad chips may be a sample, in which a test could be left out. */
  private async tryEachTest(core: number, duties: Duty[], tests: number, passes: Passes): Promise<void> {
    const { readings } = this.watches[core];
    for (const [test, own] of dutiesByTest(duties, readings, tests).entries()) {
      const [chips] = badChips(own);
      if (!chips || (await rejectsOne(chips, readings, passes))) continue;
      const detail = `it runs the test ${tests} times, and passes when run ${test + 1} fails`;
      throw mismatch(this.cores[core].target, PASSES_BAD_CHIP, detail);
    }
  }

  private async tryChecksumBits(core: number, duties: Duty[], passes: Passes): Promise<void> {
    for (const { bit, values } of checksumErrors(this.watches[core].readings, duties)) {
      if (!(await passes(values))) continue;
      throw mismatch(
        this.cores[core].target,
        PASSES_BAD_CHIP,
        `it passes when X-canceling's checksum is wrong in bit ${bit}`,
      );
    }
  }

  private async tryOtherChips(
    core: number,
    duties: Duty[],
    runs: number,
    passes: Passes,
    onRun: (run: number) => void,
  ): Promise<void> {
    const { readings } = this.watches[core];
    const { target } = this.cores[core];
    for (const values of goodChips(readings, duties)) {
      if (await passes(values)) continue;
      const cause = "the firmware's verdict depends on bits of SIGNATURE that X-canceling must leave out";
      throw mismatch(target, cause, 'a good chip fails when its unknown response bits take other values');
    }
    let run = 0;
    for (const chips of badChips(duties)) {
      if (run === runs) return;
      onRun(run++);
      if (!(await rejectsOne(chips, readings, passes)))
        throw mismatch(target, PASSES_BAD_CHIP, describeEscape(chips, readings.length));
    }
  }
}
