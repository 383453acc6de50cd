/** The launch that a plan asks for, held against the hardware. */
import type { LaunchRequest } from '../../atpg/protocol/launch-layouts.js';
import { ScanpackError } from '../../base/errors.js';
import { readWhole } from '../../base/files/read-whole.js';
import type { WrappedLaunch, Wrapper } from '../../soc/wrapper.js';
import type { FaultPlan } from '../plan/fault-options.js';

const MAX_LIST_BYTES = 2 ** 26;

/** A name on each line. Blank lines, and those that start with `#`, are passed over. */
async function readNames(file: string): Promise<string[]> {
  const lines = new TextDecoder().decode(await readWhole(file, MAX_LIST_BYTES)).split(/[\r\n]+/);
  return lines.map((line) => line.trim()).filter((line) => line !== '' && !line.startsWith('#'));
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

export function wrappedLaunch({ launches, module }: Wrapper, { kind = 'capture' }: LaunchRequest): WrappedLaunch {
  const launch = launches?.find((each) => each.kind === kind);
  if (launch) return launch;
  throw new ScanpackError('usage', `${module} cannot apply --launch ${kind} at speed`);
}
