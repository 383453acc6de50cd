/** The error for an image that needs more ROM or RAM than the chip has, whoever linked it. */
import { ScanpackError } from '../base/errors.js';
import { counted, grouped } from '../base/numbers.js';

/** In bytes. */
export interface RegionOverflow {
  region: 'ROM' | 'RAM';
  needed: number;
  room: number;
}

/** `detail` helps to see why, such as what the image holds. */
export function regionOverflowError(overflows: RegionOverflow[], detail: string): ScanpackError {
  const causes = overflows.map(({ region, needed, room }) => `${region} by ${counted(needed - room, 'byte')}`);
  const needs = overflows.map(
    ({ region, needed, room }) => `${grouped(needed)} bytes of ${region} and has ${grouped(room)}`,
  );
  return new ScanpackError(
    'region-overflow',
    `the image overflows ${causes.join(' and ')}\n  it needs ${needs.join(', and ')} (${detail})`,
  );
}
