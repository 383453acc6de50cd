/** Takes a plan through the stages: load, generate, encode, sign, link, run. Nothing is written. */

import { ScanpackError } from '../base/errors.js';
import { duration } from '../base/numbers.js';
import type { OnProgress } from '../base/progress.js';
import type { Soc, TesterSettings } from '../soc/soc.js';
import { findHeadroom } from '../stream/headroom.js';
import { encode } from './encode/encode.js';
import type { EncodedCore } from './encode/encode-core.js';
import { powerError } from './encode/power.js';
import { generate } from './generate/generate.js';
import type { FittedStream } from './link/fit-ring.js';
import { costOfRemedy, explainOverflow, overflowOf, retime, sizeRing } from './link/fit-ring.js';
import { linkCores } from './link/link.js';
import { load } from './load/load.js';
import type { Plan } from './plan/plan.js';
import { reorder } from './reorder.js';
import type { Proof } from './run/run.js';
import { run } from './run/run.js';
import { smallRingFor } from './run/stream-result.js';
import { sign } from './sign/choose-compactor.js';
import type { SignedCore } from './sign/sign.js';

async function fitStream(cores: SignedCore[], soc: Soc, tester: TesterSettings): Promise<FittedStream> {
  const stream = await sizeRing(cores, soc, tester);
  const overflow = await overflowOf(stream);
  if (!overflow) return stream;
  const kind = tester.onOverflow;
  if (kind !== 'fail') {
    const remedied = await (kind === 'reorder' ? reorder(stream, soc, tester) : retime(stream, kind));
    if (remedied) return { ...remedied, remedy: await costOfRemedy(kind, stream, remedied) };
  }
  throw await explainOverflow(overflow, stream, soc, tester);
}

/** The last three stages, for one encoding of each core. */
export async function prove(encodings: EncodedCore[], soc: Soc, onProgress?: OnProgress): Promise<Proof> {
  const signed = await sign(encodings, soc, onProgress);
  onProgress?.({ stage: 'emulating', done: 0 });
  const stream = soc.tester && (await fitStream(signed, soc, soc.tester));
  const linked = linkCores(stream?.cores ?? signed, soc, stream?.feed.ringWords);
  return run(linked, stream, onProgress);
}

/** The image is sound, but needs more than it may have. */
export function isOverLimit(error: unknown): error is ScanpackError {
  return error instanceof ScanpackError && ['region-overflow', 'ring-overflow', 'power-limit'].includes(error.code);
}

function checkPower({ cores, result }: Proof): void {
  for (const [index, { tests }] of cores.entries()) {
    const { power } = result.cores?.[index] ?? result;
    const error = powerError(power, tests.core.plan.encoding.maxPower);
    if (error) throw error;
  }
}

/** The generate stage has timed the image, but a remedy for the ring can slow it. */
function checkTime({ cores, result }: Proof): void {
  const limit = cores[0].tests.core.plan.generation.budget?.seconds ?? Number.POSITIVE_INFINITY;
  if (result.run.seconds <= limit) return;
  throw new ScanpackError(
    'timeout',
    `the test takes ${duration(result.run.seconds)}, over the limit of ${duration(limit)}`,
  );
}

/** How large a ring must be shows only in emulation, so with a tester a lesser choice may fit where the best does not. */
async function proveFirstThatFits(choices: EncodedCore[][], soc: Soc, onProgress?: OnProgress): Promise<Proof> {
  let firstFailure: unknown;
  for (const choice of soc.tester ? choices : choices.slice(0, 1)) {
    try {
      const proof = await prove(choice, soc, onProgress);
      checkPower(proof);
      checkTime(proof);
      return proof;
    } catch (error) {
      if (!isOverLimit(error)) throw error;
      firstFailure ??= error;
    }
  }
  throw firstFailure;
}

export async function runStages({ soc, cores, inject }: Plan, onProgress?: OnProgress): Promise<Proof> {
  const loaded = await load(cores, inject, onProgress);
  const generated = await generate(loaded, soc, onProgress);
  const { choices, notes } = await encode(generated, soc, onProgress);
  const proof = await proveFirstThatFits(choices, soc, onProgress);
  const { result, stream } = proof;
  result.notes.push(...notes);
  if (stream && soc.tester && result.stream) {
    result.stream.headroom = await findHeadroom((cpuMhz) => stream.trials.send(stream.feed, cpuMhz), soc);
    if (result.stream.testerIsFaster) result.stream.smallRing = await smallRingFor(stream, soc.tester);
  }
  return proof;
}
