/**
 * Behind a compactor that checks only some parities, a fault in the shift must show in several windows. A short test may
 * have too few, and pseudo-random vectors before it give more.
 */
import type { GradedTest } from '../../atpg/top-up/graded-test.js';
import { counted } from '../../base/numbers.js';
import { ShiftGrader } from '../../faults/shift/grade-shift.js';
import type { EncodedCore } from '../encode/encode-core.js';
import { limitsPower } from '../encode/power.js';
import { appliedVectors } from '../encode/replay.js';
import { findHazard } from '../generate/hazard-check.js';
import { shiftTrafficOf } from '../generate/keep-shift.js';
import { randomPass } from '../generate/random-vectors.js';
import type { NetlistSource } from '../load/responses.js';
import type { SignedCore } from './sign.js';

const LENGTHS = [8, 32];
/** A test of this many vectors has windows enough. */
const LONG_TEST = 128;

/** `encoded`, with the shortest chain test that shows the most. `grade` signs and grades a test as it is. */
export async function withChainTest<T extends { signed: SignedCore; test: GradedTest }>(
  encoded: EncodedCore,
  grade: (encoded: EncodedCore) => Promise<T>,
  mayBeRandom: () => boolean,
): Promise<T> {
  const { core, prelude } = encoded.tests;
  const { model, shift, faults } = core.responses as NetlistSource;
  let best = await grade(encoded);
  const isShort = prelude.length === 0 && encoded.vectors < LONG_TEST;
  if (!shift?.chains.length || !isShort || limitsPower(core.plan.encoding.maxPower)) return best;
  const grader = new ShiftGrader(model, shift, faults);
  const shownBy = ({ signed, test }: T, rows: number[], isCompacted: boolean): Set<number> =>
    grader.findShown(rows, test.vectors, shiftTrafficOf(signed, false), isCompacted ? test.view : undefined);
  const wanted = [...shownBy(best, grader.rows, false)];
  const before = shownBy(best, wanted, true).size;
  let most = before;
  for (const vectors of LENGTHS) {
    const pass = randomPass({ ...core, stitching: encoded.stitching }, vectors, 0);
    if (most === wanted.length || !mayBeRandom() || findHazard(core, appliedVectors(pass))) break;
    const trial = await grade({ ...encoded, tests: { ...encoded.tests, prelude: [pass] } });
    const shown = shownBy(trial, wanted, true).size;
    if (shown <= most) continue;
    const note = `${vectors} pseudo-random vectors go first as a chain test, for ${counted(shown - before, 'fault')} in the shift that the compactor might hide`;
    [best, most] = [{ ...trial, signed: { ...trial.signed, notes: [...(encoded.notes ?? []), note] } }, shown];
  }
  return best;
}
