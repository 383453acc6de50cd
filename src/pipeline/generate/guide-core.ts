/** For a core without given patterns: tests made with its format's guides, where those beat the relaxed cubes. */
import { canGuide, generateGuided } from '../../atpg/guided/guided-tests.js';
import { relaxationNotes } from '../../atpg/relax/relax.js';
import { ScanpackError } from '../../base/errors.js';
import { grouped } from '../../base/numbers.js';
import { type OnProgress, stageProgress } from '../../base/progress.js';
import { EFFORT_SCALE, type GuidedFormat } from '../../coding/format.js';
import { FaultStatus, rowsWithStatus } from '../../faults/fault-table.js';
import { grade } from '../../faults/grade.js';
import type { CubeSet } from '../../patterns/cube-set.js';
import { notesOn } from '../../soc/cores.js';
import type { Soc } from '../../soc/soc.js';
import { restitch } from '../../soc/stitching.js';
import type { GeneratedCore } from '../encode/encode.js';
import { type EncodedCore, encodedCore, taskFor } from '../encode/encode-core.js';
import { appliedVectors } from '../encode/replay.js';
import type { NetlistSource } from '../load/responses.js';
import { hasOwnPatterns } from '../plan/plan.js';
import { allVectors } from '../sign/sign.js';
import { type Appraisal, appraise } from './budget/appraise.js';
import { gradeGiven } from './grade-given.js';
import { guardedModelOf } from './guarded-model.js';
import { findHazard } from './hazard-check.js';
import { keepShift } from './keep-shift.js';
import { throughStitching } from './stitched-guide.js';
import { generatedTests } from './test-set.js';

/** `vectors` are those that `unguided` applies. */
async function guidesFor(
  unguided: EncodedCore,
  vectors: CubeSet,
  soc: Soc,
  onProgress?: OnProgress,
): Promise<GuidedFormat[]> {
  const { format, recipe, tests, stitching } = unguided;
  const job = { ...taskFor(tests, recipe, soc), progress: stageProgress(`packing ${format.name}`, { onProgress }) };
  const applied = restitch(vectors, stitching);
  const guides = (await format.guides?.(job, { ...unguided, applied })) ?? [];
  return stitching ? guides.map((guided) => throughStitching(guided, stitching, applied.cells)) : guides;
}

/** It follows the same pseudo-random vectors as `unguided`, if the user asked for any. */
export async function guidedEncoding(
  unguided: EncodedCore,
  soc: Soc,
  onProgress?: OnProgress,
): Promise<EncodedCore | undefined> {
  const { core } = unguided.tests;
  const { patterns, plan } = core;
  const netlist = core.responses as NetlistSource;
  const prelude = plan.generation.randomVectors > 0 ? unguided.tests.prelude : [];
  const given = await gradeGiven(netlist, patterns.cubes, { onProgress });
  const early = prelude[0] && (await grade(netlist.model, netlist.faults, appliedVectors(prelude[0])));
  const wanted = rowsWithStatus(given, FaultStatus.detected).filter(
    (fault) => early?.status[fault] !== FaultStatus.detected,
  );
  if (wanted.length === 0) return undefined;
  const relaxed = { cubes: unguided.tests.cubes, applied: appliedVectors(unguided) };
  const guides = await guidesFor(unguided, relaxed.applied, soc, onProgress);
  if (guides.length === 0) return undefined;

  const { guide, cubes, fillings } = await generateGuided(
    guardedModelOf(core, netlist),
    given,
    guides.map(({ guide }) => guide),
    { wanted, given: patterns.cubes, relaxed, effort: EFFORT_SCALE[plan.encoding.effort], onProgress },
  );
  const { encode } = guides.find((guided) => guided.guide === guide) as GuidedFormat;
  const tests = { ...generatedTests(core, cubes), prelude };
  return encodedCore(tests, unguided.recipe, taskFor(tests, unguided.recipe, soc), await encode(fillings));
}

/** Guided tests have more vectors as a rule, and must not take the image out of its budget. */
function mostVectors({ tests, vectors }: EncodedCore, soc: Soc): number {
  const { budget, addsNoVectors } = tests.core.plan.generation;
  if (!budget) return Number.POSITIVE_INFINITY;
  if (addsNoVectors || budget.seconds !== undefined) return vectors;
  return Math.max(vectors, (budget.vectors ?? 0) / (soc.cores?.length ?? 1));
}

/** `undefined` if no compactor can sign the image. */
function tryAppraising(image: GeneratedCore, soc: Soc, onProgress?: OnProgress): Promise<Appraisal | undefined> {
  return appraise([image], soc, false, onProgress).catch((error) => {
    if (error instanceof ScanpackError && ['unsupported', 'limit-exceeded'].includes(error.code)) return undefined;
    throw error;
  });
}

/** Both images are signed and compared whole, since more vectors can cost a compactor more than they save. */
export async function improveByGuides(
  relaxed: GeneratedCore,
  soc: Soc,
  onProgress?: OnProgress,
): Promise<GeneratedCore> {
  const { format, tests } = relaxed.encoded;
  const { core } = tests;
  const netlist = core.responses as NetlistSource;
  if (!format.guides || !hasOwnPatterns(core.plan) || !canGuide(netlist.model, core.patterns.cubes)) return relaxed;
  const encoded = await guidedEncoding(relaxed.encoded, soc, onProgress);
  if (!encoded || encoded.vectors > mostVectors(relaxed.encoded, soc)) return relaxed;
  const guided = keepShift(netlist, encoded);
  if (findHazard(core, allVectors(guided.encoded))) return relaxed;

  const before = await tryAppraising(relaxed, soc, onProgress);
  const after = before && (await tryAppraising(guided, soc, onProgress));
  if (!before || !after) return relaxed;
  const isSmaller = after.storedBytes < before.storedBytes && after.payloadBits < before.payloadBits;
  if (!isSmaller || after.lost > before.lost || (before.fits && !after.fits)) return relaxed;
  const note =
    `the patterns were generated for ${format.name}, and take ${grouped(after.payloadBits)} payload bits in ` +
    `${grouped(after.vectors)} vectors; relaxed cubes took ${grouped(before.payloadBits)} in ${grouped(before.vectors)}`;
  const cautions = relaxationNotes(netlist.model, netlist.faults, { isOwn: true });
  return { encoded: guided.encoded, notes: [...cautions, ...notesOn(core, [note, ...guided.notes])] };
}
