/** Boots an image in the emulator, and judges it by what it wrote to the scan ports and by nothing else. */
import type { Capture, EngineName, Machine, MachineRun, ResponseUnit, RunFault } from '../../emulator/machine.js';
import { MachineError, runMachine, UnicornMissingError } from '../../emulator/run-machine.js';
import { isFailedCheck, ScanpackError } from '../base/errors.js';
import { counted, grouped, hex32 } from '../base/numbers.js';
import { isArm } from '../chip/cpus.js';
import { extrasOf } from '../chip/regions.js';
import { Result } from '../chip/scan-port.js';
import { namedSymbols } from '../image/files/mapping-symbols.js';
import { corePrefix, countWrongCells, describeSite, mismatchError } from './care-bits.js';
import { cyclesBetweenCaptures, lastArrival } from './hang-limit.js';
import type { Verdict, VerifyJob } from './job.js';
import { checkTarget, Judge } from './judge.js';
import { hasOwnStartUp, type MemoryPlan, planMemory } from './memory-plan.js';
import { describeSection } from './placement.js';
import { MAX_TESTS } from './repeats.js';
import { probeStackTop } from './stack-probe.js';

/** One image on one engine. */
interface EngineTrial {
  job: VerifyJob;
  plan: MemoryPlan;
  engine: EngineName;
}

function checkArchitecture({ image, soc }: VerifyJob): void {
  const wanted = isArm(soc.cpu) ? 'Arm' : 'RISC-V';
  if (image.architecture === undefined || image.architecture === wanted) return;
  throw new ScanpackError(
    'usage',
    `the image is for ${image.architecture}, but the CPU is ${soc.cpu}\n  name the CPU with --cpu or in a SoC file`,
  );
}

/** A second run of the same job, of which the caller sees nothing. */
function unobserved(job: VerifyJob): VerifyJob {
  return {
    ...job,
    observers: undefined,
    tester: job.tester && { ...job.tester, onRead: undefined },
    targets: job.targets.map((target) => ({ ...target, onApplied: undefined })),
  };
}

function throwSetUpError(error: unknown): never {
  if (error instanceof UnicornMissingError) throw new ScanpackError('missing-library', error.message);
  throw error instanceof MachineError ? new ScanpackError('unsupported', error.message) : error;
}

async function planFor(job: VerifyJob): Promise<MemoryPlan> {
  const plan = planMemory(job);
  if (isArm(job.soc.cpu) || hasOwnStartUp(job)) return plan;
  return planMemory(job, await probeStackTop(job, plan).catch(throwSetUpError));
}

async function boot(
  { job, plan, engine }: EngineTrial,
  onCapture: (port: number, capture: Capture) => void,
): Promise<MachineRun> {
  const hangLimit = cyclesBetweenCaptures(job, plan);
  const due = job.targets.map(({ cubes, leadingVectors = 0 }) => MAX_TESTS * (leadingVectors + cubes.vectors));
  let progressed = false;
  let testerCycles = lastArrival(job);
  const machine: Machine = {
    ...extrasOf(job.soc),
    cpu: job.soc.cpu,
    entry: plan.entry,
    rom: plan.rom,
    ram: plan.ram,
    segments: plan.segments,
    symbols: namedSymbols(job.image),
    data: plan.data,
    tester: job.tester,
    trackUninitialised: job.trackUninitialised,
    ports: job.targets.map((target, port) => ({
      ...target.port,
      responses: target.responses?.(),
      onCapture(capture) {
        if (due[port] > 0) progressed = true;
        due[port]--;
        onCapture(port, capture);
        target.onApplied?.(capture.cells, capture.isBackward);
      },
    })),
    cycleLimit: job.cycleLimit ?? testerCycles + hangLimit,
    extendCycleLimit() {
      const testerDelay = lastArrival(job) - testerCycles;
      const granted = job.cycleLimit === undefined && (progressed || testerDelay > 0);
      testerCycles += testerDelay;
      progressed = false;
      return granted ? testerDelay + hangLimit : 0;
    },
    ...job.observers,
  };
  return await runMachine(machine, engine).catch(throwSetUpError);
}

function faultError({ code, message, site }: RunFault, { plan }: EngineTrial, judges: Judge[]): ScanpackError {
  const lines = [message, `${code === 'timeout' ? 'stopped in' : 'in'} ${describeSite(site)}`];
  if (code === 'timeout') {
    for (const { target, captures, expected } of judges) {
      lines.push(`${corePrefix(target)}${counted(captures, 'capture')} so far, for ${counted(expected, 'vector')}`);
    }
    const done = judges.every(({ captures, expected }) => captures >= expected);
    lines.push(done ? 'firmware ends the test by writing 1 to RESULT' : 'if it is only slow, raise --cycle-limit');
  } else if (plan.strays.length > 0 && (code === 'bad-access' || code === 'stack-overflow')) {
    lines.push(`${describeSection(plan.strays[0])} lies in no RAM that the SoC describes`);
  } else if (plan.unloaded.length > 0) {
    const [{ address, size }] = plan.unloaded;
    lines.push(`the file puts ${counted(size, 'byte')} at ${hex32(address)}, but RAM holds garbage at reset`);
  }
  return new ScanpackError(code, lines.join('\n  '));
}

