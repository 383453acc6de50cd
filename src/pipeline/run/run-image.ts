/** Links encoded cores into an image and runs it. */

import type { TesterConfig } from '../../../emulator/machine.js';
import type { LinkedImage } from '../../image/image.js';
import { link, type Placement, place } from '../../image/link.js';
import type { Soc } from '../../soc/soc.js';
import { restitch } from '../../soc/stitching.js';
import { ringAddress } from '../../stream/ring-layout.js';
import type { ScanTarget, Verdict, VerifyJob } from '../../verify/job.js';
import { verifyImage } from '../../verify/verify-image.js';
import type { EncodedCore } from '../encode/encode-core.js';
import { programFor } from '../link/program.js';
import { goodChip } from '../sign/sign.js';

export interface ImageRun {
  placement: Placement;
  image: LinkedImage;
  job: VerifyJob;
  verdict: Verdict;
}

export interface RunOptions {
  tester?: Omit<TesterConfig, 'words' | 'ringAddress'>;
  /** By core. Default: the recording of a good chip, where there is a signature. */
  units?: ScanTarget['responses'][];
  onApplied?(core: number, cells: Uint32Array): void;
}

/** What the tester sends: the cores' payloads, one after another. */
export function streamWords(encodings: EncodedCore[]): Uint32Array {
  const words = new Uint32Array(encodings.reduce((sum, { payload }) => sum + payload.length, 0));
  let at = 0;
  for (const { payload } of encodings) {
    words.set(payload, at);
    at += payload.length;
  }
  return words;
}

/** The image gets exactly the memory that it is said to need, so a pass proves those figures too. */
export async function runImage(
  encodings: EncodedCore[],
  soc: Soc,
  { tester, units, onApplied }: RunOptions,
): Promise<ImageRun> {
  const placement = place(programFor(encodings, soc, tester?.ringWords));
  const image = link(placement);
  const targets = encodings.map(
    ({ core, order, stitching, random, check }, index): ScanTarget => ({
      name: core.name,
      port: core.port,
      cubes: restitch(core.patterns.cubes, stitching),
      order: order ?? 'given',
      leadingVectors: random?.vectors,
      responses: units?.[index] ?? goodChip(check?.recording),
      onApplied: (cells) => onApplied?.(index, cells),
    }),
  );
  const job = {
    image,
    soc: { ...soc, rom: { ...soc.rom, size: placement.romBytes }, ram: { ...soc.ram, size: placement.ramBytes } },
    targets,
    tester: tester && { ...tester, words: streamWords(encodings), ringAddress: ringAddress(soc) },
  };
  return { placement, image, job, verdict: await verifyImage(job) };
}
