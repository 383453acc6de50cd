/** What the verdict of any image sees, if it cancels X bits in the port's MISR. */
import type { VerdictView } from '../../faults/verdict-view.js';
import { misrView } from '../misr-view.js';
import type { LoggedRun } from '../port-log.js';
import { type CancelingWindow, checksumOf } from './control.js';

/** Takes the first windows that make of the run's readings a signature which `rom` holds. */
export function recognizeCanceling(
  { map, readings }: LoggedRun,
  rom: readonly Uint32Array[],
  windowsIn: (words: Uint32Array) => Iterable<CancelingWindow[]>,
): VerdictView | undefined {
  const reads = readings.map(({ value }) => value);
  for (const words of rom) {
    for (const windows of windowsIn(words)) {
      const checksum = checksumOf(windows, reads);
      if (!windows.some(({ masks }) => masks.length > 0) || !rom.some((segment) => segment.includes(checksum)))
        continue;
      return misrView(
        map,
        windows.map(({ masks }, window) => ({ ...readings[window], masks })),
      );
    }
  }
  return undefined;
}
