/** What `verify` is asked to judge. */

import type { TesterConfig } from '../../../emulator/machine.js';
import { ScanpackError } from '../../base/errors.js';
import { readWhole } from '../../base/files/read-whole.js';
import { bytesToWords } from '../../base/files/words.js';
import type { ProgressOptions } from '../../base/progress.js';
import type { Compactor } from '../../compaction/compactor.js';
import type { Recording } from '../../compaction/recording.js';
import type { Proofs } from '../../faults/proofs.js';
import type { CycleConstants, PatternSet } from '../../patterns/pattern-set.js';
import type { PortOptions, Soc, SocOptions } from '../../soc/soc.js';
import type { Stitching } from '../../soc/stitching.js';
import type { Feed } from '../../stream/tester-timing.js';
import type { StoredTiming, WrapperTiming } from '../../timing/timing-options.js';
import type { ScanTarget } from '../../verify/job.js';
import type { BuildResult } from '../build-result.js';
import type { FaultOptions } from '../plan/fault-options.js';
import type { NetlistOptions } from '../plan/options.js';
import type { FolderImage } from '../stored/image-files.js';

export interface SubjectOptions extends ProgressOptions, NetlistOptions, FaultOptions {
  /** For a build folder, these override the SoC that it was built for. */
  soc?: SocOptions;
  /** A pattern set or a file's path. A build folder holds its own. */
  patterns?: PatternSet | string;
  includeFolders?: string[];
  /** Without this, patterns that no manifest orders may be applied in any order. */
  keepOrder?: boolean;
  /** With a build folder: judge this file in place of the folder's own image. */
  image?: string;
  /** The tester's words, little-endian. A build folder holds its own. */
  stream?: string;
  /** Default: the image's `selftest_ring_start`, or else the start of RAM. */
  ringAddress?: number;
}

export interface SubjectCore {
  name?: string;
  target: ScanTarget;
  /** The user's if they gave any, or else the folder's. */
  patterns: PatternSet;
  stitching?: Stitching;
  /** The SoC's word on the chains, where no manifest has settled them. */
  askedPort?: PortOptions;
  recording?: Recording;
  /** Behind a port with an identity: the outputs as they are wired, whatever order the netlist has. */
  wiredOutputs?: string[];
  /** What the image needs of hardware that `insert` did not write. */
  hardwareNotes?: string[];
  /** What the wrapper does in the shift, if `insert` wrote it. */
  wrapperShift?: CycleConstants;
  /** The manifest's, if its own patterns are judged. */
  proofs?: Proofs;
  timing?: StoredTiming;
  wrapperTiming?: WrapperTiming;
  /** Present if the build cancels X bits. The first manifests lack its control words. */
  canceling?: { compactor: Compactor; control?: Uint32Array };
}

export interface Subject {
  soc: Soc;
  images: FolderImage[];
  cores: SubjectCore[];
  stream?: Pick<TesterConfig, 'words' | 'ringAddress'> & { feed: Feed };
  /** What the build reported, when there is a manifest. */
  built?: BuildResult;
  notes: string[];
}

const MAX_STREAM_BYTES = 2 ** 31;

export async function readStream(file: string): Promise<Uint32Array> {
  const bytes = await readWhole(file, MAX_STREAM_BYTES);
  if (bytes.length > 0 && bytes.length % 4 === 0) return bytesToWords(bytes);
  throw new ScanpackError('bad-input', `a stream is one or more 32-bit words, and this has ${bytes.length} bytes`, {
    file,
  });
}

export function looseOrder({ design }: PatternSet, { keepOrder }: SubjectOptions): ScanTarget['order'] {
  return keepOrder || design.orderReason ? 'given' : 'any';
}
