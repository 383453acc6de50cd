/** What `selftest_check` must know beyond the image's steps. */
import { wordsFor } from '../../base/bits.js';
import { firstLoadOf, planRewinding } from '../../compaction/rewinding.js';
import { scanOutShape } from '../../compaction/stitched-core.js';
import type { CheckedCore } from '../../image/source/check-source.js';
import { type SignedCore, stitchedCore, trafficOf } from '../sign/sign.js';

export function checkedCore(signed: SignedCore): CheckedCore {
  const { check, tests } = signed;
  const { port, responses } = tests.core;
  const core = {
    portAddress: port.address,
    hasRestart: port.identity !== undefined,
    unloadWords: check?.unloadWords ?? 0,
  };
  if (!check || core.hasRestart) return core;
  const shape = scanOutShape(stitchedCore(signed));
  const outputs = 'outputs' in responses ? responses.outputs.length : 0;
  const { filter, chainLengths } = shape;
  const settingBits = filter?.design.settingBits({ chains: chainLengths.length, outputs, params: filter.params });
  const settingWords = settingBits === undefined ? 0 : Math.max(1, wordsFor(settingBits));
  return { ...core, rewinding: planRewinding(firstLoadOf(trafficOf(signed)), shape, settingWords) };
}
