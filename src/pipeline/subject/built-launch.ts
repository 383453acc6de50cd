/** A build folder's image applies what its manifest says, whichever faults `verify` is asked to grade. */
import type { LaunchRequest } from '../../atpg/protocol/launch-layouts.js';
import { ScanpackError } from '../../base/errors.js';
import { launchKindOf } from '../../patterns/launch-cells.js';
import type { Launch, PatternSet } from '../../patterns/pattern-set.js';

export function withBuiltLaunch(patterns: PatternSet, request: LaunchRequest | undefined): PatternSet {
  if (!request) return patterns;
  const { design } = patterns;
  const hasSeveralCycles = (design.captures?.length ?? 0) > 1;
  const launch: Launch | undefined =
    design.launch ?? (hasSeveralCycles ? { kind: launchKindOf(patterns), outputs: 'at-capture' } : undefined);
  if (request.kind && request.kind !== launch?.kind) {
    throw new ScanpackError('usage', `the image was not built with --launch ${request.kind}`);
  }
  if (request.atSpeedPins && launch?.outputs !== 'at-capture') {
    throw new ScanpackError('usage', 'the image was not built with --at-speed-pins');
  }
  return { ...patterns, design: { ...design, launch } };
}
