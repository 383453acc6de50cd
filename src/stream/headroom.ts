/** How much slower than its timing model a chip may be before the ring overflows. */
import { isFailedCheck } from '../base/errors.js';
import type { Soc } from '../soc/soc.js';

/** In percent. The search ends here, as `tester.margin` does. */
export const MOST_HEADROOM = 1000;

/** The percentages that are tried: tenths up to 10, and then two significant digits. */
const STEPS = [
  ...Array.from({ length: 100 }, (_, tenths) => tenths / 10),
  ...Array.from({ length: 90 }, (_, step) => 10 + step),
  ...Array.from({ length: 91 }, (_, step) => 100 + 10 * step),
];

/** Near the limit the phase of the polling loop decides, so a pass counts only if this many steps below it pass too. */
const CONFIRMING_STEPS = 2;

/**
 * `run` runs the image with the CPU, and so the shift clock, at the given frequency. It is known to pass at the SoC's
 * clock, and slower by the tester's margin. Firmware that rereads the ring may fail in other ways than by overflow.
 */
export async function findHeadroom(
  run: (cpuMhz: number) => Promise<unknown>,
  { cpuMhz, tester }: Soc,
): Promise<number> {
  const margin = tester?.margin ?? 0;
  const steps = [margin, ...STEPS.filter((percent) => percent > margin)];
  const passed = new Set([0]);
  const holds = async (step: number): Promise<boolean> => {
    try {
      if (!passed.has(step)) await run(cpuMhz / (1 + steps[step] / 100));
      passed.add(step);
      return true;
    } catch (error) {
      if (!isFailedCheck(error)) throw error;
      return false;
    }
  };
  let passing = 0;
  let failing = steps.length;
  while (failing - passing > 1) {
    const middle = (passing + failing) >>> 1;
    if (await holds(middle)) passing = middle;
    else failing = middle;
  }
  for (let step = passing - 1; step > 0 && step >= passing - CONFIRMING_STEPS; step--) {
    if (!(await holds(step))) passing = step - 1;
  }
  return steps[passing];
}
