import { counted } from '../../base/numbers.js';
import { notesOn } from '../../soc/cores.js';
import type { ShiftPower } from '../../soc/shift-power.js';
import type { Verdict } from '../../verify/job.js';
import { type BuildResult, limitsOf, runResult, sumPatterns } from '../build-result.js';
import { countPatterns } from '../encode/encode-core.js';
import { chipAssumptions } from '../run/chip-assumptions.js';
import type { StreamResult } from '../run/stream-result.js';
import type { Subject } from './subject.js';

/** Without a manifest the format is `unknown`, and its payload cannot be told from its code. */
export interface VerifyResult extends Omit<BuildResult, 'stream'> {
  stream?: Pick<StreamResult, 'ringWords' | 'ringAddress' | 'words' | 'testerMhz' | 'channels' | 'margin' | 'headroom'>;
}

/** `ownImage` is false if another image was run in the place of the folder's. */
export function resultFor(
  { soc, cores, stream, built, notes }: Subject,
  verdict: Verdict,
  power: ShiftPower,
  ownImage: boolean,
): VerifyResult {
  const { romBytes, ramBytes, peakStackBytes, captures, tests } = verdict;
  const targets = cores.map(({ target }) => target);
  const patterns = sumPatterns(targets.map(({ cubes }) => countPatterns(cubes)));
  const extra = captures - patterns.vectors - targets.reduce((sum, { leadingVectors = 0 }) => sum + leadingVectors, 0);
  const payloadBits = built?.size.payloadBits ?? 32 * (stream?.words.length ?? 0);
  const dataBytes = built ? built.size.romBytes - built.size.codeBytes : 0;
  const stackBytes = built && ownImage ? built.size.stackBytes : peakStackBytes;
  return {
    ...built,
    ok: true,
    format: built?.format ?? 'unknown',
    params: built?.params ?? {},
    cpu: soc.cpu,
    patterns: built?.relaxed ? built.patterns : patterns,
    size: { payloadBits, codeBytes: romBytes - dataBytes, romBytes, ramBytes, stackBytes },
    limits: limitsOf(soc),
    ...chipAssumptions(soc, targets),
    run: runResult(verdict, soc),
    power,
    stream: stream && {
      ringWords: stream.feed.ringWords,
      ringAddress: stream.ringAddress,
      words: stream.words.length,
      testerMhz: stream.feed.mhz,
      channels: stream.feed.channels,
      margin: soc.tester?.margin ?? 0,
    },
    notes: [
      ...notes,
      ...verdict.assumptions,
      ...(extra > 0 ? [`${counted(extra, 'capture')} more than there are vectors`] : []),
      ...cores.flatMap((core, index) =>
        notesOn(core, tests[index] > 1 ? [`the firmware runs the test ${tests[index]} times`] : []),
      ),
    ],
  };
}
