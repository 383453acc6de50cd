/** A filled pattern file holds the responses to the very vectors that the image applies, so it can sign the image. */

import { statSync } from 'node:fs';
import { ScanpackError } from '../base/errors.js';
import { fileResponses } from '../compaction/file-responses.js';
import { countUnknowns } from '../compaction/scan-out.js';
import { scanOutShape } from '../compaction/stitched-core.js';
import { isFillNote } from '../patterns/read-patterns.js';
import type { Soc } from '../soc/soc.js';
import type { Plan } from './plan/plan.js';
import type { Proof } from './run/run.js';
import { goodResponses, type SignedCore, stitchedCore } from './sign/sign.js';
import { prove } from './stages.js';

async function trySigning(unsigned: SignedCore, file: string, soc: Soc): Promise<void> {
  const { tests } = unsigned;
  const { patterns } = tests.core;
  const responses = { source: 'file' as const, ...fileResponses(patterns, patterns, file) };
  const encoded = { ...unsigned, tests: { ...tests, core: { ...tests.core, responses } } };
  scanOutShape(stitchedCore(encoded));
  const hasUnknowns = countUnknowns(goodResponses(encoded, responses.respond)) > 0;
  // Only these can still make the signed image fail, and only building it tells.
  const isLimited = soc.rom.size !== undefined || soc.ram.size !== undefined || soc.tester !== undefined;
  if (hasUnknowns || isLimited) await prove([encoded], soc);
}

/** The pattern file's path, if the same build with it as `responses` would succeed. */
export async function findOwnResponses(
  { soc, cores: [plan] }: Plan,
  { cores: [core] }: Proof,
): Promise<string | undefined> {
  const file = plan.input.patterns;
  const { expected, notes } = core.tests.core.patterns;
  if (soc.cores || plan.responses.source !== 'none' || !expected || !notes.some(isFillNote)) return undefined;
  // A pipe cannot be read twice.
  if (typeof file !== 'string' || file === '-' || !statSync(file, { throwIfNoEntry: false })?.isFile())
    return undefined;
  return trySigning(core, file, soc).then(
    () => file,
    (error) => (error instanceof ScanpackError ? undefined : Promise.reject(error)),
  );
}
