/** How much slower the chip may be before an image that has passed fails to keep up with its tester. */
import { findHeadroom } from '../../stream/headroom.js';
import type { VerifyJob } from '../../verify/job.js';
import { verifyImage } from '../../verify/verify-image.js';
import { testerFor } from '../run/run-image.js';
import type { Subject } from './subject.js';

export function streamHeadroom(job: VerifyJob, stream: NonNullable<Subject['stream']>): Promise<number> {
  const run = (cpuMhz: number): Promise<unknown> =>
    verifyImage({
      ...job,
      engine: job.engine === 'both' ? 'builtin' : job.engine,
      tester: { ...stream, ...testerFor(stream.words.length, stream.feed, cpuMhz) },
    });
  return findHeadroom(run, job.soc);
}
