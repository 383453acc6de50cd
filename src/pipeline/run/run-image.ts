/** Runs a linked image in the emulator, once. */

import type { TesterConfig } from '../../../emulator/machine.js';
import { restitch } from '../../soc/stitching.js';
import { ringAddress } from '../../stream/ring-layout.js';
import type { Feed } from '../../stream/tester-timing.js';
import { arrivalCycles } from '../../stream/tester-timing.js';
import type { ScanTarget, Verdict, VerifyJob } from '../../verify/job.js';
import { verifyImage } from '../../verify/verify-image.js';
import type { EncodedCore } from '../encode/encode-core.js';
import { leadingVectors } from '../generate/test-set.js';
import type { LinkedCores } from '../link/link.js';
import { storedPasses } from '../sign/sign.js';
import { recordedChip } from './chips.js';

export interface ImageRun {
  job: VerifyJob;
  verdict: Verdict;
}

export interface RunOptions {
  tester?: Omit<TesterConfig, 'words' | 'ringAddress'>;
  /** By core. Default: the recording of a good chip, where there is a signature. */
  chips?: ScanTarget['responses'][];
  onApplied?(core: number, cells: Uint32Array, isBackward?: boolean): void;
}

/** What the tester sends: the cores' payloads, one after another. */
export function streamWords(encodings: EncodedCore[]): Uint32Array {
  const passes = encodings.flatMap(storedPasses);
  const words = new Uint32Array(passes.reduce((sum, { payload }) => sum + payload.length, 0));
  let at = 0;
  for (const { payload } of passes) {
    words.set(payload, at);
    at += payload.length;
  }
  return words;
}

export function testerFor(words: number, feed: Feed, cpuMhz: number): Pick<TesterConfig, 'ringWords' | 'arrivalCycle'> {
  const arrivals = arrivalCycles(words, feed, cpuMhz);
  return { ringWords: feed.ringWords, arrivalCycle: (word) => arrivals[word] };
}

/** The image gets exactly the memory that it is said to need, so a pass proves those figures too. */
export async function runImage(
  { cores, placement, image }: LinkedCores,
  { tester, chips, onApplied }: RunOptions = {},
): Promise<ImageRun> {
  const { soc } = placement.program;
  const targets = cores.map(
    ({ tests, order, stitching, check }, index): ScanTarget => ({
      name: tests.core.name,
      port: tests.core.port,
      cubes: restitch(tests.cubes, stitching),
      order: order ?? 'given',
      leadingVectors: leadingVectors(tests),
      responses: chips?.[index] ?? recordedChip(check?.recording),
      onApplied: (cells, isBackward) => onApplied?.(index, cells, isBackward),
    }),
  );
  const job = {
    image,
    soc: { ...soc, rom: { ...soc.rom, size: placement.romBytes }, ram: { ...soc.ram, size: placement.ramBytes } },
    targets,
    tester: tester && { ...tester, words: streamWords(cores), ringAddress: ringAddress(soc) },
  };
  return { job, verdict: await verifyImage(job) };
}
