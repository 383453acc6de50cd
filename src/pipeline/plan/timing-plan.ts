/** Which of a core's paths count as too late for a capture at speed. */
import { ScanpackError } from '../../base/errors.js';
import type { TimingOptions } from '../../timing/timing-options.js';
import type { FaultPlan } from './fault-options.js';

const FLAGS = { capturePeriod: '--capture-period', sdf: '--sdf', gateDelay: '--gate-delay', sdc: '--sdc' } as const;

/** A core's `own` keys go before the options. They count only with transition faults, so one SoC file serves both tests. */
export function planTiming(
  options: TimingOptions,
  own: TimingOptions = {},
  { models }: FaultPlan,
): TimingOptions | undefined {
  const refuse = (cause: string): never => {
    throw new ScanpackError('usage', cause);
  };
  if (!models.includes('transition')) {
    const given = Object.entries(FLAGS).find(([key]) => options[key as keyof TimingOptions] !== undefined);
    return given && refuse(`${given[1]} goes with --faults transition`);
  }
  const { capturePeriod = options.capturePeriod, sdf = options.sdf, gateDelay = options.gateDelay } = own;
  const sdc = [own.sdc ?? options.sdc ?? []].flat();
  for (const [flag, time] of [
    [FLAGS.capturePeriod, capturePeriod],
    [FLAGS.gateDelay, gateDelay],
  ] as const) {
    if (time !== undefined && !(Number.isFinite(time) && time > 0)) refuse(`${flag} is a time above 0, in ns`);
  }
  if (capturePeriod !== undefined) return { capturePeriod, sdf, gateDelay, sdc };
  if ((options.sdf ?? options.gateDelay) !== undefined) {
    refuse(`${options.sdf === undefined ? FLAGS.gateDelay : FLAGS.sdf} goes with ${FLAGS.capturePeriod}`);
  }
  return sdc.length > 0 ? { sdc } : undefined;
}
