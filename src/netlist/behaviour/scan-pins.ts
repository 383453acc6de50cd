/** Finds a flip-flop's scan enable and scan-in from what its next state does. */
import type { CellFlipFlop } from '../cell.js';
import { assignmentsOf, inverse, isTrue, type Logic, supportOf } from '../logic.js';

export type ScanPins = Pick<CellFlipFlop, 'scanEnable' | 'scanIn'>;

const USUAL_ENABLE = /^(SE|SCE|TE|SM|SSE|SCAN_?EN?(ABLE)?)(_?[NB])?$/i;
const USUAL_SCAN_IN = /^(SI|SCD|TI|SD|SDI|SIN|SCAN_?IN?)(\d*|\[\d+\])$/i;

/** Each way in which a level of `enable` makes `next` a copy of `data`, or its inverse. */
export function scanPaths(next: Logic, enable: string, data: string): Required<ScanPins>[] {
  const cases = assignmentsOf(supportOf(next));
  if (!cases) return [];
  return [enable, inverse(enable)].flatMap((scanEnable) =>
    [data, inverse(data)]
      .filter((scanIn) =>
        cases.every((high) => !isTrue(scanEnable, high) || isTrue(next, high) === isTrue(scanIn, high)),
      )
      .map((scanIn) => ({ scanEnable, scanIn })),
  );
}

/**
 * In a scan cell one level of a pin selects an input that serves nothing else, and at the other level some other pin
 * is captured. A bare multiplexer fits this both ways round; then usual names decide, or else the enable is active high.
 */
export function recogniseScanPins(
  { next, state, inverse: inverseState }: CellFlipFlop,
  enables: string[],
  pins = enables,
): ScanPins {
  const read = supportOf(next).filter((name) => name !== state && name !== inverseState);
  const cases = read.length >= 3 ? (assignmentsOf(supportOf(next)) ?? []) : [];
  const mattersUnless = (scanEnable: Logic, name: string): boolean =>
    cases.some((high) => !isTrue(scanEnable, high) && isTrue(next, high) !== isTrue(next, new Set([...high, name])));
  const found: { path: ScanPins; merit: number }[] = [];
  for (const enable of read.filter((name) => enables.includes(name))) {
    for (const data of read.filter((name) => name !== enable)) {
      for (const path of scanPaths(next, enable, data)) {
        const captured = read.filter((name) => name !== enable && mattersUnless(path.scanEnable, name));
        if (captured.length === 0 || captured.includes(data)) continue;
        const isScanIn = USUAL_SCAN_IN.test(data) || !pins.includes(data);
        found.push({ path, merit: 2 * Number(isScanIn) + Number(path.scanEnable === enable) });
      }
    }
  }
  const [best] = found.sort((one, other) => other.merit - one.merit);
  if (best) return best.path;
  // A synchronous reset that overrides the scan path hides it.
  const [scanEnable, scanIn] = [USUAL_ENABLE, USUAL_SCAN_IN].map((usual) => read.find((name) => usual.test(name)));
  if (!scanEnable || !scanIn) return {};
  const level = [scanEnable, inverse(scanEnable)].find((candidate) => !mattersUnless(candidate, scanIn));
  return level === undefined ? {} : { scanEnable: level, scanIn };
}
