/** A verification with a trace, a waveform and a profile. They matter most when it fails, so they survive a failure. */
import { createDisassembler } from '../../emulator/disassembler.js';
import { isFailedCheck, type ScanpackError } from '../base/errors.js';
import { type WriteText, writeLog } from '../base/files/write-log.js';
import { namedSymbols } from '../image/files/mapping-symbols.js';
import type { Observers, Verdict, VerifyJob } from '../verify/job.js';
import { verifyImage } from '../verify/verify-image.js';
import { Profile, type ProfileRow } from './profile.js';
import { instructionTrace, portTrace, type TraceKind } from './trace.js';
import { VcdWriter } from './vcd.js';

export interface ObserveOptions {
  /** A file for the trace. */
  trace?: string;
  /** Default: `instructions`. */
  traceOf?: TraceKind;
  /** A file for the ports' waveforms. */
  vcd?: string;
  /** Called when the run has ended, passed or not. */
  onProfile?(rows: ProfileRow[]): void;
}

function withLog<T>(path: string | undefined, use: (write?: WriteText) => Promise<T>): Promise<T> {
  return path === undefined ? use() : writeLog(path, use);
}

async function observe(
  job: VerifyJob,
  { traceOf, onProfile }: ObserveOptions,
  writeTrace?: WriteText,
  writeVcd?: WriteText,
): Promise<{ verdict: Verdict } | { failure: ScanpackError }> {
  const describe = createDisassembler({
    cpu: job.soc.cpu,
    segments: job.image.segments,
    symbols: namedSymbols(job.image),
  });
  const instructions = writeTrace && traceOf !== 'port' ? instructionTrace(writeTrace, describe) : undefined;
  const accesses = writeTrace && traceOf === 'port' ? portTrace(writeTrace, describe) : undefined;
  const portNames = job.targets.map(({ name }, port) => (name === undefined ? 'scan_port' : `port${port}_${name}`));
  const vcd = writeVcd && new VcdWriter(writeVcd, portNames, job.soc.cpuMhz);
  const profile = onProfile && new Profile(describe);

  // An observer slows the run even if it does nothing, so there is none that is not needed.
  const observers: Observers = { ...job.observers };
  if (instructions || profile) {
    observers.onInstruction = (pc, cycle, cycles) => {
      job.observers?.onInstruction?.(pc, cycle, cycles);
      instructions?.add({ pc, cycle, cycles });
      profile?.add(pc, cycles);
    };
  }
  if (accesses || vcd) {
    observers.onPortAccess = (access) => {
      job.observers?.onPortAccess?.(access);
      accesses?.add({ ...access });
      vcd?.onPortAccess(access);
    };
  }
  const outcome = await verifyImage({ ...job, observers }).then(
    (verdict) => ({ verdict }),
    (error: unknown) => (isFailedCheck(error) ? { failure: error } : Promise.reject(error)),
  );
  for (const log of [instructions, accesses, vcd]) log?.finish();
  if (profile) onProfile(profile.rows());
  return outcome;
}

export async function verifyObserved(job: VerifyJob, options: ObserveOptions): Promise<Verdict> {
  const outcome = await withLog(options.trace, (writeTrace) =>
    withLog(options.vcd, (writeVcd) => observe(job, options, writeTrace, writeVcd)),
  );
  if ('failure' in outcome) throw outcome.failure;
  return outcome.verdict;
}
