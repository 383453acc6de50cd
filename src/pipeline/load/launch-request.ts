/** The launch that a plan asks for, held against the hardware. */
import type { LaunchRequest } from '../../atpg/protocol/launch-layouts.js';
import { ScanpackError } from '../../base/errors.js';
import { decodeText } from '../../base/files/decode-text.js';
import { readWhole } from '../../base/files/read-whole.js';
import { launchOf, selectAloneOf, type WrappedLaunch } from '../../soc/wrapped-launch.js';
import type { Wrapper } from '../../soc/wrapper.js';
import type { FaultPlan } from '../plan/fault-options.js';

const MAX_LIST_BYTES = 2 ** 26;

/** A name on each line. Blank lines, and those that start with `#`, are passed over. */
export async function readNames(file: string): Promise<string[]> {
  const lines = decodeText(await readWhole(file, MAX_LIST_BYTES)).split(/[\r\n]+/);
  const names = lines.map((line) => line.trim()).filter((line) => line !== '' && !line.startsWith('#'));
  if (names.length === 0) throw new ScanpackError('bad-input', 'the file names no flip-flop', { file });
  return names;
}

/** `undefined` without transition faults. */
export async function launchRequest(plan: FaultPlan | undefined): Promise<LaunchRequest | undefined> {
  if (!plan?.models.includes('transition')) return undefined;
  const { models, launch: kind, atSpeedPins, enhanced } = plan;
  return {
    kind,
    atSpeedPins,
    enhanced: typeof enhanced === 'string' ? await readNames(enhanced) : enhanced,
    withStuckAt: models.includes('stuck-at'),
  };
}

/**
 * The mode for a request, or for stuck-at faults alone; `undefined` is mode 0. With `testsSelect`, stuck-at tests can
 * raise the launch select. Those of a launch on capture cannot, since that would make it another launch.
 */
export function wrappedLaunch(
  wrapper: Wrapper,
  request: LaunchRequest | undefined,
  testsSelect: boolean,
): WrappedLaunch | undefined {
  const { atSpeed, captures, module } = wrapper;
  if (!request) return testsSelect ? selectAloneOf(wrapper) : undefined;
  const { kind = 'capture', atSpeedPins, withStuckAt, enhanced } = request;
  const refuse = (cause: string, remedy: string): never => {
    throw new ScanpackError('usage', `${module} ${cause}\n  ${remedy}`);
  };
  if (!atSpeed) {
    const remedy = captures.length > 1 ? 'without --capture-cycles, and without --patterns of several cycles' : 'again';
    return refuse('cannot launch and capture at speed', `run insert ${remedy}`);
  }
  if (kind === 'shift' && !atSpeed.fastScanEnable)
    refuse('has no fast scan enable, which --launch shift needs', 'run insert with --launch shift');
  if (kind === 'enhanced' && !atSpeed.launchSelect)
    refuse('has no launch cells, which --launch enhanced needs', 'run insert with --enhanced-share PERCENT');
  if (enhanced) refuse('has its launch cells built in', 'leave --enhanced out here, and give it to insert');
  if (atSpeedPins && !atSpeed.pins)
    refuse('has no wrapper cells that launch transitions', 'run insert with --at-speed-pins');
  return launchOf(wrapper, {
    kind,
    atSpeedPins,
    withStuckAt,
    withSelect: testsSelect && withStuckAt && kind === 'shift',
  });
}