/** The nearest capture is known only after the run, so the run is repeated up to it to learn what wrote it. */
async function checkAnyOrder(trial: EngineTrial, judge: Judge, port: number): Promise<void> {
  const unmatched = judge.unmatched();
  if (!unmatched) return;
  const { vector, count, nearest = 0 } = unmatched;
  const wanted = judge.leading + nearest;
  let index = 0;
  await boot({ ...trial, job: unobserved(trial.job) }, (at, capture) => {
    if (at !== port || index++ < wanted) return;
    const wrong = counted(countWrongCells(judge.target.cubes, vector, capture), 'wrong care bit');
    throw mismatchError(judge.target, vector, capture, [
      `capture ${wanted}, with ${wrong}, is the nearest that no other vector needs`,
      ...(count > 1 ? [`${grouped(count)} vectors have no capture`] : []),
    ]);
  });
  throw new Error('a run could not be repeated');
}

async function judgeRun(trial: EngineTrial): Promise<{ run: MachineRun; judges: Judge[] }> {
  const judges = trial.job.targets.map((target) => new Judge(target, trial.job));
  const run = await boot(trial, (port, capture) => judges[port].onCapture(capture));
  if (!run.result || run.fault) throw faultError(run.fault as RunFault, trial, judges);
  const { value, site } = run.result;
  const short = judges.find(({ captures, expected }) => captures < expected);
  if (!short) {
    for (const [port, judge] of judges.entries()) await checkAnyOrder(trial, judge, port);
  }
  if (value === Result.WRONG_IMAGE) {
    const cause = "the firmware reports that it was built for other hardware: the port's identity is not its own";
    throw new ScanpackError('signature-mismatch', `${cause}\n  written by ${describeSite(site)}`);
  }
  if (value !== Result.PASSED) {
    const cause =
      value === Result.FAILED
        ? 'the firmware reports that the test failed: it wrote 2 to RESULT'
        : `the firmware wrote ${hex32(value)} to RESULT, where only 1 is a pass`;
    throw new ScanpackError('signature-mismatch', `${cause}\n  written by ${describeSite(site)}`);
  }
  if (short) {
    throw new ScanpackError(
      'missing-vectors',
      `${corePrefix(short.target)}${counted(short.captures, 'capture')} for ${counted(short.expected, 'vector')}: ` +
        `vector ${short.firstMissing()} was not applied\n  the test was ended by ${describeSite(site)}`,
    );
  }
  return { run, judges };
}

async function checkSecondEngine({ job, plan }: EngineTrial, builtin: Judge[]): Promise<void> {
  const { judges } = await judgeRun({ job: unobserved(job), plan, engine: 'unicorn' }).catch((error: unknown) => {
    if (!isFailedCheck(error)) throw error;
    const detail = `${error.code}: ${error.message}`;
    throw new ScanpackError(
      'engine-mismatch',
      `the image passes on the built-in engine, but not on Unicorn\n  ${detail}`,
    );
  });
  builtin.forEach(({ target, captures, hashes }, port) => {
    const other = judges[port];
    const differing = hashes.findIndex((hash, capture) => hash !== other.hashes[capture]);
    if (captures === other.captures && differing < 0) return;
    const cause =
      captures === other.captures
        ? `the engines applied different bits in capture ${differing}`
        : `the built-in engine made ${counted(captures, 'capture')}, and Unicorn ${grouped(other.captures)}`;
    throw new ScanpackError('engine-mismatch', corePrefix(target) + cause);
  });
}

/**
 * For a job that has passed: runs it again with other chips behind its ports, and says whether it wrote 1 to RESULT.
 * Nothing else is judged, so a pass counts however the firmware came to it, and so does any way of not passing.
 */
export async function prepareReruns(
  job: VerifyJob,
): Promise<(chips: (ResponseUnit | undefined)[]) => Promise<boolean>> {
  const plan = await planFor(job);
  const quiet = unobserved(job);
  return async (chips) => {
    const targets = quiet.targets.map((target, port) => {
      const chip = chips[port];
      return { ...target, responses: chip && (() => chip) };
    });
    const run = await boot({ job: { ...quiet, targets }, plan, engine: 'builtin' }, () => {});
    return run.result?.value === Result.PASSED;
  };
}

/** Resolves only for an image that applied every care bit and then wrote 1 to RESULT. */
export async function verifyImage(job: VerifyJob): Promise<Verdict> {
  checkArchitecture(job);
  job.targets.forEach(checkTarget);
  const plan = await planFor(job);
  const trial: EngineTrial = { job, plan, engine: job.engine === 'unicorn' ? 'unicorn' : 'builtin' };
  const { run, judges } = await judgeRun(trial);
  if (job.engine === 'both') await checkSecondEngine(trial, judges);
  return {
    instructions: run.instructions,
    cycles: run.cycles,
    peakStackBytes: run.peakStackBytes,
    ramTouchedBytes: run.ramTouchedBytes,
    assumptions: run.assumptions,
    romBytes: plan.romBytes,
    ramBytes: plan.ramBytes(run),
    captures: judges.reduce((sum, judge) => sum + judge.captures, 0),
    tests: judges.map((judge) => judge.countTests()),
  };
}
