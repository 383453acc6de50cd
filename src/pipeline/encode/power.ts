/** Holds an encoding's shift power against the plan's limit. */

import { ScanpackError } from '../../base/errors.js';
import { grouped } from '../../base/numbers.js';
import type { ShiftPower } from '../../soc/shift-power.js';
import { PowerMeter } from '../../soc/shift-power.js';
import type { EncodedCore } from './encode-core.js';
import { type Replayable, replay } from './replay.js';

const measured = new WeakMap<EncodedCore, ShiftPower>();

export function replayPower(pass: Replayable): ShiftPower {
  const meter = new PowerMeter();
  replay(pass, ({ cells, isBackward }) => meter.add(cells, pass.geometry.chainLengths, isBackward));
  return meter.read();
}

export function measurePower(encoded: EncodedCore): ShiftPower {
  const power = measured.get(encoded) ?? replayPower(encoded);
  measured.set(encoded, power);
  return power;
}

export function limitsPower({ average, peak }: Partial<ShiftPower>): boolean {
  return average !== undefined || peak !== undefined;
}

export function powerError(power: ShiftPower, limit: Partial<ShiftPower>): ScanpackError | undefined {
  const measure = (['peak', 'average'] as const).find((key) => power[key] > (limit[key] ?? power[key]));
  if (!measure) return undefined;
  return new ScanpackError(
    'power-limit',
    `the ${measure} shift power is ${grouped(power[measure])} weighted transitions, ` +
      `over the limit of ${grouped(limit[measure] ?? 0)}`,
  );
}

export function withinPower(encoded: EncodedCore): boolean {
  const { maxPower } = encoded.tests.core.plan.encoding;
  return !limitsPower(maxPower) || !powerError(measurePower(encoded), maxPower);
}
