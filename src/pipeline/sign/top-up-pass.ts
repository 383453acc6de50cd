/** Signs a core whose netlist is known. The faults that the compactor hides get vectors of their own, which go first. */
import { closeChoices } from '../../atpg/fill.js';
import type { GradedTest } from '../../atpg/top-up/graded-test.js';
import { missedBy, type Trial, topUp } from '../../atpg/top-up/top-up.js';
import { ScanpackError } from '../../base/errors.js';
import { type OnProgress, stageProgress } from '../../base/progress.js';
import type { Compactor } from '../../compaction/compactor.js';
import type { CubeSet } from '../../patterns/cube-set.js';
import { setHeldColumns } from '../../simulation/held-pins.js';
import type { ScanModel } from '../../simulation/scan-model.js';
import type { Soc } from '../../soc/soc.js';
import { type EncodedCore, encodeCore } from '../encode/encode-core.js';
import { withinPower } from '../encode/power.js';
import { appliedVectors } from '../encode/replay.js';
import { guardedModelOf } from '../generate/guarded-model.js';
import { findHazard } from '../generate/hazard-check.js';
import { selectedTests } from '../generate/select-core.js';
import { preludeVectors } from '../generate/test-set.js';
import { payloadBitsOf } from '../link/program.js';
import type { NetlistSource } from '../load/responses.js';
import { withChainTest } from './chain-test.js';
import { planForFaults } from './graded-check.js';
import { observedCells, observedWithTopUp } from './observed-cells.js';
import { netlistJob, type SignedCore } from './sign.js';

export interface GradedCore {
  signed: SignedCore;
  test: GradedTest;
  /** The faults that are still hidden, of those that the test shows at the scan cells without a top-up. */
  missed: number;
}

type SignedTrial = Trial & { signed: SignedCore };

/** With the core's own decoder, and for its chains as they are. */
function encodeTopUp(encoded: EncodedCore, cubes: CubeSet, soc: Soc, observed?: number[][]): Promise<EncodedCore> {
  const { tests, recipe, stitching } = encoded;
  const hasRestitched = stitching !== tests.core.stitching;
  const own = { core: { ...tests.core, stitching }, cubes, origin: 'generated' as const, prelude: [], observed };
  return encodeCore(own, hasRestitched ? { ...recipe, params: {} } : recipe, soc);
}

async function signAndTopUp(
  encoded: EncodedCore,
  compactor: Compactor,
  soc: Soc,
  onProgress?: OnProgress,
): Promise<GradedCore> {
  const { core, unrelaxed } = encoded.tests;
  const netlist = core.responses as NetlistSource;
  let guarded: ScanModel | undefined;
  const guardedModel = (): ScanModel => {
    guarded ??= guardedModelOf(core, netlist);
    return guarded;
  };
  const tryPass = async (
    base: EncodedCore & Partial<SignedCore>,
    pass?: EncodedCore,
    observed = observedCells(base),
  ): Promise<SignedTrial> => {
    const whole = { ...base, tests: { ...base.tests, topUp: pass } };
    const firstVector = preludeVectors(base.tests);
    const added = pass && base.check && { firstVector, vectors: pass.vectors, controlBefore: base.check.control };
    const { check, grade } = await planForFaults(
      compactor,
      { ...netlistJob(whole, netlist), topUp: added, observedCells: observed },
      onProgress,
    );
    const cubeAt = (vector: number): number | undefined => {
      const place = vector - firstVector;
      return pass && place >= 0 && place < pass.vectors ? (pass.order?.[place] ?? place) : undefined;
    };
    const signed = { ...whole, check };
    return { signed, test: await grade(), bits: payloadBitsOf(signed), cubeAt };
  };
  // Only for generated cubes can it be told whether random ones avoid the same hazards.
  const mayBeRandom = (): boolean => core.search !== undefined || guardedModel().contentions.length === 0;
  const first = await withChainTest(encoded, tryPass, mayBeRandom);
  const wanted = { first, reference: unrelaxed };
  if (missedBy(first, wanted).length === 0) return { ...first, missed: 0 };

  const model = guardedModel();
  const tryCubes = async (cubes: CubeSet, observed?: number[][]): Promise<SignedTrial | undefined> => {
    try {
      const pass = await encodeTopUp(encoded, setHeldColumns(closeChoices(cubes, model), model.cells), soc, observed);
      if (!withinPower(pass) || findHazard(core, appliedVectors(pass))) return undefined;
      return await tryPass(first.signed, pass, observedWithTopUp(first, pass));
    } catch (error) {
      if (error instanceof ScanpackError && ['limit-exceeded', 'unsupported'].includes(error.code)) return undefined;
      throw error;
    }
  };
  const progress = stageProgress('topping up the faults that the compactor hides', { onProgress });
  const withSelects = async (): Promise<SignedTrial> => {
    const missed = missedBy(first, wanted);
    const added = await selectedTests(core, compactor, missed, onProgress);
    const trial = added && (await tryCubes(added.cubes, added.observed));
    return trial && missedBy(trial, wanted).length < missed.length ? trial : first;
  };
  const best = await (compactor.selectLayout
    ? withSelects()
    : topUp({ ...wanted, model, faults: netlist.faults, tryCubes, progress }));
  return { ...best, missed: missedBy(best, wanted).length };
}

const signings = new WeakMap<EncodedCore, Map<Compactor, Promise<GradedCore>>>();

/** Done once for each encoding, since the generate stage asks too, and `size` asks for every CPU. */
export function signGraded(
  encoded: EncodedCore,
  compactor: Compactor,
  soc: Soc,
  onProgress?: OnProgress,
): Promise<GradedCore> {
  const known = signings.get(encoded) ?? new Map<Compactor, Promise<GradedCore>>();
  const signing = known.get(compactor) ?? signAndTopUp(encoded, compactor, soc, onProgress);
  signings.set(encoded, known.set(compactor, signing));
  return signing;
}
